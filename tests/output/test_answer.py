"""The findings that open the summary and the report, and the outputs of a run in time."""

import csv
import re
from dataclasses import replace

import numpy as np
import pytest
import quick
import shapely
from matplotlib.figure import Figure
from output.scenarios import RECEPTORS

import firesim
from firesim import plot
from firesim.output.figures.catalogue import drawings
from firesim.output.pages import report
from firesim.output.presentation import Presentation
from firesim.output.presentation.findings.boilover import BOILOVER
from firesim.output.presentation.findings.distances import shape_in_words
from firesim.output.presentation.near_misses import near_miss
from firesim.output.presentation.tables import fire, incident, receptors, spacing
from firesim.output.presentation.zones import AIR_QUALITY, Extent

COARSE = {"radiation.grid.points": 5, "dispersion.grid.points": 5}
STILL = {"wind_speed": 1.5}
HEAT_ONLY = {"dispersion": quick.OFF}


def presented(fuel, pool, **tables):
    return Presentation(quick.run(fuel={"name": fuel}, pool=pool, **tables))


def by_one_model(fuel, pool):
    result = presented(fuel, pool, weather=STILL, **HEAT_ONLY).result
    kept = result.map_over_datasets(lambda group: group.drop_vars(n for n in group if "second_opinion" in n))
    return Presentation(kept)


def texts(shown, topic):
    return [finding.text for finding in shown.findings if finding.topic == topic]


def metres(text):
    return [float(number.replace(",", "")) for number in re.findall(r"(?:reaches|and) ([\d.,]+) m\b", text)]


def words(text):
    return " ".join(str(text).split())


def test_the_users_criteria_and_levels_are_the_headline_and_the_map_under_their_own_names():
    county = {"name": "County", "zones": [{"name": "No houses", "heat_flux": "3 kW/m2"}]}
    shown = presented(
        "LNG",
        {"diameter": 20},
        effects={"criteria": ["france", county]},
        radiation={"levels": ["1600 Btu/h/ft2"]},
    )
    names = [
        "france: significant deaths and domino",
        "france: first deaths",
        "france: irreversible effects",
        "County: No houses",
        "1600 Btu/h/ft² (5.05 kW/m²)",
    ]
    lines = shown.answer.lines
    assert sorted(name for name in names for line in lines[:5] if line.startswith(name)) == sorted(names)
    assert {layer.name for layer in shown.headline_view.shown} == set(names)
    far = shown.result["effects/far_distance"].sel(zone="County: No houses").item()
    assert metres(next(line for line in lines if "County" in line)) == pytest.approx([far], rel=0.005)
    printed = str(firesim.summary(shown.result))
    assert not re.search("first-degree|[Aa]ir quality|Spacing", printed)


def test_a_level_that_is_asked_for_hides_no_graver_harm():
    shown = Presentation(
        firesim.run(firesim.Scenario.load("phosphorus", COARSE | {"radiation.levels": [37500]}))
    )
    opening = " ".join(shown.answer.lines)
    assert "Life-threatening smoke reaches" in opening and "Life-threatening heat reaches" in opening


def test_a_large_sooty_fire_gives_and_draws_both_distances_and_a_small_or_clean_one_does_not():
    shown = presented("gasoline", {"diameter": 30}, radiation={"levels": [5000]}, **HEAT_ONLY)
    both = [
        shown.result[f"radiation/{name}"].item() for name in ("hazard_distance", "second_opinion_distance")
    ]
    assert metres(texts(shown, "zones")[0]) == pytest.approx(both, rel=0.005)
    assert "plan on the larger" in texts(shown, "flame model")[0]
    drawn = [layer for layer in shown.headline_view.shown if layer.key.startswith("5 kW/m2")]
    edges = [np.hypot(*shapely.get_coordinates(layer.shape).T).max() for layer in drawn]
    assert edges == pytest.approx(both, rel=0.02)
    for fuel, diameter in (("gasoline", 6), ("LNG", 30)):
        other = presented(fuel, {"diameter": diameter}, **HEAT_ONLY)
        assert "best-estimate" not in " ".join(other.answer.lines)


