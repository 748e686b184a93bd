"""A table or a map file of fires, as the [[fires]] tables that say the same.

A column is named for a key: `fuel`, `frequency_per_year`, a key of [pool], or a dotted key such as
`fire.burn_rate`. Two kinds of column may have been written for another purpose, and are treated with care:

- A bare area, length or width never replaces a drawn shape (see `drawn_pools`).
- A bare elevation may be the ground's, and not a tank's height.
"""

import re
from collections.abc import Collection
from dataclasses import dataclass, field
from math import pi, sqrt
from typing import Any

import numpy as np
import shapely

from ..base.messages import Message, Quantity, joined
from ..base.numbers import counted
from ..tables.files import base_name
from ..tables.text import InputError
from . import drawn_pools
from .fire import FireTable
from .fuel import FuelTable
from .names import normalise_name, suggestion
from .places import PAIRS, Located, Places, is_added_by_gis, read_places
from .pool import PoolTable
from .site import SiteTable
from .table import ScenarioTable, written
from .units import NumberKey

KeyPath = tuple[str, ...]  # a key of a fire, or one of its tables and a key in that

_INNER_TABLES: dict[str, type[ScenarioTable]] = {"fuel": FuelTable, "fire": FireTable, "pool": PoolTable}
_NOT_COLUMNS = {"name", "phases", *_INNER_TABLES, *(axis for pair in PAIRS.values() for axis in pair)}
_TANK_HEIGHT, _DIAMETER = ("pool", "elevation"), ("pool", "diameter")
# A shapefile cuts its fields' names to ten letters.
_OTHER_HEADINGS = {
    ("fuel", "name"): ("fuel", "product", "substance", "contents"),
    _TANK_HEIGHT: ("height", "tank_height", "shell_height", "tank_heigh", "pool_eleva"),
    _DIAMETER: ("dia", "diam", "tank_diameter", "tank_diame", "pool_diame"),
    ("pool", "length"): ("pool_lengt",),
    ("pool", "volume"): ("inventory", "pool_volum"),
    ("pool", "bund_height"): ("bund_heigh",),
    ("pool", "bund_diameter"): ("bund_diame",),
    ("pool", "wall_height"): ("wall_heigh",),
    ("fire", "model"): ("model",),
    ("frequency_per_year",): ("frequency", "freq"),
    ("water_spray",): ("water_spra",),
    ("fireproofing",): ("fireproofi",),
}
_SIZES = ("diameter", "area", "length", "width")
_AMOUNTS = ("volume", "mass")  # a merged cell of these is shared among its rows
_PER_YEAR = re.compile(r"|(1? ?/ ?|per )(y|yr|year|a|annum)|(y|yr|year|a)\^?-1|p\.?a\.?", re.IGNORECASE)
_GROUND_LEVEL = re.compile(
    r"z|(z|alt|altitude|elev|elevation|ground|grade|base|terrain|dem)([_.].*)?"
    r"|.*_(elev\w*|a?msl|asl|aod|nap|z)"
)
_RENAME_ELEVATION = (
    "If it is the ground's, delete the column or call it ground_elevation. If it is the liquid's height "
    "above the ground, as in a tank, call it height."
)


@dataclass(frozen=True)
class FiresFromFile:
    """What a file of fires gives.

    Attributes
    ----------
    tables : each fire's keys, as they would be typed under [[fires]]
    rows : where each is in the file, for errors
    notes : warnings about how it was read
    summary : the line that tells the user what was read
    """

    tables: list[Any]
    rows: list[str]
    notes: list[str]
    summary: Message


@dataclass
class _Reading:
    """A file of fires while it is being read."""

    places: Places
    located: Located
    fires: list[dict[str, Any]]
    used: set[str] = field(default_factory=set)  # the columns that gave a value
    problems: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def where(self, row: int) -> str:
        table = self.places.table
        return f"{base_name(table.path)}, {table.place} {table.lines[row]}"

    def name(self, row: int) -> str:
        table = self.places.table
        return (
            written(self.places.names[row]) if self.places.names[row] else f"{table.place} {table.lines[row]}"
        )


