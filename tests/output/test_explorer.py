"""map.html, as a browser shows it with no network."""

import io
import re

import numpy as np
import pytest
import quick
import xarray as xr
from output.scenarios import OBSTACLE, RECEPTORS, SCENARIOS, TITLE
from PIL import Image

import firesim
from firesim.base.projection import site_crs, to_degrees
from firesim.output.explorer import packing
from firesim.output.explorer.page import as_json
from firesim.output.explorer.scene import scene, write_map
from firesim.output.figures.style import HEAT
from firesim.output.presentation import Presentation


@pytest.fixture
def opened(browser, written):
    with browser.new_context(offline=True, viewport={"width": 1200, "height": 800}) as context:
        page, complaints = context.new_page(), []
        page.on("request", lambda request: request.url.startswith("http") and complaints.append(request.url))
        page.on("console", lambda message: message.type == "error" and complaints.append(message.text))
        page.on("pageerror", lambda error: complaints.append(str(error)))

        def open_map(name):
            page.goto((written(name).folder / "map.html").as_uri())
            page.wait_for_selector(".fs-thing")
            return page

        yield open_map
        assert complaints == []


def box(page, selector):
    return page.evaluate("s => document.querySelector(s).getBoundingClientRect().toJSON()", selector)


def test_no_fill_hides_a_more_severe_zone(written):
    zones = scene(Presentation(written("huge").result))["sets"][0]["zones"]
    ranks = [zone["rank"] for zone in zones]
    assert ranks == sorted(ranks, reverse=True) and {0, 1, 2} <= set(ranks)


def test_a_map_of_weather_classes_has_a_design_weather_only_if_one_is_given():
    def drawn(**weather):
        tables = quick.scenario(dispersion=quick.OFF, weather={"classes": ["D9", "F2"], **weather})
        return scene(Presentation(firesim.run(tables)))

    assert "esign weather" not in str(drawn())
    shown = drawn(wind_speed=3, wind_from=90)
    assert [view["name"] for view in shown["sets"]] == ["Zones in any class", "Zones in the design weather"]
    assert {
        (" ".join(field["name"].split()[:2]), field["always"], field["over"]) for field in shown["fields"]
    } == {
        ("Worst heat", True, "Zones in any class"),
        ("Design weather:", False, "Zones in the design weather"),
    }


def test_every_layer_of_every_kind_of_run_is_drawn(opened, written):
    for name in SCENARIOS:
        page = opened(name)
        assert (written(name).folder / "map.html").stat().st_size < 400_000
        for index in range(page.locator("option").count()):
            page.select_option("select", index=index)
            assert not re.search(r"\b(NaN|nan|undefined|null|None)\b", page.inner_text("main")), name
        assert (index > 0) == (name != "small")  # whose grids are a line and a point


def test_the_pointer_reads_the_results_own_values(opened, written):
    page, result = opened("calm"), written("calm").result
    page.select_option("select", "Heat flux")
    page.wait_for_selector(".fs-grid-edge", state="attached")
    pool = box(page, ".fs-fire path")
    metre, flux = pool["width"] / 20, result["radiation/heat_flux"]

    def tip(x, y):
        page.mouse.move(pool["x"] + (x + 10) * metre, pool["y"] + (10 - y) * metre)
        return page.inner_text(".fs-tip")

    node = flux.isel(x=33, y=26)
    read = re.search(
        r"([\d.]+) m E, ([\d.]+) m N\s+Heat flux: ([\d.]+) kW", tip(float(node.x), float(node.y))
    )
    assert np.array(read.groups(), float) == pytest.approx(np.array([node.x, node.y, node / 1e3]), rel=0.04)
    assert tip(5, 0) == "The pool"  # and no flux, which would mean nothing there
    assert "Heat flux: off its grid" in tip(1.1 * float(flux.x[-1]), 0)


