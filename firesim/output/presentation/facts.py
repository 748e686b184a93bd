"""The typed facts of a run or a site, each read from the result once, when it is first needed."""

from functools import cached_property

import numpy as np
import xarray as xr

from ...fire.validity import WIDEST_SOOTY_TRIAL
from ..numbers import listed
from ..reading.history import History, history_of
from ..reading.incident import IncidentResult
from ..reading.run import RunResult
from ..reading.site import SiteResult
from ..units import Units
from . import layers, weather, zone_reading
from .layers import MapView, PlanFeature
from .receptors import ShownReceptors
from .species import ranked_pollutants
from .zone_labels import ZoneLabels
from .zones import FlameModels, ShownZone, ZoneSet

_VIEW_NAMES = {
    "single": "Zones",
    "site": "Zones",
    "classes": "Zones in any class",
    "hours": "Zones in any hour",
}
_READERS: dict[str, type[RunResult | SiteResult]] = {
    "run": RunResult,
    "site": SiteResult,
    "incident": IncidentResult,
}
KINDS = tuple(_READERS)  # of result
DESIGN_VIEW = "Zones in the design weather"


class ResultFacts:
    """The zones, receptors and map layers of a run or a site, for the weather that the user gave.

    Parameters
    ----------
    result : from `firesim.run` or `firesim.open_result`
    units : by default those that its scenario asks for

    Attributes
    ----------
    stored : the result, group by group
    run, site : the same object for the one of these that it is, and None for the other
    incident : the same object for an incident, which is also a run
    """

    def __init__(self, result: xr.DataTree, units: Units | None = None) -> None:
        self.result = result
        self.stored = _READERS[result.attrs["firesim_kind"]](result, units)
        self.run = self.stored if isinstance(self.stored, RunResult) else None
        self.site = self.stored if isinstance(self.stored, SiteResult) else None
        self.incident = self.stored if isinstance(self.stored, IncidentResult) else None
        self.units, self.title = self.stored.units, self.stored.title

    @property
    def origin(self) -> str:
        """What x and y are measured from."""
        return self.run.origin if self.run else "the site's origin"

    @cached_property
    def labels(self) -> ZoneLabels:
        return ZoneLabels(self.stored)

    @cached_property
    def flame_models(self) -> FlameModels:
        first = self.stored.models.get("fire", "")
        seconds: list[str] = []
        for group in (self.stored.fires, self.stored.groups.get("radiation")):
            if group is not None and "second_opinion_model" in group:
                seconds += group["second_opinion_model"].to_numpy().ravel().tolist()
        if (
            self.site
            and not seconds
            and "second_opinion_heat_flux" in self.stored.groups.get("escalation", ())
        ):
            seconds = ["polf" if model == "best-estimate" else "best-estimate" for model in first]
        firsts, seconds = (
            [first] if isinstance(first, str) else first,
            list(dict.fromkeys(filter(None, seconds))),
        )
        if len(firsts) > 1:
            return FlameModels(
                "each fire's model", "the second opinion" if seconds else "", self._is_unvalidated()
            )
        return FlameModels(listed(firsts), listed(seconds), self._is_unvalidated())

    def _is_unvalidated(self) -> bool:
        """Whether the heat of a sooty fire is computed beyond the width of any trial."""
        if self.site:
            is_computed = self.site.scenario["radiation"]["enabled"]
            return bool(is_computed and np.any(self.site.fires.get("large_and_sooty", False)))
        run = self.run
        if run is None or run.radiation is None:
            return False
        if "large_and_sooty" in run.root:
            return bool(run.root["large_and_sooty"])
        is_smoky = run.fuel["properties"]["flame_type"]["value"] == "smoky"  # from an earlier release
        return bool(is_smoky and run.root["pool_diameter"] > WIDEST_SOOTY_TRIAL)

    @cached_property
    def zone_set(self) -> ZoneSet:
        """The zones over all the weather that the user gave. These are the answer."""
        run, stored = self.run, self.stored
        if run and run.climate is not None:
            return ZoneSet(
                "hours",
                weather.hours_name(run),
                zone_reading.hourly_zones(run, self.labels, self.flame_models),
            )
        if stored.fires is None:
            assert self.single_zone_set
            return self.single_zone_set
        return ZoneSet(
            "classes" if run else "site",
            weather.classes_name(stored),
            zone_reading.many_weather_zones(stored, self.labels, self.flame_models),
            weather.one_bearing(stored.fires),
        )

    @cached_property
    def single_zone_set(self) -> ZoneSet | None:
        """The zones of a run's one weather, whether or not they are to be shown."""
        if (run := self.run) is None:
            return None
        speed = None if run.follows_hours else float(run.weather["wind_speed"])
        return ZoneSet(
            "single",
            weather.single_weather_name(run),
            zone_reading.single_weather_zones(run, self.labels, self.flame_models),
            float(run.weather["wind_from"]) if speed else None,
            speed,
        )

    @property
    def design_zone_set(self) -> ZoneSet | None:
        """The zones of the one weather that the user gave beside classes or a file, if they gave one."""
        return self.single_zone_set if self.run and self.run.has_design_weather else None

    @cached_property
    def pollutants(self) -> list[str]:
        """What is emitted, with the most harmful first."""
        return ranked_pollutants(self.stored, self.zone_set.zones)

    @cached_property
    def receptors(self) -> ShownReceptors | None:
        """Over all the weather that the user gave."""
        if self.stored.receptors is None:
            return None
        return ShownReceptors(self.stored, self.zone_set, self.pollutants)

    @cached_property
    def single_receptors(self) -> ShownReceptors | None:
        """In a run's one weather."""
        if self.single_zone_set is None or self.stored.receptors is None:
            return None
        if self.zone_set is self.single_zone_set:
            return self.receptors
        return ShownReceptors(self.stored, self.single_zone_set, self.pollutants)

    @cached_property
    def history(self) -> History | None:
        return history_of(self.run) if self.run else None

    @cached_property
    def structures(self) -> list[PlanFeature]:
        return layers.structures(self.stored)

    @cached_property
    def headline_view(self) -> MapView:
        """The first map: every zone that is reached, with the headline's drawn."""
        return self.view_of(_VIEW_NAMES[self.zone_set.kind], self.zone_set.headline)

    def view_of(self, name: str, shown: list[ShownZone]) -> MapView:
        """A map of the answer's zones, with these drawn."""
        beside_design_weather = (
            self.run is not None and self.run.has_many_weathers and self.run.shows_single_wind
        )
        kind = "envelope" if self.zone_set.kind == "hours" or beside_design_weather else "zone"
        return layers.zone_view(name, self.zone_set, shown, self.units, kind)

    @cached_property
    def design_view(self) -> MapView | None:
        """The map of the design weather, if the user gave its direction."""
        if not (self.run and self.design_zone_set and self.run.shows_single_wind):
            return None
        zone_set = self.design_zone_set
        return layers.zone_view(DESIGN_VIEW, zone_set, zone_set.headline, self.units, "zone")

    @cached_property
    def risk_view(self) -> MapView | None:
        return layers.risk_view(self.site, self.zone_set, self.flame_models) if self.site else None

    @cached_property
    def criteria_views(self) -> list[MapView]:
        """A map for each set of criteria."""
        views = []
        for criteria_set in self.stored.criteria_sets:
            shown = [
                zone for zone in self.zone_set.reached if zone.label.criteria_set == criteria_set["name"]
            ]
            views.append(self.view_of(f"Zones: {criteria_set['name']}", shown))
        return views

    @property
    def views(self) -> list[MapView]:
        """Every map that a reader can choose, with the answer's first."""
        several_sets = self.criteria_views if len(self.stored.criteria_sets) > 1 else []
        return [
            view for view in (self.headline_view, *several_sets, self.design_view, self.risk_view) if view
        ]
