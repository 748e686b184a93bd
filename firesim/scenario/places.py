"""Receptors, fires, people, buildings or a boundary from a file: a row for each, and where it is.

`read_places` reads the file without knowing the site, and `Places.on` then puts its rows in the site's
metres.
"""

import re
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from ..base.arrays import Array
from ..base.messages import Message, Quantity, prefixed
from ..base.numbers import counted
from ..tables.features import Features, read_features
from ..tables.files import base_name
from ..tables.headers import HeaderNotFound
from ..tables.table import DataTable
from ..tables.text import MAX_PROBLEMS, InputError, error_at_lines
from ..tables.totals import find_totals
from .coordinates import Coordinates, Origin, PlacementError, distance_warnings, read_crs
from .position_columns import (
    PAIRS,
    POSITION_HEADINGS,
    columns_used,
    default_length_unit,
    find_axis_columns,
    read_pair,
    rows_with_pairs,
)
from .quantities import POSITION
from .table import printable, written
from .units import NumberKey, convert

__all__ = [
    "ONE_PLACE",
    "PAIRS",
    "Located",
    "Places",
    "counted",
    "file_summary",
    "in_metres",
    "is_added_by_gis",
    "read_places",
    "too_far",
]

ONE_PLACE = "Give x and y, or latitude and longitude, or easting and northing"

_NAME_HEADINGS = ("name", "receptor", "receptor_name", "label", "title", "id", "receptor_id")
# The fields that QGIS, ArcGIS, GDAL and Google Earth add of themselves.
_ADDED_BY_GIS = re.compile(
    r"(f|o|g|object|ogc_f|orig_f|global|symbol|osm_|target_f)?id(_\d+)?|descriptio.?"
    r"|tessellate|extrude|extruded|timestamp|timespan"
    r"|visibility|alt(itude)?mo.*|draworder|snippet|folderpath|popupinfo|clamped|layer|path"
    r"|(begin|end)time|(marker|stroke|fill|shape|style|icon|label|st_area|st_length|st_perimeter)([_.].*)?"
    r"|styleurl|stylehash|buff_dist|(created|last_edited)_\w+|units?"
)
# Words that stand in a unit's place beside a plain count or rate.
_COUNTING_WORDS = re.compile(
    r"people|persons?|pers\.?|pax|residents|occupants|no\.?|number|count|ach|(1? ?/ ?|per )h(r|our)?", re.I
)
_UNIT_SUFFIXES = {
    **{
        unit: unit
        for unit in ("m", "mm", "cm", "ft", "feet", "m2", "ft2", "ha", "m3", "ft3", "bbl", "gal", "kg", "lb")
    },
    "sqm": "m2",
    "sqft": "ft2",
    "t": "tonne",
    "te": "tonne",
    "tonnes": "tonne",
    "l": "litre",
    "pct": "%",
}
# Two pairs of coordinates in one row disagree beyond the first distance, m, and are the same within the
# second.
_DISAGREEMENT, _AGREEMENT = 5.0, 0.01
_OFF_THE_GLOBE = 1e30  # m


@dataclass(frozen=True, eq=False)
class Located:
    """Where each row is, in metres east and north of the site's origin.

    Attributes
    ----------
    x, y : of its point, or of its shape's centroid
    shapes : its shapely geometry, or None if the file has only columns
    notes : warnings from reading and placing the file, each with the file's name
    """

    x: Array
    y: Array
    shapes: NDArray[np.object_] | None
    notes: tuple[str, ...]

    @property
    def extent(self) -> float:
        """The distance from the origin to the farthest point or corner, m."""
        if self.shapes is None:
            return float(np.hypot(self.x, self.y).max())
        import shapely

        return float(np.hypot(*shapely.get_coordinates(self.shapes).T).max())


