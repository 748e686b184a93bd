"""How far the harm reaches: the zones that the user asked for or, if none, our own severities."""

import math
from collections.abc import Iterator

import numpy as np

from ....effects.exposure import MILD, SERIOUS, SEVERITIES, THREAT
from ....effects.toxic import DAILY_SUFFIX
from ....fire.validity import WIDEST_SOOTY_TRIAL
from ...numbers import duration, listed, number, percent, sentences
from ...reading.run import RunResult
from ...reading.stored import along
from ...units import MILLIGRAMS
from ..facts import ResultFacts
from ..near_misses import near_miss
from ..zones import AIR_QUALITY, HAZARDS, Extent, ShownZone, ZoneSet
from .finding import Finding, Role

_MODELS = {"polf": "DNV's published method", "best-estimate": "firesim's own fit to measured fires"}
_MOST_NAMED = 3
_CLOSE_SHARE = 0.1  # of a level: a hazard that stays below this is not worth a mention beside the other


def times(share: float) -> str:
    """A peak against its level, as in "45 % of" and "2.1 times"."""
    return f"{number(share)} times" if share >= 1 else f"{percent(share)} of"


def zone_findings(facts: ResultFacts, boils_over: bool) -> Iterator[Finding]:
    """The headline."""
    zone_set = facts.zone_set
    if not zone_set.zones:
        yield from _without_zones(facts)
    elif zone_set.requested:
        for count, zone in enumerate(zone_set.requested):
            yield _requested(facts, zone, is_first=count == 0)
        for zone in zone_set.unrequested_harm:
            yield _harm(facts, zone)
        yield from _smoke_beside_requested(facts)
    else:
        yield from _by_severity(facts, boils_over)


def _smoke_beside_requested(facts: ResultFacts) -> Iterator[Finding]:
    """Levels of heat say nothing of the smoke, so the reader is told if it does little or no harm."""
    zone_set = facts.zone_set
    smoke = [zone for zone in zone_set.zones if zone.hazard == "smoke" and zone.category != AIR_QUALITY]
    if not smoke or any(zone.hazard == "smoke" for zone in (*zone_set.requested, *zone_set.headline)):
        return
    if mild := zone_set.farthest(MILD, "smoke"):
        yield _harm(facts, mild)
    else:
        yield Finding("zones", "The smoke reaches no level of harm.", role="detail")


def shape_in_words(facts: ResultFacts, zone: ShownZone) -> str:
    """Where a zone of one weather lies, if that is not simply from the centre outwards."""
    if facts.run is None or math.isnan(zone.width) or not zone.far_distance:
        return ""
    distance = facts.units.distance
    radius = float(facts.run.root.get("pool_diameter", 0.0)) / 2
    pieces = zone.pieces(radius, facts.run.centre_point)
    if len(pieces) > 1:
        spans = [
            f"{distance(near)} to {distance(far)}" if near else f"out to {distance(far)}"
            for near, far in pieces
        ]
        return f"in {len(pieces)} pieces: {listed(spans)}"
    is_apart = zone.near_distance > 1.02 * radius  # one that starts at a tank's wall needs no word
    return f"starting at {distance(zone.near_distance)}" if is_apart else ""


def _reaches(facts: ResultFacts, zone: ShownZone, from_centre: bool = False) -> str:
    """As in "reaches 44 m by polf and 70 m by best-estimate"."""
    distance = facts.units.distance
    origin = f" from {facts.run.centre}" if from_centre and facts.run else ""
    if len(zone.extents) == 1:
        # An earlier release gave a second opinion on some zones of heat alone.
        lacks_second = zone.plan_on_larger and zone.hazard == "heat"
        by_model = f" by {zone.extent.model}" if lacks_second else ""
        return f"reaches {distance(zone.far_distance)}{origin}{by_model}"
    first, second = zone.extents
    if first.distance and second.distance:
        both = f"{distance(first.distance)}{origin} by {first.model} and {distance(second.distance)}"
        return f"reaches {both} by {second.model}"
    reached, missed = (first, second) if first.distance else (second, first)
    return (
        f"reaches {distance(reached.distance)}{origin} by {reached.model}, and is not reached by "
        f"{missed.model}"
    )