def test_air_quality_is_not_called_harm_and_is_in_the_answer_only_if_it_is_asked_for(written):
    shown = Presentation(written("huge").result)
    (finding,) = (finding for finding in shown.findings if finding.topic == "air quality")
    assert finding.role == "background" and finding.text.startswith("Air quality, not acute harm")
    assert "24-hour mean" in finding.text and "not acute harm" not in written("huge").printed
    # The warning on a zone that outruns the model says that it is only this one.
    assert "A zone of air quality reaches beyond 100 km" in written("huge").printed
    assert "A smoke zone reaches" not in written("huge").printed
    asked = presented("diesel", {"diameter": 10}, radiation=quick.OFF, effects={"soot_levels": ["50 ug/m3"]})
    assert texts(asked, "zones")[0].startswith("soot 50 µg/m³ reaches")


def test_a_zone_in_pieces_is_named_by_each(written):
    shown = Presentation(written("calm").result)
    islands = shapely.box(30, -5, 400, 5) | shapely.box(5000, -9, 9000, 9) | shapely.box(6000, 20, 7000, 30)
    zone = replace(shown.zone_set.reached[0], extent=Extent(9000, lambda: islands), near_distance=30)
    assert shape_in_words(shown, zone) == "in 2 pieces: 30 m to 400 m and 5,000 m to 9,000 m"


def test_a_near_miss_is_what_a_slightly_lower_level_would_reach():
    """Smoke that has risen comes down again, so a small change adds an island far away."""
    only_smoke = {"fuel": "diesel", "pool": {"diameter": 25.9}, "radiation": quick.OFF}
    plume = presented(**only_smoke).run.plume.sel(species="soot", distance=slice(3000, None))
    crest = plume["ground_concentration"].max().item()

    def with_level(level):
        return presented(**only_smoke, effects={"soot_levels": [level], "daily_soot_levels": []})

    missed = with_level(crest / 0.97)
    _, share, place = near_miss(missed.run, missed.zone_set, AIR_QUALITY, missed.pollutants)
    assert (
        share == pytest.approx(0.97, abs=0.005) and missed.zone_set.farthest(AIR_QUALITY).far_distance < 1000
    )
    assert "97 %" in texts(missed, "near miss")[0]
    met = with_level(crest / 1.03)
    _, (near, far) = met.zone_set.farthest(AIR_QUALITY).pieces(13)
    assert near < place < far and "in 2 pieces" in texts(met, "zones")[0]


def test_the_peak_is_set_against_the_lowest_flux_of_its_severity():
    tank = {"diameter": 50, "elevation": 20}
    shown = by_one_model("gasoline", tank)
    deadly = (np.exp((5 - 2.3263 + 36.38) / 2.56) / 20) ** 0.75  # 1 % in 20 s, by Tsao and Perry
    share = shown.run.radiation["peak_heat_flux"].item() / deadly
    assert (
        f"is {100 * share:.0f} % of the lowest (9.84 kW/m²" in texts(shown, "zones")[0] and 0.4 < share < 0.5
    )
    assert "No flame model is validated" in texts(shown, "flame model")[0]


@pytest.mark.parametrize("fuel", ["crude", "heavy fuel oil"])
def test_a_tank_that_can_boil_over_never_opens_with_an_all_clear(fuel):
    tank = {"diameter": 50, "elevation": 18}
    shown = by_one_model(fuel, tank)
    topics = [finding.topic for finding in shown.findings]
    assert not shown.zone_set.farthest("life-threatening") and topics.index("boilover") < topics.index(
        "zones"
    )
    assert "No life-threatening" not in " ".join(shown.answer.lines)


