"""The app as its users meet it: real Chromium, against servers that these tests start on loopback.

The tests share one browser, one page and one server, since each takes seconds to start.
"""

import http.client
import io
import itertools
import json
import re
import tomllib
import zipfile
from contextlib import closing
from datetime import datetime, timedelta
from urllib.parse import urlsplit

import pytest
from output.conftest import browser  # noqa: F401
from output.scenarios import RECEPTORS, TITLE

import firesim
from firesim import cases

pytest.importorskip("nicegui", reason="needs the app extra")
pytest.importorskip("axe_playwright_python", reason="needs the dev extra")
expect = pytest.importorskip("playwright.sync_api", reason="needs playwright").expect

from app.driver import LAPTOP, PATIENCE, TABLET, App, Server, green_picture, tile_server  # noqa: E402

expect.set_options(timeout=PATIENCE)

MARKS = itertools.count(1000)
CASE = """
fuel = { name = "heptane" }
pool = { diameter = 10 }
weather = { wind_speed = 6, wind_from = 270 }
radiation = { grid = { points = 21 } }
dispersion = { enabled = false }
site = { latitude = 51.5, longitude = -0.1 }
receptors = [{ name = "gate", x = 20, y = 10 }]
"""
ZONE, POOL, GATE = ".fs-zone", ".fs-fire .fs-grip", '[data-name="gate"] .fs-grip'


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    folder = tmp_path_factory.mktemp("served")
    (folder / "yard.toml").write_text(CASE)
    (folder / "private.csv").write_text("name,x,y\nconfidential,5,5\n")
    with closing(Server(folder, tmp_path_factory.mktemp("work"))) as started:
        started.start("yard.toml")
        yield started
    assert sorted(file.name for file in folder.iterdir()) == ["private.csv", "yard.toml"]


@pytest.fixture(scope="module")
def opened(browser, server):  # noqa: F811
    with browser.new_context(viewport=LAPTOP, reduced_motion="reduce") as context:
        app = App(context)
        app.page.goto(server.address)
        expect(app.field("fuel.name")).to_have_value("heptane")  # the case from the command line
        yield app


@pytest.fixture
def tab(opened):
    """The page as the last test left it."""
    yield opened
    errors, opened.errors = opened.errors, []
    assert errors == [] and opened.outward_requests == []


@pytest.fixture
def app(tab):
    """The page with CASE newly drawn, which is known by the name of a receptor."""
    mark = f"far {next(MARKS)}"
    tab.apply_text(CASE.replace("10 }]", f'10 }}, {{ name = "{mark}", x = 999, y = 0 }}]'))
    tab.page.wait_for_function(
        "mark => getElement(document.querySelector('.pane-plan')).shown?.includes(mark)", arg=mark
    )
    tab.wait_for_state("done")
    tab.press("Near")
    tab.next_frame()
    return tab


FIRST_FIRE = {"name": "fire 1", "x": 0, "y": 0, "pool": {"diameter": 8, "elevation": 6, "volume": 200}}
FIRST_FIRES_FIELDS = {f"fires[0].pool.{name}": str(value) for name, value in FIRST_FIRE["pool"].items()}


@pytest.mark.parametrize(
    ("kind", "fuel", "typed", "tables"),
    [
        (
            "A bund",
            "LNG",
            {"pool.diameter": "9", "pool.volume": "20"},
            {"pool": {"diameter": 9, "volume": 20}},
        ),
        (
            "A tank",
            "diesel",
            {"pool.diameter": "8", "pool.elevation": "6", "pool.volume": "200"},
            {"pool": FIRST_FIRE["pool"]},
        ),
        (
            "A warehouse",
            "toluene",
            {"pool.area": "50", "pool.mass": "2 t"},
            {"pool": {"area": 50, "mass": "2 t"}},
        ),
        ("Several fires", "methanol", FIRST_FIRES_FIELDS, {"fires": [FIRST_FIRE | {"start": "0 h"}]}),
        (
            "A site's risk",
            "methanol",
            FIRST_FIRES_FIELDS | {"fires[0].frequency_per_year": "1e-4"},
            {"fires": [FIRST_FIRE | {"frequency_per_year": 1e-4}], "weather": {"classes": ["D5"]}},
        ),
    ],
)
def test_a_new_scenario_holds_its_answers_and_nothing_else(tab, kind, fuel, typed, tables):
    tab.press("New")
    tab.page.get_by_role("radio", name=re.compile(f"^{kind}")).check()
    tab.press("Next")
    tab.field("fuel.name").select_option(fuel)
    tab.press("Next")
    for key, text in typed.items():
        tab.field(key).fill(text)
    tab.press("Next")
    if "weather" in tables:
        tab.field("weather.classes").select_option("D5")
    tab.press("Show the zones")
    tab.wait_for_state("done")
    expect(tab.pane.locator(ZONE).first).to_be_attached()
    assert tab.scenario() == {"fuel": {"name": fuel}, **tables}


