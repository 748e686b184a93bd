"""Cut a fire's life into steps that are short enough to count as steady.

The steps follow its inventory, its phases or its duration. They are cut again where an incident's plumes
merge or part, and at the end of each hour of a weather file.
"""

from dataclasses import dataclass, replace

import numpy as np

from ..base.arrays import Array
from ..base.batch import take
from ..base.errors import Note, ScenarioError
from ..base.messages import Message
from ..fire import Settings, solve, transition
from ..fire.release import burn_out
from ..fire.smouldering import seeping
from .case import LONGEST_FIRE, Burning, Case, Hourly, Phase, Release, Schedule
from .stages import release_from, surroundings

_DAY = 86400.0  # s
LONGEST_ENDLESS = _DAY  # for which a fire with no end is followed through hourly weather
_SMOULDERING = Message(
    "The smoke of smouldering rests on estimates: a tenth of its heat, 50 K (90 °F) above the air, and a "
    "fifth of its carbon as CO unless the phase gives fuel.co_yield. Real yields vary widely.",
    kind="method",
    short="The smoke of smouldering rests on estimates",
)


@dataclass(frozen=True)
class Period:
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
class StepPlan:
    """The periods of a fire. An endless fire in one weather has none."""

    periods: list[Period]
    unlit: Array | None = None  # as in `FireHistory`
    notes: tuple[Note, ...] = ()


def ends_by_itself(origin: Burning | Release) -> bool:
    """Whether it has an inventory, phases or a duration."""
    if isinstance(origin, Release):
        return origin.duration is not None
    return bool(origin.phases or origin.pool.ends)


def plan_steps(batch: Case) -> StepPlan:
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
        return StepPlan([])
    edges = np.column_stack([zero, end])
    if isinstance(origin, Burning):
        return StepPlan([_phase_period(batch, origin, Phase(end, True, origin.fuel, origin.settings), edges)])
    no_fire = zero[:, None]
    return StepPlan([Period(batch, edges, no_fire, no_fire, no_fire)])


def _plan_phases(batch: Case, origin: Burning) -> StepPlan:
    phases = list(origin.phases.values())
    zero = np.zeros_like(phases[0].duration)
    edges = np.cumsum([zero, *(phase.duration for phase in phases)], axis=0).T
    periods = [_phase_period(batch, origin, phase, edges[:, k : k + 2]) for k, phase in enumerate(phases)]
    if batch.smoke and not all(phase.flaming for phase in phases):
        return StepPlan(periods, notes=(Note(_SMOULDERING, np.ones(len(zero), dtype=bool)),))
    return StepPlan(periods)


def _plan_inventory(batch: Case, origin: Burning) -> StepPlan:
    """The steps in which a pool or a spill burns its fuel."""
    _check_spill_duration(origin)
    burn = burn_out(origin.fuel, origin.pool, surroundings(batch.weather)[1], origin.settings)
    case_count, step_count = burn.fuel_flow.shape
    cases = take(batch, np.arange(case_count).repeat(step_count))
    assert isinstance(cases.origin, Burning)
    heat_per_kg = origin.fuel.heat_of_combustion * origin.fuel.combustion_efficiency
    period = Period(
        cases=replace(cases, origin=replace(cases.origin, pool=burn.pool)),
        edges=burn.edges,
        pool_diameter=np.sqrt(4 / np.pi * burn.fuel_flow / burn.burn_rate),
        fuel_flow=burn.fuel_flow,
        heat_release_rate=burn.fuel_flow * heat_per_kg[:, None],
        burn_rate=burn.burn_rate,
    )
    return StepPlan([period], burn.unlit, tuple(burn.notes))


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


def _phase_period(batch: Case, origin: Burning, phase: Phase, edges: Array) -> Period:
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
    return Period(
        cases, edges, fire.pool_diameter[:, None], fire.fuel_flow[:, None], fire.heat_release_rate[:, None]
    )


def cut_by_schedule(periods: list[Period], schedule: Schedule) -> list[Period]:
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
        scheduled.append(Period(cases, edges[None], *sizes, burn_rate=burn_rate))  # type: ignore[misc]
    return scheduled


def cut_at_hours(period: Period, hourly: Hourly) -> Period:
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
    return Period(
        cases,
        edges[None],
        period.pool_diameter[:, old_step],
        period.fuel_flow[:, old_step],
        period.heat_release_rate[:, old_step],
    )