def test_boilover_is_for_tanks_and_is_said_in_every_kind_of_result(written):
    assert "Boilover" not in written("huge").printed + written("calm").printed  # a shallow crude; kerosene
    tank = quick.scenario(fuel={"name": "crude"}, pool={"diameter": 20, "elevation": 9}, **HEAT_ONLY)
    for result in (firesim.compare(tank), firesim.sweep(tank | {"sweep": {"weather.wind_speed": [2, 4]}})):
        assert BOILOVER in words(firesim.summary(result))


def test_a_second_opinion_that_changes_a_verdict_on_a_tank_is_in_the_summary_with_both_numbers():
    twin = {"name": "twin", "kind": "tank", "x": 45, "y": 0, "diameter": 30, "height": 15}
    shown = presented("gasoline", {"diameter": 30, "elevation": 15}, obstacles=[twin], **HEAT_ONLY)
    loads = shown.run.obstacles
    both = [f"{loads[name].item() / 1e3:.3g}" for name in ("peak_heat_flux", "second_opinion_heat_flux")]
    assert f"twin {both[0]} {both[1]}" in words(firesim.summary(shown.result))
    assert list(fire.obstacle_heat(shown, 5).rows[0][1:3]) == both


@pytest.mark.parametrize("weather", [{"wind_speed": 10}, {"classes": ["D10", "F2"]}])
def test_beside_a_sooty_tank_a_receptor_takes_the_worse_level_of_the_two_flame_models(weather):
    """The expected levels are those of a run that has the other model as its own."""
    places = [{"name": f"at {x} m", "x": x, "y": 0} for x in (25, 42, 50, 57, 200)]
    tables = {"receptors": places, "weather": weather, **HEAT_ONLY}
    pool = {"diameter": 30, "elevation": 12}
    both = presented("diesel", pool, **tables)
    polf, best_estimate = (
        presented("diesel", pool, fire={"model": model, "second_opinion": False}, **tables)
        for model in ("polf", "best-estimate")
    )
    order = ["life-threatening", "serious", "mild", "none"]
    shown, *alone = (facts.receptors.at(range(len(places))) for facts in (both, polf, best_estimate))
    for receptor, first, second in zip(shown, *alone, strict=True):
        assert receptor.category == min(first.category, second.category, key=order.index)
        assert receptor.by_second_opinion == (order.index(second.category) < order.index(first.category))
        if first.zone and second.zone and first.zone.key == second.zone.key:
            assert receptor.exceedance == pytest.approx(max(first.exceedance, second.exceedance))
    assert (shown[1].category, alone[0][1].category) == ("life-threatening", "mild")
    assert both.result["receptors/second_opinion_exceedance"].values == pytest.approx(
        best_estimate.result["receptors/exceedance"].sel(zone=both.result["receptors/zone"]).values
    )
    assert re.search(r"by either model.*at 42 m[^a-z]*life-threatening", words(firesim.summary(both.result)))


def test_the_second_models_share_of_a_years_hours_is_that_of_its_own_year(tmp_path):
    rows = (f"2024-01-{1 + i // 24:02} {i % 24:02}:00,{2 + i % 9},{i * 37 % 360},D" for i in range(600))
    (tmp_path / "hours.csv").write_text("\n".join(["time,wind_speed,wind_from,stability", *rows]))
    places = [{"name": f"at {x} m", "x": x, "y": 0} for x in (30, 40, 50)]
    tables = {"receptors": places, "weather": {"file": tmp_path / "hours.csv"}, **HEAT_ONLY}
    tables |= {"fuel": {"name": "diesel"}, "pool": {"diameter": 30, "elevation": 12}}
    by_second = quick.run(**tables)["receptors/second_opinion_exceedance"]
    alone = quick.run(fire={"model": "best-estimate", "second_opinion": False}, **tables)
    expected = alone["receptors/exceedance"].sel(zone=by_second["zone"]).values
    assert expected.max() > 0.2 and by_second.values == pytest.approx(expected, abs=0.01)


