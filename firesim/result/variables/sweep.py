"""The variables of a sweep."""

from dataclasses import replace

from ..schema import Variable as V
from . import run

LABELS = {
    "level": run.RADIATION["level"],
    "harm": V("harm", "1", "name of the zone of harm by heat"),
    "zone": V("zone", "1", "name of the smoke zone"),
    "severity": V("severity", "1", "life-threatening, serious or mild"),
    **{name: run.RECEPTORS[name] for name in ("species", "gas", "deposit", "aegl", "receptor")},
    "warning": V("warning", "1", "text of the warning"),
}
_RUN_ONLY = (
    "x",
    "y",
    "z",
    "facing",
    "nx",
    "ny",
    "nz",
    "worst_zone",
    "worst_severity",
    "air_changes_per_hour",
    "people",
    "indoor_share",
    "second_opinion_heat_flux",
    "second_opinion_worst_zone",
    "second_opinion_exceedance",
    "second_opinion_worst_zone_any_weather",
)
_HEAT = ("hazard_distance", "edge_distance", "near_distance", "hazard_distance_low", "hazard_distance_high")
# The dimensions are those after the sweep's own.
VARIABLES = {
    "status": V("", "1", '"ok", or why the case failed'),
    **run.ROOT,
    **{name: run.RADIATION[name] for name in (*_HEAT, "peak_heat_flux")},
    "peak_heat_distance": run.RADIATION["peak_distance"],
    "harm_distance": V(
        "harm", "m", "farthest reach of the flux that does that harm to someone who stays put"
    ),
    **run.PEAKS,
    "smoke_distance": V("severity", "m", "far edge of the farthest smoke zone of that severity"),
    **{f"smoke_{name}": run.ZONES[name] for name in ("near_distance", "far_distance", "peak_fraction")},
    **{name: each for name, each in run.RECEPTORS.items() if name not in (*LABELS, *_RUN_ONLY)},
    "engulfed": replace(run.RECEPTORS["engulfed"], long_name="1 in the flame or the burning tank, or 0"),
    "warned": V("warning", "1", "whether the warning applies to the case"),
}