def test_a_new_source_of_hot_gas_is_asked_for_no_fuel(tab):
    source = {"diameter": 2, "height": 20, "temperature": "150 degC", "velocity": 10}
    tab.press("New")
    tab.page.get_by_role("radio", name=re.compile("^A known")).check()
    tab.press("Next")
    for key, text in {"diameter": "2", "height": "20", "temperature": "150", "velocity": "10"}.items():
        tab.field(f"source.{key}").fill(text)
    tab.field("source.emissions").fill("SO2 = 5")
    tab.press("Next")
    tab.press("Show the zones")
    tab.wait_for_state("done")
    expect(tab.answer).to_contain_text("SO2")
    assert tab.scenario() == {"source": source | {"emissions": {"SO2": 5}}}


def test_a_spill_is_made_and_read_by_keyboard_alone(tab, server):
    """After an example whose depth once lingered, and cut the distances to a third."""
    tab.choose_from_menu("Open", "LNG bund")
    expect(tab.field("pool.depth")).to_have_value("0.3")
    tab.page.goto(f"{server.address}start")
    tab.check_accessibility()
    keys = tab.page.keyboard
    tab.tab_to("New scenario", then="Enter")
    tab.tab_to("A bund or trench", then="ArrowDown ArrowDown")
    tab.tab_to("Next", then="Enter")
    tab.tab_to("Or type any chemical")
    keys.type("petrol")
    tab.tab_to("Next", then="Enter")
    expect(tab.field("pool.volume")).to_be_visible()
    tab.tab_to("Next", then="Enter")
    expect(tab.error("pool.volume")).to_have_text("This is needed.")
    expect(tab.field("pool.volume")).to_be_focused()
    tab.check_accessibility()
    keys.type("30")
    tab.tab_to("Next", then="Enter")
    tab.tab_to("Show the zones", then="Enter")
    tab.wait_for_state("done")
    tables = {"fuel": {"name": "petrol"}, "pool": {"volume": 30}}

    tab.tab_to("Receptor", then="Enter", exact=True)
    tab.press_keys("ArrowUp " * 10 + "Enter")
    expect(tab.mark("receptor 1")).to_be_attached()
    tab.press_keys("Escape p")
    expect(tab.readout).to_contain_text("receptor 1")
    tab.press_keys("ArrowUp")
    expect(tab.readout).to_contain_text(re.compile(r"m N.*Heat flux.*: [\d.]+"))
    name, text = tab.download("Scenario")
    scenario = tomllib.loads(text.decode())
    assert name == "petrol-spill.toml" and len(scenario.pop("receptors")) == 1 and scenario == tables


def test_the_zone_turns_with_the_wind_and_a_slip_is_explained_beside_its_field(app):
    lean = app.centre(ZONE) - app.centre(POOL)
    assert lean.real > 10 and abs(lean.imag) < 2
    app.type("weather.wind_from", "south-west")
    expect(app.wind).to_contain_text("from 225°")
    lean = app.centre(ZONE) - app.centre(POOL)
    assert lean.real > 5 and lean.imag == pytest.approx(-lean.real, abs=2)  # up the screen is north

    app.type("weather.temperature", "288")
    app.type("pool.diameter", "12,5")
    expect(app.error("weather.temperature")).to_contain_text("-93.15 to 71.85 °C")
    expect(app.error("pool.diameter")).to_contain_text("decimal point")
    expect(app.status).to_contain_text(re.compile("from before the last change.*Air temperature: Accepted"))
    app.type("weather.temperature", "86 degF")
    app.type("pool.diameter", "12.5")
    app.wait_for_state("done")
    expect(app.page.locator(".error")).to_have_count(0)
    app.wind.locator("svg").click(position={"x": 6, "y": 29})
    expect(app.field("weather.wind_from")).to_have_value("90")