def test_steady_smoke_has_its_highest_hour_as_soon_as_a_whole_hour_has_it():
    shown = presented(
        "diesel",
        {"diameter": 10, "depth": 3},
        radiation=quick.OFF,
        receptors=[{"name": "gate", "x": 300, "y": 0}],
    )
    assert shown.result["duration"] > 10 * 3600
    assert incident.clock_means(shown, 1).rows[0][2] == "2 h"  # the first hour lacks the time of travel


def test_with_weather_classes_everything_is_for_them_and_no_design_weather_is_named():
    classes = {"classes": ["F1.5", "D9"]}
    shown = presented("LNG", {"diameter": 10}, weather=classes, **HEAT_ONLY)
    windy = presented("LNG", {"diameter": 10}, weather={"wind_speed": 9}, **HEAT_ONLY)
    line = texts(shown, "zones")[0]
    assert metres(line) == pytest.approx([windy.zone_set.farthest("life-threatening").far_distance], rel=0.02)
    everything = str([report.sections(shown, {}), firesim.summary(shown.result, verbose=True)])
    assert "in D9" in line and not re.search("esign weather|270°|wind_speed", everything)
    assert drawings(shown).keys() == {"zones", "weather-classes"}
    given = presented("LNG", {"diameter": 10}, weather=classes | {"wind_speed": 3}, **HEAT_ONLY)
    assert texts(given, "zones")[0] == line and texts(given, "design weather")


def test_a_weather_file_is_shown_with_no_default_wind(written):
    page = (written("year").folder / "report.html").read_text("utf-8")
    assert not re.search("esign weather|efault wind|weather.wind_speed", page + written("year").printed)
    assert "4 used, of which" in page
    figures = {file.stem for file in written("year").folder.glob("*.png")}
    assert {"zones", "wind-rose", "climate-heat-probability", "climate-smoke"} <= figures
    assert not {"heat-flux", "smoke", "flame"} & figures


def test_a_regulators_distance_without_the_worst_weather_is_in_the_opening():
    tables = {**HEAT_ONLY, "effects": {"criteria": "us-lng"}}
    shown = presented("LNG", {"diameter": 10}, weather={"classes": {"F1.5": 0.97, "D9": 0.03}}, **tables)
    usual = presented("LNG", {"diameter": 10}, weather={"wind_speed": 1.5, "stability": "F"}, **tables)
    line = texts(shown, "zones")[0]
    assert line.startswith("us-lng") and "without the worst 5 % of the weather" in line
    assert metres(line) == pytest.approx([usual.zone_set.requested[0].far_distance], rel=0.02)


def test_soot_among_other_particles_is_assessed_once():
    source = {"diameter": 1, "height": 9, "temperature": 400, "velocity": 5}
    shown = Presentation(quick.run(source=source | {"emissions": {"soot": 0.1, "P4O10": 0.1}}))
    assert shown.run.effects["assessment"].sel(species="soot") == "particulate levels"
    assert not [line for line in texts(shown, "not assessed") if "soot" in line]


def test_doses_are_in_tdu(written):
    shown = Presentation(written("names").result)
    table, flux = receptors.receptor_heat(shown, 9), shown.run.receptors["heat_flux"].values[0] / 1e3
    dose = float(table.rows[0][table.columns.index("Dose (TDU)")].replace(",", ""))
    assert dose == pytest.approx(20 * flux ** (4 / 3), rel=0.005)
    assert next(z for z in shown.zone_set.zones if z.key == "1 % death by heat").criterion.endswith("422 TDU")


def test_a_fire_that_ends_says_how_long_it_burns_when_its_smoke_arrives_and_what_comes_indoors(written):
    shown = Presentation(written("phases").result)
    printed, points = words(firesim.summary(shown.result, verbose=True)), shown.run.receptors
    # Of 1,320 kg, 90 % is 1,188 kg, which burns at 2 kg/s in 594 s.
    assert (
        "The fire burns for 30 min, 20 min of it smouldering, and uses 1,320 kg of fuel; 90 % of it has "
        "burned in "
        "9.9 min." in printed
    )
    arrival = float(re.search(rf"at {RECEPTORS[0]} after (\d+) s", printed)[1])
    assert (
        arrival == pytest.approx(points["arrival_time"][0].item(), rel=0.02) and "upwind after" not in printed
    )
    inside = points["indoor_concentration"].sel(species=shown.pollutants[0])[0].item()
    assert f"{1e6 * inside:.3g} mg/m³ with 0.5 air changes an hour" in printed and "rains 2 mm/h" in printed