@dataclass(frozen=True, eq=False)
class Places:
    """A file's rows, not yet tied to a site. Its methods raise InputErrors that name the file and the row.

    Attributes
    ----------
    table : the columns, or a map's attributes
    names : of each row, or "" where it has none
    used : the columns that gave the names and the positions
    positions : the rows' positions by each pair of columns, NaN where blank; or every corner of the shapes
    shapes : a shapely geometry for each row in the file's own coordinates, or None
    notes : warnings from reading the file
    """

    table: DataTable
    names: list[str]
    used: frozenset[str]
    positions: tuple[Coordinates, ...]
    shapes: NDArray[np.object_] | None = None
    notes: tuple[str, ...] = ()

    def numbers(self, column: str, accepted: NumberKey) -> Array:
        """A column in SI units, NaN where blank, by the unit in each cell, the heading or the title."""
        values, units = self.table.quantities(column)
        if accepted.unit == "m" and "" in units and not np.isnan(values).all():
            default_unit = default_length_unit(self.table, column)
            units = [unit or default_unit for unit in units]
        for unit in set(units) - {"", accepted.unit}:
            if not accepted.unit and _COUNTING_WORDS.fullmatch(unit):
                continue
            rows = np.flatnonzero(np.array(units) == unit)
            try:
                distinct, index = np.unique(values[rows], return_inverse=True)
                values[rows] = np.array([convert(value, unit, accepted.unit) for value in distinct])[index]
            except ValueError as problem:
                raise self.table.refuse(column, rows.tolist(), f"cannot be read: {problem}") from None
        if len(outside := np.flatnonzero((values < accepted.low) | (values > accepted.high))):
            hint = f'. For a percentage, head the column "{column} (%)"' if "%" in accepted.usual else ""
            raise self.table.refuse(column, outside.tolist(), f"is outside {accepted.accepted}{hint}")
        return values

    def amounts(self, column: str, accepted: NumberKey) -> tuple[Array, list[str]]:
        """A column of amounts, such as people, and warnings.

        A merged cell is shared equally among its rows.
        """
        sharing = self.table.rows_sharing(column)
        values = self.numbers(column, accepted) / sharing
        if (sharing == 1).all():
            return values, []
        note = Message(
            "A merged cell of {heading} is counted once, and shared equally among its rows, as from line "
            "{line}. If each row has that much, unmerge the cell and fill every row.",
            kind="input",
            short="merged cells of {heading} are counted once",
            heading=written(self.table.headings[column]),
            line=int(self.table.lines[(sharing > 1).argmax()]),
        )
        return values, [self.noted(note)]

    def take(self, rows: Collection[int]) -> "Places":
        """These rows alone."""
        index = list(rows)
        taken = replace(self, table=self.table.take(index), names=[self.names[row] for row in index])
        if self.shapes is not None:
            return taken.with_shapes(self.shapes[index])
        return replace(
            taken, positions=tuple(replace(pair, x=pair.x[index], y=pair.y[index]) for pair in self.positions)
        )

    def with_shapes(self, shapes: NDArray[np.object_]) -> "Places":
        """The same rows with other shapes, in the file's own coordinates."""
        import shapely

        x, y = shapely.get_coordinates(shapes).T
        return replace(self, shapes=shapes, positions=(replace(self.positions[0], x=x, y=y),))

    def with_units_from_names(self, is_known: Callable[[str], bool]) -> tuple["Places", dict[str, str]]:
        """The rows with the unit of each column such as diameter_ft, and each name without its unit.

        `is_known` tells whether a name without its unit is one that the caller reads.
        """
        stems, units = {}, {}
        for column in self.table.columns:
            stem, _, suffix = column.rpartition("_")
            has_unit = suffix in _UNIT_SUFFIXES and is_known(stem) and not is_known(column)
            stems[column] = stem if has_unit else column
            if has_unit:
                units[column] = _UNIT_SUFFIXES[suffix]
        return replace(self, table=replace(self.table, units=units | self.table.units)), stems

    def with_note(self, note: str) -> "Places":
        """The same rows with one more warning."""
        return replace(self, notes=(*self.notes, note))

    def without_labels(self) -> "Places":
        """The rows without the points that only label a polygon.

        Such a point has the polygon's name, lies within its bounds, and adds no value to its attributes.
        """
        if self.shapes is None:
            return self
        import shapely

        dimensions = shapely.get_dimensions(self.shapes)
        polygons = {self.names[row]: row for row in np.flatnonzero(dimensions == 2) if self.names[row]}
        attributes = [
            cells
            for name, cells in self.table.cells.items()
            if name not in self.used and not is_added_by_gis(name)
        ]
        labels = {
            point
            for point in np.flatnonzero(dimensions == 0).tolist()
            if (polygon := polygons.get(self.names[point])) is not None
            and self.shapes[polygon].envelope.intersects(self.shapes[point])
            and all(cells[point] in ("", cells[polygon]) for cells in attributes)
        }
        if not labels:
            return self
        note = Message(
            "Points that only label a polygon of the same name are left out: {count}.",
            kind="unused",
            short="{count} label points are left out",
            count=len(labels),
        )
        return self.take([row for row in range(len(self.table)) if row not in labels]).with_note(note)

    def on(self, site: Origin | None) -> Located:
        """The rows in the site's metres."""
        try:
            x, y, notes = in_metres(self.positions, site)
        except PlacementError as problem:
            raise InputError(f"{self.table.path}: its places {problem}.") from None
        shapes, row_of_point = self.shapes, np.arange(len(x))
        if shapes is not None:
            import shapely

            row_of_point = shapely.get_coordinates(shapes, return_index=True)[1]
        if distant := too_far(x, y):
            problems = {
                int(self.table.lines[row_of_point[point]]): f"it {problem}" for point, problem in distant
            }
            raise error_at_lines(self.table.path, list(problems.items()), place=self.table.place)
        if shapes is not None:
            shapes = shapely.set_coordinates(shapely.force_2d(shapes), np.column_stack([x, y]))
            x, y = shapely.get_coordinates(shapely.centroid(shapes)).T
        return Located(x, y, shapes, tuple(self.noted(note) for note in (*self.notes, *notes)))

    def noted(self, note: str) -> Message:
        """A warning with the name of the file before it."""
        return prefixed(f"{base_name(self.table.path)}:", note)

    def unused_headings(self, used: Collection[str]) -> dict[str, str]:
        """The heading of each column that gave no name or position, and is not among those `used`."""
        return {
            name: heading
            for name, heading in self.table.headings.items()
            if name not in self.used and name not in used
        }

    def unused_notes(self, used: Collection[str]) -> list[str]:
        """A warning that lists the user's own columns that were not read."""
        headings = [
            written(heading)
            for name, heading in self.unused_headings(used).items()
            if not is_added_by_gis(name)
        ]
        if not headings:
            return []
        note = Message(
            "These columns are not used: {headings}.",
            kind="unused",
            short="some columns are not used",
            headings=", ".join(headings[:10]),
        )
        return [self.noted(note)]

    def summary(self, contents: str, located: Located, used: Collection[str]) -> Message:
        """The line on what was read: `contents`, how far they extend, and which columns were ignored."""
        within = Message(
            "{contents}, within {extent} of the origin",
            contents=contents,
            extent=Quantity(located.extent, "m", 2),
        )
        return file_summary(self.table.path, within, list(self.unused_headings(used).values()))


