"""A site from the command line to its report and exports."""

import csv
import json
import math
import re
from pathlib import Path
from xml.etree import ElementTree

import pytest
import shapely
from pyproj import Geod

import firesim
from firesim.output.numbers import frequency

SITE = """
fires = "tanks.csv"
receptors = [{ name = "=1+1", x = 18, y = 9, people = 30, indoor_share = 0 }]
dispersion = { enabled = false }
effects = { criteria = "us-hud" }
risk = { criteria = "uk-hse", grid = { points = 21 } }
weather = { classes = { D5 = 1 } }
site = { latitude = 51.9, longitude = 4.3, boundary = [[-50, -50], [50, -50], [50, 8], [-50, 8]] }
"""
TANKS = """name,x,y,fuel,diameter,height,frequency
<b>A&B</b>,0,0,ethanol,12,6,1e-4
spill,14,0,ethanol,12,0,1e-5
"""


def rows(path):
    with Path(path).open(encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def test_a_site_gives_one_report_with_its_exports(command):
    Path("site.toml").write_text(SITE)
    Path("tanks.csv").write_text(TANKS)
    code, printed, _ = command("run", "site.toml", "-o", "out", "--json")
    data, result = json.loads(printed), firesim.open_result("out")
    assert code == 0 and "Only pool fires are counted." in data["answer"]
    assert data["answer"][0].startswith("The smoke is switched off")
    assert data["risk"]["expected_deaths"] == result["risk/expected_deaths"]
    assert not Path("out/.firesim-chunks").exists()

    page = Path("out/report.html").read_text(encoding="utf-8")
    assert "<b>A&B" not in page and "&lt;b&gt;A&amp;B" in page
    for words in (
        "What crosses the boundary",
        "Tanks that may fail",
        "No regulator has approved",
        "24 CFR 51",
    ):
        assert words in page
    assert {"zones.png", "escalation.png", "risk.png", "fn.png"} <= set(data["files"])

    risks = rows("out/site-receptors.csv")
    assert risks[0]["receptor"] == "'=1+1"
    assert [float(row["receptor_risk (1/year)"]) for row in risks] == pytest.approx(
        result["risk/receptor_risk"].values[:, 0], rel=1e-5
    )
    grid = [float(row["individual_risk (1/year)"]) for row in rows("out/site-risk.csv")]
    assert grid == pytest.approx(result["risk/individual_risk"].values.ravel(), rel=1e-5, abs=0)
    areas = {row["zone"]: float(row["area (m2)"]) for row in rows("out/site-zones.csv")}
    features = json.loads(Path("out/zones.geojson").read_text(encoding="utf-8"))["features"]
    assert {feature["properties"]["kind"] for feature in features} >= {
        "zone",
        "risk",
        "boundary",
        "fire",
        "receptor",
    }
    for zone in (feature for feature in features if feature["properties"]["layer"] == "zone"):
        area = Geod(ellps="WGS84").geometry_area_perimeter(shapely.geometry.shape(zone["geometry"]))[0]
        assert area == pytest.approx(areas[zone["properties"]["name"]], rel=1e-3)
    assert len(ElementTree.parse("out/zones.kml").findall(".//{*}Placemark")) == len(features)
    assert "<b>A&B</b>" in str(firesim.summary(result))


def test_a_site_gives_both_risks_and_says_when_the_verdict_depends_on_the_model():
    tables = {
        "fuel": {"name": "gasoline"},
        "dispersion": {"enabled": False},
        "weather": {"wind_speed": 5, "wind_from": 270},
        "fires": [{"x": 0, "y": 0, "frequency_per_year": 1e-4, "pool": {"diameter": 30}}],
        "receptors": [{"name": "office", "x": 38, "y": 0, "people": 5, "indoor_share": 0}],
        "risk": {"criteria": "netherlands", "grid": {"points": 9}},
    }
    result = firesim.run(tables)
    first, second = (result[f"risk/{model}receptor_risk"].sum().item() for model in ("", "second_opinion_"))
    assert first < 1e-6 < second
    text = " ".join(str(firesim.summary(result)).split())
    assert f"office: {frequency(first)} a year by polf and {frequency(second)} by best-estimate" in text
    assert "The verdict on individual risk depends on the flame model" in text
    tables["receptors"][0]["x"] = 20  # in the flame by both models
    assert "The verdict" not in str(firesim.summary(firesim.run(tables)))


def test_a_site_with_no_boundary_and_no_receptor_still_states_its_risk():
    tables = {
        "fuel": {"name": "methanol"},
        "fire": {"second_opinion": False},
        "dispersion": {"enabled": False},
        "weather": {"wind_speed": 0},
        "fires": [{"x": 0, "y": 0, "frequency_per_year": 1e-4, "pool": {"diameter": 20}}],
    }
    result = firesim.run(tables)
    stated = re.search(
        r"risk of 1e-6 a year covers ([\d,]+) m²", " ".join(str(firesim.summary(result)).split())
    )
    # At 1e-4 fires a year, that risk is a chance of death of 1 %, and in a calm its zone is a circle.
    radius = result["fires/zone_distance"].sel(zone="1 % death by heat").item()
    assert float(stated[1].replace(",", "")) == pytest.approx(math.pi * radius**2, rel=0.03)