def _cause(facts: ResultFacts, zone: ShownZone) -> str:
    """The fire and the weather that carry a zone farthest, as in "from bund A in D9"."""
    extent: Extent = max(zone.extents, key=lambda extent: extent.distance)
    fires = facts.stored.fires
    has_named_classes = fires is not None and fires.sizes["weather"] > 1 and facts.zone_set.kind != "hours"
    return sentences(
        f"from {extent.fire}" if facts.site else "", f"in {extent.weather}" if has_named_classes else ""
    )


def _in_brackets(*notes: str) -> str:
    kept = [note for note in notes if note]
    return f" ({', '.join(kept)})" if kept else ""


def _requested(facts: ResultFacts, zone: ShownZone, is_first: bool) -> Finding:
    name = zone.name_with_level
    if not zone.planning_distance:
        peak = f": the peak is {times(zone.peak_share)} it" if zone.peak_share > 0 else ""
        by_either = " by either model" if len(zone.extents) > 1 else ""
        short = f"{name} is not reached{by_either}."
        return Finding("zones", short if by_either else f"{name} is not reached{peak}.")
    notes = _in_brackets(_cause(facts, zone), _without_the_rarest(facts, zone), shape_in_words(facts, zone))
    short_notes = _in_brackets(_without_the_rarest(facts, zone), shape_in_words(facts, zone))
    if facts.site and len(zone.extents) == 1:  # with two models there is no room for the fire's name
        short_notes = _in_brackets(zone.extent.fire)
    text = f"{name} {_reaches(facts, zone, from_centre=is_first)}{notes}."
    return Finding("zones", text, f"{name} {_reaches(facts, zone)}{short_notes}.")


def _without_the_rarest(facts: ResultFacts, zone: ShownZone) -> str:
    """Where a regulator leaves out the rarest weather, and the weather has shares by which to do so."""
    fires = facts.stored.fires
    if fires is None or "share" not in fires or fires.sizes["weather"] < 2:
        return ""
    for criteria_set in facts.stored.criteria_sets:
        if criteria_set["name"] == zone.label.criteria_set and criteria_set.get("exclude_rarest"):
            return f"without the worst {percent(criteria_set['exclude_rarest'])} of the weather"
    return ""


def _harm(facts: ResultFacts, zone: ShownZone, is_first: bool = False, beside: str = "") -> Finding:
    """One of our own severities. `beside` is what the other hazard does."""
    subject = f"{zone.category.capitalize()} {zone.hazard}"
    shape = shape_in_words(facts, zone)
    notes = _in_brackets(zone.name, _cause(facts, zone), shape)
    text = f"{subject} {_reaches(facts, zone, from_centre=is_first)}{notes}{beside}."
    short = f"{subject} {_reaches(facts, zone)}{notes}{beside}."
    return Finding("zones", text, short, "detail" if zone.category == MILD else "headline")


def _by_severity(facts: ResultFacts, boils_over: bool) -> Iterator[Finding]:
    zone_set = facts.zone_set
    is_harmful = any(zone.category != AIR_QUALITY for zone in zone_set.reached)
    for severity in SEVERITIES if is_harmful else ():
        governing, together = zone_set.farthest(severity), zone_set.farthest(severity, "both")
        if governing:
            yield _harm(facts, governing, severity == THREAT, _beside(facts, governing, together))
        elif together:
            words = (
                f"{severity.capitalize()} harm {_reaches(facts, together, True)}, by heat and smoke together."
            )
            yield Finding("zones", words)
        elif any(zone.rank < SEVERITIES.index(severity) for zone in zone_set.reached):
            continue  # a graver level is reached, so "none is reached" would mislead
        elif unmet := _unmet_severity(facts, severity, boils_over):
            yield unmet
    for hazard in HAZARDS:
        zones = [zone for zone in zone_set.zones if zone.hazard == hazard and zone.category != AIR_QUALITY]
        if zones and not any(zone.planning_distance for zone in zones):
            opening = f"The {hazard} reaches no level of harm"
            nearest = _nearest(facts, zones)
            text = f"{opening}: {nearest}." if nearest else f"{opening}."
            yield Finding("zones", text, role="detail" if is_harmful else "headline")


