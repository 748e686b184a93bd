"""A map file of footprints and heights, as the [[obstacles]] tables that say the same.

Obstacles are boxes and cylinders. A footprint that nearly fills its rectangle becomes one box of the same
area. Any other, such as an L or a block round a courtyard, is cut into several, so that no shade or wake is
given to ground that is open.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from math import atan2, degrees, sqrt
from os import PathLike, fspath
from typing import Any

import numpy as np
import shapely
from pydantic import ValidationError
from shapely import Polygon, affinity

from ..base.arrays import Array
from ..base.messages import Message, Quantity
from ..base.numbers import counted
from ..tables.text import InputError
from . import drawn_pools
from .coordinates import Origin
from .obstacles import MAX_OBSTACLES
from .places import Places, read_places
from .quantities import BEARING, SIZE
from .site import SiteTable
from .table import written
from .units import NumberKey

STOREY_HEIGHT = 3.0  # m; an estimate

_MAX_FEATURES = 200_000
# In order of preference. A shapefile cuts its fields' names to ten letters.
_HEIGHT_HEADINGS = (
    *(
        "height",
        "building_height",
        "building:height",
        "bldg_height",
        "bldg_heigh",
        "roof_height",
        "heightroof",
    ),
    *("measuredheight", "measuredhe", "relhmax", "hoehe", "höhe", "hauteur", "hoogte", "altura"),
)
_STOREY_HEADINGS = (
    "building:levels",
    "building_levels",
    "levels",
    "storeys",
    "stories",
    "floors",
    "num_floors",
)
_SIZES = {"diameter": SIZE, "length": SIZE, "width": SIZE, "thickness": SIZE, "bearing": BEARING}
# These are estimates: the share of its rectangle that a footprint must fill to be one box, the most boxes for
# one footprint, the least area of a box (m2), and a median height (m) that suggests heights above sea level.
_FILLS_ITS_BOX, _MOST_BOXES, _SMALLEST_BOX, _SUSPECT_HEIGHT = 0.85, 8, 1.0, 100.0
_DETAIL = 0.25  # m, below which a footprint's corners are ignored


@dataclass(frozen=True)
class BuildingsFromFile:
    """The keys of each obstacle, warnings about the file, and the line that says what was read."""

    tables: list[dict[str, Any]]
    notes: tuple[str, ...]
    summary: Message


def buildings_named_by(
    path: str | PathLike[str], given_site: object, problems: list[str]
) -> BuildingsFromFile | None:
    """The file that a scenario's `obstacles` names, placed by its [site] as given.

    Errors go into `problems`.
    """
    try:
        site = None if given_site is None else SiteTable.model_validate(given_site)
        return read_buildings_file(fspath(path), site)
    except ValidationError:
        return None  # [site] reports its own errors
    except InputError as error:
        problems += [f"obstacles: {line}" for line in str(error).splitlines()]
        return None


def read_buildings_file(path: str, site: Origin | None) -> BuildingsFromFile:
    """Read buildings, tanks and walls from a map file or a table.

    A polygon is a building, or a tank if it is round. An open line is a wall. A point needs a diameter, or a
    length and a width. If there are more than `MAX_OBSTACLES`, those nearest the origin are kept.
    """
    known = (*_HEIGHT_HEADINGS, *_STOREY_HEADINGS, *_SIZES)
    places = read_places(
        path, expect=known, max_rows=_MAX_FEATURES, names=("building", "tag")
    ).without_labels()
    places, stems = places.with_units_from_names(lambda stem: stem in known)
    columns = {stem: column for column, stem in reversed(stems.items()) if stem in known}
    located = places.on(site)
    shapes: Any = shapely.points(located.x, located.y) if located.shapes is None else located.shapes
    heights, used, notes = _heights(places, columns)
    distance = np.asarray(shapely.distance(shapes, shapely.Point(0, 0)))

    tables: list[dict[str, Any]] = []
    nearest_first = [row for row in np.argsort(distance, kind="stable").tolist() if heights[row] > 0]
    kept: dict[int, list[dict[str, Any]]] = {}
    for row in nearest_first:
        parts = list(_obstacles_of(shapes[row], places, row, columns, used))
        if sum(map(len, kept.values())) + len(parts) > MAX_OBSTACLES:
            notes.append(
                Message(
                    "A scenario takes {limit} obstacles, so only its {kept} features within {radius} of the "
                    "origin are used, and {dropped} are not. To choose others, cut the file down.",
                    kind="not-assessed",
                    short="only the buildings within {radius} are used",
                    limit=MAX_OBSTACLES,
                    kept=len(kept),
                    radius=Quantity(distance[row], "m"),
                    dropped=f"{len(nearest_first) - len(kept):,}",
                )
            )
            break
        kept[row] = parts
    for row in sorted(kept):
        name = places.names[row] or f"building {row + 1}"
        tables += [{"name": name, "height": float(heights[row])} | part for part in kept[row]]
    if not tables:
        raise InputError(f"{places.table.path} has no building with an area and a height above 0.")
    if np.median(heights[list(kept)]) > _SUSPECT_HEIGHT:
        notes.append(
            Message(
                "Most of its heights are over {height}. Check that they are above the ground, and not above "
                "sea level.",
                kind="input",
                short="its heights may be above sea level",
                height=Quantity(_SUSPECT_HEIGHT, "m"),
            )
        )
    lowest, highest = Quantity(heights[list(kept)].min(), "m"), Quantity(heights[list(kept)].max(), "m")
    span = "{highest}" if str(lowest) == str(highest) else "{lowest} to {highest}"
    contents = Message(
        "{count}, " + span + " high", count=counted(len(kept), "structure"), lowest=lowest, highest=highest
    )
    return BuildingsFromFile(
        tables, (*located.notes, *map(places.noted, notes)), places.summary(contents, located, used)
    )


def _heights(places: Places, columns: dict[str, str]) -> tuple[Array, set[str], list[str]]:
    """Each row's height in m, or NaN; the columns that gave them; and warnings."""
    table = places.table
    by_height, by_storeys = (
        next((columns[heading] for heading in headings if heading in columns), None)
        for headings in (_HEIGHT_HEADINGS, _STOREY_HEADINGS)
    )
    if not by_height and not by_storeys:
        raise InputError(
            f'{table.path} has no field "height", only {", ".join(table.headers[:20]) or "shapes"}. Add each '
            "building's height above the ground. An elevation above sea level will not serve."
        )
    heights, used, notes = np.full(len(table), np.nan), set[str](), list[str]()
    if by_height:
        heights = places.numbers(by_height, NumberKey("m", -np.inf, 1000))
        heights[heights <= 0] = np.nan  # 0, -1 and -9999 are codes for a height that is not known
        used.add(by_height)
    if by_storeys and len(unknown := np.flatnonzero(np.isnan(heights))):
        storeys = places.take(unknown.tolist()).numbers(by_storeys, NumberKey("", -np.inf, 300))
        heights[unknown] = np.where(storeys > 0, STOREY_HEIGHT * storeys, np.nan)
        if count := int((storeys > 0).sum()):
            used.add(by_storeys)
            notes.append(
                Message(
                    "For {buildings} with no height, each storey is taken as {storey}.",
                    kind="method",
                    short="some heights come from the number of storeys",
                    buildings=counted(count, "building"),
                    storey=Quantity(STOREY_HEIGHT, "m"),
                )
            )
    if len(unknown := np.flatnonzero(np.isnan(heights))):
        notes.append(
            Message(
                "These have no height, and are left out, so they cast no shade and make no wake: {names}.",
                kind="not-assessed",
                short="buildings with no height are left out: {count}",
                names=", ".join(
                    written(places.names[row] or f"{table.place} {table.lines[row]}") for row in unknown[:10]
                )
                + (f" and {len(unknown) - 10:,} more" if len(unknown) > 10 else ""),
                count=len(unknown),
            )
        )
    return heights, used, notes


