"""The file of risk.population: points or areas, each with its people.

The people of an area are spread evenly over it. The area is quartered again and again until each cell is
small beside its distance from the nearest fire, and each cell's people then stand at its centroid. Cells are
therefore finest where the risk changes fastest.
"""

import re
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ..base.arrays import Array, Index
from ..base.messages import Message
from ..base.numbers import counted
from ..effects.receptors import BREATHING_HEIGHT, OCCUPANCY, Receptors
from ..tables.files import file_version
from ..tables.text import InputError
from .places import Located, Places, read_places
from .quantities import SHARE
from .receptors import AIR_CHANGES, PEOPLE
from .site import SiteTable
from .table import Problems, written

if TYPE_CHECKING:
    from shapely import Geometry

_QUANTITIES = {"people": PEOPLE, "indoor_share": SHARE, "air_changes_per_hour": AIR_CHANGES}
_HEADINGS = {  # a shapefile cuts its headings to ten letters
    "people": (
        "people",
        "population",
        "pop",
        "occupants",
        "persons",
        "residents",
        "inhabitants",
        "einwohner",
        "inwoners",
        "aantal_inwoners",
        "habitants",
        "tot_p",
    ),
    "indoor_share": ("indoor_share", "indoor_sha", "indoors"),
    "air_changes_per_hour": ("air_changes_per_hour", "air_changes", "air_change", "ach"),
}
_WITHHELD = re.compile(r"-(1|9+[578]?)([.,]0+)?|\u2013")
_MAX_PLACES = 200_000
_CELL_WIDTH_OVER_DISTANCE = 0.15  # a choice of resolution: a cell's width over its distance from a fire
_FINEST_CELL = 4.0  # m


@dataclass(frozen=True)
class Population:
    """The people of a population file as receptors, and notes on how the file was read."""

    points: Receptors
    notes: tuple[str, ...]


class _Cells(NamedTuple):
    x: Array
    y: Array
    row: Index  # of the file
    share: Array  # of that row's people


class _PeopleByRow(NamedTuple):
    places: Places
    located: Located
    occupancy: dict[str, Array]
    notes: tuple[str, ...]
    summary: Message


def read_population(path: str, site: SiteTable | None, fires: "Geometry") -> Population:
    """Read a population file. `fires` is the plan of all the fires, in the site's metres."""
    rows = _read_rows(path, site, file_version(path))
    if rows.located.shapes is None:
        count = len(rows.located.x)
        cells = _Cells(rows.located.x, rows.located.y, np.arange(count), np.ones(count))
    else:
        cells = _divide_into_cells(rows.located.shapes, fires)
    occupancy = {name: rows.occupancy[name][cells.row] for name in OCCUPANCY}
    occupancy["people"] = occupancy["people"] * cells.share
    count = len(cells.row)
    names, facings = np.array(rows.places.names, dtype=object)[cells.row], np.full(count, "max", dtype=object)
    heights, normals = np.full(count, BREATHING_HEIGHT), np.full((count, 3), np.nan)
    return Population(Receptors(names, cells.x, cells.y, heights, facings, normals, **occupancy), rows.notes)


def population_summary(path: str, site: SiteTable | None) -> Message:
    """The line that tells the user what was read from a population file."""
    return _read_rows(path, site, file_version(path)).summary


