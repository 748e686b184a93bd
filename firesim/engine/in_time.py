"""Run a fire in time, as a series of steady steps.

A spill that spreads and burns out, a fire with phases, and any fire in hourly weather are cut into steps by
`step_plan`. Each step goes through the steady stages (`stages.simulate`) as one more case of a batch. The
steps' flames and plumes are then joined into the heat and the smoke of the whole fire.
"""

from dataclasses import replace

import numpy as np

from .. import dispersion
from ..base.arrays import Array, Mask
from ..base.batch import take
from ..base.errors import Note
from ..base.messages import Message, Quantity
from ..dispersion.field import ConcentrationField
from ..dispersion.passages import EmissionRates
from ..dispersion.plume import CALM, averaging_factor
from ..dispersion.puff_field import PuffField
from ..dispersion.stepped import SteppedField
from ..effects.heat import FlameSteps, Heat
from ..effects.settling import Fallout
from ..effects.smoke import Smoke, washout
from .case import Burning, Case, Hourly
from .stages import FireHistory, Simulation, simulate
from .step_plan import Period, cut_at_hours, cut_by_schedule, ends_by_itself, plan_steps
from .surroundings import wake_notes

_HOUR = 3600.0  # s


def run_in_time(batch: Case) -> Simulation:
    """Simulate a batch of cases from start to finish.

    Returns
    -------
    The stages of each fire at its greatest heat release, with the heat and the smoke of all its steps.
    """
    plan = plan_steps(batch)
    if not plan.periods:
        return simulate(batch)
    periods = cut_by_schedule(plan.periods, batch.schedule) if batch.schedule else plan.periods
    duration = periods[-1].edges[:, -1] - periods[0].edges[:, 0]
    largest = _at_largest(periods, duration)
    if batch.hourly:
        periods = [cut_at_hours(period, batch.hourly) for period in periods]
    if len(periods) == 1 and periods[0].step_count == 1 and not batch.hourly:
        simulations = [largest]
    else:
        simulations = [simulate(period.cases, duration.repeat(period.step_count)) for period in periods]

    history = _history(periods, simulations, plan.unlit)
    smoke = largest.smoke and _whole_smoke(largest.smoke, simulations, history, batch.hourly)
    has_end = ends_by_itself(batch.origin) or batch.schedule is not None
    is_alone = batch.schedule is None  # an incident warns of the weather once, for all its fires
    on_weather = weather_notes(batch.hourly, history, smoke, has_end) if batch.hourly and is_alone else []
    on_wakes = wake_notes((note for simulation in simulations for note in simulation.notes), len(duration))
    if not has_end:
        duration = np.full_like(duration, np.inf)
    return replace(
        largest,
        case=batch,
        fire=largest.fire and replace(largest.fire, duration=duration),
        heat=largest.heat and _whole_heat(largest.heat, simulations, history),
        smoke=smoke,
        duration=duration,
        notes=(*plan.notes, *on_weather, *largest.notes, *on_wakes),
        history=history,
    )


def _at_largest(periods: list[Period], duration: Array) -> Simulation:
    """Each case's step of greatest heat release, among those with a flame if any has one."""
    periods = [period for period in periods if isinstance(period.cases.origin, Burning)] or periods
    peak_period = np.argmax([period.heat_release_rate.max(axis=1) for period in periods], axis=0)
    largest = None
    for index in np.unique(peak_period):
        period = periods[index]
        peak_steps = np.arange(len(duration)) * period.step_count + period.heat_release_rate.argmax(axis=1)
        simulation = simulate(take(period.cases, peak_steps), duration)
        if largest:  # the cases of this batch peak in different phases
            simulation = _merged(largest, peak_period < index, simulation, peak_period == index)
        largest = simulation
    assert largest
    return largest


