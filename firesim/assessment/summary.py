"""What is kept of one fire's assessment: plain values, listed by weather class."""

from dataclasses import dataclass, replace

import numpy as np
from shapely.geometry.base import BaseGeometry

from ..base.arrays import Array
from ..effects.zones import Zone
from ..engine.case import Burning
from ..engine.outcome import evaluate
from ..engine.stages import Simulation
from .assessment import Assessment
from .events import in_weather


@dataclass(frozen=True)
class FireSummary:
    """One fire in c weather classes. Each zone's `far_by_weather` is by class.

    Attributes
    ----------
    pool : its outline at its largest, about its centre
    facts : the size of the fire in each class, (c,), under the names of the variables of /fires
    large_and_sooty : whether it is of the kind for which no flame model is validated
    boilover_time : the earliest in any class, s from its ignition. NaN if it cannot boil over
    hazard_distance : of the scenario's flux levels, m, (c, L). None if the heat is switched off
    zones : from the most severe down
    limit_sources : by species, where its toxic limits and its probit come from
    second_opinion_model : the other flame model, or "" if there is no second opinion
    second_opinion_zones : by that model
    """

    pool: BaseGeometry
    facts: dict[str, Array]
    large_and_sooty: bool
    boilover_time: float
    hazard_distance: Array | None
    zones: list[Zone]
    limit_sources: dict[str, str]
    second_opinion_model: str
    second_opinion_zones: list[Zone]


def summarise(first: Assessment, second: Assessment | None) -> FireSummary:
    """The summary of an assessment and of its second opinion, if it has one."""
    weathers, case = first.weathers, first.events.case

    def by_class(zones: list[Zone]) -> list[Zone]:
        return [
            replace(zone, far_by_weather=weathers.highest_by_class(zone.far_by_weather)) for zone in zones
        ]

    hazard_distance = None
    if case.heat:
        hazard_distance = np.zeros((len(weathers.classes.names), case.heat.levels.shape[1]))
        for level in range(hazard_distance.shape[1]) if first.heat else ():
            assert first.heat
            hazard_distance[:, level] = weathers.highest_by_class(first.heat.far_by_weather[level])
    first_directions = weathers.classes.bearings[(weathers.classes.rose > 0).argmax(axis=1)]
    class_weather = replace(weathers.classes.weather, wind_from=first_directions)
    run = evaluate(in_weather(replace(case, heat=None, smoke=None), class_weather)).run
    boilover_time = run.fire.boilover_time if run.fire else None
    toxicities = first.judgement.known if first.judgement else {}
    return FireSummary(
        pool=first.pool,
        facts=_facts(run),
        large_and_sooty=bool(run.fire and run.fire.large_and_sooty.any()),
        boilover_time=np.nan if boilover_time is None else float(boilover_time.min()),
        hazard_distance=hazard_distance,
        zones=by_class(first.zones),
        limit_sources={species: toxicity.sources for species, toxicity in toxicities.items()},
        second_opinion_model=second.model if second else "",
        second_opinion_zones=by_class([zone for zone in second.zones if zone.hazard != "smoke"])
        if second
        else [],
    )


def _facts(run: Simulation) -> dict[str, Array]:
    """The duration is that from the first flame to the last, if there is any flame."""
    facts, history = {"duration": run.duration}, run.history
    if history and history.flaming.any() and np.isfinite(run.duration).all():
        facts["duration"] = history.end[:, history.flaming][:, -1] - history.start[:, history.flaming][:, 0]
    if run.fire:
        names = "pool_area", "heat_release_rate", "flame_length", "flame_tilt"
        facts |= {name: getattr(run.fire, name) for name in names}
    elif history and isinstance(run.case.origin, Burning):  # it only smoulders
        facts["pool_area"] = np.pi / 4 * history.pool_diameter.max(axis=1) ** 2
        facts["heat_release_rate"] = history.heat_release_rate.max(axis=1)
        facts["flame_length"] = facts["flame_tilt"] = np.zeros(len(run.duration))
    return facts