@lru_cache(maxsize=1)
def _read_rows(path: str, site: SiteTable | None, version: object) -> _PeopleByRow:
    """The file's rows. `version` makes the cache notice a change to the file."""
    try:
        expected = [heading for headings in _HEADINGS.values() for heading in headings]
        places = read_places(path, expect=expected, max_rows=_MAX_PLACES).without_labels()
        table = places.table
        columns = {
            name: heading
            for name, headings in _HEADINGS.items()
            for heading in reversed(headings)
            if heading in table
        }
        if "people" not in columns:
            raise InputError(
                f'{path} has no column "people". It has {", ".join(table.headers[:20])}. Rename the one that '
                "counts them."
            )
        places = _with_withheld_as_zero(places, columns["people"])
        located = places.on(site)
        occupancy = {name: np.full(len(table), np.nan) for name in _QUANTITIES}
        occupancy |= {name: places.numbers(column, _QUANTITIES[name]) for name, column in columns.items()}
        occupancy["people"], merged_notes = places.amounts(columns["people"], PEOPLE)
        if blank_rows := np.flatnonzero(np.isnan(occupancy["people"])).tolist():
            raise table.refuse(columns["people"], blank_rows, "is blank. Write 0 for no one")
    except InputError as error:
        raise Problems([f"risk.population: {line}" for line in str(error).splitlines()]) from None
    notes = (*located.notes, *merged_notes, *places.unused_notes(columns.values()))
    contents = f"{occupancy['people'].sum():,.0f} people in {counted(len(table), 'place')}"
    return _PeopleByRow(
        places, located, occupancy, notes, places.summary(contents, located, columns.values())
    )


def _with_withheld_as_zero(places: Places, column: str) -> Places:
    """A census writes a code for a cell with so few people that their number would identify them."""
    cells = places.table.cells[column]
    withheld = [bool(_WITHHELD.fullmatch(cell)) for cell in cells]
    if not any(withheld):
        return places
    table = places.table.with_cells(
        {column: ["0" if hidden else cell for cell, hidden in zip(cells, withheld, strict=True)]}
    )
    note = Message(
        "In {rows} the number of people is a code such as {code}, which a census uses for a count that is "
        "withheld. No one is counted there. If people live there near the site, fill those rows in.",
        kind="underestimate",
        short="{rows} withhold their people, and count as empty",
        rows=counted(sum(withheld), "row"),
        code=written(cells[withheld.index(True)]),
    )
    return replace(places, table=table).with_note(note)


def _divide_into_cells(shapes: Any, fires: "Geometry") -> _Cells:
    import shapely

    pieces, rows = shapely.get_parts(shapely.make_valid(shapes), return_index=True)
    # Mending a polygon can leave stray lines, which hold no one. A row that is only a point is kept.
    is_kept = (shapely.area(pieces) > 0) | (shapely.area(shapes) == 0)[rows]
    pieces, rows = pieces[is_kept], rows[is_kept]
    fire_tree = shapely.STRtree(shapely.get_parts(fires))
    finished_pieces, finished_rows = [], []
    while len(pieces):
        west, south, east, north = shapely.bounds(pieces).T
        _, distance = fire_tree.query_nearest(pieces, all_matches=False, return_distance=True)
        widest_allowed = np.maximum(_CELL_WIDTH_OVER_DISTANCE * distance, _FINEST_CELL)
        is_too_wide = np.maximum(east - west, north - south) > widest_allowed
        is_too_wide &= (shapely.area(pieces) > 0) & (len(pieces) < _MAX_PLACES)
        finished_pieces.append(pieces[~is_too_wide])
        finished_rows.append(rows[~is_too_wide])

        middle_x, middle_y = (west + east) / 2, (south + north) / 2
        quarters = shapely.box(
            [west, middle_x, west, middle_x],
            [south, south, middle_y, middle_y],
            [middle_x, east, middle_x, east],
            [middle_y, middle_y, north, north],
        )
        pieces = shapely.intersection(pieces[is_too_wide], quarters[:, is_too_wide]).ravel()
        rows = np.tile(rows[is_too_wide], 4)
        is_kept = shapely.area(pieces) > 0
        pieces, rows = pieces[is_kept], rows[is_kept]

    pieces, rows = np.concatenate(finished_pieces), np.concatenate(finished_rows)
    weights = np.where(shapely.area(pieces) > 0, shapely.area(pieces), 1.0)
    # The centroid of a cell that holds part of a hole may lie in the hole, where no one is.
    centres = shapely.centroid(pieces)
    outside = ~shapely.intersects(pieces, centres)
    centres[outside] = shapely.point_on_surface(pieces[outside])
    x, y = shapely.get_coordinates(centres).T
    return _Cells(x, y, rows, weights / np.bincount(rows, weights)[rows])
