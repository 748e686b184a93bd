"""Which figures a run or a site gets, how each sits on the page, and its caption."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from matplotlib.figure import Figure

from ...effects.exposure import MILD
from ...effects.meanings import ESCALATION
from ..numbers import duration, sentences
from ..presentation.facts import ResultFacts
from ..presentation.findings.cautions import receiver_in_words
from ..presentation.findings.risk import by_model
from ..presentation.layers import MapView
from ..presentation.tables.fire import band_sentence
from ..presentation.zones import AIR_QUALITY, ShownZone
from ..reading.history import History
from ..reading.run import RunResult
from . import climate, fields, incident, maps, sampling, side, site, spacing
from . import history as in_time
from .base_map import in_weather
from .contours import say
from .sounding import draw_sounding
from .style import WIDTH, new_figure, styled

_LEGEND = 1.45  # inches, to the right of the axes
_MOST_ZONES = 6  # on one of a site's further maps


@dataclass(frozen=True)
class Drawing:
    """A figure that is yet to be drawn.

    Attributes
    ----------
    name : of its file, without ".png"
    section : the part of the report in which it stands
    """

    name: str
    section: str
    draw: Callable[[], Figure]
    caption: str


def drawings(facts: ResultFacts) -> dict[str, Drawing]:
    """Every figure of a run or a site, by name."""
    figures = [*_zone_maps(facts), *_site_figures(facts)]
    if run := facts.run:
        figures += _many_weather_figures(facts, run)
        if run.shows_single_weather:
            figures += _side_views(facts, run)
        if run.shows_single_wind:
            figures += _field_maps(facts, run)
        if facts.history and run.shows_single_weather:
            figures += _history_figures(facts, run, facts.history)
    by_name = {drawing.name: drawing for drawing in figures}
    # Where no zone is reached, the map of a field stands on the first page instead.
    if first := next((name for name in ("zones", "smoke", "heat-flux") if name in by_name), None):
        by_name[first] = replace(by_name[first], section="answer")
    return by_name


def _map(facts: ResultFacts, name: str, section: str, view: MapView, title: str, subject: str) -> Drawing:
    layers = maps.drawn_layers(view)
    caption = sentences(
        subject,
        view.note,
        "Smoke is blue, with a dashed edge." if any(layer.hazard == "smoke" for layer in layers) else "",
        f"A dashed line with no fill is by {facts.flame_models.second}."
        if any(layer.is_second_opinion for layer in layers)
        else "",
        "A dotted line with no fill is the edge of the band."
        if any(layer.kind == "band" for layer in layers)
        else "",
        f"Of {len(view.shown)} areas, {len(layers)} are drawn." if len(layers) < len(view.shown) else "",
    )
    return Drawing(name, section, partial(maps.view_figure, facts, view, title), caption)


def _zone_maps(facts: ResultFacts) -> Iterator[Drawing]:
    """zones.png is the answer's map. Another is drawn only if it shows other zones."""
    zone_set, headline = facts.zone_set, facts.headline_view
    subject = (
        "The zones that were asked for."
        if zone_set.requested
        else "The farthest zone of each hazard and severity."
    )
    if headline.shown or facts.site:
        yield _map(facts, "zones", "answer", headline, "Zones", subject)
    if (view := facts.design_view) and view.shown:
        yield _map(
            facts, "zones-design", "design", view, "Zones", "The same zones, in the design weather alone."
        )
    drawn = [set(zone_set.headline)]
    for name, title, zones in _further_zones(facts):
        if (
            zones
            and not any(set(zones) <= earlier for earlier in drawn[: None if facts.site else 0])
            and set(zones) not in drawn
        ):
            drawn.append(set(zones))
            yield _map(facts, name, "zones", facts.view_of(title, zones), title, f"{title}.")


def _further_zones(facts: ResultFacts) -> Iterator[tuple[str, str, list[ShownZone]]]:
    reached = facts.zone_set.reached
    if len(sets := facts.stored.criteria_sets) > 1:
        for count, criteria_set in enumerate(sets, start=1):
            zones = [zone for zone in reached if zone.label.criteria_set == criteria_set["name"]]
            yield f"zones-{count}", f"The levels of {criteria_set['name']}", zones
    if facts.site is None:
        return
    smoke = sorted((zone for zone in reached if zone.hazard == "smoke"), key=lambda zone: -zone.far_distance)
    groups = {
        "zones-flux": ("Heat flux", [zone for zone in reached if zone.label.basis == "flux"]),
        "zones-harm": ("Harm by heat", [zone for zone in reached if zone.label.basis in ("harm", "dose")]),
        "zones-smoke": ("Smoke that does harm", [z for z in smoke if z.category not in (MILD, AIR_QUALITY)]),
        "zones-smoke-mild": ("Smoke of mild effect", [zone for zone in smoke if zone.category == MILD]),
    }
    for name, (title, zones) in groups.items():
        yield name, title, zones[:_MOST_ZONES]


