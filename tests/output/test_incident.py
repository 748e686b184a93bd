"""Fires that burn together, from the command line to the report."""

import csv
import json

import numpy as np
import pytest

import firesim
from firesim.commands.run import run_command

TANK = {"diameter": 12, "elevation": 6, "volume": 500}
INCIDENT = {
    "fuel": {"name": "ethanol"},
    "fire": {"second_opinion": False},
    "weather": {"wind_speed": 4, "wind_from": 270, "stability": "D"},
    "site": {"latitude": 51, "longitude": 1},
    "radiation": {"grid": {"points": 15}},
    "dispersion": {"grid": {"points": 11}},
    "fires": [
        {"name": "<b>A</b>", "x": 500, "y": 0, "start": "0 h", "end": "2 h", "pool": TANK},
        {"name": "B", "x": 516, "y": 0, "start": "90 min", "end": "2 h", "pool": TANK},
    ],
    "receptors": [{"name": "gate", "x": 700, "y": 0}],
}


def test_an_incident_has_a_summary_a_report_and_its_tables(tmp_path, capsys):
    run_command(firesim.Scenario(**INCIDENT), tmp_path, False, None, None)
    printed, result = " ".join(capsys.readouterr().out.split()), firesim.open_result(tmp_path)
    failure = result["obstacles/failure_time"].sel(obstacle="B").item()
    assert "2 fires burn over 2 h" in printed
    assert (
        f"1 tank may fail before the scenario lights it. The first is B at {failure / 60:.2g} min" in printed
    )

    page = (tmp_path / "report.html").read_text("utf-8")
    assert "<b>A" not in page and "at x = 508 m and y = 0 m" in page
    assert "5400 s" in page and "Nothing burns but the fires that the scenario starts" in page
    assert json.loads((tmp_path / "zones.geojson").read_text("utf-8"))["features"]

    with (tmp_path / "receptor-means.csv").open(encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    hours, days = (
        np.array([float(row["concentration CO2 (kg/m3)"]) for row in rows if row["period"] == period])
        for period in ("hour", "day")
    )
    assert hours.sum() > 0 and hours.sum() == pytest.approx(24 * days.sum(), rel=0.01)


def test_an_incident_of_solids_reports_their_trace_species_and_deposits():
    stack = {"area": 100, "mass": "5 t"}
    fires = [{"x": x, "y": 0, "start": 0, "pool": stack} for x in (500, 540)]
    tables = INCIDENT | {"fuel": {"name": "tyres"}, "fires": fires, "radiation": {"enabled": False}}
    text = str(firesim.summary(firesim.run(tables), verbose=True))
    assert "Trace species in the air at the receptors" in text and "Deposits at the receptors" in text
