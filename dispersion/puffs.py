"""Gaussian puffs: their state, and how they move, grow and exchange mass in one period of weather.

A puff has a mass, a centre, a horizontal covariance S, and a vertical Gaussian that is reflected at a floor
and a ceiling. It is either in the mixed layer or aloft. The bookkeeping follows CALPUFF's, and the rates are
those of firesim's own plume (`turbulence.py`), so that the two agree in steady weather.

Moving. A puff goes with the wind over its own depth, at the plume's speed sqrt(U^2 + 2 sigma_v^2). Below 1
m/s it slows in proportion to the wind, and in a calm it stalls. Without a profile nothing is known of the
wind aloft, so a calm at the surface stalls the puffs aloft too.

Growing. Each step finds the virtual age at which the present weather would have given the puff's spread, and
grows it from there. S gains the growth of sigma_y^2 across the wind, and that of (0.1 x distance)^2 along it.
The distance d is that speed times the time, even in a calm, where the speed is that of the meandering alone.
A puff whose centre moves only the share k of d grows in every direction at least as (1 - k^2) d^2 / 2.
A puff aloft is also drawn out by the difference in the wind across its depth.

Exchanging. When the mixing height changes, a puff that it cuts is divided there. The part that a rising layer
takes in is mixed down by that layer's turbulence (fumigation), and the part that a falling layer leaves stays
aloft. Between such changes, a puff aloft loses mass to the layer below as the plume does (`spread.py`).

With the `pasquill` model, the wind is that at the release height, and the spreads follow its curves against a
virtual distance.
"""

from math import erf, exp, log, sqrt

from .gaussian import in_layer
from .layer import BoundaryLayer
from .plume import CALM
from .records import Records, between, clamp, inner
from .spread import INVERSION_ZONE, unit_vector
from .transient import ALONG_WIND_SPREAD
from .turbulence import (
    deepened_height,
    elevation,
    entrainment_velocity,
    frequency_aloft,
    lateral_variance,
    lifted_height,
    mean_wind,
    meander_variance,
    mixed_layer_wind,
    residual_sigma_w,
    stable_damping,
    stable_variance,
    vertical_growth,
)

UNBOUNDED = 1e6  # m: the ceiling of a puff that has none
CURVE_NEAREST, CURVE_GROWTH, CURVE_POINTS = 0.1, 0.125, 128  # point k of a curve is at 0.1 exp(0.125 k) m
_DEEPER = 1.05  # a layer that grows by less than this factor is taken as unchanged
_ROOT_THREE = sqrt(3.0)  # a top hat's half-depth, in sigmas


class Puff:
    """One puff, in SI units."""

    step: float  # of the release, which gives its emission rates
    mass: float  # as seconds of that step's emission
    time: float
    age: float
    x: float  # east
    y: float  # north
    east_variance: float  # S
    north_variance: float
    covariance: float
    travelled: float
    ambient_y: float  # the air's part of sigma_y, for an hour's mean

    is_aloft: float  # 1 or 0
    is_returned: float  # 1 if it came down from aloft, and so lies under the deepened layer's top
    floor: float
    ceiling: float
    height: float  # of the centre, before convection lifts it off the ground
    centre: float  # and after
    own_z: float  # the part of sigma_z that its present air has not made
    ambient_z: float
    buoyancy_flux: float  # of the plume that it was part of, if that lay against the inversion

    airborne: float  # the fraction that dry deposition has left
    rainfall: float  # that has fallen through it, m
    averaging_factor: float
    deposition_velocity: float
    release_height: float


class Period:
    """A time of unchanging weather, beside its `BoundaryLayer`."""

    start: float
    end: float
    east: float  # the unit vector towards which the surface wind blows
    north: float
    rain: float
    # For the pasquill model:
    wind_10m: float
    wind_exponent: float
    mixing_height: float
    mixing_height_yields: float  # 1 if it always stays above a puff's centre


