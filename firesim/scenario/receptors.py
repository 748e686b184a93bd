"""Receptors, from [[receptors]] tables, a table in a file or a map file."""

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import lru_cache
from os import PathLike, fspath
from typing import Annotated, NamedTuple, Self

import numpy as np
from pydantic import ValidationError, model_validator

from ..base.arrays import Array
from ..base.messages import Message, joined, prefixed
from ..base.numbers import counted
from ..effects.receptors import BREATHING_HEIGHT, DIRECTION, OCCUPANCY, Receptors
from ..tables.map_layer import ABOVE_GROUND
from ..tables.table import DataTable
from ..tables.text import InputError
from .coordinates import Coordinates, PlacementError
from .names import make_unique, suggestion
from .places import ONE_PLACE, PAIRS, Places, in_metres, is_added_by_gis, read_places, too_far
from .quantities import HEIGHT, LATITUDE, LONGITUDE, POSITION, SHARE, Number
from .radiation import FACING, Facing, read_facing
from .site import SiteTable
from .table import (
    MAX_PROBLEMS,
    TEXT,
    Problems,
    ScenarioTable,
    error_lines,
    items,
    key,
    normalise_keys,
    written,
)
from .units import NumberKey

MAX_RECEPTORS = 1_000_000
AIR_CHANGES = NumberKey("", 0, 1000)
PEOPLE = NumberKey("", 0, 1e7)

_ON_GRID = NumberKey("", -1e8, 1e8)
_NORMAL = ("nx", "ny", "nz")
_NUMBER_COLUMNS = {
    "z": HEIGHT,
    "air_changes_per_hour": AIR_CHANGES,
    "people": PEOPLE,
    "indoor_share": SHARE,
    **dict.fromkeys(_NORMAL, NumberKey("", -1e6, 1e6)),
}
_COLUMNS = ("facing", *_NUMBER_COLUMNS)
# A shapefile cuts its fields' names to ten letters.
_OTHER_HEADINGS = {
    **dict.fromkeys(("height", ABOVE_GROUND), "z"),
    "indoor_sha": "indoor_share",
    **dict.fromkeys(("air_change", "air_changes", "ach"), "air_changes_per_hour"),
    **dict.fromkeys(("population", "occupants", "persons"), "people"),
}
_SOME_HEIGHT = re.compile(r"(z|height|elevation|altitude)(_|$)")


class Receptor(ScenarioTable):
    """A point at which results are wanted. Or, at the top of the file, receptors = "points.csv"."""

    name: Annotated[str | None, TEXT] = key(None, "Its name in the results; by default its number")
    x: Annotated[Number, POSITION] = key(None, "East of the pool's centre")
    y: Annotated[Number, POSITION] = key(None, "North of the pool's centre")
    z: Annotated[float, HEIGHT] = key(BREATHING_HEIGHT, "Height above the ground")
    latitude: Annotated[Number, LATITUDE] = key(None, "In place of x and y; it needs [site]")
    longitude: Annotated[Number, LONGITUDE] = key(None, "In place of x and y; it needs [site]")
    easting: Annotated[Number, _ON_GRID] = key(None, "In place of x and y, in the unit of site.crs")
    northing: Annotated[Number, _ON_GRID] = key(None, "In place of x and y, in the unit of site.crs")
    facing: Annotated[Facing, FACING] = key(
        "max", "Which way it faces: the worst plane, the worst upright one, the sky or a direction"
    )
    air_changes_per_hour: Annotated[Number, AIR_CHANGES] = key(
        None, "Ventilation of its building, in place of effects.air_changes_per_hour"
    )
    people: Annotated[Number, PEOPLE] = key(None, "How many people are there, on average, for societal risk")
    indoor_share: Annotated[Number, SHARE] = key(None, "The share of its people who are indoors")

    @model_validator(mode="after")
    def _has_one_place(self) -> Self:
        pairs = [set(pair) for pair in PAIRS.values()]
        if self.model_fields_set & set().union(*pairs) not in pairs:
            raise ValueError(ONE_PLACE)
        return self


class _PathToReceptors(ScenarioTable):
    """Stands for the scenario, so that an error names a receptor's key in full."""

    receptors: tuple[Receptor, ...]