def test_layers_and_a_drawing_and_names_that_stay_text(opened):
    page = opened("names")
    assert page.title() == page.text_content("h1") == TITLE
    marks = page.eval_on_selector_all(".fs-thing", "marks => marks.map(mark => mark.dataset.name)")
    assert {*RECEPTORS, OBSTACLE} <= set(marks)
    assert page.locator("main :is(b, script)").count() == 0

    page.click("summary")
    page.get_by_role("checkbox", name="Receptors").uncheck()
    page.wait_for_selector(".fs-receptor", state="detached")
    picture = io.BytesIO()
    Image.new("RGB", (40, 20), "#00ff00").save(picture, "png")
    page.set_input_files(
        "[type=file]", {"name": "a.png", "mimeType": "image/png", "buffer": picture.getvalue()}
    )
    page.get_by_label("Width (m)").fill("30")
    page.wait_for_function(  # three times the pool's diameter
        """() => {
            const canvas = document.querySelector("canvas");
            const { data } = canvas.getContext("2d").getImageData(0, canvas.height / 2, canvas.width, 1);
            const green = data.filter((value, i) => i % 4 == 1 && value > data[i - 1] + 100).length;
            const pool = document.querySelector(".fs-fire path").getBoundingClientRect();
            return Math.abs(green / pool.width - 3) < 0.1;
        }"""
    )


def test_a_street_map_would_lie_where_the_projection_puts_the_zones(opened):
    page, site = opened("small"), {"latitude": 61.2, "longitude": -149.9}
    for x, y, within in ((700, -400, 0.01), (-20e3, 30e3, 1)):
        angles = [float(angle) for angle in to_degrees(site_crs(**site), x, y)]
        assert page.evaluate("all => firesim.toMetres(...all)", [site, *angles]) == pytest.approx(
            [x, y], abs=within
        )


def test_a_weather_files_map_shows_its_hours_and_not_the_default_wind(opened):
    page = opened("year")
    assert page.locator("option").first.text_content() == "Zones in any hour"
    assert "esign weather" not in page.inner_text("select")
    zone, pool = box(page, ".fs-zone[stroke-dasharray='6 3']"), box(page, ".fs-fire path")
    assert pool["left"] - zone["left"] > zone["right"] - pool["right"]  # its winds are from the east


def test_the_frames_follow_the_smoke_of_a_long_fire():
    """The tank burns for most of a day, and its smoke crosses the grid in the first minutes."""
    tables = quick.scenario(pool={"diameter": 10, "depth": 10}, radiation=quick.OFF)
    result = firesim.run(tables | {"dispersion": {"grid": {"x": [0, 9000], "y": [-900, 900], "points": 21}}})
    frames, arrivals = result["history/frame"].values, result["smoke/arrival_time"].sel(y=0).values[2:]
    assert result["duration"].item() > 50 * arrivals.max()
    first_seen = frames[np.searchsorted(frames, arrivals[:-2])]
    assert (first_seen - arrivals[:-2] < 0.2 * arrivals.max()).all()
    assert (frames > result["duration"].item()).sum() >= 5  # it is seen to leave, too


def test_the_clock_the_wind_and_a_held_readout_follow_the_slider(browser, tmp_path):
    case = firesim.Scenario.load("turning-wind", {"dispersion.grid.points": 31, "radiation.enabled": False})
    write_map(Presentation(firesim.run(case)), tmp_path)
    with browser.new_context(offline=True) as context:
        page = context.new_page()
        page.goto((tmp_path / "map.html").as_uri())
        page.wait_for_selector(".fs-thing")
        slider = page.get_by_role("slider")
        page.focus(".fs-plan > svg")
        while "east village" not in page.inner_text(".fs-tip"):
            page.keyboard.press("n")
            page.evaluate("() => new Promise(requestAnimationFrame)")

        def seen_at(frame):
            slider.fill(str(frame))
            value = re.search(r"In time.*: (< )?(\S+)", page.inner_text(".fs-tip"))
            return page.inner_text(".fs-clock strong"), page.inner_text(".fs-wind"), value[1] is None

        times = page.evaluate("JSON.parse(document.getElementById('scene').textContent).fields")
        times = next(field["times"] for field in times if field["times"])
        # The fire starts at 10:00 in a west wind, which has backed to the south by 14:00.
        early, late = (int(np.searchsorted(times, hours * 3600)) for hours in (0.2, 4.2))
        clock, wind, has_smoke = seen_at(early)
        assert re.fullmatch(r"1 Jul 1[01]:\d\d", clock) and "from 270°" in wind and has_smoke
        clock, wind, has_smoke = seen_at(late)
        assert re.fullmatch(r"1 Jul 1[45]:\d\d", clock) and "from 180°" in wind and not has_smoke
        assert page.get_attribute(".fs-arrow", "transform") == "rotate(180)"
        axe = pytest.importorskip("app.driver", reason="needs axe")
        assert axe.serious_violations(page) == []


def map_page(context, folder, tables):
    result = firesim.run(tables)
    write_map(Presentation(result), folder)
    page = context.new_page()
    page.goto((folder / "map.html").as_uri())
    page.wait_for_selector(".fs-thing")
    return page, result