class CurvePoint:
    """The logarithms of the pasquill model's spreads at one distance."""

    log_sigma_y: float
    log_sigma_z: float


@inner
def sigma_z(puff: Puff) -> float:
    return sqrt(puff.own_z * puff.own_z + puff.ambient_z * puff.ambient_z)


@inner
def vertical_term(z: float, centre: float, sigma: float, floor: float, ceiling: float) -> float:
    """A puff's distribution in height, 1/m."""
    if z < floor or (z == floor and floor > 0):
        return 0.0
    return in_layer(z - floor, clamp(centre, floor, ceiling) - floor, sigma, ceiling - floor)


@inner
def fraction_below(puff: Puff, z: float) -> float:
    """The integral of `vertical_term` up to z."""
    depth, sigma = puff.ceiling - puff.floor, sigma_z(puff)
    level, centre = clamp(z - puff.floor, 0.0, depth), clamp(puff.centre - puff.floor, 0.0, depth)
    if sigma > depth:
        return level / depth
    scale, total = 1 / (sqrt(2.0) * sigma), 0.0
    for image in range(-2, 3):
        shift = 2 * image * depth
        total += erf((level - centre + shift) * scale) + erf((level + centre + shift) * scale)
    return clamp(total / 2, 0.0, 1.0)


@inner
def layer_top(puff: Puff, air: BoundaryLayer, period: Period, is_pasquill: bool) -> float:
    """The top of the mixed layer as this puff meets it."""
    if is_pasquill:
        return max(period.mixing_height, (puff.centre + 1) * period.mixing_height_yields)
    return deepened_height(air, puff.age) if puff.is_aloft or puff.is_returned else air.mixing_height


@inner
def keep_part(puff: Puff, fraction: float, bottom: float, top: float, layer: float) -> None:
    """Reduce a puff to its `fraction` between two heights, which is aloft if it lies on or above `layer`."""
    sigma, was_aloft = sigma_z(puff), puff.is_aloft
    puff.mass *= fraction
    puff.height, puff.centre = clamp(puff.height, bottom, top), clamp(puff.centre, bottom, top)
    if bottom >= layer:
        puff.is_aloft, puff.floor, puff.ceiling, puff.buoyancy_flux = 1.0, bottom, top, 0.0
        if not was_aloft:
            puff.own_z, puff.ambient_z = sigma, 0.0
        return
    if not was_aloft and layer > _DEEPER * top and sigma > top / 2:  # it filled a layer that has now deepened
        puff.height = puff.centre = puff.ambient_z = top / 2
        puff.own_z = 0.0
    puff.is_aloft, puff.floor, puff.ceiling = 0.0, 0.0, layer
    if was_aloft:  # it starts where it was taken in, and the layer's turbulence spreads it from there
        puff.is_returned = 1.0
        if sigma > (top - bottom) / 2:
            puff.height = puff.centre = (bottom + top) / 2
        puff.own_z, puff.ambient_z = max(min(sigma, (top - bottom) / (2 * _ROOT_THREE)), 1.0), 0.0


@inner
def start_returned(puff: Puff, air: BoundaryLayer) -> None:
    """Make a copy of a puff aloft into the smoke that the mixed layer is about to take from it."""
    puff.is_aloft, puff.is_returned, puff.mass = 0.0, 1.0, 0.0
    puff.height = puff.centre = puff.ceiling = puff.floor
    puff.floor, puff.own_z, puff.ambient_z = 0.0, INVERSION_ZONE * air.mixing_height, 0.0


@inner
def _log_curve(curve: Records, k: int, vertical: bool) -> float:
    return float(curve[k].log_sigma_z if vertical else curve[k].log_sigma_y)