def file_summary(path: str, contents: str, ignored: Sequence[str] = ()) -> Message:
    """One line on a file, as in "tanks.xlsx: 12 fires, 24 to 48 m wide; ignored: OBJECTID, Shape_Area"."""
    listed = ", ".join(heading[:40] for heading in ignored[:8])
    if len(ignored) > 8:
        listed += f" and {len(ignored) - 8} more"
    template = "{file}: {contents}; ignored: {ignored}" if ignored else "{file}: {contents}"
    return Message(template, kind="method", file=base_name(path), contents=contents, ignored=listed)


def is_added_by_gis(column: str) -> bool:
    """Whether a column is one that a map program adds of itself, such as OBJECTID or Shape_Area."""
    return bool(_ADDED_BY_GIS.fullmatch(column))


def in_metres(positions: Iterable[Coordinates], site: Origin | None) -> tuple[Array, Array, list[str]]:
    """Each row's x and y in the site's metres, from its first usable position; and warnings.

    Raises
    ------
    PlacementError
        If a row has only positions that cannot be used.
    """
    positions = list(positions)
    x, y = np.full((2, len(positions[0].x)), np.nan)
    notes: list[str] = []
    first_failure = None
    for pair in positions:
        given = ~np.isnan(pair.x)
        if not given.any():
            continue
        east, north = np.full((2, len(x)), np.nan)
        try:
            interpreted, pair_notes = replace(pair, x=pair.x[given], y=pair.y[given]).interpreted(site)
            east[given], north[given] = np.nan_to_num(
                interpreted.on(site), nan=_OFF_THE_GLOBE, posinf=_OFF_THE_GLOBE, neginf=_OFF_THE_GLOBE
            )
        except PlacementError as problem:
            first_failure = first_failure or problem
            continue
        gap = np.hypot(east - x, north - y)
        if (gap > _DISAGREEMENT).any():
            notes.append(
                Message(
                    "Its rows give their places twice, and the two differ. Latitude and longitude are used "
                    "before easting and northing, and those before x and y.",
                    kind="input",
                    short="its two sets of coordinates differ",
                )
            )
        newly_placed = given & np.isnan(x)
        if newly_placed.any():
            notes += pair_notes
            if interpreted.kind != "offsets":
                notes += distance_warnings(east[newly_placed], north[newly_placed])
        # Where two pairs agree, as in firesim's own results, the later one, in metres, is the more exact.
        taken = newly_placed | (gap < _AGREEMENT)
        x[taken], y[taken] = east[taken], north[taken]
    if first_failure and np.isnan(x).any():
        raise first_failure
    return x, y, notes


