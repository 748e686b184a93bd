"""Run a fire in time, as a series of steady steps.

A spill that spreads and burns out, a fire with phases, and any fire in hourly weather are cut into steps that
are short enough to count as steady. Each step goes through the steady stages (`stages.simulate`) as one more
case of a batch. The steps' flames and plumes are then joined into the heat and the smoke of the whole fire.
"""

from dataclasses import dataclass, replace

import numpy as np

from .. import dispersion
from ..base.arrays import Array, Mask
from ..base.batch import take
from ..base.errors import Note, ScenarioError
from ..base.messages import Message, Quantity
from ..dispersion.field import ConcentrationField
from ..dispersion.passages import EmissionRates
from ..dispersion.plume import CALM, averaging_factor
from ..dispersion.puff_field import PuffField
from ..dispersion.stepped import SteppedField
from ..effects.heat import FlameSteps, Heat
from ..effects.settling import Fallout
from ..effects.smoke import Smoke, washout
from ..fire import Settings, solve, transition
from ..fire.release import burn_out
from ..fire.smouldering import seeping
from .case import LONGEST_FIRE, Burning, Case, Hourly, Phase, Release, Schedule
from .stages import FireHistory, Simulation, release_from, simulate, surroundings
from .surroundings import wake_notes

_HOUR, _DAY = 3600.0, 86400.0  # s
LONGEST_ENDLESS = _DAY  # for which a fire with no end is followed through hourly weather
_SMOULDERING = Message(
    "The smoke of smouldering rests on estimates: a tenth of its heat, 50 K (90 °F) above the air, and a "
    "fifth of its carbon as CO unless the phase gives fuel.co_yield. Real yields vary widely.",
    kind="method",
    short="The smoke of smouldering rests on estimates",
)


@dataclass(frozen=True)
class _Period:
    """m steps in a row that can share a batch, such as those of one phase, for each of n cases."""

    cases: Case  # (n m,), case by case
    edges: Array  # (n, m + 1), s from the release
    pool_diameter: Array  # (n, m)
    fuel_flow: Array
    heat_release_rate: Array
    burn_rate: Array | None = None  # (n, m), where the steps empty an inventory

    @property
    def step_count(self) -> int:
        return int(self.edges.shape[1] - 1)


@dataclass(frozen=True)
class _Plan:
    """The periods of a fire. An endless fire in one weather has none."""

    periods: list[_Period]
    unlit: Array | None = None  # as in `FireHistory`
    notes: tuple[Note, ...] = ()


def run_in_time(batch: Case) -> Simulation:
    """Simulate a batch of cases from start to finish.

    Returns
    -------
    The stages of each fire at its greatest heat release, with the heat and the smoke of all its steps.
    """
    plan = _plan(batch)
    if not plan.periods:
        return simulate(batch)
    periods = _scheduled(plan.periods, batch.schedule) if batch.schedule else plan.periods
    duration = periods[-1].edges[:, -1] - periods[0].edges[:, 0]
    largest = _at_largest(periods, duration)
    if batch.hourly:
        periods = [_cut_at_hours(period, batch.hourly) for period in periods]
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


def ends_by_itself(origin: Burning | Release) -> bool:
    """Whether it has an inventory, phases or a duration."""
    if isinstance(origin, Release):
        return origin.duration is not None
    return bool(origin.phases or origin.pool.ends)


def _plan(batch: Case) -> _Plan:
    origin, zero = batch.origin, np.zeros_like(batch.exposure.smoke_time)
    if isinstance(origin, Burning) and origin.phases:
        return _plan_phases(batch, origin)
    if isinstance(origin, Burning) and origin.pool.ends:
        return _plan_inventory(batch, origin)
    if isinstance(origin, Release) and origin.duration is not None:
        end = origin.duration
    elif batch.schedule:
        end = zero + batch.schedule.stop
    elif batch.hourly:
        end = np.maximum(min(batch.hourly.ends[-1], LONGEST_ENDLESS), batch.exposure.smoke_time)
    else:
        return _Plan([])
    edges = np.column_stack([zero, end])
    if isinstance(origin, Burning):
        return _Plan([_phase_period(batch, origin, Phase(end, True, origin.fuel, origin.settings), edges)])
    no_fire = zero[:, None]
    return _Plan([_Period(batch, edges, no_fire, no_fire, no_fire)])


def _plan_phases(batch: Case, origin: Burning) -> _Plan:
    phases = list(origin.phases.values())
    zero = np.zeros_like(phases[0].duration)
    edges = np.cumsum([zero, *(phase.duration for phase in phases)], axis=0).T
    periods = [_phase_period(batch, origin, phase, edges[:, k : k + 2]) for k, phase in enumerate(phases)]
    if batch.smoke and not all(phase.flaming for phase in phases):
        return _Plan(periods, notes=(Note(_SMOULDERING, np.ones(len(zero), dtype=bool)),))
    return _Plan(periods)


