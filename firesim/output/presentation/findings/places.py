"""Which places lie within the zones: the ground beyond the site's boundary, and the receptors."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from ....base.arrays import Array, Mask
from ...numbers import listed, percent, sentences
from ..facts import ResultFacts
from ..receptors import ShownReceptors
from ..zones import ShownZone
from .finding import Finding

_MOST_NAMED = 3  # receptors in one statement


def boundary_findings(facts: ResultFacts) -> Iterator[Finding]:
    """The worst of the headline's zones to cross the site's boundary."""
    zones = [
        z for z in facts.zone_set.zones if z.hazard != "both" and not math.isnan(z.extent.offsite_distance)
    ]
    if not zones:
        return
    crossing = [(zone, extent) for zone in zones for extent in zone.extents if extent.crossing_fires]
    if facts.zone_set.requested:
        crossing = [(zone, extent) for zone, extent in crossing if zone in facts.zone_set.headline]
    if not crossing:
        which = "None of these zones" if facts.zone_set.requested else "No zone"
        yield Finding("boundary", f"{which} crosses the boundary.")
        return
    # Among the user's own zones of one severity the innermost is the worst; among ours, the farthest.
    sign = 1 if facts.zone_set.requested else -1
    zone, _ = min(crossing, key=lambda pair: (pair[0].rank, sign * pair[0].planning_distance))
    crosses = [extent for extent in zone.extents if extent.crossing_fires]
    distances = [facts.units.distance(extent.offsite_distance) for extent in crosses]
    if len(zone.extents) > 1:
        distances = [
            f"{distance} by {extent.model}" for distance, extent in zip(distances, crosses, strict=True)
        ]
    beyond = listed(distances) + (" alone" if len(crosses) < len(zone.extents) else "")
    fires = list(dict.fromkeys(fire for extent in zone.extents for fire in extent.crossing_fires))
    name = zone.name if zone.label.requested else f"{zone.category} {zone.hazard} ({zone.name})"
    text = sentences(
        f"The worst zone to cross the boundary is {name}. It passes the fence: {beyond}.",
        f"It comes from {listed(fires, 4)}." if facts.site else "",
    )
    short = f"Past the boundary: {name}, {beyond}."
    yield Finding("boundary", text, short)


def receptor_findings(facts: ResultFacts) -> Iterator[Finding]:
    """Which receptors meet the levels that the user asked for: by both models where neither is validated."""
    receptors, models = facts.receptors, facts.flame_models
    if receptors is None or not facts.zone_set.requested:
        return
    over_time = facts.zone_set.kind != "single"
    by_first = _receptors_in_zones(facts, receptors, receptors.exceedance, over_time)
    if not (models.plan_on_larger and "second_opinion_heat_flux" in receptors.values):
        if by_first:
            yield Finding("receptors", f"{by_first}.", role="detail")
        return
    second_flux = receptors.values["second_opinion_heat_flux"].to_numpy()

    def met_by_second(zone: ShownZone) -> Array | None:
        if receptors.by_either_model:  # the models share the smoke
            return receptors.exceedance(zone, by_second_opinion=zone.hazard == "heat")
        # An earlier release kept that model's flux at each receptor, but not its dose.
        return None if math.isnan(zone.label.flux) else (second_flux >= zone.label.flux).astype(float)

    by_second = _receptors_in_zones(facts, receptors, met_by_second, over_time and receptors.by_either_model)
    if by_first == by_second:
        statements = {"both models": by_first}
    else:
        statements = {models.first: by_first, models.second: by_second}
    for model, words in statements.items():
        if words:
            yield Finding("receptors", f"By {model}, {words}.", role="detail")


def _receptors_in_zones(
    facts: ResultFacts,
    receptors: ShownReceptors,
    shares_of: Callable[[ShownZone], Array | None],
    over_time: bool,
) -> str:
    """Within a set of criteria, a receptor is named under the innermost zone that it meets."""
    names = receptors.values["receptor"].to_numpy()
    is_named: dict[tuple[str, str], Mask] = {}
    statements = []
    for zone in facts.zone_set.requested:
        if (shares := shares_of(zone)) is None:
            continue
        named = is_named.setdefault((zone.hazard, zone.label.criteria_set), np.zeros(len(names), dtype=bool))
        inside = np.flatnonzero(~named & (shares > 0))
        named[inside] = True
        inside = inside[np.argsort(-shares[inside], kind="stable")]
        places = [
            f"{names[i]} ({percent(shares[i])} of the time)" if over_time else str(names[i]) for i in inside
        ]
        if places:
            statements.append(f"{zone.name} is met at {listed(places, _MOST_NAMED)}")
    return "; ".join(statements)