def too_far(x: Array, y: Array) -> list[tuple[int, str]]:
    """The index of each of the first few places beyond the limit, with the end of a sentence on it."""
    advice = "the limit is 200 km. Are its coordinates swapped or on another grid, or is a sign missing?"
    problems = []
    for index in np.flatnonzero(np.maximum(abs(x), abs(y)) > POSITION.high)[:MAX_PROBLEMS].tolist():
        kilometres = np.hypot(x[index], y[index]) / 1000
        distance = f"{kilometres:,.0f} km" if kilometres < 1e9 else "very far"
        problems.append((index, f"is {distance} from the pool's centre; {advice}"))
    return problems


def read_places(
    path: str, *, expect: Collection[str] = (), max_rows: int = 1_000_000, names: Collection[str] = ()
) -> Places:
    """Read a table or a map file of places.

    Parameters
    ----------
    path : the file, with any sheet or layer after "#"
    expect : the caller's own columns, by which the header row is found
    max_rows : the most rows to accept
    names : more headings for the column of names
    """
    expect = ("name", "x", "y", "latitude", "longitude", *expect, *names, *_NAME_HEADINGS, *POSITION_HEADINGS)
    try:
        features = read_features(path, expect=expect, max_rows=max_rows)
    except HeaderNotFound as error:
        raise InputError(
            f"{error} Those that place a row are x and y, latitude and longitude, or easting and northing "
            "with site.crs."
        ) from None
    table = features.table
    if not len(table):
        raise InputError(" ".join([f"{table.path} has no places in it.", *features.notes]))
    name_column = next((column for column in ("name", *names, *_NAME_HEADINGS) if column in table), None)
    used = columns_used(table, find_axis_columns(table)) | ({name_column} if name_column else set())
    row_names = _read_names(table, name_column) if name_column else [""] * len(table)
    places = Places(table, row_names, frozenset(used), positions=(), notes=features.notes)
    return _placed_by_columns(places) if features.shapes is None else _placed_by_shapes(places, features)


def _placed_by_shapes(places: Places, features: Features) -> Places:
    assert features.shapes is not None
    try:
        crs = read_crs(features.crs) if features.crs else None
    except ValueError:
        raise InputError(
            f"{places.table.path}: its coordinate system, {written(features.crs)}, is not known. "
            "Export it in WGS 84, which is EPSG:4326."
        ) from None
    no_corners = Coordinates(np.empty(0), np.empty(0), "grid" if crs else "bare", crs)
    return replace(places, positions=(no_corners,)).with_shapes(features.shapes)


def _placed_by_columns(places: Places) -> Places:
    all_lines, axes = places.table.lines, find_axis_columns(places.table)
    totals, lookalikes = find_totals(places.table, places.names, rows_with_pairs(places.table, axes)[0])
    if totals:
        places = places.with_note(
            Message(
                "A row of totals is left out: line {lines}.",
                kind="input",
                short="a row of totals is left out",
                lines=", ".join(map(str, all_lines[totals][:10])),
            )
        )
    if lookalikes:
        places = places.with_note(
            Message(
                "{name} is taken as a place. If it is a row of totals, delete it.",
                kind="input",
                short="{name} is taken as a place",
                name=written(places.names[lookalikes[0]]),
            )
        )
    if totals:
        places = places.take(np.setdiff1d(np.arange(len(all_lines)), totals).tolist())
    table = places.table
    has_pair, has_half_a_pair = rows_with_pairs(table, axes)
    if (unplaced := ~has_pair | has_half_a_pair).any() or not len(table):
        lines = ", ".join(map(str, table.lines[unplaced][:10] if len(table) else all_lines))
        raise InputError(
            f"{table.path}, {table.place} {lines}: {ONE_PLACE}. Its columns are "
            f"{', '.join(table.headers[:20])}."
        )
    pairs = [
        read_pair(table, kind, axes[east], axes[north])
        for kind, (east, north) in PAIRS.items()
        if east in axes and north in axes
    ]
    notes = (*places.notes, *(note for _, pair_notes in pairs for note in pair_notes))
    return replace(places, positions=tuple(pair for pair, _ in pairs), notes=notes)


def _read_names(table: DataTable, column: str) -> list[str]:
    names = table.text(column)
    if max(map(len, names)) > 1000 or not "".join(names).isprintable():
        for row, name in enumerate(names):
            try:
                printable(name)
            except ValueError as problem:
                raise table.refuse(column, [row], f"is no name. {problem}") from None
    # firesim's own CSV files put an apostrophe before what a spreadsheet would take for a formula.
    return [name[1:] if name.startswith(("'=", "'+", "'-", "'@")) else name for name in names]
