"""What a reader must not miss: hazards that are left out, and receivers that are not people on the ground."""

from collections.abc import Iterator

from ....engine.surroundings import OWN_SHELL
from ...numbers import listed, percent
from ...reading.stored import StoredResult
from .. import species
from ..facts import ResultFacts
from .finding import Finding

_CAPTURED = 0.005  # the least share of the smoke in a wake's cavity that is worth a figure
_HEAD_HEIGHT = 2.0  # m
_FACINGS = {
    "max": "a surface turned to take the most",
    "vertical": "an upright surface turned to take the most",
    "up": "a level surface",
}


def receiver_in_words(stored: StoredResult) -> str:
    """The surface on which the heat flux of the zones and the grid falls."""
    facing = stored.scenario["radiation"]["facing"]
    return _FACINGS[facing] if isinstance(facing, str) else f"a surface that faces {facing}"


def switched_off_findings(facts: ResultFacts) -> Iterator[Finding]:
    """These come first, or the rest would read as an all-clear."""
    for hazard, table in (("heat", "radiation"), ("smoke", "dispersion")):
        if not facts.stored.scenario.get(table, {}).get("enabled", True):
            yield Finding(
                "not assessed", f"The {hazard} is switched off, and is not assessed.", role="caution"
            )


def receiver_findings(facts: ResultFacts) -> Iterator[Finding]:
    """A reader takes the distances to be for a person on the ground, unless told otherwise."""
    stored = facts.stored
    for hazard, table in (("heat", "radiation"), ("smoke", "dispersion")):
        if not stored.scenario.get(table, {}).get("enabled", False):
            continue
        height = stored.scenario[table]["grid"].get("z", 0.0)
        grid = stored.groups.get("radiation" if hazard == "heat" else "smoke")
        if grid is not None and facts.zone_set.kind == "single":
            height = float(grid["z"])
        if isinstance(height, str) or height > _HEAD_HEIGHT:
            words = f'"{height}"' if isinstance(height, str) else facts.units.distance(height)
            text = f"The {hazard} is judged at a height of {words}, and not at the ground."
            yield Finding("receiver", text, role="caution")
        if hazard == "heat" and stored.scenario[table]["facing"] != "max":
            text = f"The heat is that on {receiver_in_words(stored)}. Other surfaces may take more."
            yield Finding("receiver", text, role="caution")


def wake_findings(facts: ResultFacts) -> Iterator[Finding]:
    """Which structure's wake governs the smoke in the one wind, and how much of it the cavity captures."""
    run = facts.run
    if run is None or run.plume is None or run.has_many_weathers or "wake_structure" not in run.plume:
        return
    if not (name := run.plume["wake_structure"].item()):
        return
    if name == OWN_SHELL and run.fuel.get("solid"):
        name = "the container or stack that burns"
    share, length = float(run.plume["cavity_share"]), facts.units.distance(run.plume["cavity_length"])
    captures = f"captures {percent(share)} of it" if share >= _CAPTURED else "captures next to none"
    text = f"The smoke meets the wake of {name}, whose cavity, {length} long, {captures}."
    yield Finding("wake", text, role="caution" if share >= _CAPTURED else "detail")


def unassessed_findings(facts: ResultFacts) -> Iterator[Finding]:
    """Hazards for which a run has no method or no limit."""
    if (run := facts.run) is None:
        return
    if run.fuel and run.flame is None:
        yield Finding("not assessed", "The fire has no flame, so its heat is not assessed.", role="caution")
    if names := species.not_assessed(run, facts.pollutants):
        text = "Not assessed, for want of limits: {}. This does not mean safe."
        yield Finding("not assessed", text.format(", ".join(names)), text.format(listed(names, 4)), "caution")
    if names := species.only_as_particles(run, facts.pollutants):
        text = "Judged only as particles: {}. Toxic harm is not assessed, and may reach farther."
        yield Finding("not assessed", text.format(", ".join(names)), text.format(listed(names, 4)), "caution")