@inner
def _grown_on_curve(curve: Records, sigma: float, distance: float, vertical: bool) -> float:
    """A spread after a further distance along a tabulated curve, from where the curve has that spread."""
    target, k = log(sigma + 1e-9), 0
    while k < CURVE_POINTS - 2 and _log_curve(curve, k + 1, vertical) < target:
        k += 1
    near, far = _log_curve(curve, k, vertical), _log_curve(curve, k + 1, vertical)
    position = k + clamp((target - near) / (far - near + 1e-12), 0.0, 1.0)
    position = log(exp(position * CURVE_GROWTH) + distance / CURVE_NEAREST) / CURVE_GROWTH
    k = min(int(position), CURVE_POINTS - 2)
    grown = between(
        _log_curve(curve, k, vertical), _log_curve(curve, k + 1, vertical), min(position - k, 1.0)
    )
    return max(sigma, exp(grown))


@inner
def _virtual_age(air: BoundaryLayer, variance: float, height: float, guess: float) -> float:
    """The age at which `lateral_variance`, which goes as a power of it from 1 to 2, has a value."""
    age = max(guess, 1e-3)
    for _ in range(12):
        ratio = variance / lateral_variance(air, age, height)
        age *= ratio ** (2 / 3)
        if abs(ratio - 1) < 2e-3 or age < 1e-6:
            break
    return age


@inner
def _wind_aloft(puff: Puff, air: BoundaryLayer, levels: Records) -> tuple[float, float, float, float]:
    """The mean wind over a puff's depth, and its standard deviation, in the surface wind's axes."""
    half_depth = _ROOT_THREE * sigma_z(puff)
    bottom, top = max(puff.centre - half_depth, puff.floor), min(puff.centre + half_depth, puff.ceiling)
    middle = (bottom + top) / 2
    if not len(levels):
        along, across = mean_wind(air, levels, middle, middle)
        return along, across, 0.0, 0.0
    lower, upper = mean_wind(air, levels, bottom, middle), mean_wind(air, levels, middle, top)
    shear_along, shear_across = (upper[0] - lower[0]) / _ROOT_THREE, (upper[1] - lower[1]) / _ROOT_THREE
    return (lower[0] + upper[0]) / 2, (lower[1] + upper[1]) / 2, shear_along, shear_across


@inner
def _grow_aloft(puff: Puff, air: BoundaryLayer, levels: Records, interval: float) -> None:
    sigma_w = residual_sigma_w(air, levels)
    damping = stable_damping(sigma_w, max(puff.centre, 1.0), frequency_aloft(air))
    squared = (puff.ambient_z / sigma_w) ** 2
    virtual_age = (squared * damping + sqrt(squared * squared * damping * damping + 4 * squared)) / 2
    puff.ambient_z = sqrt(stable_variance(sigma_w, damping, virtual_age + interval))


@inner
def _grow_in_layer(puff: Puff, air: BoundaryLayer, speed: float, sigma_y: float, interval: float) -> None:
    """By the midpoint rule."""
    elevated = elevation(air, puff.height)
    buoyancy = puff.buoyancy_flux / (2 * speed * sigma_y)
    ambient = puff.ambient_z
    for part in (0.5, 1.0):
        sigma = sqrt(puff.own_z * puff.own_z + ambient * ambient)
        ambient = puff.ambient_z + part * interval * vertical_growth(
            air, puff.height, sigma, ambient, elevated, buoyancy
        )
    puff.ambient_z, puff.centre = ambient, lifted_height(air, puff.height, ambient, elevated)


@inner
def _on_map(period: Period, along: float, across: float) -> tuple[float, float]:
    """A vector in the surface wind's axes, as east and north."""
    return along * period.east - across * period.north, along * period.north + across * period.east


@inner
def add_variance(puff: Puff, east: float, north: float, variance: float) -> None:
    """Add `variance` times the outer product of a vector with itself to S."""
    puff.east_variance += variance * east * east
    puff.north_variance += variance * north * north
    puff.covariance += variance * east * north


