"""The values of the groups that record one stage each: the fire, the air, the column and the plume."""

from collections.abc import Container

import numpy as np
from numpy.typing import ArrayLike

from .. import fire
from ..base.arrays import Array
from ..base.batch import take
from ..dispersion import CLASSES, MAX_DISTANCE
from ..dispersion.air_profile import HEIGHTS
from ..dispersion.source import with_density
from ..effects.smoke import Smoke
from ..effects.smoke_distances import SmokeDistances
from ..engine.stages import Simulation
from ..engine.surroundings import Surroundings
from ..fire.flame import Flame
from .ground import ground_heights, wake_values
from .variables.run import COLUMN, ROOT, TRANSITION, WEATHER

Values = dict[str, ArrayLike | None]

_COLUMN_POINTS = 101
_IN_THE_OPEN = Surroundings()
_PLUME_POINTS = 300
_SECTION_HEIGHTS = 101


def scalars(run: Simulation) -> dict[str, Array]:
    """The root's variables for a batch, each (n,)."""
    values = {name: getattr(run.fire, name, None) for name in ROOT} | {"duration": run.duration}
    if run.fire:
        values["unreleased_heat"] = run.fire.heat_release_rate - run.fire.fuel_flow * run.fire.combustion.heat
    if run.history and not run.fire and run.history.fuel_flow.any():  # it only smoulders
        values |= {
            name: getattr(run.history, name).max(axis=1)
            for name in ("pool_diameter", "fuel_flow", "heat_release_rate")
        }
    return {name: value for name, value in values.items() if value is not None}


def first(values: dict[str, Array]) -> Values:
    """The first case of a batch."""
    return {name: value[0] for name, value in values.items()}


def _fields(record: object, names: Container[str]) -> Values:
    return first({k: v for k, v in vars(record).items() if k in names and isinstance(v, np.ndarray)})


def weather(run: Simulation) -> Values:
    """/weather: the atmosphere at the start, with every gap filled."""
    air = run.atmosphere
    return _fields(air, WEATHER) | {
        "wind_speed": np.ravel(run.ambient.wind_speed)[0],
        "wind_from": air.wind_from[0] % 360,
        "relative_humidity": run.ambient.air.relative_humidity[0],
        "density": run.ambient.air.density[0],
        "stability": CLASSES[air.stability[0]],
        "rain": np.ravel(run.case.weather.rain)[0],
        "sensible_heat_flux": air.heat_flux[0],
    }


def profile(run: Simulation) -> Values:
    """/profile: the wind and the potential temperature against height, as they were used at the start."""
    air, given = run.atmosphere, run.atmosphere.air_profile
    if given is None:
        return {}
    highest = max(np.ravel(given.top)[0], 1.5 * run.smoke.plume.final_height[0] if run.smoke else 0.0)
    levels = slice(np.searchsorted(HEIGHTS, highest) + 1)
    z, east, north = HEIGHTS[levels], given.wind_east[0, levels], given.wind_north[0, levels]
    return {
        "z": z,
        "wind_speed": take(air, np.zeros(len(z), dtype=np.intp)).wind_at(z),
        "wind_from": np.degrees(np.arctan2(-east, -north)) % 360,
        "potential_temperature": given.potential_temperature[0, levels],
    }


def flame(shape: Flame) -> Values:
    """/flame: the flame's radiating surface."""
    return {
        "bearing": shape.bearing[0],
        "downwind": shape.downwind[0],
        "outline": shape.outline,
        "pool_length": 2 * shape.pool_half_length[0],
        "pool_width": 2 * shape.pool_half_width[0],
        **{
            name: corners[0]
            for name in ("pool_corners", "corners")
            if (corners := getattr(shape, name)) is not None
        },
        "z": shape.z[0],
        "shift": shape.shift[0],
        "length": 2 * shape.half_length[0],
        "width": 2 * shape.half_width[0],
        "emissive_power": np.append(shape.emissive_power[0], shape.top_emissive_power[0]),
    }


def column(run: Simulation) -> Values:
    """/column: the gas along the axis, from the pool to the transition plane."""
    assert run.fire and run.fuel
    s = np.linspace(0, run.fire.transition_length[0], _COLUMN_POINTS)
    gas = fire.column(run.fire, run.fuel, run.ambient, s)
    return _fields(gas, COLUMN) | {
        "species": list(gas.mass_fraction),
        "mass_fraction": np.vstack(list(gas.mass_fraction.values())).T,
        "mole_fraction": np.vstack([gas.mole_fraction[species] for species in gas.mass_fraction]).T,
    }


def transition(run: Simulation) -> Values:
    """/transition: what enters the atmosphere, from a fire or a known source."""
    origin = run.release
    if run.transition:
        values, rates = _fields(run.transition, TRANSITION), run.transition.emission_rate
    else:
        rates, air = origin.emissions, run.atmosphere
        source = with_density(origin.source, air)
        values = _fields(source, TRANSITION) | {"x": 0.0, "y": 0.0, "z": np.ravel(source.height)[0]}
        values |= first({"mass_flow": source.mass_flow, "buoyancy_flux": source.buoyancy_flux(air.density)})
    return values | {"species": list(rates), "emission_rate": np.hstack(list(rates.values()))}


def plume(
    smoke: Smoke, distances: SmokeDistances | None = None, around: Surroundings = _IN_THE_OPEN
) -> Values:
    """/plume: the steady plume of the fire at its largest, from the source out to the model's limit."""
    model = smoke.plume
    offset, first_step = model.offset[0], max(np.ravel(smoke.source.diameter)[0] / 10, 0.01)
    distance = offset + np.geomspace(first_step, MAX_DISTANCE - offset, _PLUME_POINTS)
    along = model.profile(distance)
    on_ground = model.lanes(distance, 0.0)[0, 0]  # the smoke's own direction, if the wind turns with height
    east, north = distance * np.cos(on_ground), distance * np.sin(on_ground)
    ground = smoke.steady_field.concentration(smoke.points(east, north, 0.0), 0.0)[:, 0, :, 0]

    # The section's levels are close together near the ground, and high enough for the plume within 10 km.
    plume_top = (along.height + 2.5 * np.minimum(along.sigma_z, 1000))[0]
    z = plume_top[distance <= offset + 1e4].max() * np.linspace(0, 1, _SECTION_HEIGHTS) ** 2
    ground_height, above_ground = ground_heights(around.ground, east, north), np.tile(z, len(distance))
    if ground_height is not None:
        above_ground = np.maximum(above_ground - ground_height.repeat(len(z)), 0)
    # In shear the section follows the smoke: at each height, that in the mixed layer or that aloft.
    radius = distance.repeat(len(z))
    lanes = model.lanes(radius, above_ground)[: 2 if model.is_sheared else 1]
    section = np.max(
        [model.dilution(radius * np.cos(lane), radius * np.sin(lane), above_ground) for lane in lanes], axis=0
    )

    highest = None
    if distances and (scan := distances.scan):
        highest = np.array([np.interp(distance, scan.radius[0], curve) for curve in scan.concentration[0]])
    return first(along._asdict()) | {
        "distance": distance,
        "z": z,
        "species": list(smoke.emission_rate),
        "highest_concentration": highest,
        "ground_concentration": ground,
        "dilution": section.reshape(len(distance), len(z)).astype(np.float32),
        "final_height": model.final_height[0],
        "lofted_share": model.lofted_share[0],
        "mixing_height": model.mixing_height[0],
        "averaging_time": smoke.averaging_time[0],
        "ground_height": ground_height,
        **wake_values(smoke, around),
    }