class _PlacedReceptors(NamedTuple):
    points: Receptors
    notes: list[str]
    summary: Message | None = None


@dataclass(frozen=True, eq=False)
class GivenReceptors:
    """Receptors as they were read, before the site is known.

    Attributes
    ----------
    points : all that is known of them. Their x and y are NaN unless `places` is None
    places : their file, or their typed positions by each pair of keys
    notes : warnings from reading them
    used_columns : the columns of their file that were read
    """

    points: Receptors
    places: Places | tuple[Coordinates, ...] | None = None
    notes: tuple[str, ...] = ()
    used_columns: tuple[str, ...] = ()

    def placed(self, site: SiteTable | None) -> Receptors:
        """The receptors in the site's metres."""
        return self._on(site).points

    def remarks(self, site: SiteTable | None) -> list[str]:
        """Warnings about what was assumed in reading and placing them."""
        return [*self._on(site).notes, *self.notes]

    def summary(self, site: SiteTable | None) -> Message | None:
        """The line that tells the user what was read from their file, if they have one."""
        return self._on(site).summary

    @lru_cache(maxsize=2)  # noqa: B019 (a sweep asks again for each case)
    def _on(self, site: SiteTable | None) -> _PlacedReceptors:
        if self.places is None:
            return _PlacedReceptors(self.points, [])
        if isinstance(self.places, Places):
            return self._from_file_on(self.places, site)
        return self._typed_on(self.places, site)

    def _from_file_on(self, places: Places, site: SiteTable | None) -> _PlacedReceptors:
        try:
            located = places.on(site)
        except InputError as error:
            raise _as_problems(error) from None
        x, y = located.x, located.y
        if located.shapes is not None:
            import shapely

            x, y = shapely.get_coordinates(shapely.shortest_line(located.shapes, shapely.Point(0, 0)))[::2].T
        contents = [counted(len(x), "receptor")]
        if (people := np.nansum(self.points.people)) > 0:
            contents.append(f"{people:,.0f} people")
        summary = places.summary(joined(contents), located, self.used_columns)
        return _PlacedReceptors(replace(self.points, x=x, y=y), list(located.notes), summary)

    def _typed_on(self, positions: tuple[Coordinates, ...], site: SiteTable | None) -> _PlacedReceptors:
        try:
            x, y, notes = in_metres(positions, site)
        except PlacementError as problem:
            raise Problems([f"receptors: Some {problem.cause}."]) from None
        if distant := too_far(x, y):
            raise Problems(
                [f"receptors: {written(self.points.name[row])} {problem}" for row, problem in distant]
            )
        notes = [prefixed("receptors:", note) for note in notes]
        if (in_offsets := ~np.isnan(positions[-1].x)).any():
            lookalikes = Coordinates(x[in_offsets], y[in_offsets], "offsets").lookalike_warnings(
                site, typed=True
            )
            notes += [prefixed("The receptors'", note) for note in lookalikes]
        return _PlacedReceptors(replace(self.points, x=x, y=y), notes)


def _as_problems(error: InputError) -> Problems:
    return Problems([f"receptors: {line}" for line in str(error).splitlines()])


def read_receptors(value: object) -> GivenReceptors | None:
    """The scenario's `receptors`: a list of tables, the path of a file, or those of a saved result."""
    if isinstance(value, Receptors):
        return GivenReceptors(value)
    if isinstance(value, str | PathLike):
        try:
            return _from_file(fspath(value))
        except InputError as error:
            raise _as_problems(error) from None
    if (tables := items(value)) is None:
        hint = "Start each with [[receptors]], in double brackets" if isinstance(value, Mapping) else ""
        raise ValueError(f"It must be a list of tables, or the path of a table or a map file. {hint}".strip())
    if len(tables) > MAX_RECEPTORS:
        raise Problems(
            [f"receptors: {len(tables):,} are more than the limit of {MAX_RECEPTORS:,}. Use a grid."]
        )
    return _from_tables(tables) if tables else None