def _site_figures(facts: ResultFacts) -> Iterator[Drawing]:
    if (result := facts.site) is None:
        return
    if result.escalation is not None and result.escalation["heat_flux"].any():
        caption = (
            "The highest flux from each fire on each tank, in the worst wind, by "
            f"{facts.flame_models.first}. A box marks a tank that the fire can make fail by itself. A tank "
            "that the flame touches takes its whole emissive power. Under "
            f"{facts.units.level(ESCALATION / 15)} no number is shown."
        )
        yield Drawing("escalation", "escalation", partial(site.escalation_matrix, result), caption)
    if view := facts.risk_view:
        yield _map(facts, "risk", "risk", view, "Individual risk", "Individual risk a year.")
    risk = result.risk
    if risk is not None and "deaths" in risk and any(by_model(facts, risk, "expected_deaths").values()):
        yield Drawing(
            "fn", "risk", partial(site.fn_curve, facts), "Societal risk: the frequency of N or more deaths."
        )


def _many_weather_figures(facts: ResultFacts, run: RunResult) -> Iterator[Drawing]:
    if facts.zone_set.kind == "classes" and facts.zone_set.headline:
        caption = "How far the headline's zones reach in each class."
        yield Drawing("weather-classes", "classes", partial(site.class_distances, facts), caption)
    if run.climate is not None:
        for name, draw in climate.climate_figures(facts).items():
            yield Drawing(name, "climate", draw, climate.CAPTIONS[name])


def _at_its_largest(facts: ResultFacts) -> str:
    return ", when the fire is at its largest" if facts.history and facts.history.varies else ""


def _side_views(facts: ResultFacts, run: RunResult) -> Iterator[Drawing]:
    """What does not depend on the wind's direction."""
    largest = _at_its_largest(facts)
    if band := band_sentence(run):
        assert run.radiation is not None
        longest = max(len(run.units.level(level)) for level in run.radiation["level"].values)
        height = min(1.45 + 0.3 * run.radiation.sizes["level"], 9)
        yield Drawing(
            "heat-band",
            "heat",
            partial(_on_one_axes, height, side.draw_band, run, left=0.3 + 0.07 * longest),
            band,
        )
    if run.flame is not None:
        caption = f"The flame to scale, seen across the wind{largest}."
        yield Drawing("flame", "heat", partial(_on_one_axes, 3.2, side.draw_flame, run, right=1.7), caption)
    if run.smoke is not None and run.plume is not None:
        caption = "The plume from the side, in the plane of the wind, and what it brings to the ground."
        if facts.history:
            caption = (
                f"Above, the plume from the side{largest}, as if it went on so for ever. Below, the highest "
                f"mean over {duration(run.plume['averaging_time'])} that the smoke really brings, on any "
                "bearing."
            )
        if "profile" in run.groups:
            caption += (
                " On the left is the sounding at the start. Its arrows fly with the wind, with north up."
            )
        yield Drawing("plume", "smoke", partial(_plume, run, facts.pollutants), caption)
    if run.flame is not None:
        caption = f"Means over the column of gas, from the pool to the start of the plume{largest}."
        yield Drawing("column", "smoke", partial(_column, run, facts.pollutants), caption)
    if run.spacing is not None and "code" in run.spacing:
        caption = "The spacing that this fire needs, beside historical codes."
        yield Drawing("spacing", "spacing", partial(spacing.spacing_figure, run), caption)


def _field_maps(facts: ResultFacts, run: RunResult) -> Iterator[Drawing]:
    if run.radiation is not None:
        caption = f"Heat flux on {receiver_in_words(run)}. The bold contours are the scenario's levels."
        yield Drawing("heat-flux", "heat", partial(_field_map, fields.heat_field, facts), caption)
    if run.obstacles is not None and "heat_flux" in run.obstacles:
        caption = "The most that falls on each obstacle's walls and roof at any height, with each one's peak."
        yield Drawing("obstacles", "heat", partial(_on_one_axes, 4.2, maps.draw_obstacles, facts), caption)
    if run.smoke is not None:
        species, time = facts.pollutants[0], duration(run.averaging_time)
        mean = "the highest mean" if facts.history else "the mean"
        caption = f"The footprint of {species}, above background: {mean} over {time}."
        yield Drawing("smoke", "smoke", partial(_field_map, fields.smoke_field, facts, species), caption)
        if run.deposits:
            species = sampling.mapped_species(run)
            caption = f"The mass of {species} that is laid on the ground."
            draw = partial(_field_map, fields.deposit_field, facts, species)
            yield Drawing("deposit", "deposits", draw, caption)
        if run.deposits and run.sampling is not None:
            caption = "The places of the sampling plan. The control is where no smoke is expected."
            yield Drawing("sampling", "sampling", partial(sampling.sampling_figure, facts), caption)


