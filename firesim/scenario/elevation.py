"""Read an elevation model round a site: a GeoTIFF, an Esri ASCII grid, or a table of x, y and elevation."""

import io
import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..base.arrays import Array
from ..base.messages import Message, Quantity, prefixed
from ..tables.files import base_name, open_file
from ..tables.map_layer import WGS84
from ..tables.rasters import Cells, Raster, open_raster
from ..tables.stated_units import length_unit
from ..tables.text import InputError
from .coordinates import Coordinates, Origin, PlacementError, read_crs
from .elevation_grid import Bounds, ElevationGrid, ModelFrame, site_transformer
from .places import read_places
from .table import written
from .units import NumberKey, convert

MAX_ELEVATION_CELLS = 50_000_000  # within the area of a run
MAX_ELEVATION_POINTS = 5_000_000  # in a table
LOWEST_ELEVATION, HIGHEST_ELEVATION = -500.0, 9000.0  # m; any other value is a code for no data

_ELEVATION_HEADINGS = ("elevation", "ground_elevation", "elev", "z", "altitude", "alt", "height")
_US_SURVEY_FOOT = 1200 / 3937  # m
_MOST_NODES_A_SIDE = 1000  # of the grid onto which scattered points are put
# Zeros among ground that is everywhere else higher than this, m, are an unmarked gap and not the sea; an
# estimate.
_LOWEST_INLAND = 50.0
_CELLS_IN_A_BLOCK = 500_000  # worked on at once, so that no copy of a large window is made


def read_elevation(path: str, site: Origin | None, bounds: Sequence[float]) -> ElevationGrid:
    """Read the part of an elevation model that lies within some bounds.

    Parameters
    ----------
    path : a GeoTIFF, an Esri ASCII grid or a table, recognised by its contents
    site : the site's origin, and the coordinate system of a file that states none
    bounds : the west, south, east and north edges of the area that is wanted, in the site's metres

    Raises
    ------
    InputError
        For a model that has no coordinate system, misses the area, has no data in it, or has more than 50
        million cells in it.
    """
    area = Bounds(*bounds)
    raster = open_raster(path)
    grid = _from_raster(raster, site, area) if raster else _from_table(path, site, area)
    if np.isnan(np.fmax.reduce(grid.values, axis=None)):
        raise InputError(
            f"{grid.name} has no data round the site: every cell there is a gap. Give a model that covers it."
        )
    return replace(grid, notes=tuple(prefixed(f"{base_name(grid.name)}:", note) for note in grid.notes))


def _points_over(area: Bounds) -> tuple[Array, Array]:
    """Points all over a rectangle, whose sides may be curved in another coordinate system."""
    x, y = np.meshgrid(np.linspace(area.west, area.east, 9), np.linspace(area.south, area.north, 9))
    return x.ravel(), y.ravel()


def _window(count: int, positions: Array) -> slice:
    """The cells, each one unit wide, that hold these positions, with one more on each side."""
    positions = positions[np.isfinite(positions)]
    if not len(positions) or positions.max() < 0 or positions.min() > count:
        return slice(0, 0)
    return slice(max(int(np.floor(positions.min())) - 1, 0), min(int(np.ceil(positions.max())) + 1, count))