def _beside(facts: ResultFacts, governing: ShownZone, together: ShownZone | None) -> str:
    """What the other hazard, and both together, add to the zone that governs a severity."""
    distance, words = facts.units.distance, ""
    other_hazard = "smoke" if governing.hazard == "heat" else "heat"
    if other := facts.zone_set.farthest(governing.category, other_hazard):
        words += f"; {other_hazard} {_reaches(facts, other)}"
    if together and together.far_distance > 1.005 * governing.planning_distance:
        words += f"; together they give 1 % deaths to {distance(together.far_distance)}"
    return words


def _unmet_severity(facts: ResultFacts, severity: str, boils_over: bool) -> Finding | None:
    alike = {h: [z for z in facts.zone_set.zones if (z.category, z.hazard) == (severity, h)] for h in HAZARDS}
    shares = {
        hazard: max(np.nan_to_num(z.peak_share) for z in zones) for hazard, zones in alike.items() if zones
    }
    if not shares:
        return None
    opening = f"No {severity} level is reached"
    if boils_over and severity == THREAT:
        opening = f"The steady fire alone stays below the {severity} levels"
    close = [hazard for hazard, share in shares.items() if share >= min(_CLOSE_SHARE, max(shares.values()))]
    nearest = [words for hazard in close if (words := _nearest(facts, alike[hazard], f"{hazard}'s "))]
    text = f"{opening}: {'; '.join(nearest)}." if nearest else f"{opening}."
    return Finding("zones", text, role="headline" if severity in (THREAT, SERIOUS) else "detail")


def _nearest(facts: ResultFacts, zones: list[ShownZone], whose: str = "") -> str:
    """Of one hazard's levels, that which comes nearest to being reached. It is "" if that is not known."""
    zone, units = max(zones, key=lambda zone: np.nan_to_num(zone.peak_share)), facts.units
    if math.isnan(zone.peak_share):
        return ""
    if not zone.peak_share:
        return f"no {zone.hazard} comes to the height of the zones"
    if math.isnan(zone.peak_distance):
        return f"the {whose}peak is {times(zone.peak_share)} the lowest ({zone.name})"
    peak, level = f"{units.distance(zone.peak_distance)} out", zone.name
    if zone.hazard == "heat" and facts.run and facts.run.radiation is not None:
        flux = float(facts.run.radiation["peak_heat_flux"])
        peak = f"{units.flux(flux)} at {peak} and {units.length(zone.height)} up"
        if zone.is_dose:
            level = f"{units.flux(flux / zone.peak_share)}, for {zone.name}"
    return f"the {whose}peak, {peak}, is {times(zone.peak_share)} the lowest ({level})"


def _without_zones(facts: ResultFacts) -> Iterator[Finding]:
    """With the effects switched off there are no zones, but only levels of flux and peaks."""
    stored, units, run = facts.stored, facts.units, facts.run
    distances = {}
    if stored.fires is not None and "hazard_distance" in stored.fires:
        farthest = stored.fires[["hazard_distance"]].max(("fire", "weather"))
        distances = along(farthest, "hazard_distance", "level")
    elif run and run.climate is not None and "worst_heat_distance" in run.climate:
        distances = along(
            run.climate[["worst_heat_distance"]].max("excluded"), "worst_heat_distance", "level"
        )
    elif run and not run.has_many_weathers:
        distances = along(run.radiation, "hazard_distance", "level")
    second = {}
    if run and facts.flame_models.plan_on_larger and not run.has_many_weathers:
        second = along(run.radiation, "second_opinion_distance", "level")
    for level, far in distances.items():
        origin = run.centre if run else "a fire's centre"
        words = f"reaches {units.distance(far)} from {origin}" if far else "is not reached"
        if level in second:
            other = units.distance(second[level]) if second[level] else "it is not reached"
            words += f" by {facts.flame_models.first}; by {facts.flame_models.second}, {other}"
        yield Finding("zones", f"{units.level(level)} {words}.")
    if run and not run.has_many_weathers:
        yield from _peaks(run, facts.pollutants, any(distances.values()))
    if not stored.scenario["effects"]["enabled"]:
        yield Finding(
            "not assessed", "The effects are switched off, so harm to people is not assessed.", "", "caution"
        )