def _obstacles_of(
    shape: Any, places: Places, row: int, columns: dict[str, str], used: set[str]
) -> Iterator[dict[str, Any]]:
    """The keys, but for the name and the height, of the obstacles that one feature stands for."""

    def sizes(*names: str) -> dict[str, float]:
        values = {
            name: float(places.take([row]).numbers(columns[name], _SIZES[name])[0])
            for name in names
            if name in columns
        }
        values = {name: value for name, value in values.items() if not np.isnan(value)}
        used.update(columns[name] for name in values)
        return values

    parts = shapely.get_parts(shapely.get_parts(shapely.make_valid(shape)))
    dimensions = shapely.get_dimensions(parts)
    for part in parts[dimensions == dimensions.max()]:
        part = drawn_pools.main_part(part)
        if isinstance(part, Polygon):
            yield from _solids_for(part)
        elif isinstance(part, shapely.Point):
            size = sizes("diameter") or sizes("length", "width", "bearing")
            if "diameter" not in size and not {"length", "width"} <= size.keys():
                raise InputError(
                    f"{places.table.path}, {places.table.place} {places.table.lines[row]}: it is a point "
                    "with no size. Draw its footprint, or give it a diameter, or a length and a width."
                )
            yield {"kind": "tank" if "diameter" in size else "building", "x": part.x, "y": part.y} | size
        else:
            corners = shapely.get_coordinates(part.simplify(_DETAIL)).tolist()
            yield from (
                {"kind": "wall", "start": start, "end": end} | sizes("thickness")
                for start, end in pairwise(corners)
            )


