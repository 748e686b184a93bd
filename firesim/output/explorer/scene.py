"""A run or a site as the plain data that explorer.js shows."""

from collections.abc import Iterator
from pathlib import Path

import shapely

from ..blocks import Bullets, Lead
from ..colours import HEAT_FILLS
from ..pages.summary import verbose_blocks
from ..presentation import Presentation
from ..presentation.tables.receptors import receptor_lines
from ..presentation.zones import AIR_QUALITY
from .contours import ground_contours
from .fields import fields
from .page import write_page
from .parts import Data, plain_blocks, thing, traced, zone_set
from .wind import view_wind

_MOST_RECEPTORS = 1000
_TABLE_ROWS = 10
_UNJUDGED = "#b9c0c7"  # a receptor that meets no level of harm but has dirty air, or that was not judged


def write_map(shown: Presentation, folder: Path) -> None:
    """map.html, if there is any heat or smoke to show."""
    if shown.run is None or shown.run.radiation is not None or shown.run.smoke is not None:
        data = scene(shown)
        if not shown.headline_view.shown:  # a plan with no zone on it would show nothing but the fire
            data["firstShown"] = next((field["name"] for field in data["fields"] if field["always"]), None)
        write_page(data, folder)


def scene(shown: Presentation) -> Data:
    """The answer, the layers, the things on the plan and the fields."""
    units, place = shown.units, shown.stored.place
    # Beside a map, the answer comes first, and then the warnings.
    blocks = sorted(
        verbose_blocks(shown, _TABLE_ROWS),
        key=lambda block: (not isinstance(block, Lead), not (isinstance(block, Bullets) and block.warning)),
    )
    things = [*_structures(shown), *_receptors(shown)]
    return {
        "title": shown.title,
        "site": {name: place[name] for name in ("latitude", "longitude")} if place else None,
        "blocks": list(plain_blocks(blocks)),
        "length": {
            "unit": units.length.name,
            "scale": units.length.of(1.0),
            "long": units.long.name,
            "longScale": units.long.of(1.0),
        },
        "centre": shown.origin,
        "things": traced(things),
        "contours": ground_contours(shown.stored),
        "fields": fields(shown),
        "sets": [zone_set(view, view_wind(shown, view), things) for view in shown.views],
    }


def _structures(shown: Presentation) -> Iterator[Data]:
    for structure in shown.structures:
        index, shape, lines = structure.index, structure.shape, structure.description
        match structure.kind:
            case "boundary":
                yield thing("boundary", "boundary", 0, "", shape, lines)
            case "pool":
                yield thing("fire", "pool", 0, "", shape, lines)
            case "obstacle":
                yield thing("obstacle", "obstacles", index, structure.name, shape, lines)
            case _:
                yield thing("fire", "fires", index, structure.name, shape, lines) | {"look": structure.kind}


def _receptors(shown: Presentation) -> Iterator[Data]:
    """The most exposed, each coloured by the worst level that it meets."""
    for receptor in shown.receptors.at(shown.receptors.order[:_MOST_RECEPTORS]) if shown.receptors else ():
        point, lines = shapely.Point(receptor.x, receptor.y), receptor_lines(shown, receptor)
        colour = (
            _UNJUDGED if receptor.category in ("", AIR_QUALITY) else HEAT_FILLS.get(receptor.category, "#fff")
        )
        yield thing("receptor", "receptors", receptor.index, receptor.name, point, lines) | {"colour": colour}