def read_fires_file(
    path: str, site: SiteTable | None, fire_table: type[ScenarioTable], max_fires: int
) -> FiresFromFile:
    """Read a file of fires. `fire_table` is the class of one [[fires]] table."""
    own_keys = [name for name in fire_table.model_fields if name not in _NOT_COLUMNS]
    keys = _keys_by_heading(own_keys)
    expected = ("fuel", "diameter", "height", *own_keys, *PoolTable.model_fields)
    places = read_places(
        path, expect=expected, max_rows=max_fires, names=("tank", "fire", "tag")
    ).without_labels()
    places, stems = places.with_units_from_names(lambda stem: _comparable(stem) in keys)
    located = places.on(site)
    fires = [
        {"name": name or None, "x": x, "y": y, "pool": {}}
        for name, x, y in zip(places.names, located.x.tolist(), located.y.tolist(), strict=True)
    ]
    reading = _Reading(places, located, fires)
    shapes = _main_parts(reading)
    drawn_rows = [row for row, shape in enumerate(shapes) if shape is not None]

    columns: dict[KeyPath, str] = {}
    bare_elevation, bare_sizes, unknown = None, dict[str, str](), []
    for column, heading in places.unused_headings(()).items():
        key = keys.get(_comparable(stems[column]))
        if key is None:
            unknown.append(column)
        elif stems[column] == "elevation":
            bare_elevation = column
        elif stems[column] in _SIZES[1:] and stems[column] not in bare_sizes:
            bare_sizes[stems[column]] = column
        elif stems[column] in _SIZES[1:] and drawn_rows:
            continue  # the same measure again, in another unit
        elif columns.setdefault(key, column) == column:
            _fill(reading, key, column, fire_table, range(len(fires)))
        else:
            both = f"{written(places.table.headings[columns[key]])} and {written(heading)}"
            reading.problems.append(
                f"{places.table.path}: the columns {both} both give {'.'.join(key)}. Keep one."
            )
    unread_names = [
        name for name in expected if keys.get(_comparable(name)) not in columns and name not in places.table
    ]
    _refuse_near_misses(reading, unknown, unread_names, any_drawn=bool(drawn_rows))
    for size, column in bare_sizes.items():
        rows = [
            row
            for row, shape in enumerate(shapes)
            if shape is None and not _is_redundant(reading, size, column, row)
        ]
        _fill(reading, ("pool", size), column, fire_table, rows)
    for row in drawn_rows:
        _size_by_shape(reading, row, shapes, bare_sizes.get("width"))
    _compare_with_shapes(reading, shapes, {column for key, column in columns.items() if key[-1] in _SIZES})
    if bare_elevation and _TANK_HEIGHT not in columns:  # beside a height, it is surely the ground's
        _read_bare_elevation(reading, bare_elevation, shapes, fire_table)
    if reading.problems:
        raise InputError("\n".join(reading.problems))

    measured = [column for column in places.table.columns if drawn_rows and drawn_pools.measure_named(column)]
    return FiresFromFile(
        tables=fires,
        rows=[reading.where(row) for row in range(len(fires))],
        notes=[
            *located.notes,
            *reading.notes,
            *places.unused_notes([*reading.used, *measured, "ground_elevation"]),
        ],
        summary=places.summary(_contents(fires), located, reading.used),
    )


def _comparable(heading: str) -> str:
    return normalise_name(heading).replace(".", "")


def _keys_by_heading(own_keys: list[str]) -> dict[str, KeyPath]:
    """The key for each heading. One of [pool] needs no "pool." before it."""
    paths: list[KeyPath] = [
        (table, name) for table, kind in _INNER_TABLES.items() for name in kind.model_fields
    ]
    keys = {_comparable("".join(path)): path for path in [*paths, *((name,) for name in own_keys)]}
    keys |= {_comparable(name): ("pool", name) for name in PoolTable.model_fields}
    return keys | {_comparable(name): path for path, names in _OTHER_HEADINGS.items() for name in names}


def _main_parts(reading: _Reading) -> list[Any]:
    """Each row's polygon or line, or None for a point. Each fire is centred on that part."""
    shapes: list[Any] = [None] * len(reading.fires)
    for row, shape in enumerate([] if reading.located.shapes is None else reading.located.shapes):
        try:
            part = drawn_pools.main_part(shape)
        except ValueError as problem:
            reading.problems.append(f"{reading.where(row)}: {problem}")
            continue
        shapes[row] = None if isinstance(part, shapely.Point) else part
        reading.fires[row] |= {"x": part.centroid.x, "y": part.centroid.y}
    return shapes


def _fill(
    reading: _Reading, key: KeyPath, column: str, fire_table: type[ScenarioTable], rows: Collection[int]
) -> None:
    """Give these rows' fires a key, from a column."""
    if not rows:
        return
    places = reading.places if len(rows) == len(reading.fires) else reading.places.take(rows)
    table_class = _INNER_TABLES[key[0]] if len(key) > 1 else fire_table
    try:
        values, notes = _typed_values(places, column, table_class, key[-1])
    except InputError as error:
        reading.problems.append(str(error))
        return
    reading.notes += notes
    if len(rows) == len(reading.fires) or any(value is not None for value in values):
        reading.used.add(column)
    for row, value in zip(rows, values, strict=True):
        if value is not None:
            fire = reading.fires[row]
            (fire.setdefault(key[0], {}) if len(key) > 1 else fire)[key[-1]] = value