def _merged(earlier: Simulation, from_earlier: Mask, later: Simulation, from_later: Mask) -> Simulation:
    """`later`, with the fire's numbers, the warnings and the zones' height of `earlier` for its own cases."""
    if not (earlier.fire and later.fire):
        return later
    numbers = {
        name: np.where(from_later, value, getattr(earlier.fire, name))
        for name, value in vars(later.fire).items()
        if isinstance(value, np.ndarray) and getattr(earlier.fire, name) is not None
    }
    notes = [Note(note.message, note.cases & from_later) for note in later.notes]
    notes += [Note(note.message, note.cases & from_earlier) for note in earlier.notes]
    heat = later.heat
    if heat and earlier.heat:
        heat = replace(heat, height=np.where(from_later, heat.height, earlier.heat.height))
    fire = replace(later.fire, **numbers)  # type: ignore[arg-type]
    return replace(later, fire=fire, heat=heat, notes=tuple(notes))


def weather_notes(hourly: Hourly, history: FireHistory, smoke: Smoke | None, has_end: bool) -> list[Note]:
    """Warnings on the hours in which the fire burns, or its smoke is still within the model's range."""
    fire_end, file_end = history.end[0, -1], hourly.ends[-1]
    last_smoke = smoke.field.clearing_time(dispersion.MAX_DISTANCE) if smoke else fire_end
    used = slice(np.searchsorted(hourly.ends, last_smoke) + 1)
    calm_hours = int(np.sum(np.asarray(hourly.weather.wind_speed)[used] < CALM))
    filled_hours = int(hourly.filled[used].sum())

    messages = []
    if not has_end:
        text = (
            "The fire has no end, so it is followed for {time} from weather.time. Give it an inventory to "
            "follow all of it."
        )
        short = "The fire has no end, and is followed for {time}"
        messages.append(Message(text, kind="method", short=short, time=Quantity(fire_end / _HOUR, "h")))
    if fire_end > file_end + 1:
        text = "The fire outlasts the weather file by {time}. Its last hour is taken to go on unchanged."
        short, overrun = "The fire outlasts the weather file by {time}", (fire_end - file_end) / _HOUR
        messages.append(Message(text, kind="input", short=short, time=Quantity(overrun, "h")))
    elif file_end < fire_end + _HOUR - 1:
        text = (
            "The weather file ends within an hour of the fire. Its last hour is taken to go on while the "
            "smoke travels."
        )
        messages.append(
            Message(text, kind="input", short="The weather file ends while the smoke still travels")
        )
    if calm_hours and smoke:
        text = (
            "In {hours} of the hours in which smoke is in the air, the wind is below {calm}. The smoke then "
            "stalls and spreads where it is, but it may drift any way: take each smoke zone to apply "
            "all round."
        )
        short = "Smoke meets {hours} h of calm, so it may go any way"
        messages.append(
            Message(text, kind="underestimate", short=short, hours=calm_hours, calm=Quantity(CALM, "m/s"))
        )
    if filled_hours:
        text = "{hours} of the hours that are followed have no wind in the file, and repeat the hour before."
        short = "{hours} h have no wind in the file, and repeat the last"
        messages.append(Message(text, kind="input", short=short, hours=filled_hours))
    return [Note(message, np.ones(1, dtype=bool)) for message in messages]


def _history(periods: list[Period], simulations: list[Simulation], unlit: Array | None) -> FireHistory:
    flame_lengths, flaming = [], []
    for period, simulation in zip(periods, simulations, strict=True):
        shape = period.fuel_flow.shape
        flame_lengths.append(
            simulation.fire.flame_length.reshape(shape) if simulation.fire else np.zeros(shape)
        )
        flaming += [simulation.fire is not None] * period.step_count
    return FireHistory(
        start=np.hstack([period.edges[:, :-1] for period in periods]),
        end=np.hstack([period.edges[:, 1:] for period in periods]),
        pool_diameter=np.hstack([period.pool_diameter for period in periods]),
        fuel_flow=np.hstack([period.fuel_flow for period in periods]),
        heat_release_rate=np.hstack([period.heat_release_rate for period in periods]),
        flame_length=np.hstack(flame_lengths),
        flaming=np.array(flaming),
        unlit=unlit,
        releases=tuple(simulation.release for simulation in simulations),
    )


