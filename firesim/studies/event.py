"""The groups of a result that describe one event in detail: its stages, grids, zones and receptors."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
import shapely
import xarray as xr

from ..assessment.assessment import Assessment
from ..assessment.band import AS_GIVEN, MEMBERS, Band
from ..assessment.grids import (
    FEWER_POINTS,
    USUAL_POINTS,
    Axes,
    Bounds,
    GridSpec,
    heat_bounds,
    peak_bounds,
    smoke_bounds,
)
from ..assessment.heat_zones import HeatZones
from ..assessment.hottest_point import Targets
from ..assessment.hours import class_name
from ..assessment.receptors import ReceptorResults, worst_heat_zones, worst_zones
from ..base.batch import take
from ..base.messages import Message
from ..base.search import HazardDistances
from ..effects.outlines import as_wkt, moved
from ..effects.spacing import spacing
from ..effects.zones import Zone
from ..engine.case import Burning, Case
from ..engine.outcome import Outcome
from ..engine.placed import PlacedRun
from ..engine.points import distance_values
from ..engine.stages import Simulation
from ..result import fields, stages
from ..result.emissions import emissions
from ..result.history import history
from ..result.receptors import place_values
from ..result.sampling import receptor_deposits, sampling_values
from ..result.schema import Variable, dataset, mapped
from ..result.stages import Values, first
from ..result.variables.run import GROUPS
from ..result.zones import species_values, zone_values
from ..scenario import Scenario
from ..scenario.criteria import dose_criterion
from .cautions import zone_names

_INNER_POINTS = 101


@dataclass
class EventGroups:
    """The values of one event's groups, by their paths, as they grow.

    Attributes
    ----------
    scenario : that was run
    assessment, second : of the one event, by the scenario's flame model and by the other, if there is one
    centre : about which the event was worked out, in the site's metres. The values are about it too
    groups : the values so far
    grid_warnings : on zones that run off this event's grids
    at_receptors : the receptors' results, if there are receptors
    """

    scenario: Scenario
    assessment: Assessment
    second: Assessment | None
    centre: tuple[float, float] = (0.0, 0.0)
    groups: dict[str, Values] = field(default_factory=dict)
    grid_warnings: list[str] = field(default_factory=list)
    at_receptors: ReceptorResults | None = None

    @classmethod
    def of(cls, scenario: Scenario, assessment: Assessment, second: Assessment | None) -> "EventGroups":
        """All the groups of a single fire or source, filled."""
        event = cls(scenario, assessment, second)
        event._add_stages()
        event.add_consequences()
        if assessment.heat and scenario.obstacles:
            event._add_obstacles(assessment.heat)
        if event.outcome.run.history:
            event.groups["/emissions"] = emissions({"": PlacedRun(event.outcome.run)})
        if event.outcome.harms:
            event.groups["/spacing"] = spacing_values(event.outcome.run)
        return event

    @property
    def outcome(self) -> Outcome:
        return self.assessment.events.outcome

    def add_consequences(self) -> None:
        """Fill the groups that an incident has too: the weather, zones, grids, receptors and history."""
        run, start = self.outcome.run, self.scenario.weather.time
        self.groups["/weather"] = stages.weather(run)
        if profile := stages.profile(run):
            self.groups["/profile"] = profile
        self._add_zones()
        if self.assessment.heat:
            self._add_radiation(self.assessment.heat)
        smoke_axes = self._add_smoke()
        self._add_receptors()
        if run.smoke and self.scenario.dispersion.band:
            self._add_band(Band.of(self.assessment))
        if run.history:
            time_of_day = 3600 * start.hour + 60 * start.minute + start.second if start else 0
            self.groups["/history"] = history(self.outcome, smoke_axes, time_of_day)

    def move_to_site(self) -> None:
        """Measure every place from the site's origin, and no longer from the centre."""
        for values in self.groups.values():
            for name, value in values.items():
                if value is not None and name in ("x", "y"):
                    values[name] = np.round(np.asarray(value) + self.centre[name == "y"], 9)
                elif value is not None and name.endswith(("outline", "plan")):
                    shapes = [shapely.from_wkt(text) if text else None for text in np.asarray(value)]
                    values[name] = as_wkt([shape and moved(shape, *self.centre) for shape in shapes])

    def _axes(self, asked: GridSpec, bounds: Bounds, points: tuple[int, int]) -> Axes:
        """A grid is asked for, and rounded, in the site's metres."""
        east, north = self.centre
        on_site = Axes.fitted(asked, Bounds(*np.add(bounds, (east, north, east, north)).tolist()), points)
        return Axes(on_site.x - east, on_site.y - north)

    def _add_stages(self) -> None:
        run = self.outcome.run
        self.groups["/"] = first(stages.scalars(run))
        self.groups["/transition"] = stages.transition(run)
        if run.fire:
            self.groups["/"]["large_and_sooty"] = bool(run.fire.large_and_sooty.item())
            self.groups["/flame"] = stages.flame(run.fire.flame)
            self.groups["/column"] = stages.column(run)
        if run.smoke:
            self.groups["/plume"] = stages.plume(
                run.smoke, self.outcome.smoke_distances, run.case.surroundings
            )

    def _add_zones(self) -> None:
        outcome, zones = self.outcome, self.assessment.zones
        downwind = (outcome.run.atmosphere.wind_from.item() + 180) % 360
        self.groups["/effects"] = values = zone_values(
            zones, self.second.zones if self.second else None, downwind
        )
        far = {zone.name: zone.far for zone in zones}
        if (doses := self.scenario.effects.dose_levels) and outcome.harms:
            values |= {
                "dose_level": doses,
                "dose_distance": [far[dose_criterion(dose).name] for dose in doses],
            }
        if outcome.judgement and outcome.smoke_distances:
            values |= species_values(outcome.judgement, outcome.smoke_distances)

    def _add_radiation(self, zones: HeatZones) -> None:
        heat, options, scenario = self.outcome.run.heat, self.outcome.run.case.heat, self.scenario
        assert heat and options
        distances = _level_distances(zones)
        values = first(distance_values(heat, distances, options.band)) | {
            "level": heat.levels[0],
            "z": heat.height[0],
        }
        farthest = zones.far_by_weather.max()
        if options.band:
            values |= {"band_low": options.band[0], "band_high": options.band[1]}
            farthest = max(farthest, np.max(np.asarray(values["hazard_distance_high"])))
        bounds = heat_bounds(farthest, distances.peak_distance.item(), heat.extent.item())
        points = FEWER_POINTS if scenario.obstacles or heat.steps else USUAL_POINTS
        axes = self._axes(scenario.radiation.grid.spec, bounds, points)
        flux, harm = fields.heat_grids(self.outcome, zones, axes)
        self.groups["/radiation"] = values | {"x": axes.x, "y": axes.y, "heat_flux": flux}
        self.groups["/effects"] |= harm
        if scenario.radiation.grid.spec.x or scenario.radiation.grid.spec.y:
            self._warn_of_cut("radiation", axes, zones.zones)
        if self.second and (other := self.second.heat):
            distances = _level_distances(other)
            self.groups["/radiation"] |= {
                "second_opinion_model": self.second.model,
                "second_opinion_distance": distances.far[0],
                "second_opinion_peak_heat_flux": distances.peak[0],
            }

    def _add_obstacles(self, zones: HeatZones) -> None:
        self.groups["/obstacles"] = values = fields.obstacle_loads(zones, self.scenario.obstacles)
        if self.second and (other := self.second.heat):
            shapes = [obstacle.shape for obstacle in self.scenario.obstacles]
            values["second_opinion_heat_flux"] = Targets.beside(other.pool, shapes).worst(other)

    def _add_smoke(self) -> Axes | None:
        outcome, asked = self.outcome, self.scenario.dispersion.grid.spec
        receptors = outcome.run.case.receptors
        smoke, distances = outcome.run.smoke, outcome.smoke_distances
        if smoke is None or distances is None:
            return None
        zones = [zone for zone in self.assessment.zones if zone.hazard == "smoke"]
        places = np.column_stack([receptors.x, receptors.y]) if receptors else np.zeros((0, 2))
        points = FEWER_POINTS if smoke.field.is_costly else USUAL_POINTS
        axes = self._axes(asked, smoke_bounds(smoke, distances, zones, places), points)
        self.groups["/smoke"] = fields.smoke_grid(outcome, self.assessment.heat, axes)
        if not (asked.x or asked.y) and (bounds := peak_bounds(axes, smoke, distances, places)):
            close_up = fields.smoke_grid(outcome, None, axes.finer(bounds, _INNER_POINTS))
            self.groups["/inner_smoke"] = {name: close_up.get(name) for name in GROUPS["/inner_smoke"]}
        if sampling := sampling_values(smoke):
            self.groups["/sampling"] = sampling
        self._warn_of_cut("dispersion", axes, zones)
        return axes

    def _warn_of_cut(self, stage: str, axes: Axes, zones: list[Zone]) -> None:
        if names := axes.zones_cut(zones):
            message = Message(
                "These zones run off {stage}.grid: {names}. Their distances do not depend on the grid, and "
                "are whole. Widen the grid, or leave out its x and y to have it fitted.",
                kind="grid",
                short="Zones run off {stage}.grid; distances are whole",
                stage=stage,
                names=zone_names(names),
            )
            self.grid_warnings.append(message)

    def _add_receptors(self) -> None:
        if (receptors := self.outcome.run.case.receptors) is None:
            return
        outcome, zones = self.outcome, self.assessment.zones
        self.at_receptors = results = self.assessment.at_receptors(receptors, self.second)
        values = place_values(receptors) | first(outcome.receptors)
        values["second_opinion_heat_flux"] = results.second_opinion_flux
        if outcome.run.smoke:
            values |= fields.smoke_labels(outcome.run.smoke, outcome.judgement)
            values |= receptor_deposits(outcome.run.smoke, receptors)
        if zones:
            values["worst_zone"], values["worst_severity"] = worst_zones(zones, results.exceedance)
            values["second_opinion_worst_zone"] = worst_heat_zones(zones, results.second_opinion_exceedance)
        self.groups["/receptors"] = values

    def _add_band(self, band: Band) -> None:
        if band.low is not None:
            self.groups["/receptors"] |= {"concentration_low": band.low, "concentration_high": band.high}
        values = self.groups["/effects"]
        values["band_member"] = [AS_GIVEN, *(member.name for member in MEMBERS)]
        if zones := self.assessment.zones:
            values["band_far_distance"] = [band.far.get(zone.name, np.nan) for zone in zones]
            values["band_outline"] = as_wkt([band.outline.get(zone.name) for zone in zones])