def test_a_typed_fuel_stays_and_takes_nothing_from_the_last(tab):
    store = cases.path("solvent-warehouse").read_text()
    tab.apply_text(f"dispersion.grid.points = 21\nradiation.enabled = false\n{store}")
    expect(tab.answer).to_contain_text("HCl")
    tab.field("fuel.name typed").fill("aniline")
    tab.field("weather.wind_speed").click()
    expect(tab.page.locator(".q-notification", has_text="Cleared")).to_contain_text("blend")
    expect(tab.answer).not_to_contain_text("HCl")
    tab.wait_for_state("done")
    expect(tab.field("fuel.name typed")).to_have_value("aniline")
    assert tab.scenario()["fuel"] == {"name": "aniline"}


def test_text_outlives_a_click_outside_it_and_its_comments_outlive_the_form(app):
    app.press("Text")
    app.text_box.fill("# Surveyed in May.\n" + CASE.replace("diameter = 10 }", "diameter = 11 }  # by tape"))
    app.page.mouse.click(5, 400)
    app.check_accessibility()
    app.page.keyboard.press("Escape")
    app.press("Text")
    expect(app.page.get_by_role("dialog")).to_contain_text("edits that you have not applied")
    app.press("Apply")
    expect(app.field("pool.diameter")).to_have_value("11")
    app.type("pool.diameter", "12")
    text = app.download("Scenario")[1].decode()
    assert text.startswith("# Surveyed in May.") and re.search(r"diameter = 12 ?}  # by tape", text)


def test_an_added_level_is_drawn_and_editing_one_leaves_the_others(app):
    app.unfold("Levels and criteria")
    app.field("radiation.levels").select_option("4.7")
    expect(app.pane.locator('.fs-zone[data-zone="4.7 kW/m²"]')).to_be_attached()
    app.press("US")
    app.field("radiation.levels").select_option("3000")
    app.page.get_by_label("Level 2", exact=True).fill("2500")
    expect(app.pane.locator(".fs-legend")).to_contain_text(re.compile("2,?500 Btu"))
    assert app.scenario()["radiation"]["levels"] == ["4.7 kW/m2", "2500 Btu/h/ft2"]


def test_things_are_dragged_and_a_files_receptors_stay_on_the_ground(app):
    pool = app.centre(POOL)
    metre = (app.centre(GATE) - pool).real / 20
    app.drag(app.centre(GATE), pool + metre * (-15 + 8j))
    expect(app.field("receptors[0].x")).not_to_have_value("20")
    gate = [float(app.field(f"receptors[0].{axis}").input_value()) for axis in "xy"]
    assert gate == pytest.approx([-15, -8], abs=0.3)
    app.press("Undo")
    expect(app.field("receptors[0].x")).to_have_value("20")

    for _ in range(2):
        app.press("Remove this receptor")
        app.wait_for_state("done")
    app.upload("Upload: From a file", {"points.csv": "name,x,y\nhouse,20,10\n"})
    house = app.centre('[data-name="house"] .fs-grip')
    pool = app.centre(POOL)
    app.drag(pool, pool + (house - pool).real / 4)  # 5 m to the east
    expect(app.field("receptors")).to_have_value("points-shifted.csv")
    app.wait_for_state("done")
    with zipfile.ZipFile(io.BytesIO(app.download("Scenario")[1])) as archive:
        row = archive.read("points-shifted.csv").decode().splitlines()[1].split(",")
    assert [float(cell) for cell in row[2:4]] == pytest.approx([15, 10], abs=0.3)