def test_the_history_is_drawn_and_written(written):
    folder, result = written("phases").folder, written("phases").result
    figures = {"fire-history", "heat-history", "smoke-history", "footprints", "deposit"}
    assert figures <= {file.stem for file in folder.glob("*.png")}
    sizes, points = (
        list(csv.DictReader((folder / f"{name}-history.csv").read_text("utf-8-sig").splitlines()))
        for name in ("fire", "receptor")
    )
    flow, time = np.array([(row["fuel_flow (kg/s)"], row["time (s)"]) for row in sizes], dtype=float).T
    assert np.trapezoid(flow, time) == pytest.approx(2 * 600 + 0.1 * 1200, rel=1e-4)
    outdoors = [float(row["concentration CO (kg/m3)"]) for row in points if row["receptor"] == RECEPTORS[0]]
    assert outdoors == pytest.approx(result["history/concentration"].sel(species="CO")[:, 0].values, rel=1e-5)


def test_spacing_is_for_tanks_and_says_where_the_second_opinion_asks_for_more():
    for fuel, farther in (("gasoline", True), ("LNG", False)):
        shown = presented(fuel, {"diameter": 30}, **HEAT_ONLY)
        assert ("reaches farther than this allows for" in spacing.spacings(shown).note) == farther
        assert spacing.relevant_targets(shown.run) == [] and "spacing" not in drawings(shown)
    tank = presented("benzene", {"diameter": 20, "elevation": 15}, **HEAT_ONLY)
    codes = spacing.historical_codes(tank.run)
    assert len(spacing.relevant_targets(tank.run)) == 4 and "Historical" in codes.note
    assert {row[0][-6:] for row in codes.rows} == {"(1965)", "(1976)", "(1981)"}
    assert len(drawings(tank)["spacing"].draw().axes[0].patches) == len(codes.rows) + 4


def test_plots_of_a_fire_in_time(written):
    result = written("phases").result
    heat = plot.history(result, "heat_flux", ax=Figure().add_subplot())
    assert heat.yaxis.get_major_formatter()(8e-5) == "8e\N{MINUS SIGN}05"
    (flow,) = plot.history(result, "fuel_flow", ax=Figure().add_subplot()).lines
    assert 60 * np.trapezoid(flow.get_ydata(), flow.get_xdata()) == pytest.approx(1320, rel=1e-4)
    outdoors, indoors = plot.history(result, "CO", ax=Figure().add_subplot()).lines
    assert 0 < indoors.get_ydata().max() < outdoors.get_ydata().max() and "indoors" in indoors.get_label()
    frame = result["history/frame"][5].item()
    footprint = plot.smoke(result, time=frame + 1, ax=Figure().add_subplot())
    assert f"after {frame / 60:.3g} min" in footprint.get_title("left")
    assert "by rain" in plot.deposit(result, ax=Figure().add_subplot()).get_title("left")
    with pytest.raises(ValueError, match="needs a fire that ends"):
        plot.history(written("calm").result)


def test_in_one_weather_the_answer_says_how_far_a_zone_passes_the_boundary():
    fence = [[-200, -200], [30, -200], [30, 200], [-200, 200]]  # 30 m downwind of the centre
    site = {"latitude": 50, "longitude": 1, "boundary": fence}
    shown = presented("LNG", {"diameter": 15}, site=site, radiation={"levels": [5000]}, **HEAT_ONLY)
    (zone,) = shown.zone_set.requested
    beyond = float(re.search(r"passes the fence: ([\d.]+) m", texts(shown, "boundary")[0])[1])
    assert beyond == pytest.approx(zone.far_distance - 30, rel=0.02)