def _from_tables(tables: list[object]) -> GivenReceptors:
    receptors: list[Receptor] = []
    problems: list[str] = []
    for index, table in enumerate(tables):
        try:
            receptors.append(
                Receptor.model_validate(normalise_keys(table, Receptor, f"receptors[{index}].", problems))
            )
        except ValidationError as error:
            problems += error_lines(error, _PathToReceptors, ("receptors", index))
        if len(problems) > MAX_PROBLEMS:
            break
    if problems:
        raise Problems(problems)

    def column(name: str) -> Array:
        return np.array([getattr(receptor, name) for receptor in receptors], dtype=float)

    positions = tuple(
        Coordinates(column(east), column(north), "offsets" if kind == "bare" else kind)
        for kind, (east, north) in PAIRS.items()
    )
    points, notes = _unplaced_points(
        [receptor.name or "" for receptor in receptors],
        {name: column(name) for name in ("z", *OCCUPANCY)},
        [receptor.facing for receptor in receptors],
    )
    return GivenReceptors(points, positions, tuple(notes))


def _unplaced_points(
    names: list[str], numbers: dict[str, Array], facings: list[Facing]
) -> tuple[Receptors, list[str]]:
    """The receptors with distinct names and no position yet, and warnings."""
    names, notes = [name or f"receptor {number}" for number, name in enumerate(names, 1)], list[str]()
    if repeated := [name for name, count in Counter(names).items() if count > 1]:
        names = make_unique(names)
        notes.append(
            Message(
                "Receptors that share a name, such as {name}, are numbered (2), (3) and on.",
                kind="method",
                short="Receptors that share a name are numbered",
                name=written(repeated[0]),
            )
        )
    normals = np.full((len(names), 3), np.nan)
    for row, facing in enumerate(facings):
        if not isinstance(facing, str):
            normals[row] = facing
    kinds = np.array([facing if isinstance(facing, str) else DIRECTION for facing in facings], dtype=object)
    x, y = np.full((2, len(names)), np.nan)
    occupancy = {name: numbers[name] for name in OCCUPANCY}
    return Receptors(np.array(names, dtype=object), x, y, numbers["z"], kinds, normals, **occupancy), notes


def _from_file(path: str) -> GivenReceptors:
    places = read_places(
        path, expect=(*_COLUMNS, *_OTHER_HEADINGS, "z_m", "height_m"), max_rows=MAX_RECEPTORS
    )
    places, stems = places.with_units_from_names(lambda stem: stem in ("z", "height", "indoor_share"))
    columns = {stem: column for column, stem in reversed(stems.items()) if stem in _COLUMNS}
    for column, stem in stems.items():
        if stem in _OTHER_HEADINGS:
            columns.setdefault(_OTHER_HEADINGS[stem], column)
    if places.shapes is not None:
        places = _points_of_map(places, columns)
    problems, notes = _check_other_columns(places, columns)
    numbers = {name: np.full(len(places.table), np.nan) for name in _NUMBER_COLUMNS}
    for name in [name for name in _NUMBER_COLUMNS if name in columns]:
        try:
            if name == "people":
                numbers[name], merged_notes = places.amounts(columns[name], PEOPLE)
                notes += merged_notes
            else:
                numbers[name] = places.numbers(columns[name], _NUMBER_COLUMNS[name])
        except InputError as error:
            problems.append(str(error))
    if problems:
        raise InputError("\n".join(problems))
    numbers["z"] = np.where(np.isnan(numbers["z"]), BREATHING_HEIGHT, numbers["z"])
    points, name_notes = _unplaced_points(places.names, numbers, _read_facings(places.table, numbers))
    return GivenReceptors(points, places, (*notes, *name_notes), tuple(columns.values()))