def test_walls_buildings_bunds_and_the_boundary_are_drawn_and_escape_cancels(app):
    def draw(tool, *points):
        app.press(tool)
        origin = app.centre(POOL)
        metre = (app.centre(GATE) - origin).real / 20
        for point in points:
            pixel = origin + metre * point.conjugate()
            app.page.mouse.click(pixel.real, pixel.imag)

    draw("Building", 0j, 5j)
    app.page.keyboard.press("Escape")
    expect(app.pane.locator(".fs-sketch")).to_have_count(0)
    draw("Wall", 12 - 5j, 12 + 5j)
    expect(app.status).to_contain_text("shown without wall 1")
    expect(app.field("obstacles[0].height")).to_be_focused()
    app.page.keyboard.type("3\n")
    expect(app.mark("wall 1")).to_be_attached()
    drawn_end = app.field("obstacles[0].end").input_value()
    app.type("obstacles[0].end", "90,90")  # a pair, and not a decimal comma
    assert app.scenario()["obstacles"][0]["end"] == [90, 90]
    app.type("obstacles[0].end", drawn_end)
    app.wait_for_state("done")
    draw("Building", -15 - 4j, -15 + 4j, -10 + 0j)
    app.type("obstacles[1].height", "5")
    expect(app.mark("building 2")).to_be_attached()
    draw("Boundary", -18 - 12j, 18 - 12j, 14j, -18 - 12j)
    expect(app.pane.locator(".fs-boundary")).to_be_attached()
    draw("Bund", -4 - 3j, 4 - 3j, 4 + 3j, -4 + 3j)
    app.press("Finish")
    expect(app.field("pool.shape")).to_have_value("outline")

    scenario = firesim.Scenario(**app.scenario())
    wall, building = scenario.obstacles
    assert [*wall.start, *wall.end] == pytest.approx([12, -5, 12, 5], abs=0.5)
    assert [building.x, building.length, building.width] == pytest.approx([-12.5, 8, 5], abs=0.5)
    assert scenario.site.boundary.area == pytest.approx(36 * 26 / 2, rel=0.05)
    assert scenario.pool.outline[2] == pytest.approx((4, 3), abs=0.5)


def test_a_second_fire_makes_a_site_which_shows_what_it_can_while_unfinished(app):
    pool = app.centre(POOL)
    spot = pool - 12j * (app.centre(GATE) - pool).real / 20
    app.press("Fire")
    app.page.mouse.click(spot.real, spot.imag)
    expect(app.mark("fire 2")).to_be_attached()
    assert float(app.field("fires[1].y").input_value()) == pytest.approx(12, abs=0.3)
    app.field("kind").select_option("risk")
    expect(app.status).to_contain_text(
        re.compile("shown without the risk.*fire 2, Frequency per year is needed")
    )
    app.type("fires[1].pool.diameter", "")
    expect(app.status).to_contain_text("shown without fire 2, the risk")
    expect(app.mark("fire 1")).to_be_attached()
    expect(app.page.locator(".menu button", has_text="Report")).to_be_disabled()
    app.check_accessibility()


def test_two_variants_share_their_scale_and_units_and_download_under_two_names(app):
    app.press("Compare")
    headings = app.page.locator(".pane-heading")
    expect(headings.last).to_contain_text("B: the same so far")
    app.apply_text(CASE.replace("diameter = 10", 'diameter = "100 ft"') + 'output.units = "us"')
    expect(app.page.locator(".fs-wind")).to_contain_text(["mph", "mph"])
    expect(headings).to_contain_text(["A: diameter 32.8084 ft", "B: diameter 100 ft"])
    app.page.wait_for_function(
        """() => {
            const [a, b] = [...document.querySelectorAll(".fs-fire path")].map(p => p.getClientRects());
            return Math.abs(b[0].width / a[0].width - 3.048) < 0.05;
        }"""
    )
    second_name = app.download("Scenario")[0]
    headings.first.click()
    expect(app.field("pool.diameter")).to_have_value("32.8084")
    assert (app.download("Scenario")[0][-7:], second_name[-7:]) == ("-a.toml", "-b.toml")
    app.page.set_viewport_size(TABLET)
    assert app.page.evaluate("document.documentElement.scrollWidth") <= TABLET["width"]
    app.page.set_viewport_size(LAPTOP)
    app.press("Keep A alone")
    expect(app.page.locator(".pane")).to_have_count(1)


def hours(count):
    times = (datetime(2001, 1, 1) + timedelta(hours=hour) for hour in range(count))
    rows = (f"{at:%Y-%m-%d %H:%M},{2 + i % 701 / 100},{i * 37 % 360},D\n" for i, at in enumerate(times))
    return "time,wind_speed,wind_from,stability\n" + "".join(rows)