def _peaks(run: RunResult, pollutants: list[str], heat_is_reached: bool) -> Iterator[Finding]:
    if run.radiation is not None and not heat_is_reached:
        peak, lowest = float(run.radiation["peak_heat_flux"]), float(run.radiation["level"].min())
        yield Finding(
            "zones", f"The heat peaks at {run.units.flux(peak)}, {times(peak / lowest)} the lowest level."
        )
    if run.smoke is not None:
        smoke = run.smoke[["peak_concentration", "peak_distance"]].sel(species=pollutants[0])
        place = f"{run.units.distance(smoke['peak_distance'])} from {run.centre}"
        yield Finding(
            "zones", f"{pollutants[0]} peaks at {MILLIGRAMS(smoke['peak_concentration'])}, {place}."
        )


def model_findings(facts: ResultFacts) -> Iterator[Finding]:
    """For a sooty fire wider than any trial."""
    models = facts.flame_models
    if not models.unvalidated:
        return
    fire = f"a sooty fire over {facts.units.length(WIDEST_SOOTY_TRIAL, 2)} wide"
    if any(len(zone.extents) > 1 for zone in facts.zone_set.zones) or (
        models.second and not facts.zone_set.zones
    ):
        advice = f"Neither flame model is validated for {fire}: plan on the larger distance."
        known = [f"{name} is {_MODELS[name]}" for name in (models.first, models.second) if name in _MODELS]
        yield Finding(
            "flame model", sentences(advice, f"Of the two, {listed(known)}." if known else ""), advice
        )
    else:
        text = f"No flame model is validated for {fire}, and they differ severalfold. Use `firesim compare`."
        yield Finding("flame model", text, role="caution")


def heat_band_findings(facts: ResultFacts) -> Iterator[Finding]:
    """What radiation.band adds to the hazard distance of each level of flux."""
    run, distance = facts.run, facts.units.distance
    if (
        run is None
        or run.radiation is None
        or "band_low" not in run.radiation
        or not run.shows_single_weather
    ):
        return
    lows, highs = (along(run.radiation, f"hazard_distance_{end}", "level") for end in ("low", "high"))
    spans = [
        f"{distance(lows[level])} to {distance(highs[level])} for {facts.units.level(level)}"
        for level in sorted(highs)
        if highs[level]
    ]
    if spans:
        where = ", in the design weather," if run.has_design_weather else ""
        yield Finding(
            "band",
            f"The band from the trials' scatter{where} is {listed(spans, _MOST_NAMED)}.",
            role="caution",
        )


def near_miss_findings(facts: ResultFacts) -> Iterator[Finding]:
    """Levels of harm that a small change could carry much farther."""
    if facts.run is None or facts.zone_set.kind != "single":
        return
    requested = {zone.category for zone in facts.zone_set.requested}
    for category in dict.fromkeys([*SEVERITIES, *requested]):
        if words := _near_miss(facts, facts.run, category):
            is_minor = category == MILD and category not in requested
            yield Finding("near miss", words, role="detail" if is_minor else "caution")


def _near_miss(facts: ResultFacts, run: RunResult, category: str) -> str:
    if (miss := near_miss(run, facts.zone_set, category, facts.pollutants)) is None:
        return ""
    return (
        f"A near miss: at {facts.units.distance(miss.distance)} the {miss.zone.hazard} is at "
        f"{percent(miss.share)} of the level ({miss.zone.name}), so a small change could carry the zone "
        "that far."
    )


