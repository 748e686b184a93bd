"""From site.elevation_model to the ground round a site, and under each of its places.

Only a window of the model is read. It holds every fire and receptor, and a square about the origin that is
4,000 cells wide, or 64 km if that is less.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from math import ceil, floor
from types import SimpleNamespace
from typing import NamedTuple

import numpy as np

from ..base.arrays import Array
from ..base.messages import Message, Quantity
from ..dispersion.ground import Ground
from ..effects.receptors import Receptors
from ..tables.files import file_version
from ..tables.text import InputError
from .coordinates import Origin
from .elevation import read_elevation
from .elevation_grid import Bounds, ElevationGrid
from .quantities import PATH
from .table import Problems, sentence, written

_FARTHEST = 32e3  # m from the origin, unless a receptor is farther
_MOST_CELLS_OUT = 2000  # from the origin, which is 64 MB
_FIRST_LOOK = 100.0  # m from the origin: a window that is read to learn the size of the cells
_MARGIN = 250.0  # m round the places. The window's edges are multiples of it, so that like cases share one
_ENOUGH = 10e3  # m. If the ground is known for less than this all round, a warning says so

_NOT_MODELLED = Message(
    "Hills act on the smoke by the dividing streamline. Cold air that drains down slopes, and wind that is "
    "channelled along a valley, are not modelled, and may carry the smoke elsewhere. Heat uses each "
    "receptor's true height, but its zones are drawn for level ground, and the ground casts no shadow.",
    kind="method",
    short="Drainage flows and channelling by valleys are not modelled",
)


class Place(NamedTuple):
    """A point that must have ground under it, in the site's metres."""

    name: str
    x: float
    y: float


@dataclass(frozen=True)
class SiteGround:
    """The window of an elevation model, and the ground that is made from it."""

    model: ElevationGrid
    ground: Ground
    summary: Message  # the line that tells the user what was read
    notes: tuple[str, ...]

    def under(self, points: Receptors) -> Receptors:
        """The points, with the ground under each. One that has no data takes the nearest known ground."""
        elevation = self.model.at(points.x, points.y)
        elevation = np.where(np.isnan(elevation), self.ground.elevation(points.x, points.y), elevation)
        return replace(points, ground_elevation=elevation, ground_height=elevation - self.ground.base)


def read_ground(
    given: object, site: Origin | None, fires: Sequence[Place], receptors: Receptors | None
) -> SiteGround:
    """The ground round the origin. Raises `Problems` unless it is known under every fire and receptor."""
    places = [Place("the origin", 0.0, 0.0), *fires]
    x, y = np.array([place.x for place in places]), np.array([place.y for place in places])
    names = [place.name for place in places]
    if receptors:
        x, y, names = np.append(x, receptors.x), np.append(y, receptors.y), names + receptors.name.tolist()
    try:
        path = str(PATH.read(given))
    except ValueError as error:
        raise Problems([f"site.elevation_model = {written(given)}: {sentence(str(error))}"]) from None
    version = file_version(path)
    origin = (site.latitude, site.longitude, site.crs) if site else None
    try:
        radius = _radius(path, version, origin)
        (west, east), (south, north) = _span(x, radius), _span(y, radius)
        site_ground = _window(path, version, origin, Bounds(west, south, east, north))
        site_ground.model.require(x, y, names)
    except InputError as error:
        raise Problems([f"site.elevation_model: {line}" for line in str(error).splitlines()]) from None
    return site_ground


def _span(positions: Array, radius: float) -> tuple[float, float]:
    lowest, highest = floor(positions.min() / _MARGIN) - 1, ceil(positions.max() / _MARGIN) + 1
    return min(lowest * _MARGIN, -radius), max(highest * _MARGIN, radius)


def _read(path: str, origin: tuple[float, float, str | None] | None, bounds: Bounds) -> ElevationGrid:
    site = SimpleNamespace(latitude=origin[0], longitude=origin[1], crs=origin[2]) if origin else None
    return read_elevation(path, site, bounds)


# `version` is among the arguments so that a file that has changed is read again.
@lru_cache(maxsize=4)
def _radius(path: str, version: object, origin: tuple[float, float, str | None] | None) -> float:
    nearby = _read(path, origin, Bounds(-_FIRST_LOOK, -_FIRST_LOOK, _FIRST_LOOK, _FIRST_LOOK))
    nearby.require(0.0, 0.0, ["the origin"])
    return _FARTHEST if nearby.format == "table" else min(_MOST_CELLS_OUT * nearby.cell_size, _FARTHEST)


@lru_cache(maxsize=1)
def _window(
    path: str, version: object, origin: tuple[float, float, str | None] | None, bounds: Bounds
) -> SiteGround:
    model = _read(path, origin, bounds)
    ground = Ground.sampled(model.sampled, max(map(abs, bounds)))
    notes = [*model.notes, _NOT_MODELLED]
    if (known := ground.known_radius) < _ENOUGH:
        notes.append(
            Message(
                "The ground is known in every direction only to {known} from the origin. Where the elevation "
                "model has a gap, or ends, or was not read, the ground is taken to be as high as the "
                "nearest that is known, so a hill there is not seen. At most {cells} cells are read each "
                "way: larger cells cover more.",
                kind="input",
                short="The ground is known all round only to {known}",
                known=Quantity(known, "m", 2),
                cells=f"{_MOST_CELLS_OUT:,}",
            )
        )
    return SiteGround(model, ground, model.summary, tuple(notes))