def _is_redundant(reading: _Reading, size: str, column: str, row: int) -> bool:
    """Whether a point's bare size only repeats its diameter, or is the zero that a map program gives it."""
    if not (diameter := _si_value(reading.fires[row]["pool"], "diameter")):
        return False
    value = _number_in(reading, column, row, "m2" if size == "area" else "m")
    return not value or (size == "area" and drawn_pools.agrees(value, [pi * diameter**2 / 4]))


def _typed_values(
    places: Places, column: str, table_class: type[ScenarioTable], name: str
) -> tuple[list[object], list[str]]:
    """A column's cells as they would be typed in a scenario, with None for a blank; and warnings."""
    table, accepted = places.table, next(iter(table_class.model_fields[name].metadata), None)
    if name == "frequency_per_year":
        values, units = table.quantities(column)
        if others := [row for row, unit in enumerate(units) if not _PER_YEAR.fullmatch(unit)]:
            raise table.refuse(column, others, f"is in {written(units[others[0]])}. Give it per year")
        return [None if np.isnan(value) else value for value in values.tolist()], []
    if not isinstance(accepted, NumberKey):
        return [cell or None for cell in table.text(column)], []
    if accepted.names:  # a bearing may be a compass point
        return [table.number_text(cell) or None for cell in table.text(column)], []
    values, notes = (
        places.amounts(column, accepted) if name in _AMOUNTS else (places.numbers(column, accepted), [])
    )
    units = table.quantities(column)[1]
    stated = sorted({unit for unit in units if unit} - {accepted.unit, "%"})
    if (
        stated
        and accepted.unit
        and any(not unit and value for unit, value in zip(units, np.nan_to_num(values), strict=True))
    ):
        note = Message(
            "Some cells of {heading} are in {unit}, and others have no unit. Those are not taken to be in "
            "{unit}. If they are, put the unit in the heading.",
            kind="input",
            short="only some cells of {heading} have a unit",
            heading=written(table.headings[column]),
            unit=stated[0],
        )
        notes.append(places.noted(note))
    typed: list[object] = []
    for value, unit in zip(values.tolist(), units, strict=True):
        # A number keeps a unit if it had one, since some keys question a bare number.
        typed.append(
            None if np.isnan(value) else f"{value!r} {accepted.unit}" if unit and accepted.unit else value
        )
    return typed, notes


def _refuse_near_misses(
    reading: _Reading, unknown: list[str], unread_names: list[str], any_drawn: bool
) -> None:
    """A misspelt column would silently leave its key's default, so one that is nearly a key is refused."""
    # Renaming a column to one of these would change what it means.
    offered = [name for name in unread_names if name not in ("elevation", "holes", "start", "end")]
    if any_drawn:
        offered = [name for name in offered if name not in _SIZES[1:]]
    table = reading.places.table
    for column in unknown:
        if len(column) <= 3 or is_added_by_gis(column) or _GROUND_LEVEL.fullmatch(column):
            continue
        if hint := suggestion(column, offered):
            reading.problems.append(
                f"{table.path}: the column {written(table.headings[column])} is not known.{hint} If so, put "
                "any unit in "
                'brackets after that name, as in "(ft)". If it is something else, delete the column.'
            )


def _size_by_shape(reading: _Reading, row: int, shapes: list[Any], width_column: str | None) -> None:
    """Make a drawn shape the fire's pool, unless its row gives a diameter or a dotted size."""
    fire, shape = reading.fires[row], shapes[row]
    if fire["pool"].keys() & _SIZES:
        return
    if not isinstance(shape, shapely.Polygon):
        width = _number_in(reading, width_column, row, "m") if width_column else None
        if not width_column or not width or width < 0:
            reading.problems.append(
                f"{reading.where(row)}: its shape is an open line. Draw a polygon, or a point with a "
                "diameter. For a trench along the line, add a field called width."
            )
            return
        reading.used.add(width_column)
        shape = drawn_pools.trench_along(shape, width)
    fire["pool"] |= drawn_pools.pool_keys(shape)
    if "outline" in fire["pool"]:  # whose corners place the fire
        fire["x"] = fire["y"] = None


def _number_in(reading: _Reading, column: str, row: int, unit: str) -> float | None:
    """One cell in this unit, or None if it is blank or is no such quantity."""
    try:
        value = float(reading.places.take([row]).numbers(column, NumberKey(unit, -np.inf, np.inf))[0])
    except InputError:
        return None
    return None if np.isnan(value) else value


