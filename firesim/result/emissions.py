"""The values of /emissions: what each step of a fire in time, or of an incident's fires, hands to the air."""

from collections.abc import Mapping

import numpy as np

from ..base.arrays import Array
from ..base.batch import take
from ..dispersion import Atmosphere, Source, atmosphere
from ..dispersion.source import with_density
from ..engine.case import Release
from ..engine.placed import PlacedRun
from ..engine.stages import Simulation
from .stages import Values


def emissions(fires: Mapping[str, PlacedRun]) -> Values:
    """The steps of each fire in turn, by its name, which is blank for a single fire."""
    histories = [fire.run.history for fire in fires.values() if fire.run.history]
    releases = [release for history in histories for release in history.releases]
    species = list(dict.fromkeys(name for release in releases for name in release.emissions))
    tables = [_steps(name, fire, species) for name, fire in fires.items()]
    return {"species": species, **_joined(tables)}


def _joined(tables: list[dict[str, Array]]) -> dict[str, Array]:
    return {name: np.concatenate([table[name] for table in tables]) for name in tables[0]}


def _steps(name: str, fire: PlacedRun, species: list[str]) -> dict[str, Array]:
    history = fire.history
    start, end = history.start[0], history.end[0]
    air = _air_at(fire.run, (start + end) / 2)
    planes = _joined([_planes(release, species) for release in history.releases])
    offset, downwind = planes.pop("offset"), np.radians(air.wind_from + 180)
    gas = {key: planes[key] for key in ("diameter", "velocity", "temperature", "density")}
    source = with_density(Source(offset=offset, height=planes["z"], tilt=0.0, **gas), air)
    return planes | {
        "fire": np.full(start.size, name),
        "start": fire.start + start,
        "end": fire.start + end,
        "x": fire.x + offset * np.sin(downwind),
        "y": fire.y + offset * np.cos(downwind),
        "density": np.asarray(source.density),
        "buoyancy_flux": source.buoyancy_flux(air.density),
        "air_temperature": air.temperature,
        "air_density": air.density,
        "plume_height": fire.plume_heights,
    }


def _air_at(run: Simulation, times: Array) -> Atmosphere:
    """The atmosphere at each of these times from the fire's start."""
    if hourly := run.case.hourly:
        return atmosphere(hourly.weather_at(times))
    return take(run.atmosphere, np.zeros(times.size, dtype=np.intp))


def _planes(release: Release, species: list[str]) -> dict[str, Array]:
    """The transition planes of one phase's steps. A density that was not given is NaN."""
    zeros = np.zeros_like(next(iter(release.emissions.values())))
    names = ("offset", "diameter", "temperature", "density", "velocity")
    return {
        **{name: zeros + getattr(release.source, name) for name in names},
        "z": zeros + np.asarray(release.source.height, dtype=float),
        "emission_rate": np.column_stack([release.emissions.get(name, zeros) for name in species]),
    }
