"""An incident's merging plumes and failing tanks, and the band round any run's smoke."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...numbers import counted, duration, listed, sentences
from ...reading.incident import IncidentResult
from ...units import MILLIGRAMS
from ..facts import ResultFacts
from ..zones import AIR_QUALITY
from .finding import Finding

_MOST_NAMED = 3
_WIDER = 1.02  # a band's distance over the zone's own that is worth a word


class TankFailure(NamedTuple):
    """A tank that is expected to fail. Times are s on the incident's clock, and infinite for never."""

    name: str
    time: float
    second_opinion_time: float
    start: float  # at which the scenario lights it

    @property
    def soonest(self) -> float:
        return float(np.fmin(self.time, self.second_opinion_time))


def tank_failures(incident: IncidentResult) -> list[TankFailure]:
    """The tanks that either flame model expects to fail, the soonest first."""
    if (tanks := incident.obstacles) is None or "failure_time" not in tanks:
        return []
    starts = dict(zip(incident.names, incident.groups["fires"]["start"].values.tolist(), strict=True))
    times = tanks["failure_time"].values.tolist()
    seconds = np.asarray(tanks.get("second_opinion_failure_time", np.full(len(times), np.nan))).tolist()
    failures = [
        TankFailure(name, time, second, starts.get(name, math.inf))
        for name, time, second in zip(tanks["obstacle"].values.tolist(), times, seconds, strict=True)
    ]
    return sorted((tank for tank in failures if math.isfinite(tank.soonest)), key=lambda tank: tank.soonest)


def failure_findings(facts: ResultFacts) -> Iterator[Finding]:
    """Tanks that may fail although the scenario has not lit them by then."""
    if (
        (incident := facts.incident) is None
        or incident.obstacles is None
        or "failure_time" not in incident.obstacles
    ):
        return
    early = [tank for tank in tank_failures(incident) if tank.soonest < tank.start]
    if not early:
        yield Finding(
            "escalation", "No tank is expected to fail before the scenario lights it.", role="detail"
        )
        return

    def when(tank: TankFailure) -> str:
        by_second = not tank.time <= tank.second_opinion_time and not math.isnan(tank.second_opinion_time)
        return f"{tank.name} at {duration(tank.soonest, 2)}" + (
            f" by {facts.flame_models.second}" if by_second else ""
        )

    them = "it" if len(early) == 1 else "them"
    opening = f"{counted(len(early), 'tank')} may fail before the scenario lights {them}"
    by_first = sum(tank.time < tank.start for tank in early)
    if by_first < len(early):
        opening += f" ({by_first or 'none'} by {facts.flame_models.first})"
    text = (
        f"{opening}: {listed([when(tank) for tank in early], _MOST_NAMED)}. A tank burns only from the "
        "start that the scenario gives it, so the zones leave out any earlier fire."
    )
    yield Finding(
        "escalation", text, f"{opening}. The first is {when(early[0])}. The zones leave out such fires."
    )


def merging_findings(facts: ResultFacts) -> Iterator[Finding]:
    """When and at what height the plumes merge, and what that does to their rise."""
    if (incident := facts.incident) is None or len(incident.names) < 2:
        return
    fires, distance = incident.groups["fires"], facts.units.distance
    if "merge_time" not in fires or not fires["plume_height"].count():
        return
    highest = distance(fires["plume_height"].max())
    if not (merged := int(fires["merge_time"].count())):
        yield Finding("merging", f"The plumes do not merge. The highest rises to {highest}.", role="detail")
        return
    first = fires.isel(fire=int(fires["merge_time"].argmin("fire")))
    text = (
        f"The smoke of {counted(merged, 'fire')} merges, first at {duration(first['merge_time'], 2)} and "
        f"{distance(first['merge_height'])} up. It rises to {highest}; alone, no plume would pass "
        f"{distance(fires['unmerged_plume_height'].max())}."
    )
    yield Finding("merging", text, role="caution")


def band_findings(facts: ResultFacts) -> Iterator[Finding]:
    """The range that dispersion.band gives: how far any member reaches, and the smokiest receptor's range."""
    if facts.zone_set.kind != "single":
        return
    zones = [zone for zone in facts.zone_set.zones if zone.band]
    if not zones:
        return
    widest = {}
    for zone in sorted(
        zones, key=lambda zone: (zone.label.requested, zone.band.distance if zone.band else 0)
    ):
        if zone.band and zone.band.distance > _WIDER * zone.far_distance:
            widest[zone.rank] = zone
    reaches = [
        f"{zone.name if zone.label.requested or zone.category == AIR_QUALITY else f'{zone.category} smoke'} "
        f"to {facts.units.distance(zone.band.distance)}"
        for _, zone in sorted(widest.items())
        if zone.band
    ]
    opening = "Another wind direction, mixing height or heat release"
    text = (
        f"{opening} may carry {listed(reaches)}." if reaches else f"{opening} carries no zone much farther."
    )
    yield Finding("band", sentences(text, "That is the band, and no bound."), text, "caution")
    receptors = facts.receptors
    if receptors and "concentration_high" in receptors.values:
        smoke = receptors.values.sel(species=facts.pollutants[0])
        worst = smoke.isel(receptor=int(smoke["concentration_high"].argmax("receptor")))
        span = (
            f"{MILLIGRAMS.number(worst['concentration_low'], 2)} to "
            f"{MILLIGRAMS(worst['concentration_high'], 2)}"
        )
        if MILLIGRAMS.of(float(worst["concentration_low"])) < 1e-4:
            span = f"next to none to {MILLIGRAMS(worst['concentration_high'], 2)}"
        if MILLIGRAMS.of(float(worst["concentration_high"])) >= 1e-4:
            yield Finding(
                "band",
                f"At {worst['receptor'].item()}, the band for {facts.pollutants[0]} is from {span}.",
                role="detail",
            )