def _from_raster(raster: Raster, site: Origin | None, area: Bounds) -> ElevationGrid:
    frame, notes = _frame_of(raster, site)
    column, row = frame.to_axes(*_points_over(area))
    columns, rows = _window(raster.columns, column), _window(raster.rows, row)
    count = (columns.stop - columns.start) * (rows.stop - rows.start)
    if not count:
        raise InputError(
            f"{raster.name} misses the site{_where_it_lies(raster, frame)}. Check [site] and the model's "
            "coordinate system, or give a model that covers the site."
        )
    if count > MAX_ELEVATION_CELLS:
        raise InputError(
            f"{raster.name} has {count:,} cells within the area of the run, and the limit is "
            f"{MAX_ELEVATION_CELLS:,}. Resample it to larger cells: 10 to 30 m serves for smoke."
        )
    values = raster.read_window(rows, columns)
    metres = _metres_per_unit(raster, frame.crs, notes)
    for block in np.array_split(values, 1 + values.size // _CELLS_IN_A_BLOCK):
        block *= np.float32(metres)
        block[(block < LOWEST_ELEVATION) | (block > HIGHEST_ELEVATION)] = np.nan
    notes += _blank_unmarked_gaps(values)
    centres = [np.arange(cells.start, cells.stop) + 0.5 for cells in (columns, rows)]
    return ElevationGrid(raster.name, raster.format, values, centres[0], centres[1], 0.5, frame, tuple(notes))


def _frame_of(raster: Raster, site: Origin | None) -> tuple[ModelFrame, list[str]]:
    """Where a raster lies.

    One that states no coordinate system is tried in those that could hold the site.
    """
    origin = (site.latitude, site.longitude) if site else None
    if raster.crs:
        try:
            crs = read_crs(raster.crs)
        except ValueError:
            raise InputError(
                f"{raster.name}: its coordinate system is not known. Export it with an EPSG code, or without "
                "a coordinate system and give site.crs."
            ) from None
        if origin is None:
            raise InputError(
                f"{raster.name} is on the globe. Add [site], with the latitude and longitude of the pool's "
                "centre."
            )
        return ModelFrame(origin, crs, raster.affine), []
    guesses: dict[str, ModelFrame] = {}
    if site and site.crs:
        guesses[f"on site.crs, {site.crs[:40]}"] = ModelFrame(origin, site.crs, raster.affine)
    if (
        raster.format == "ASCII grid"
    ):  # the format has no place for one, and people write such grids themselves
        if abs(raster.affine.x_per_column) >= 0.1:
            guesses["in metres from the site's origin"] = ModelFrame(affine=raster.affine)
        elif site:
            guesses["in degrees of longitude and latitude"] = ModelFrame(origin, WGS84, raster.affine)
    for guess, frame in guesses.items():
        column, row = frame.to_axes(np.zeros(1), np.zeros(1))
        if 0 <= column[0] <= raster.columns and 0 <= row[0] <= raster.rows:
            note = Message(
                "It states no coordinate system, and is taken to be {guess}, since it then holds the site.",
                kind="input",
                short="it is taken to be {guess}",
                guess=guess,
            )
            return frame, [note]
    if site and site.crs:
        raise InputError(
            f"{raster.name} has no coordinate system, and on site.crs it misses the site. Check site.crs, or "
            "export the model with its coordinate system."
        )
    raise InputError(
        f"{raster.name} has no coordinate system. Export it with one (an ASCII grid has it in a .prj file of "
        "the same "
        'name), or give it as site.crs, such as "EPSG:27700".'
    )


def _where_it_lies(raster: Raster, frame: ModelFrame) -> str:
    if not frame.crs or not frame.origin:
        return ""
    a, column, row = raster.affine, raster.columns / 2, raster.rows / 2
    centre = (
        a.x0 + a.x_per_column * column + a.x_per_row * row,
        a.y0 + a.y_per_column * column + a.y_per_row * row,
    )
    kilometres = (
        np.hypot(*site_transformer(frame.origin, frame.crs).transform(*centre, direction="INVERSE")) / 1000
    )
    return f": its centre is {kilometres:,.0f} km away" if np.isfinite(kilometres) else ""


def _metres_per_unit(raster: Raster, crs: str | None, notes: list[str]) -> float:
    """The unit of a raster's values: its own, or its vertical axis's, or else metres.

    Warnings go into `notes`.
    """
    unit = raster.value_unit.strip().lower()
    if re.fullmatch(r"(us[ _-]*(survey)?[ _-]*)(foot|feet|ft)|ftus|foot_us", unit):
        return _US_SURVEY_FOOT
    if unit not in ("", "unknown"):
        if not (known := length_unit(unit.replace("foot", "feet"))):
            raise InputError(
                f"{raster.name}: its values are in {written(raster.value_unit)}, which is not a unit of "
                "elevation."
            )
        return convert(1.0, known, "m")
    if crs is None:
        return 1.0
    from pyproj import CRS

    system = CRS(crs)
    if len(system.axis_info) > 2:
        return float(system.axis_info[2].unit_conversion_factor)
    if system.is_projected and (metres := float(system.axis_info[0].unit_conversion_factor)) != 1:
        notes.append(
            Message(
                "Its elevations state no unit, and are taken to be in feet, as its grid is. If they are in "
                "metres, export it on a metric grid.",
                kind="input",
                short="its elevations are taken to be in feet",
            )
        )
        return metres
    return 1.0


def _blank_unmarked_gaps(values: Cells) -> list[str]:
    """Make NaN, in place, the zeros with which a program has padded high ground; and say so."""
    blocks = np.array_split(values, 1 + values.size // _CELLS_IN_A_BLOCK)
    zeros = sum(int((block == 0).sum()) for block in blocks)
    if not zeros:
        return []
    lowest_other = min(float(np.min(block, where=abs(block) > 0, initial=np.inf)) for block in blocks)
    if not _LOWEST_INLAND < lowest_other < np.inf or _has_few_levels(values):
        return []
    for block in blocks:
        block[block == 0] = np.nan
    return [
        Message(
            "{count} of its cells are exactly 0, while all its other ground is above {lowest}. They are "
            "taken as gaps, and not as sea level.",
            kind="input",
            short="its cells of exactly 0 are taken as gaps",
            count=f"{zeros:,}",
            lowest=Quantity(lowest_other, "m"),
        )
    ]


def _has_few_levels(values: Cells) -> bool:
    """Whether the ground is drawn as a few steps, as an idealised one is. Its zeros are then meant."""
    step = max(max(values.shape) // 200, 1)
    return len(np.unique(values[::step, ::step])) < 10


def _from_table(path: str, site: Origin | None, area: Bounds) -> ElevationGrid:
    name, positions, elevation, notes = _read_points(path)
    elevation = np.where((elevation < LOWEST_ELEVATION) | (elevation > HIGHEST_ELEVATION), np.nan, elevation)
    try:
        positions, placing_notes = positions.interpreted(site)
        x, y = positions.on(site)
    except PlacementError as problem:
        raise InputError(f"{name}: its points {problem}.") from None
    if x.max() < area.west or x.min() > area.east or y.max() < area.south or y.min() > area.north:
        raise InputError(
            f"{name} misses the site: its nearest point is {np.hypot(x, y).min() / 1000:,.1f} km away. Its x "
            "and y are metres from the site's origin, unless they are headed as degrees or as eastings and "
            "northings."
        )
    notes += placing_notes
    # A regular grid is kept on its own axes. Its absent nodes are gaps.
    origin = (site.latitude, site.longitude) if site else None
    if positions.kind == "offsets" or positions.unit is not None:
        frame, own_x, own_y = ModelFrame(), x, y
    else:
        crs = WGS84 if positions.kind == "degrees" else positions.crs or (site.crs if site else None)
        frame, own_x, own_y = ModelFrame(origin, crs), positions.x, positions.y
    (column_axis, column), (row_axis, row) = (np.unique(axis, return_inverse=True) for axis in (own_x, own_y))
    if min(len(column_axis), len(row_axis)) < 2:
        raise InputError(f"{name} has too few points: they must span an area, and not only a line.")
    if len(column_axis) * len(row_axis) > 4 * len(elevation) or len(elevation) < 9 < len(column_axis) * len(
        row_axis
    ):
        return _from_scattered_points(name, x, y, elevation, area, notes)
    values = np.full((len(row_axis), len(column_axis)), np.nan, np.float32)
    values[row, column] = elevation
    if len(clashes := np.flatnonzero(abs(values[row, column] - elevation) > 0.5)):
        raise InputError(
            f"{name} gives two elevations for the point x = {x[clashes[0]]:,.0f} m, y = {y[clashes[0]]:,.0f} "
            "m. Keep one."
        )
    return ElevationGrid(name, "table", values, column_axis, row_axis, 1e-9, frame, tuple(notes))


def _read_points(path: str) -> tuple[str, Coordinates, Array, list[str]]:
    """A table's name, its points, their elevations in m, and warnings."""
    file = open_file(path)
    start = file.data[:400].decode("ascii", "replace")
    # An XYZ file has three numbers on each line, and mostly no header.
    number = r"[-+]?\d*\.?\d+(?:e[-+]?\d+)?"
    if xyz := re.match(rf"(?i)\s*(x +y +z\s+)?{number}([ \t]+|,){number}\2{number}[ \t]*[\r\n]", start):
        try:
            delimiter = "," if xyz[2] == "," else None
            x, y, z = np.loadtxt(
                io.BytesIO(file.data), delimiter=delimiter, skiprows=1 if xyz[1] else 0, ndmin=2, unpack=True
            )
        except ValueError as error:
            raise InputError(
                f"{file.name} must have an x, a y and an elevation on every line: {error}"
            ) from None
        if not np.isfinite([x, y]).all():
            raise InputError(f"{file.name} has an x or a y that is not a number.")
        return file.name, Coordinates(x, y, "bare"), z, []
    places = read_places(path, expect=_ELEVATION_HEADINGS, max_rows=MAX_ELEVATION_POINTS)
    places, stems = places.with_units_from_names(lambda stem: stem in _ELEVATION_HEADINGS)
    table = places.table
    column = next(
        (column for heading in _ELEVATION_HEADINGS for column, stem in stems.items() if stem == heading), None
    )
    if column is None:
        raise InputError(f'{table.path} has no column "elevation". It has {", ".join(table.headers[:20])}.')
    positions = next(
        (pair for pair in places.positions if len(pair.x) == len(table) and not np.isnan(pair.x).any()), None
    )
    if positions is None:
        raise InputError(
            f"{table.path} must have one point in each row, all placed by the same pair of columns."
        )
    cells = [
        "" if cell.lower() in ("na", "n/a", "nan", "null", "nodata", "-") else cell
        for cell in table.cells[column]
    ]
    places = replace(places, table=table.with_cells({column: cells}))
    return table.path, positions, places.numbers(column, NumberKey("m", -np.inf, np.inf)), list(places.notes)


def _from_scattered_points(
    name: str, x: Array, y: Array, elevation: Array, area: Bounds, notes: list[str]
) -> ElevationGrid:
    """The points' triangulated surface, on a grid finer than they are.

    It is NaN outside their convex hull.
    """
    from scipy.interpolate import LinearNDInterpolator
    from scipy.spatial import QhullError

    spacing = np.sqrt(np.ptp(x) * np.ptp(y) / len(x))
    margin = 20 * spacing
    near = (
        (x > area.west - margin)
        & (x < area.east + margin)
        & (y > area.south - margin)
        & (y < area.north + margin)
    )
    try:
        surface = LinearNDInterpolator(np.column_stack([x[near], y[near]]), elevation[near])
    except (QhullError, ValueError):
        raise InputError(
            f"{name} has too few points round the site: they must span an area, and not only a line."
        ) from None
    axes = [
        np.linspace(low, high, int(np.clip(4 * (high - low) / spacing, 200, _MOST_NODES_A_SIDE)))
        for low, high in (
            (max(area.west - 1, x.min()), min(area.east + 1, x.max())),
            (max(area.south - 1, y.min()), min(area.north + 1, y.max())),
        )
    ]
    values = surface(*np.meshgrid(*axes)).astype(np.float32)
    return ElevationGrid(name, "table", values, axes[0], axes[1], 1e-9, ModelFrame(), tuple(notes))