def test_a_weather_file_is_uploaded_and_the_command_line_repeats_the_download(app, command, tmp_path):
    app.field("weather.given_as").select_option("file")
    app.upload("Upload: Hourly weather file", {"a day.csv": hours(6)})
    expect(app.field("weather.file")).to_have_value("a day.csv")
    expect(app.page.locator(".q-loading-bar")).to_have_attribute("aria-label", "Sending")
    app.wait_for_state("done")
    name, data = app.download("Everything")
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        archive.extractall(tmp_path)
    stem = name.removesuffix("-results.zip")
    code, printed, _ = command("run", f"{stem}.toml", "--json", "-o", "again")
    assert (
        code == 0 and app.answer.locator(".fs-lead p").first.text_content() in json.loads(printed)["answer"]
    )
    downloaded = tmp_path / f"{stem}-results"
    for name in ("zones.csv", "zones.geojson", "map.html"):
        assert (tmp_path / "again" / name).read_bytes() == (downloaded / name).read_bytes()
    assert {file.name for file in downloaded.iterdir()} == set(json.loads(printed)["files"])


def test_long_work_shows_its_progress_and_can_be_stopped(tab):
    scenario = CASE.replace("{ enabled = false }", "{ grid = { points = 401 } }").replace(
        "wind_speed = 6", 'file = "C:/weather/years.csv"'
    )
    tab.open_files({"long.toml": scenario, "years.csv": hours(20_000)})
    expect(tab.status).to_contain_text(re.compile(r"Working: [\d,]+ of [\d,]+"))
    tab.press("Stop")
    expect(tab.status).to_contain_text("Stopped")


def test_it_reads_only_uploads_and_names_stay_text(tab, server):
    base = CASE.partition("receptors")[0]
    for path in ("private.csv", (server.folder / "private.csv").as_posix()):
        tab.apply_text(f"{base}Receptors = '{path}'")
        tab.unfold("Receptors")
        expect(tab.field("receptors")).to_have_value(path)
        expect(tab.error("receptors")).to_contain_text("reads only uploaded files")
    assert "confidential" not in tab.page.content()

    names = [*RECEPTORS, "<img src=x onerror=alert(1)>", "{{ 1 + 1 }}`${1}`"]
    points = ", ".join(
        f"{{ name = '{name}', x = {9 + i}, y = {4 * i - 10} }}" for i, name in enumerate(names)
    )
    tab.open_files({"<i>names.toml": f"title = '{TITLE}'\n{base}receptors = [{points}]"})
    expect(tab.field("title")).to_have_value(TITLE)
    tab.wait_for_state("done")
    expect(tab.page.locator("h1")).to_have_text(TITLE)
    assert set(names) <= set(
        tab.page.eval_on_selector_all(".fs-thing", "all => all.map(m => m.dataset.name)")
    )
    assert tab.page.locator("#app :is(b, script, img)").count() == 0

    tab.open_files({"other.toml": CASE} | {f"{number}.csv": "x" for number in range(31)})
    expect(tab.page.locator(".q-notification", has_text="limited to 30")).to_be_visible()
    expect(tab.field("title")).to_have_value(TITLE)


def test_the_street_map_comes_from_the_users_own_server_and_only_when_switched_on(app):
    with tile_server() as (address, requested):
        app.page.locator("summary", has_text="Layers").click()
        app.page.get_by_text("Use another tile server").click()
        app.page.get_by_label("Tile address").fill(address + "/maps/{z}/{x}/{y}.png")
        app.page.get_by_label("Credit to show").fill("Our own tiles")
        app.check_accessibility()
        with app.page.expect_navigation():
            app.press("Use this server")
        app.wait_for_state("done")
        app.page.locator("summary", has_text="Layers").click()
        assert requested == []
        app.page.get_by_label("Street map").check()
        expect(app.pane).to_contain_text("Our own tiles")
        app.wait_for_green_ground()
        app.page.get_by_label("Street map").uncheck()
        app.page.keyboard.press("Escape")
    assert "/maps/19/261998/174356.png" in requested  # the site's own, by the formula of the tiling scheme