def _plan_inventory(batch: Case, origin: Burning) -> _Plan:
    """The steps in which a pool or a spill burns its fuel."""
    _check_spill_duration(origin)
    burn = burn_out(origin.fuel, origin.pool, surroundings(batch.weather)[1], origin.settings)
    case_count, step_count = burn.fuel_flow.shape
    cases = take(batch, np.arange(case_count).repeat(step_count))
    assert isinstance(cases.origin, Burning)
    heat_per_kg = origin.fuel.heat_of_combustion * origin.fuel.combustion_efficiency
    period = _Period(
        cases=replace(cases, origin=replace(cases.origin, pool=burn.pool)),
        edges=burn.edges,
        pool_diameter=np.sqrt(4 / np.pi * burn.fuel_flow / burn.burn_rate),
        fuel_flow=burn.fuel_flow,
        heat_release_rate=burn.fuel_flow * heat_per_kg[:, None],
        burn_rate=burn.burn_rate,
    )
    return _Plan([period], burn.unlit, tuple(burn.notes))


def _check_spill_duration(origin: Burning) -> None:
    """Refuse a spill whose inventory and rate imply that it runs for longer than the limit."""
    pool = origin.pool
    if pool.spill_rate is None or pool.spill_duration is not None:
        return
    if pool.mass is not None:
        key, mass = "pool.mass", pool.mass
    elif pool.volume is not None:
        key, mass = "pool.volume", pool.volume * origin.fuel.storage_density
    else:
        return
    duration = np.max(mass / pool.spill_rate)
    if duration > LONGEST_FIRE * (1 + 1e-9):
        raise ScenarioError(
            f"{key} and pool.spill_rate make a spill that runs for {duration / _DAY:.4g} days, and the limit "
            f"is {LONGEST_FIRE / _DAY:g}. Check their units, or remove {key} to run it as a fire with no end."
        )


def _phase_period(batch: Case, origin: Burning, phase: Phase, edges: Array) -> _Period:
    """One phase as one step. A smouldering phase has no flame, so it enters the air as a known source."""
    ambient, settings = surroundings(batch.weather)[1], phase.settings
    if not phase.flaming:
        settings = Settings(burn_rate=settings.burn_rate, fuel_flow=settings.fuel_flow)
    fire = solve(phase.fuel, origin.pool, ambient, settings)
    if phase.flaming:
        cases = replace(batch, origin=Burning(phase.fuel, origin.pool, settings))
    else:
        plane = seeping(fire, transition(fire, phase.fuel, ambient), ambient.air)
        cases = replace(batch, origin=release_from(plane, fire), heat=None)
    return _Period(
        cases, edges, fire.pool_diameter[:, None], fire.fuel_flow[:, None], fire.heat_release_rate[:, None]
    )


def _at_largest(periods: list[_Period], duration: Array) -> Simulation:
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


def _scheduled(periods: list[_Period], schedule: Schedule) -> list[_Period]:
    """A single case's steps up to when it is put out, cut wherever its plume's merging changes."""
    if schedule.stop <= periods[0].edges[0, 0]:
        raise ScenarioError("Its end comes before it is lit. Check end and pool.ignition_delay.")
    scheduled = []
    for period in periods:
        old_edges = period.edges[0]
        first, last = old_edges[0], min(old_edges[-1], schedule.stop)
        if last <= first:
            break
        edges = np.unique(np.clip(np.concatenate([old_edges, schedule.changes]), first, last))
        middles = (edges[1:] + edges[:-1]) / 2
        old_step = np.searchsorted(old_edges, middles) - 1
        cases, merged_flow = (
            take(period.cases, old_step),
            schedule.merged_flow[np.searchsorted(schedule.changes, middles)],
        )
        cases = replace(cases, smoke=cases.smoke and replace(cases.smoke, merged_flow=merged_flow))
        sizes = (
            values[:, old_step]
            for values in (period.pool_diameter, period.fuel_flow, period.heat_release_rate)
        )
        burn_rate = None if period.burn_rate is None else period.burn_rate[:, old_step]
        scheduled.append(_Period(cases, edges[None], *sizes, burn_rate=burn_rate))  # type: ignore[misc]
    return scheduled


def _cut_at_hours(period: _Period, hourly: Hourly) -> _Period:
    """A single case's steps, cut at the end of each hour. An inventory keeps the burn rate of its start."""
    old_edges, hour_ends = period.edges[0], hourly.ends[:-1]
    if old_edges[-1] > LONGEST_FIRE:
        raise ScenarioError(
            f"This fire lasts {old_edges[-1] / _DAY:.4g} days, and the limit in hourly weather is 30. Remove "
            "weather.time to run it in each hour's steady weather."
        )
    edges = np.union1d(old_edges, hour_ends[(hour_ends > old_edges[0]) & (hour_ends < old_edges[-1])])
    middles = (edges[1:] + edges[:-1]) / 2
    old_step = np.searchsorted(old_edges, middles) - 1
    cases = replace(take(period.cases, old_step), weather=hourly.weather_at(middles))
    origin = cases.origin
    if isinstance(origin, Burning) and period.burn_rate is not None and origin.settings.fuel_flow is None:
        settings = replace(origin.settings, burn_rate=period.burn_rate[0, old_step])
        cases = replace(cases, origin=replace(origin, settings=settings))
    return _Period(
        cases,
        edges[None],
        period.pool_diameter[:, old_step],
        period.fuel_flow[:, old_step],
        period.heat_release_rate[:, old_step],
    )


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


def _history(periods: list[_Period], simulations: list[Simulation], unlit: Array | None) -> FireHistory:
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