def test_a_free_point_of_a_site_reads_its_heat_its_smoke_and_every_zone_that_it_lies_in(browser, tmp_path):
    """A receptor is computed in full. The point that is read mirrors it, across the line of the fires."""
    tables = {
        "fuel": {"name": "heptane"},
        "fire": {"second_opinion": False},
        "weather": {"wind_speed": 8, "wind_from": 270},
        "radiation": {"levels": [f"{level} kW/m2" for level in range(1, 13)]},
        "fires": [
            {"name": name, "x": x, "y": 0, "pool": {"diameter": 10}} for name, x in (("A", 0), ("B", -60))
        ],
        "receptors": [{"name": "mirror", "x": 17, "y": -4}],
    }
    with browser.new_context(offline=True, viewport={"width": 1200, "height": 800}) as context:
        page, result = map_page(context, tmp_path, tables)
        page.wait_for_selector(".fs-zone")
        pool = box(page, '[data-name="A"] path')
        metre = pool["width"] / 10
        page.mouse.move(pool["x"] + (17 + 5) * metre, pool["y"] + (5 - 4) * metre)
        tip = page.inner_text(".fs-tip")
    receptor = result["receptors"].to_dataset().isel(receptor=0)
    heat = float(re.search(r"Worst heat flux: ([\d.]+) kW", tip)[1])
    assert heat == pytest.approx(receptor["worst_heat_flux"].item() / 1e3, rel=0.06)
    smoke = re.search(r"Worst smoke, soot: ([\d.,]+)(?: to ([\d.,]+))? (m|µ)g", tip)
    low, high = (float(text.replace(",", "")) for text in (smoke[1], smoke[2] or smoke[1]))
    expected = receptor["worst_concentration"].sel(species="soot").item() * {"m": 1e6, "µ": 1e9}[smoke[3]]
    assert 0.8 * low < expected < 1.2 * high
    within = tip.partition("Within: ")[2].split("; ")
    assert heat > 12 and {f"{level} kW/m²" for level in range(1, 13)} <= set(within)


def test_a_map_with_no_zone_opens_on_the_smoke(browser, tmp_path):
    tables = quick.scenario(fuel={"name": "LNG"}, pool={"diameter": 35}, radiation=quick.OFF)
    with browser.new_context(offline=True) as context:
        page, result = map_page(context, tmp_path, tables)
        assert not result["effects/far_distance"].any()
        assert page.input_value("select").startswith("Smoke, ")


def test_grids_are_thinned_until_the_map_can_be_mailed():
    noise = np.random.default_rng(0).uniform(1, 1e6, (401, 401))
    values = xr.DataArray(noise, {"y": np.arange(401), "x": np.arange(401)})
    packed = packing.packed_grids([packing.MapGrid("noise", values, "", [1.0], HEAT, "")] * 30)
    assert len(as_json({"fields": packed})) < 7e6 and len(packed[0]["x"]) == 201


def test_the_contours_of_a_slope_lie_where_the_ground_has_their_height(tmp_path):
    rows = [f"{x},{y},{2100 + x / 50}" for x in (-1e5, 0, 1e5) for y in (-1e5, 0, 1e5)]
    (tmp_path / "ground.csv").write_text("\n".join(["x,y,elevation", *rows]))
    site = {"latitude": 50, "longitude": 10, "elevation_model": str(tmp_path / "ground.csv")}
    result = firesim.run(quick.scenario(site=site, dispersion={"grid": {"points": 11}}))
    contours = scene(Presentation(result))["contours"]
    assert len(contours) >= 5
    for contour in contours:
        height = float(contour["label"].removesuffix(" m"))
        eastings = np.concatenate([line[::2] for line in contour["lines"]])
        assert eastings == pytest.approx(50 * (height - 2100), abs=0.5)


def test_with_a_profile_the_dial_also_has_the_wind_at_the_plumes_height():
    levels = [
        {"height": height, "wind_speed": 3, "wind_from": bearing, "temperature": 288 - 0.008 * height}
        for height, bearing in ((10, 270), (40, 180), (3000, 180))
    ]
    tables = quick.scenario(weather={"profile": levels}, dispersion={"grid": {"points": 11}})
    wind = scene(Presentation(firesim.run(tables)))["sets"][0]["wind"]
    assert (wind["from"], wind["aloft"]["from"]) == pytest.approx((270, 180), abs=1)