def _history_figures(facts: ResultFacts, run: RunResult, history: History) -> Iterator[Drawing]:
    if facts.incident:
        caption = "The heat that all the fires release, and when each burns."
        yield Drawing("fire-history", "incident", partial(incident.timeline_figure, facts.incident), caption)
    elif "fuel_flow" in history.group:
        caption = sentences(
            "The fire's size in time.",
            "The dotted line is the ignition." if history.ignition_time else "",
            "The tank may boil over at any time after the dashed line, and the time before it is not safe "
            "either."
            if run.boilover_time
            else "",
        )
        yield Drawing("fire-history", "time", partial(in_time.size_figure, history), caption)
    if not run.shows_single_wind:
        return
    if (history.varies or run.follows_hours) and "heat_flux" in history.group:
        yield Drawing(
            "heat-history",
            "time",
            partial(in_time.heat_figure, history),
            "The heat flux at the hottest receptors.",
        )
    if run.smoke is None:
        return
    species = facts.pollutants[0]
    if in_time.smokiest(facts):
        caption = (
            f"The concentration of {species} at each instant, at the receptors that have the most. Each has "
            "its own scale."
        )
        yield Drawing("smoke-history", "time", partial(in_time.smoke_figure, facts, species), caption)
    if in_time.frame_times(history, species):
        cell = facts.units.distance(np.ptp(history.group["x"].values) / (history.group.sizes["x"] - 1))
        caption = (
            f"The footprint of {species} at some instants from the start of the release. The grid's points "
            f"are {cell} apart, and a plume that is narrower can pass between them."
        )
        yield Drawing("footprints", "time", partial(in_time.footprints_figure, facts, species), caption)


@styled
def _on_one_axes(
    height: float, draw: Callable[..., None], *arguments: object, left: float = 0.8, right: float = _LEGEND
) -> Figure:
    figure, (ax,) = new_figure(height=height, left=left, right=right)
    draw(ax, *arguments)
    return figure


@styled
def _field_map(make: Callable[..., fields.MapField], *arguments: object) -> Figure:
    """With axes of the grid's own shape, within reason, and a close-up beneath if there is a finer grid."""
    field = make(*arguments)
    west, south, east, north = field.box
    room, rows = WIDTH - 0.8 - _LEGEND, 2 if field.inner else 1
    aspect = (north - south) / (east - west) if north > south and east > west else 0.55
    height = float(np.clip(room * aspect, 2.0, 3.9 if rows == 1 else 2.7))
    spare = (room - float(np.clip(height / aspect, 3.3, room))) / 2
    figure, axes = new_figure(
        rows, height=rows * (height + 0.8) + 0.25, left=0.8 + spare, right=_LEGEND + spare
    )
    fields.draw_field(axes[0], field)
    if field.inner:
        fields.draw_contour_map(axes[1], field, box=field.inner)
        axes[1].set_title("Close up")
        maps.frame_close_up(axes[0], axes[1])
        west, south, east, north = field.inner
        if field.values.sel(x=slice(west, east), y=slice(south, north)).max() < field.lowest_contour:
            say(axes[1], "Below the lowest contour here")
    return figure


@styled
def _column(run: RunResult, pollutants: list[str]) -> Figure:
    figure, axes = new_figure(2, 2, height=4.2, right=_LEGEND, gap=0.6)
    for ax, variable in zip(axes, ("temperature", "mass_fraction", "velocity", "mass_flow"), strict=True):
        side.draw_column(ax, run, variable, pollutants)
    for ax in axes[1::2]:
        ax.set_ylabel("")
    in_weather(axes[0], run, "The column", at_start=True)
    return figure


@styled
def _plume(run: RunResult, pollutants: list[str]) -> Figure:
    figure, (section, ground) = new_figure(2, 1, height=5.4, left=0.8, right=_LEGEND, gap=0.85)
    profile = run.groups.get("profile")
    if profile is None:
        side.draw_plume(section, run, pollutants[0])
    else:
        left, bottom, width, height = section.get_position().bounds
        panels = [
            figure.add_axes((left + start * width, bottom, 0.15 * width, height)) for start in (0, 0.18)
        ]
        section.set_position((left + 0.37 * width, bottom, 0.63 * width, height))
        side.draw_plume(section, run, pollutants[0])
        draw_sounding(panels[0], panels[1], profile, run.units, section.get_ylim()[1])
        section.set_ylabel("")
        section.tick_params(labelleft=False)
    side.draw_ground(ground, run, pollutants)
    return figure