@inner
def advance(
    puff: Puff,
    air: BoundaryLayer,
    levels: Records,
    period: Period,
    curve: Records,
    interval: float,
    sheared_for: float,
) -> None:
    """Move and grow a puff for `interval` seconds.

    `curve` is empty unless the model is pasquill. The puff has already spent `sheared_for` seconds in this
    wind.
    """
    on_ground_before = vertical_term(0.0, puff.centre, sigma_z(puff), puff.floor, puff.ceiling)
    ambient_y, shear_along, shear_across = puff.ambient_y, 0.0, 0.0
    if len(curve):
        along, across, steadiness = 1.0, 0.0, min(period.wind_10m / CALM, 1.0)
        speed = max(period.wind_10m * max(puff.release_height / 10, 1.0) ** period.wind_exponent, CALM)
        puff.ambient_y = _grown_on_curve(curve, ambient_y, speed * interval, False)
        puff.ambient_z = _grown_on_curve(curve, puff.ambient_z, speed * interval, True)
    else:
        if puff.is_aloft:
            along, across, shear_along, shear_across = _wind_aloft(puff, air, levels)
        else:
            along, across = mixed_layer_wind(air, levels, puff.height, sigma_z(puff))
        wind = sqrt(along * along + across * across)
        steadiness = max(air.steadiness, min(wind / CALM, 1.0)) if len(levels) else air.steadiness
        speed = sqrt(wind * wind + 2 * meander_variance(air, puff.age + interval / 2))
        along, across = unit_vector(along, across)
        virtual_age = _virtual_age(air, ambient_y * ambient_y, puff.height, puff.age)
        gain = lateral_variance(air, virtual_age + interval, puff.height) - lateral_variance(
            air, virtual_age, puff.height
        )
        puff.ambient_y = sqrt(ambient_y * ambient_y + gain)
        if puff.is_aloft:
            _grow_aloft(puff, air, levels, interval)
        else:
            east, north = _on_map(period, along, across)
            width = (
                puff.east_variance * north**2
                - 2 * puff.covariance * east * north
                + puff.north_variance * east**2
            )
            _grow_in_layer(puff, air, speed, sqrt(width), interval)

    east, north = _on_map(period, along, across)
    distance = speed * interval
    puff.x, puff.y = puff.x + steadiness * distance * east, puff.y + steadiness * distance * north
    lateral = (puff.ambient_y * puff.ambient_y - ambient_y * ambient_y) * puff.averaging_factor**2
    lengthwise = ALONG_WIND_SPREAD**2 * distance * (2 * puff.travelled + distance)
    stalled = (1 - steadiness * steadiness) * distance * (2 * speed * sheared_for + distance) / 2
    add_variance(puff, -north, east, max(lateral, stalled))
    add_variance(puff, east, north, max(lengthwise * steadiness, max(lateral * (1 - steadiness), stalled)))
    shear_east, shear_north = _on_map(period, shear_along, shear_across)
    add_variance(puff, shear_east, shear_north, interval * (2 * sheared_for + interval))

    on_ground = vertical_term(0.0, puff.centre, sigma_z(puff), puff.floor, puff.ceiling)
    puff.airborne *= exp(-puff.deposition_velocity * interval * (on_ground_before + on_ground) / 2)
    puff.time, puff.age, puff.travelled = puff.time + interval, puff.age + interval, puff.travelled + distance
    puff.rainfall += period.rain * interval


@inner
def entrained_fraction(puff: Puff, air: BoundaryLayer, interval: float) -> float:
    """The fraction of a puff aloft that the mixed layer has taken in the last `interval` seconds.

    The puff's floor is raised to the layer's deepened top.
    """
    sigma, top = sigma_z(puff), deepened_height(air, puff.age)
    left = 1.0
    if top > puff.floor:
        left = 1 - fraction_below(puff, top)
        puff.floor = min(top, puff.ceiling - 1.0)
    at_base = vertical_term(puff.floor * (1 + 1e-9), puff.centre, sigma, puff.floor, puff.ceiling)
    return 1 - left * exp(-entrainment_velocity(air, puff.age) * at_base * interval)
