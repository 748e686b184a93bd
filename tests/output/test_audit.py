"""The report as an audit trail: it lists what the result depends on, and nothing else."""

import copy
import hashlib
import html
import re

import numpy as np
import pytest
import quick

import firesim
from firesim.base import version
from firesim.output.pages import report
from firesim.output.presentation import Presentation
from firesim.output.presentation.audit.inputs import inputs_section
from firesim.output.presentation.audit.methods import methods_section

SITE = {
    "fuel": {"name": "ethanol"},
    "fire": {"second_opinion": False},
    "dispersion": quick.OFF,
    "weather": {"wind_speed": 4, "wind_from": 270},
    "effects": {"escape_speed": 1},
    "risk": {"grid": {"points": 3}, "population": "people.csv"},
    "fires": [
        {"name": "A", "x": 0, "y": 0, "frequency_per_year": 1e-4, "pool": {"diameter": 12, "volume": 200}},
        {
            "name": "B",
            "x": 16,
            "y": 0,
            "frequency_per_year": 0,
            "pool": {"diameter": 12, "elevation": 3, "volume": 200},
        },
    ],
    "obstacles": [{"name": "wall", "kind": "wall", "start": [5, 9], "end": [15, 9], "height": 1}],
    "receptors": [{"name": "gate", "x": 14, "y": 11, "people": 10, "indoor_share": 0.5}],
}
PEOPLE = "name,x,y,people\nyard,25,-8,{}\n"

# Each input of the site, by its path, with another value. All of them move the risk.
CHANGES = {
    "fuel.name": "methanol",
    "fuel.heat_of_combustion": "24 MJ/kg",
    "fire.model": "best-estimate",
    "fire.flame_length": 30,
    "weather.wind_speed": 6,
    "weather.wind_from": 225,
    "weather.wind_height": 2,
    "weather.temperature": 305,
    "weather.relative_humidity": 0.2,
    "weather.pressure": 85000,
    "radiation.transmissivity": 1,
    "effects.heat_exposure_time": 40,
    "effects.escape_speed": 3,
    "effects.reaction_time": 12,
    "effects.heat_probit": "eisenberg",
    "risk.escalation": False,
    "fires.0.x": -2,
    "fires.0.frequency_per_year": 1.01e-4,
    "fires.0.pool.diameter": 13,
    "fires.0.pool.volume": 0.02,
    "fires.0.fuel": "heptane",
    "fires.1.pool.elevation": 5,
    "fires.1.water_spray": 0.9,
    "fires.1.fireproofing": "2 h",
    "obstacles.0.height": 6,
    "receptors.0.y": 12,
    "receptors.0.z": 4,
    "receptors.0.facing": "up",
    "receptors.0.people": 11,
    "receptors.0.indoor_share": 0.6,
}


def changed(path, value, site=SITE):
    tables = holder = copy.deepcopy(site)
    *parents, key = path.split(".")
    for parent in parents:
        holder = holder[int(parent)] if parent.isdigit() else holder.setdefault(parent, {})
    holder[key] = value
    return tables


def risk_and_inputs(tables):
    result = firesim.run(tables)
    risk = [result["risk/receptor_risk"].sum().item(), result["risk/expected_deaths"].item()]
    return np.array(risk), str(inputs_section(Presentation(result).stored))


def test_whatever_moves_a_sites_risk_changes_the_reports_inputs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "people.csv").write_text(PEOPLE.format(30))
    risk, inputs = risk_and_inputs(SITE)
    outcomes = {path: risk_and_inputs(changed(path, value)) for path, value in CHANGES.items()}
    (tmp_path / "people.csv").write_text(PEOPLE.format(31))
    outcomes["the population's file"] = risk_and_inputs(SITE)
    assert [path for path, (other, _) in outcomes.items() if np.array_equal(other, risk)] == []
    assert [path for path, (_, listed) in outcomes.items() if listed == inputs] == []
    assert "'yard', '25', '-8', '30'" in inputs and "200 m³" in inputs and "Fuel: ethanol" in inputs


def test_a_key_that_is_left_out_of_the_inputs_moves_nothing():
    tables = quick.scenario(dispersion=quick.OFF, weather={"classes": ["D5"]}, fire={"second_opinion": False})
    shown = Presentation(firesim.run(tables))
    left_out = {
        "pool.bearing": 10,
        "weather.rain": "5 mm/h",
        "effects.reaction_time": 15,
        "effects.smoke_exposure_time": 600,
        "effects.toxic_probits": "lees",
        "weather.wind_speed": 9,
        "weather.stability": "A",
    }
    assert [key for key in left_out if key in str(inputs_section(shown.stored))] == []
    other = Presentation(firesim.run(firesim.Scenario(**tables).with_values(left_out)))
    distances = [[zone.far_distance for zone in facts.zone_set.zones] for facts in (shown, other)]
    assert distances[0] == pytest.approx(distances[1], rel=1e-6)