def _whole_heat(largest: Heat, simulations: list[Simulation], history: FireHistory) -> Heat:
    scenes = tuple(simulation.heat.scene for simulation in simulations if simulation.heat)
    flaming = history.flaming
    if flaming.sum() == 1 and scenes[0] is largest.scene:
        return largest
    return replace(largest, steps=FlameSteps(scenes, history.start[:, flaming], history.end[:, flaming]))


def with_every_species(largest: Smoke, smokes: list[Smoke]) -> Smoke:
    """`largest`, with every species that any of the others has. Those that it lacks have no emission."""
    case_count = len(largest.height)
    names = list(dict.fromkeys(species for smoke in (largest, *smokes) for species in smoke.emission_rate))
    molar_masses = {
        gas: mass.reshape(case_count, -1)[:, 0]
        for smoke in smokes
        for gas, mass in smoke.molar_masses.items()
    }
    return replace(
        largest,
        emission_rate={name: largest.emission_rate.get(name, np.zeros(case_count)) for name in names},
        molar_masses={gas: molar_masses[gas] for gas in names if gas in molar_masses},
        particles=tuple(name for name in names if any(name in smoke.particles for smoke in smokes)),
        depositing=tuple(name for name in names if any(name in smoke.depositing for smoke in smokes)),
        deposition_ratios={
            name: ratio for smoke in smokes for name, ratio in smoke.deposition_ratios.items()
        },
        trace=tuple(name for name in names if any(name in smoke.trace for smoke in smokes)),
    )


def _whole_smoke(
    largest: Smoke, simulations: list[Simulation], history: FireHistory, hourly: Hourly | None
) -> Smoke:
    """The largest step's smoke, with the field of all the steps and every species that any of them emits."""
    smokes = [simulation.smoke for simulation in simulations if simulation.smoke]
    whole, case_count = with_every_species(largest, smokes), len(largest.height)
    names = list(whole.emission_rate)

    def rates_of(smoke: Smoke) -> Array:
        """(n, m, S) for one period."""
        none = np.zeros_like(smoke.height)
        columns = [smoke.emission_rate.get(name, none) for name in names]
        return np.column_stack(columns).reshape(case_count, -1, len(names))

    fallouts = [smoke.fallout for smoke in smokes if smoke.fallout]
    if fallouts:
        whole = replace(whole, fallout=Fallout.through_time(fallouts, history.end - history.start))
    it_rains = np.any(hourly.weather.rain if hourly else largest.rain)  # if not, more species share a history
    emissions = EmissionRates(
        rates=np.concatenate([rates_of(smoke) for smoke in smokes], axis=1),
        deposition=np.array([whole.relative_deposition(name) for name in names]),
        washout=np.array([washout(name, name in whole.particles) if it_rains else 0.0 for name in names]),
    )
    plumes = tuple(smoke.plume for smoke in smokes)
    field: ConcentrationField
    if hourly:
        field = PuffField(
            history.start,
            history.end,
            emissions,
            plumes,
            air=dispersion.atmosphere(hourly.weather),
            hour_ends=hourly.ends,
            rain=np.asarray(hourly.weather.rain) + np.zeros_like(hourly.ends),
            diameter=np.concatenate([np.ravel(smoke.source.diameter) for smoke in smokes]),
            release_height=np.concatenate([np.ravel(smoke.source.height) for smoke in smokes]),
            averaging_factor=np.concatenate([averaging_factor(smoke.averaging_time) for smoke in smokes]),
            deposition_velocity=np.concatenate([smoke.deposition_velocity for smoke in smokes]),
        )
    else:
        field = SteppedField(history.start, history.end, emissions, plumes, largest.rain, largest.pool_radius)
    return replace(whole, transient_field=field)
