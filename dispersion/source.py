"""The disc through which the smoke enters the atmosphere."""

from dataclasses import dataclass, replace
from math import nan

import numpy as np
from numpy.typing import ArrayLike

from firesim.base.arrays import Array, floats

from .checks import require
from .patches import Patches, patches_in_wind
from .profiles import Atmosphere
from .similarity import GRAVITY

LEAST_VELOCITY = 1e-6  # m/s; a source at rest is the limit of a very slow one


@dataclass(frozen=True)
class Source:
    """A stack's mouth or a fire's transition plane. Each number is a float or an array of shape (n,).

    Attributes
    ----------
    offset : float or array_like
        The distance of its centre downwind of the origin, m.
    height : float or array_like
        Height of its centre above the ground, m.
    diameter : float or array_like
        Diameter, m. With `patches` it gives only the area.
    tilt : float or array_like
        Tilt of its axis from the vertical, leaning downwind, degrees.
    velocity : float or array_like
        Speed of the gas along the axis, m/s.
    temperature : float or array_like
        Temperature of the gas, K.
    density : float or array_like
        Density of the gas, kg/m3. By default it is that of the air, heated to `temperature`.
    patches : array_like, optional
        For a source that is not round, an array (k, 4) or (n, k, 4). Each of the k patches that cover the
        source has its metres east and north of the origin, its fraction of the flow, and its radius in m.

    Examples
    --------
    >>> stack = Source(offset=0, height=30, diameter=2, tilt=0, velocity=10, temperature=450)
    >>> round(stack.volume_flow.item(), 1)
    31.4
    """

    offset: ArrayLike
    height: ArrayLike
    diameter: ArrayLike
    tilt: ArrayLike
    velocity: ArrayLike
    temperature: ArrayLike
    density: ArrayLike = nan
    patches: ArrayLike | None = None

    @property
    def numbers(self) -> dict[str, ArrayLike]:
        """The fields that have one number for each case."""
        return {name: value for name, value in vars(self).items() if name != "patches"}

    @property
    def volume_flow(self) -> Array:
        """m3/s."""
        return np.pi / 4 * floats(self.diameter) ** 2 * floats(self.velocity)

    @property
    def mass_flow(self) -> Array:
        """kg/s. It is NaN unless the density is given."""
        return floats(self.density) * self.volume_flow

    def buoyancy_flux(self, air_density: ArrayLike) -> Array:
        """Briggs's F = g (volume flow / pi) (1 - density / air_density), m4/s3, for air in kg/m3."""
        return GRAVITY * self.volume_flow / np.pi * (1 - floats(self.density) / floats(air_density))


def with_density(source: Source, air: Atmosphere) -> Source:
    """The same source, with any density that was not given taken as that of the air, heated."""
    heated, given = air.density * (air.temperature / floats(source.temperature)), floats(source.density)
    return replace(source, density=np.where(np.isnan(given), heated, given))


@dataclass(frozen=True)
class Outflow:
    """A source as the models take it: checked, complete and in (n,) arrays."""

    offset: Array
    height: Array
    radius: Array
    tilt: Array  # radians
    velocity: Array
    temperature: Array
    density: Array
    patches: Patches

    @property
    def undiluted(self) -> Array:
        """The concentration in the source gas for unit emission, s/m3."""
        return 1 / (np.pi * self.radius**2 * self.velocity)


def outflow(source: Source, air: Atmosphere) -> Outflow:
    """Check a source, and complete it for each case of the atmosphere."""
    given = {
        name: np.broadcast_to(floats(value), air.density.shape) for name, value in source.numbers.items()
    }
    for name in ("offset", "height", "velocity"):
        require(np.isfinite(given[name]) & (given[name] >= 0), name, given[name], "finite and zero or more")
    for name in ("diameter", "temperature"):
        require(np.isfinite(given[name]) & (given[name] > 0), name, given[name], "finite and above zero")
    tilt, density = given["tilt"], floats(with_density(source, air).density)
    require(np.isfinite(density) & (density > 0), "density", density, "finite and above zero")
    require((tilt >= 0) & (tilt <= 90), "tilt", tilt, "from 0 to 90 degrees")
    return Outflow(
        offset=given["offset"],
        height=given["height"],
        radius=given["diameter"] / 2,
        tilt=np.radians(tilt),
        velocity=np.maximum(given["velocity"], LEAST_VELOCITY),
        temperature=given["temperature"],
        density=density,
        patches=patches_in_wind(source.patches, given["diameter"] / 2, air.wind_from),
    )
