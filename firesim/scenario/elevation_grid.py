"""The ground's height round a site, at any point.

The model stays in its own coordinate system and at its own resolution. A point of the site is projected into
it, and its elevation is interpolated there. A cell with no data is NaN, and never zero.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..base.arrays import Array, Index
from ..base.messages import Message, Quantity
from ..tables.rasters import Affine, Cells
from ..tables.text import MAX_PROBLEMS, InputError
from .places import file_summary
from .table import written

_NO_SHIFT = Affine(1.0, 0.0, 0.0, 0.0, 1.0, 0.0)


class Bounds(NamedTuple):
    """A rectangle in the site's metres."""

    west: float
    south: float
    east: float
    north: float


@dataclass(frozen=True)
class ModelFrame:
    """The map from the site's metres to a model's own axes.

    Attributes
    ----------
    origin : the site's latitude and longitude, or None if the model is in the site's metres
    crs : the model's coordinate system, or None likewise
    affine : from the model's axes to that system
    """

    origin: tuple[float, float] | None = None
    crs: str | None = None
    affine: Affine = _NO_SHIFT

    def to_axes(self, x: Array, y: Array) -> tuple[Array, Array]:
        a = self.affine
        if self.crs and self.origin:
            transformer = site_transformer(self.origin, self.crs)
            x, y = (np.asarray(values) for values in transformer.transform(x, y))
            if transformer.target_crs.is_geographic and a.x0 > 180:  # longitudes from 0 to 360
                x = x % 360
        with np.errstate(invalid="ignore"):
            determinant = a.x_per_column * a.y_per_row - a.x_per_row * a.y_per_column
            column = (a.y_per_row * (x - a.x0) - a.x_per_row * (y - a.y0)) / determinant
            row = (a.x_per_column * (y - a.y0) - a.y_per_column * (x - a.x0)) / determinant
        return column, row


@lru_cache(maxsize=8)
def site_transformer(origin: tuple[float, float], crs: str) -> Any:
    """From the metres of a site at that latitude and longitude, to a coordinate system."""
    from pyproj import CRS, Transformer

    from ..base.projection import site_crs

    return Transformer.from_crs(site_crs(*origin), CRS(crs).to_2d(), always_xy=True)


@dataclass(frozen=True, eq=False)
class ElevationGrid:
    """The part of an elevation model that a run needs.

    Attributes
    ----------
    name : what to call its file in messages
    format : "GeoTIFF", "ASCII grid" or "table"
    values : the elevation at each node, m above sea level, by row and column; NaN where there are no data
    column_axis, row_axis : where the nodes are along the model's own axes, ascending
    margin : how far the model extends beyond its outer nodes, along those axes: half a raster's cell
    frame : the map from the site's metres to those axes
    notes : warnings about how it was read, each with the file's name
    """

    name: str
    format: str
    values: Cells
    column_axis: Array
    row_axis: Array
    margin: float
    frame: ModelFrame
    notes: tuple[str, ...] = ()

    def at(self, x: ArrayLike, y: ArrayLike) -> Array:
        """The ground's height above sea level, m, at points in the site's metres.

        It is bilinear between the nodes that have data. It is NaN outside the model, and where the nearest
        node has none.
        """
        x, y = np.broadcast_arrays(np.asarray(x, float), np.asarray(y, float))
        column, row = self.frame.to_axes(x.ravel(), y.ravel())
        (left, across), (lower, up) = _bracket(self.column_axis, column), _bracket(self.row_axis, row)
        last_row, last_column = (size - 1 for size in self.values.shape)
        corners = np.array(
            [
                self.values[np.minimum(lower + j, last_row), np.minimum(left + i, last_column)]
                for j in (0, 1)
                for i in (0, 1)
            ],
            float,
        )
        weights = np.array([(1 - across) * (1 - up), across * (1 - up), (1 - across) * up, across * up])
        nearest = np.take_along_axis(corners, weights.argmax(axis=0)[None], axis=0)[0]
        weights[np.isnan(corners)] = 0
        elevation = (weights * np.nan_to_num(corners)).sum(axis=0) / np.maximum(weights.sum(axis=0), 1e-12)
        return np.where(np.isnan(nearest) | ~self._holds(column, row), np.nan, elevation).reshape(x.shape)

    def sampled(self, x: Array, y: Array) -> Array:
        """The elevations on a grid of the site's, with a row for each of `y` and a column for each of `x`."""
        return self.at(np.asarray(x)[None, :], np.asarray(y)[:, None])

    def require(self, x: ArrayLike, y: ArrayLike, names: Sequence[str]) -> Array:
        """The elevations at named points, such as receptors. Raises `InputError` for those that have none."""
        x, y = np.atleast_1d(np.asarray(x, float)), np.atleast_1d(np.asarray(y, float))
        elevation = self.at(x, y)
        is_held = self._holds(*self.frame.to_axes(x, y))
        unknown = np.flatnonzero(np.isnan(elevation))
        problems = [
            f"{self.name} has a gap, with no data, under {written(names[index])}. Fill the gap, or move the "
            "place."
            if is_held[index]
            else f"{self.name} does not cover {written(names[index])}, "
            f"at x = {x[index]:,.0f} m, y = {y[index]:,.0f} m. Give a larger model."
            for index in unknown[:MAX_PROBLEMS]
        ]
        if len(unknown) > MAX_PROBLEMS:
            problems.append(f"{self.name}: and {len(unknown) - MAX_PROBLEMS} more.")
        if problems:
            raise InputError("\n".join(problems))
        return elevation

    @property
    def cell_size(self) -> float:
        """The distance between neighbouring nodes near the site's origin, m, in the finer direction."""
        column, row = self.frame.to_axes(np.array([0.0, 1.0, 0.0]), np.array([0.0, 0.0, 1.0]))
        return min(
            float(np.median(np.diff(axis)) if len(axis) > 1 else 1.0)
            / float(np.hypot(*(position[1:] - position[0])))
            for axis, position in ((self.column_axis, column), (self.row_axis, row))
        )

    @property
    def summary(self) -> Message:
        """The line that tells the user what was read."""
        contents = Message(
            "ground from {lowest} to {highest} above sea level, in cells of {cell} ({format})",
            lowest=Quantity(round(float(np.fmin.reduce(self.values, axis=None))), "m", 4),
            highest=Quantity(round(float(np.fmax.reduce(self.values, axis=None))), "m", 4),
            cell=Quantity(self.cell_size, "m", 2),
            format=self.format,
        )
        return file_summary(self.name, contents)

    def _holds(self, column: Array, row: Array) -> Any:
        inside = [
            (position >= axis[0] - self.margin) & (position <= axis[-1] + self.margin)
            for axis, position in ((self.column_axis, column), (self.row_axis, row))
        ]
        return inside[0] & inside[1]


def _bracket(axis: Array, position: Array) -> tuple[Index, Array]:
    """The node before each position, and the share of the way to the next."""
    fractional = np.interp(np.nan_to_num(position), axis, np.arange(len(axis)))
    before = np.clip(fractional.astype(np.intp), 0, max(len(axis) - 2, 0))
    return before, fractional - before