def staying_findings(facts: ResultFacts) -> Iterator[Finding]:
    """Where the smoke outlasts the exposure time, its zones for someone who stays in it."""
    smoke = [zone for zone in facts.zone_set.zones if zone.hazard == "smoke" and zone.stay_distance > 0]
    farther = []
    for severity in (THREAT, SERIOUS):
        staying = max((zone.stay_distance for zone in smoke if zone.category == severity), default=0.0)
        leaving = facts.zone_set.farthest(severity, "smoke")
        if staying > 1.02 * (leaving.far_distance if leaving else 0.0):
            farther.append(f"{severity} smoke reaches {facts.units.distance(staying)}")
    if farther:
        exposure = duration(facts.stored.scenario["effects"]["smoke_exposure_time"])
        short = f"For someone who stays beyond {exposure}, {listed(farther)}."
        text = (
            f"The smoke outlasts the exposure time of {exposure}. For someone who stays until it has passed, "
            f"for up to 8 h, {listed(farther)}."
        )
        yield Finding("staying", text, short, "caution")


def air_quality_findings(facts: ResultFacts) -> Iterator[Finding]:
    """Dirty air that does no acute harm. It is in the summary only where it bears on the user's question."""
    zone_set = facts.zone_set
    zones = [z for z in zone_set.zones if z.category == AIR_QUALITY and not z.label.requested]
    daily, peak = (
        max((z for z in zones if (z.label.basis == "daily particles") == is_daily), key=_far, default=None)
        for is_daily in (True, False)
    )
    if not any(zone.far_distance for zone in zones):
        return

    short_mean = f"a mean over {duration(facts.run.averaging_time)}" if facts.run else "a short mean"

    def far_edge(zone: ShownZone) -> str:
        return f"reaches {facts.units.distance(zone.far_distance)}" if zone.far_distance else "is not reached"

    if daily:
        level = daily.name.removesuffix(DAILY_SUFFIX)
        text = f"{level} {far_edge(daily)} as a 24-hour mean"
        if peak and peak.name == level and far_edge(peak) == far_edge(daily):
            text += f", and as {short_mean}"
        elif peak:
            text += f"; as {short_mean}, {'it' if peak.name == level else peak.name} {far_edge(peak)}"
    else:
        assert peak
        text = f"{peak.name} {far_edge(peak)} as {short_mean}, though such levels are set for a 24-hour mean"
    short = f"Air quality, not acute harm: {text}."
    miss = _near_miss(facts, facts.run, AIR_QUALITY) if facts.run and zone_set.kind == "single" else ""
    role: Role = "detail" if _is_air_quality_relevant(facts, daily or peak) else "background"
    yield Finding("air quality", sentences(short, miss), short, role)


def _far(zone: ShownZone) -> float:
    return zone.far_distance


def _is_air_quality_relevant(facts: ResultFacts, advised: ShownZone | None) -> bool:
    """With no levels of the user's own: if it is all that the fire does, or if a receptor is in that zone."""
    if facts.zone_set.requested or advised is None:
        return False
    if all(zone.category == AIR_QUALITY for zone in facts.zone_set.reached):
        return True
    shares = facts.receptors.exceedance(advised) if facts.receptors else None
    return shares is not None and bool(np.any(shares > 0))


def design_weather_findings(facts: ResultFacts) -> Iterator[Finding]:
    """The headline's zones in the one weather that the user gave beside their classes or their file."""
    zone_set: ZoneSet | None = facts.design_zone_set
    if zone_set is None or not zone_set.zones:
        return
    reaches = [f"{zone.name} {_reaches(facts, zone)}" for zone in zone_set.headline[:_MOST_NAMED]]
    words = "; ".join(reaches) or "none of these levels is reached"
    yield Finding("design weather", f"In the design weather alone, {words}.", role="detail")