def test_a_fire_that_follows_a_file_lists_its_hours_and_no_default_wind_and_no_folder(tmp_path):
    hours = tmp_path / "a private folder" / "hours.csv"
    hours.parent.mkdir()
    rows = [f"2024-06-01 {hour:02}:00Z,{hour / 2},{10 * hour},D" for hour in range(1, 9)]
    hours.write_text("\n".join(["time,wind_speed,wind_from,stability", *rows]))
    weather = {"file": hours, "time": "2024-06-01T02:00Z"}
    pool = {"diameter": 10, "mass": 30_000}
    shown = Presentation(quick.run(pool=pool, fire={"fuel_flow": 5}, weather=weather, dispersion=quick.OFF))
    page = str([report.sections(shown, {}), firesim.summary(shown.result, verbose=True)])
    assert "private" not in page and not re.search(r"weather\.(wind_speed|wind_from|stability)'", page)
    assert hashlib.sha256(hours.read_bytes()).hexdigest()[:16] in page
    table = next(
        b for b in inputs_section(shown.stored).blocks if getattr(b, "caption", "").startswith("The hours")
    )
    assert [row[:3] for row in table.rows] == [
        ("1 h", "1.5", "30°"),
        ("2 h", "2", "40°"),
    ]  # it burns for 100 min


def test_a_sites_methods_stand_alone_and_do_not_deny_its_escalation(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "people.csv").write_text(PEOPLE.format(30))
    methods = str(methods_section(Presentation(firesim.run(SITE))))
    assert "Landucci" in methods and "Thomas" in methods and "Tsao and Perry" in methods
    assert not re.search("single run|does not spread|spread to other fuel", methods)
    assert "heat fluxes are added" in methods and "not added" not in methods


SMOKY_SITE = {
    "fuel": {"name": "dichloromethane", "combustion_efficiency": 1},
    "radiation": quick.OFF,
    "weather": {"classes": {"D9": 0.6, "D5": 0.4}, "rose": [0, 0, 0, 1]},
    "risk": {"grid": {"points": 3}},
    "fires": [{"name": "A", "x": 0, "y": 0, "frequency_per_year": 1e-4, "pool": {"diameter": 20}}],
    "receptors": [{"name": "gate", "x": 40, "y": 0, "people": 10, "air_changes_per_hour": 2}],
}
SMOKE_CHANGES = {
    "weather.classes": {"D9": 0.5, "D5": 0.5},
    "weather.rose": [0, 1, 0, 1],
    "weather.roughness": 0.5,
    "weather.rain": "20 mm/h",
    "dispersion.model": "pasquill",
    "dispersion.averaging_time": 60,
    "effects.smoke_exposure_time": 600,
    "effects.toxic_probits": "lees",
    "fuel.combustion_efficiency": 0.9,
    "receptors.0.air_changes_per_hour": 1,
}


def test_whatever_moves_a_sites_risk_from_smoke_changes_the_reports_inputs():
    risk, inputs = risk_and_inputs(SMOKY_SITE)
    outcomes = {
        path: risk_and_inputs(changed(path, value, SMOKY_SITE)) for path, value in SMOKE_CHANGES.items()
    }
    assert [path for path, (other, _) in outcomes.items() if np.array_equal(other, risk)] == []
    assert [path for path, (_, listed) in outcomes.items() if listed == inputs] == []


def test_a_sites_report_gives_the_sources_of_its_toxic_limits():
    assert re.search(
        r"'HCl', '[^']*AEGL-2[^']*US EPA", str(methods_section(Presentation(firesim.run(SMOKY_SITE))))
    )


def test_only_a_wall_is_listed_with_a_thickness():
    tank = {"kind": "tank", "x": 30, "y": 0, "diameter": 10, "height": 5}
    shown = Presentation(quick.run(dispersion=quick.OFF, obstacles=[tank, *SITE["obstacles"]]))
    (table,) = (b for b in inputs_section(shown.stored).blocks if getattr(b, "caption", "") == "Obstacles")
    assert ["thickness" in keys for _, keys in table.rows] == [False, True]


def test_the_report_names_the_release_and_its_commit(written):
    run = written("small")
    page = html.unescape((run.folder / "report.html").read_text("utf-8"))
    assert run.result.attrs.get("firesim_commit") == version.commit()
    commit = f" (commit {version.commit()})" if version.commit() else ""
    assert f"Computed by firesim {firesim.__version__}{commit}." in page