def _points_of_map(places: Places, columns: dict[str, str]) -> Places:
    """A row for each point of a map or, if it has none, for each line and polygon."""
    import shapely

    assert places.shapes is not None
    parts, rows = shapely.get_parts(places.shapes, return_index=True)
    is_point = (shapely.get_dimensions(parts) == 0) & ~shapely.is_empty(parts)
    if not is_point.any():
        return places.with_note(
            Message(
                "It has no points, so each shape's receptor stands where it is nearest to x = 0, y = 0.",
                kind="method",
                short="each shape's receptor is its nearest point",
            )
        )
    if len(left_out := np.setdiff1d(rows, rows[is_point])):
        places = places.with_note(
            Message(
                "Only its points are receptors. These lines and polygons are left out: {names}.",
                kind="not-assessed",
                short="its lines and polygons are not receptors",
                names=", ".join(
                    written(places.names[row] or int(places.table.lines[row])) for row in left_out[:10]
                ),
            )
        )
    rows, points = rows[is_point], parts[is_point]
    if np.nan_to_num(shapely.get_z(points)).any() and "z" not in columns:
        places = places.with_note(
            Message(
                'Its altitudes are not used. For a height above the ground, add a field called "z".',
                kind="unused",
                short="its altitudes are not used",
            )
        )
    # A row of people that is drawn as several points must not be counted once for each.
    if len(set(rows)) < len(rows) and "people" in columns:
        raise InputError(
            f"{places.table.path} gives people for a feature of several points. Split it into single ones."
        )
    return places.take(rows.tolist()).with_shapes(points)


def _is_a_result_file(table: DataTable) -> bool:
    """Whether it is firesim's own receptor-results.csv, whose other columns are results."""
    has_results = any(name in table for name in ("heat_flux", "in_plume", "worst_zone", "visibility"))
    return all(name in table for name in ("receptor", "facing", "nx")) and (
        has_results or len(table.columns) > 12
    )


def _check_other_columns(places: Places, columns: dict[str, str]) -> tuple[list[str], list[str]]:
    """The errors and the warnings for the columns that are not read."""
    if _is_a_result_file(places.table):
        return [], []
    # An unread height or facing would silently become the default, so a near miss is refused.
    unread = [name for name in ("facing", "height") if _OTHER_HEADINGS.get(name, name) not in columns]
    if not any(places.names):
        unread.append("name")
    problems, unused = [], []
    for column, heading in places.unused_headings(columns.values()).items():
        if is_added_by_gis(column):
            continue
        hint = "" if column.startswith("ground") else suggestion(column, unread)
        if not hint and _SOME_HEIGHT.match(column) and "z" not in columns:
            hint = (
                ' For the height above the ground, write "z" or "z (ft)". If it is the height above sea '
                "level, call it "
                "ground_elevation."
            )
        # A map's fields were named for other purposes, so there a near miss only gets a warning.
        if hint and places.shapes is None:
            problems.append(f"{places.table.path}: the column {written(heading)} is not known.{hint}")
        else:
            hint = suggestion(column, [name for name in OCCUPANCY if name not in columns]) or hint
            unused.append(f"{written(heading)} ({hint.strip()})" if hint else written(heading))
    if not unused:
        return problems, []
    note = Message(
        "These columns of the receptors' file are not used: {headings}.",
        kind="unused",
        short="Some columns of the receptors' file are not used",
        headings=", ".join(unused[:10]),
    )
    return problems, [note]


def _read_facings(table: DataTable, numbers: dict[str, Array]) -> list[Facing]:
    """Each row's facing: a word or three numbers in the column "facing", or the columns nx, ny and nz."""
    cells = table.text("facing") if "facing" in table else [""] * len(table)
    by_cell: dict[str, Facing] = {"": "max", DIRECTION: "max"}
    for cell in set(cells) - set(by_cell):
        parts = re.split(r"[\s;]+|,\s*", cell.strip("[]() "))
        try:
            by_cell[cell] = read_facing(parts if len(parts) == 3 else cell)
        except ValueError as problem:
            raise table.refuse("facing", [cells.index(cell)], f"is not a facing. {problem}") from None
    facings = [by_cell[cell] for cell in cells]
    normals = np.column_stack([numbers[name] for name in _NORMAL])
    # firesim's own results have a normal of zeros beside a facing that is a word.
    normals[(normals == 0).all(axis=1) & ~np.isin(cells, ("", DIRECTION))] = np.nan
    for row in np.flatnonzero(~np.isnan(normals).all(axis=1) | (np.array(cells) == DIRECTION)):
        if cells[row] not in ("", DIRECTION) or not np.linalg.norm(normals[row]) > 0:
            advice = "Give a facing, or else nx, ny and nz, not all zero."
            raise InputError(f"{table.path}, {table.place} {table.lines[row]}: {advice}")
        facings[row] = (normals[row, 0], normals[row, 1], normals[row, 2])
    return facings