def test_work_survives_a_restart_with_its_tab_open_and_is_listed_as_recent(app, server):
    app.type("title", "Yard, second look")
    app.unfold("Location and ground")
    app.upload("Upload: Boundary (m)", {"fence.csv": "x,y\n-30,-30\n30,-30\n0,40\n"})
    expect(app.field("site.boundary")).to_have_value("fence.csv")
    app.page.locator("summary", has_text="Layers").click()
    app.page.get_by_label("Site drawing").set_input_files(
        {"name": "plot.png", "mimeType": "image/png", "buffer": green_picture()}
    )
    app.page.get_by_label("Width (m)").fill("500")
    app.press("Compare")
    app.type("pool.diameter", "14")
    expect(app.page.locator(".pane-heading").last).to_have_text("B: diameter 14 m")
    expect(app.page.locator(".saved")).to_contain_text(str(server.work_folder))

    server.close()
    expect(app.page.locator("#app")).to_have_attribute("inert", "")  # so nothing is typed in vain
    with app.page.expect_navigation():
        server.start()
    app.wait_for_state("done")  # which needs the upload
    expect(app.page.locator(".pane-heading")).to_have_text(["A: diameter 10 m", "B: diameter 14 m"])
    app.wait_for_green_ground()
    app.errors = [error for error in app.errors if not re.search("WebSocket|ERR_CONNECTION", error)]

    work_address = app.page.url
    app.page.goto(server.address)
    link = app.page.get_by_role("link", name="Yard, second look").first
    assert work_address.endswith(link.get_attribute("href"))


SOCKET = "/_nicegui_ws/socket.io/?EIO=4&transport=websocket"
UPGRADE = {
    "Connection": "Upgrade",
    "Upgrade": "websocket",
    "Sec-WebSocket-Version": "13",
    "Sec-WebSocket-Key": "AAAAAAAAAAAAAAAAAAAAAA==",
}


@pytest.mark.parametrize(
    ("method", "path", "headers", "status"),
    [
        ("GET", "/favicon.ico", {}, 200),
        ("GET", "/favicon.ico", {"Host": "localhost:{port}", "Origin": "http://localhost:{port}"}, 200),
        ("GET", "/", {"Host": "other.example:{port}"}, 403),
        ("GET", "/", {"Host": "other.example:{port}", "Origin": "http://other.example:{port}"}, 403),
        ("GET", "/", {"Host": "127.0.0.1.other.example:{port}"}, 403),
        ("GET", "/", {"Origin": "http://other.example"}, 403),
        ("GET", "/", {"Origin": "null"}, 403),
        ("GET", "/", {"Sec-Fetch-Site": "cross-site"}, 403),
        ("GET", SOCKET, UPGRADE | {"Origin": "http://127.0.0.1:{port}"}, 101),
        ("GET", SOCKET, UPGRADE | {"Origin": "http://127.0.0.1:1"}, 403),
        ("GET", SOCKET, UPGRADE | {"Host": "other.example", "Origin": "http://other.example"}, 403),
        ("GET", SOCKET, UPGRADE, 403),
        ("GET", SOCKET.replace("=websocket", "=polling"), {"Origin": "http://other.example"}, 403),
        ("POST", "/_nicegui/client/0/upload/0", {"Origin": "http://other.example"}, 403),
        ("POST", "/", {"Origin": "http://127.0.0.1:{port}", "Content-Length": "300000000"}, 413),
        ("POST", "/", {"Origin": "http://127.0.0.1:{port}", "Transfer-Encoding": "chunked"}, 411),
    ],
)
def test_it_answers_only_its_own_page(server, method, path, headers, status):
    """Every request goes to our own server: only its headers speak of another."""
    port = urlsplit(server.address).port
    with closing(http.client.HTTPConnection("127.0.0.1", port, timeout=60)) as connection:
        connection.request(method, path, headers={k: v.format(port=port) for k, v in headers.items()})
        with connection.getresponse() as response:
            assert response.status == status
            if status == 200:
                assert "frame-ancestors 'none'" in response.headers["Content-Security-Policy"]


def test_it_listens_on_loopback_alone_and_a_taken_port_is_refused(server, command):
    psutil, port = pytest.importorskip("psutil"), urlsplit(server.address).port
    sockets = (each for child in psutil.Process().children() for each in child.net_connections())
    assert [each.laddr.ip for each in sockets if each.status == "LISTEN" and each.laddr.port == port] == [
        "127.0.0.1"
    ]
    code, _, errors = command("serve", "--port", str(port), "--no-browser")
    assert code == 2 and f"--port {port} cannot be used" in errors