def _compare_with_shapes(reading: _Reading, shapes: list[Any], size_columns: set[str]) -> None:
    """Warn of each column whose sizes are not those of the drawn shapes."""
    places, table = reading.places, reading.places.table
    for column, heading in places.unused_headings(()).items():
        is_diameter = column in size_columns and not drawn_pools.measure_named(column.removeprefix("pool"))
        measure = "diameter" if is_diameter else drawn_pools.measure_named(column.removeprefix("pool"))
        if measure is None or places.shapes is None:
            continue
        unit, differing = "m2" if measure == "area" else "m", []
        for row, shape in enumerate(shapes):
            if shape is None or (not shape.area and measure not in ("length", "perimeter")):
                continue
            if (value := _number_in(reading, column, row, unit)) is None:
                continue
            if is_diameter:
                right = [drawn_pools.equivalent_diameter(shape)]
                is_right = drawn_pools.is_round(shape) and drawn_pools.agrees(value, right)
            else:
                right = drawn_pools.measures_of(shape, measure)
                # A map program measures in its layer's own unit, which may be feet or degrees.
                in_layer_units = (
                    drawn_pools.measures_of(places.shapes[row], measure) if is_added_by_gis(column) else []
                )
                is_right = drawn_pools.agrees(value, right + in_layer_units)
            if not is_right:
                differing.append((row, right[0]))
        if not differing:
            continue
        row, as_drawn = differing[0]
        if column in size_columns:
            outcome = "The attribute gives the size. To use the shape as drawn, delete the attribute."
        else:
            outcome = (
                "What is drawn is used. To give a size instead, use a field called diameter or pool.area."
            )
        note = Message(
            "The {heading} of {name} is {cell}, but its shape's {measure} is {as_drawn}{others}. " + outcome,
            kind="input",
            short="{heading} disagrees with the drawn shape",
            heading=written(heading),
            name=reading.name(row),
            cell=table.cells[column][row][:40],
            measure="equivalent diameter" if is_diameter else measure,
            as_drawn=Quantity(as_drawn, unit),
            others=f", and {len(differing) - 1} more differ" if len(differing) > 1 else "",
        )
        reading.notes.append(places.noted(note))


def _read_bare_elevation(
    reading: _Reading, column: str, shapes: list[Any], fire_table: type[ScenarioTable]
) -> None:
    """On a round pool it is a tank's height, with a warning. On any other it is refused."""
    table = reading.places.table
    heights = {
        row: _number_in(reading, column, row, "m") for row, cell in enumerate(table.cells[column]) if cell
    }
    raised = [row for row, height in heights.items() if height != 0]

    def is_round(row: int) -> bool:
        pool = reading.fires[row]["pool"]
        if "outline" in pool and shapes[row] is not None:
            return drawn_pools.is_round(shapes[row])
        return not pool.keys() & {"length", "width", "outline"}

    accepted = next(iter(PoolTable.model_fields["elevation"].metadata))
    not_round = [row for row in raised if not is_round(row)]
    impossible = [row for row in raised if not accepted.low <= (heights[row] or 0) <= accepted.high]
    if not_round or impossible:
        cause = "would lift a pool that is not round into the air" if not_round else "is no tank's height"
        problem = f"{cause}, and may be the ground's height above sea level. {_RENAME_ELEVATION}"
        reading.problems.append(str(table.refuse(column, not_round or impossible, problem.rstrip("."))))
        return
    _fill(reading, _TANK_HEIGHT, column, fire_table, range(len(reading.fires)))
    if raised:
        note = Message(
            "{heading} is taken as each tank's height above the ground, up to {highest}. "
            + _RENAME_ELEVATION,
            kind="input",
            short="{heading} is taken as the tanks' height",
            heading=written(table.headings[column]),
            highest=Quantity(max(heights[row] or 0 for row in raised), "m"),
        )
        reading.notes.append(reading.places.noted(note))


def _contents(fires: list[dict[str, Any]]) -> Message:
    """The number of fires, and the range of their widths and heights."""
    parts: list[str] = [counted(len(fires), "fire")]
    widths = [width for fire in fires if (width := _greatest_width(fire["pool"]))]
    heights = [height for fire in fires if (height := _si_value(fire["pool"], "elevation"))]
    for values, adjective in ((widths, "wide"), (heights, "high")):
        if values:
            least, most = Quantity(min(values), "m"), Quantity(max(values), "m")
            template = "{most} " if str(least) == str(most) else "{least} to {most} "
            parts.append(Message(template + adjective, least=least, most=most))
    return joined(parts)


def _si_value(pool: dict[str, Any], key: str) -> float:
    """A key's value as `_typed_values` left it, or 0."""
    return float(str(pool.get(key, 0)).split()[0])


def _greatest_width(pool: dict[str, Any]) -> float:
    if isinstance(pool.get("outline"), list):
        return drawn_pools.measures_of(shapely.MultiPoint(pool["outline"]).convex_hull, "length")[0]
    sizes = [_si_value(pool, key) for key in ("diameter", "length", "width")]
    return max(*sizes, sqrt(4 * _si_value(pool, "area") / pi)) or _si_value(pool, "bund_diameter")