def event_name(case: Case) -> str:
    """By which the results name the weather of a single event."""
    return "the hours from weather.time" if case.hourly else class_name(case.weather)


def event_tree(
    scenario: Scenario,
    declared: Mapping[str, Mapping[str, Variable]],
    groups: Mapping[str, Values],
    attributes: dict[str, object],
    others: Mapping[str, xr.Dataset] = {},
) -> xr.DataTree:
    """The result that has these groups' values and root attributes, and any other finished groups."""
    datasets = {
        path: dataset(variables, groups[path], f"firesim {path[1:]}")
        for path, variables in declared.items()
        if groups.get(path)
    }
    if site := scenario.site:
        on_grids = {path: group for path, group in datasets.items() if "x" in group.dims}
        datasets |= {path: mapped(group, site.latitude, site.longitude) for path, group in on_grids.items()}
    datasets["/"].attrs = attributes
    return xr.DataTree.from_dict({**datasets, **others})


def _level_distances(zones: HeatZones) -> HazardDistances:
    """Of the scenario's flux levels in the one event. They are the first of its criteria."""
    count = zones.table.flames.heat.levels.shape[1]
    levels = take(zones.searched[1], slice(count))
    return HazardDistances(
        levels.near[None],
        levels.far[None],
        levels.peak[:1],
        levels.peak_distance[:1],
        levels.beyond_edge[None],
    )


def spacing_values(run: Simulation) -> Values:
    """The variables of /spacing, for a single case that has a flame."""
    origin = run.case.origin
    assert run.heat and run.fire and isinstance(origin, Burning)
    tank_height, boiling_point = np.asarray(origin.pool.elevation).item(), origin.fuel.boiling_point.item()
    return spacing(run.heat.scene, run.fire, tank_height, boiling_point)