def _solids_for(footprint: Polygon) -> Iterator[dict[str, Any]]:
    centre = footprint.centroid
    if drawn_pools.is_round(footprint) and not footprint.interiors:
        yield {
            "kind": "tank",
            "x": centre.x,
            "y": centre.y,
            "diameter": drawn_pools.equivalent_diameter(footprint),
        }
        return
    # The footprint is turned so that its longest wall runs along x, cut there, and its boxes turned back.
    simple = footprint.simplify(_DETAIL)
    walls = np.diff(shapely.get_coordinates(simple.exterior), axis=0)  # type: ignore[attr-defined]
    east, north = walls[np.hypot(*walls.T).argmax()]
    angle = degrees(atan2(north, east))
    for piece in _nearly_rectangular_pieces(affinity.rotate(footprint, -angle, origin=centre)):
        west_edge, south_edge, east_edge, north_edge = piece.bounds
        shrink = sqrt(_fill(piece))
        position = affinity.rotate(piece.centroid, angle, origin=centre)
        yield {
            "kind": "building",
            "x": position.x,
            "y": position.y,
            "length": (east_edge - west_edge) * shrink,
            "width": (north_edge - south_edge) * shrink,
            "bearing": (90 - angle) % 180,
        }


def _fill(piece: Any) -> float:
    """The share of its bounding box that a polygon fills."""
    return float(piece.area / piece.envelope.area)


def _nearly_rectangular_pieces(footprint: Polygon) -> list[Any]:
    """Cut the piece that leaves most of its box empty, again and again, for the fullest boxes."""
    pieces: list[Any] = [footprint] if footprint.area > 0 else []
    for _ in range(_MOST_BOXES):
        loose = [piece for piece in pieces if _fill(piece) < _FILLS_ITS_BOX]
        if not loose or len(pieces) >= _MOST_BOXES:
            break
        worst = max(loose, key=lambda piece: piece.envelope.area - piece.area)
        best = max(_cuts(worst), key=lambda parts: sum(part.area * _fill(part) ** 4 for part in parts))
        pieces = [piece for piece in pieces if piece is not worst] + (best or [worst])
    return pieces


def _cuts(piece: Any) -> Iterator[list[Any]]:
    """The parts from each cut along x or y, through the piece's middle or one of its corners."""
    west, south, east, north = piece.bounds
    corners = np.vstack(
        [shapely.get_coordinates(piece.simplify(_DETAIL))[:40], [(west + east) / 2, (south + north) / 2]]
    )
    halves = [((west, south, x, north), (x, south, east, north)) for x in np.unique(corners[:, 0])]
    halves += [((west, south, east, y), (west, y, east, north)) for y in np.unique(corners[:, 1])]
    yield []
    for pair in halves:
        halves_of_piece = shapely.intersection(piece, shapely.box(*np.transpose(pair)))
        # A wall that nearly follows the cut leaves a sliver, which shrinking and growing again removes.
        shrunk = shapely.buffer(halves_of_piece, -_DETAIL, join_style="mitre")
        regrown = shapely.buffer(shrunk, _DETAIL, join_style="mitre")
        parts = [part for part in shapely.get_parts(regrown) if part.area >= _SMALLEST_BOX]
        if len(parts) > 1:
            yield parts
