"""Sweeps against single runs of their cases."""

import csv
import json

import numpy as np
import pytest
import quick
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st

import firesim
from firesim.commands.run import report_command
from firesim.commands.sweep import sweep_command
from firesim.studies.sweep import study
from firesim.studies.sweep.design import design

RECEPTORS = [{"name": "<b>A&B</b>", "x": 30, "y": 4}, {"name": "=1+1", "x": 400, "y": 0}]
BASE = quick.scenario(receptors=RECEPTORS)
HEAT_ONLY = quick.scenario(dispersion=quick.OFF)


def agrees(case, values, base=BASE):
    """Every number of a swept case that a single run also gives."""
    single = firesim.run(firesim.Scenario.load(base, values))
    pairs = [(case[name], single[name]) for name in single.data_vars]
    pairs += [(case[name], single["radiation"][name]) for name in ("hazard_distance", "edge_distance")]
    pairs += [(case[name], single["receptors"][name]) for name in ("heat_flux", "death_probability")]
    species, zones = single["smoke/species"], single["effects"].to_dataset().sel(zone=smoke_zones(single))
    pairs += [
        (case["concentration"].sel(species=species), single["receptors/concentration"]),
        (case["peak_concentration"].sel(species=species), single["smoke/peak_concentration"]),
        (case["smoke_far_distance"].sel(zone=zones["zone"]), zones["far_distance"]),
        (case["smoke_near_distance"].sel(zone=zones["zone"]), zones["near_distance"]),
    ]
    if single["effects/far_distance"].sel(zone="1 % death by heat"):
        pairs.append((case["harm_distance"], single["effects/far_distance"].sel(zone=case["harm"])))
    for swept, expected in pairs:
        np.testing.assert_allclose(swept, expected, rtol=5e-3, atol=1e-15, err_msg=str(swept.name))


def smoke_zones(single):
    return (single["effects/hazard"] == "smoke").values


def test_a_grid_of_numbers_and_names_agrees_with_single_runs():
    varied = {
        "pool.diameter": [5, "100 ft"],
        "fuel.name": ["LNG", "sour crude"],
        "weather.wind_speed": {"start": 0, "stop": 12, "count": 3},
    }
    table = firesim.sweep(BASE | {"sweep": varied})
    assert table["hazard_distance"].dims == (*varied, "level")
    assert table["pool.diameter"].values.tolist() == pytest.approx([5, 30.48])
    assert (table["status"] == "ok").all()
    for place in ((0, 0, 0), (1, 1, 2), (0, 1, 1), (1, 0, 1)):
        case = table.isel(dict(zip(varied, place, strict=True)))
        agrees(case, {key: case[key].item() for key in varied})
    # LNG has no sulphur, which is not a concentration of nothing.
    assert table["peak_concentration"].sel({"species": "SO2", "fuel.name": "LNG"}).isnull().all()


@pytest.mark.parametrize(
    ("key", "values"),
    [
        ("weather.wind_from", [250, "NW"]),
        ("weather.temperature", ["0 degC", "30 degC"]),
        ("weather.stability", ["B", "F"]),
        ("weather.mixing_height", [300, 2000]),
        ("pool.elevation", [0, 8]),
        ("pool.depth", [0.01, 1]),
        ("fire.burn_rate", [0.1, 0.03]),
        ("fire.model", ["ccps", "best-estimate"]),
        ("fuel.soot_yield", [0.01, 0.2]),
        ("effects.heat_exposure_time", [20, 200]),
        ("radiation.transmissivity", ["wayne", 0.5]),
        ("receptors.0.x", [30, 18]),
    ],
)
def test_the_second_value_of_a_key_reaches_its_case(key, values):
    agrees(firesim.sweep(BASE | {"sweep": {key: values}}).isel({key: 1}), {key: values[1]})


def test_each_phases_keys_can_be_varied():
    base = BASE | {"phases": [{"duration": 600}, {"duration": 900, "fire": {"fuel_flow": 4}}]}
    varied = {"phases.0.duration": [900, 60], "phases.1.fire.fuel_flow": [20, 0.5]}
    table = firesim.sweep(base | {"sweep": varied})
    for place in ((0, 0), (1, 1)):
        case = table.isel(dict(zip(varied, place, strict=True)))
        agrees(case, {key: case[key].item() for key in varied}, base)


def test_one_at_a_time_changes_one_key_of_the_base_case():
    varied = {"method": "one-at-a-time", "pool.diameter": [5, 20], "weather.wind_speed": [9]}
    varied["together"] = [{"pool.diameter": "unset", "pool.spill_rate": [3]}]
    table = firesim.sweep(BASE | {"sweep": varied})
    assert table["weather.wind_speed"].values.tolist() == [5, 5, 5, 9, 5]
    assert table["pool_diameter"].values.tolist()[:4] == [10, 5, 20, 10]
    agrees(table.sel(case="weather.wind_speed = 9"), {"weather.wind_speed": 9})
    agrees(table.isel(case=-1), {"pool.diameter": None, "pool.spill_rate": 3})


def test_the_rows_of_a_file_as_excel_saves_it(tmp_path):
    text = (
        "Fires\r\ncase;fuel.name;pool.diameter (ft);weather.wind_speed\r\nÉté;LNG;32,5;2,5\r\n\r\nb;;65;\r\n"
    )
    (tmp_path / "rows.csv").write_text(text, encoding="cp1252", newline="")
    table = firesim.sweep(BASE | {"sweep": {"file": tmp_path / "rows.csv"}})
    agrees(table.sel(case="Été"), {"fuel.name": "LNG", "pool.diameter": 9.906, "weather.wind_speed": 2.5})
    agrees(table.sel(case="b"), {"pool.diameter": 19.812})


@settings(max_examples=150)
@given(st.lists(st.tuples(st.integers(0, 70), st.binary(max_size=3), st.integers(0, 4)), max_size=4))
def test_a_damaged_file_of_rows_gives_cases_or_a_scenario_error(tmp_path_factory, damage):
    data = b"case,fuel.name,pool.diameter (m),weather.wind_speed\na,LNG,10,2.5\nb,,6.5,\n"
    for place, added, removed in damage:
        data = data[:place] + added + data[place + removed :]
    file = tmp_path_factory.getbasetemp() / "damaged.csv"
    file.write_bytes(data)
    try:
        cases = design(firesim.Scenario(**HEAT_ONLY, sweep={"file": file}))
    except firesim.ScenarioError as error:
        assert "sweep.file" in str(error) or "twice" in str(error)
    else:
        assert {axis.size for axis in cases.coordinates().values()} == {cases.count}


def test_a_bad_case_has_its_reason_and_does_not_stop_the_rest():
    varied = {"pool.diameter": [10, -1, 20], "fire.radiative_fraction": [0.3, 0.999]}
    with pytest.warns(firesim.ValidityWarning, match="4 of 6 cases failed"):
        table = firesim.sweep(BASE | {"sweep": varied})
    status = table["status"].values
    assert "pool.diameter" in status[1, 0]
    assert "fire.radiative_fraction" in status[2, 1]
    np.testing.assert_array_equal(table["hazard_distance"].notnull().all("level"), status == "ok")
    agrees(table.isel(dict(zip(varied, (2, 0), strict=True))), dict(zip(varied, (20, 0.3), strict=True)))


def test_a_warning_marks_the_cases_that_have_it():
    table = firesim.sweep(HEAT_ONLY | {"sweep": {"pool.diameter": [10, 300]}})
    (warning,) = (text for text in table["warning"].values if "diameter 1 m to 80 m" in text)
    assert table["warned"].sel(warning=warning).values.tolist() == [False, True]


def test_cases_that_share_a_warning_are_shown_the_numbers_of_one_of_them_in_the_readers_units():
    sweep = {"pool.elevation": [0, 150, 900]}
    table = firesim.sweep(HEAT_ONLY | {"sweep": sweep, "output": {"units": "us"}})
    text = " ".join(str(firesim.summary(table, verbose=True)).split())
    assert "In 2 of 3 cases, such as: pool.elevation is 492 ft above the ground" in text and "..." not in text


def test_a_case_of_one_key_at_a_time_is_named_with_the_readers_units():
    sweep = {"method": "one-at-a-time", "pool.diameter": [30.48], "weather.wind_speed": [2]}
    table = firesim.sweep(HEAT_ONLY | {"sweep": sweep, "output": {"units": "us"}})
    assert "(pool.diameter = 100 ft)" in str(firesim.summary(table))


HUGE = {"start": 1, "stop": 2, "count": 5000}


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({}, "nothing to vary"),
        ({"sweep": {"pool.diamter": [1]}}, '"pool.diameter"'),
        ({"sweep": {"wind_speed": [1]}}, '"weather.wind_speed"'),
        ({"sweep": {"pool.diameter": []}}, "one or more"),
        ({"sweep": {"fuel.name": HUGE}}, "does not take a number"),
        ({"sweep": {"weather.temperature": [15, 20]}}, "No case of the sweep can run"),
        ({"sweep": {"pool.diameter": HUGE, "weather.wind_speed": HUGE}}, "limit of 10,000,000"),
        ({"sweep": {"pool.diameter": [1]}, "uncertainty": {"pool.diameter": [2]}}, "varied twice"),
        ({"sweep": {"pool.diameter": [1]}, "weather": {"file": "site.sfc"}}, "weather.file"),
    ],
)
def test_a_sweep_that_cannot_run_is_refused(tables, words):
    with pytest.raises(firesim.ScenarioError, match=words):
        firesim.sweep(HEAT_ONLY | tables)


def test_polfs_sensitivity_study_gives_finite_results_or_a_reason():
    table = firesim.sweep("polf-sensitivity")
    ran = (table["status"] == "ok").values
    assert table["case"][~ran].values.tolist() == [
        "fuel.combustion_efficiency = 0.001",
        "fire.radiative_fraction = 0.999",
    ]
    assert np.isfinite(table["hazard_distance"][ran]).all()
    assert table["flame_length"].sel(case="base") == pytest.approx(18.808, rel=4e-3)  # appendix D


class Stop(Exception):
    pass


def stop_halfway(done, total):
    if done >= total / 2:
        raise Stop


def resumed(scenario, folder):
    told = []
    return firesim.sweep(scenario, resume=folder, progress=lambda done, _: told.append(done)), told[0]


def test_a_stopped_sweep_resumes_but_a_changed_or_damaged_one_does_not(tmp_path):
    (rows := tmp_path / "rows.csv").write_text("pool.diameter\n10\n20\n")
    varied = {"file": rows, "weather.wind_speed": {"start": 1, "stop": 9, "count": 100}}
    scenario = HEAT_ONLY | {"sweep": varied}
    with pytest.raises(Stop):
        firesim.sweep(scenario, resume=tmp_path, progress=stop_halfway)
    next(tmp_path.rglob("0.npz")).write_bytes(b"PK\x03\x04 cut short")
    table, reused = resumed(scenario, tmp_path)
    assert reused == 50
    xr.testing.assert_identical(table, firesim.sweep(scenario))

    assert resumed(scenario | {"fuel": {"name": "LNG"}}, tmp_path)[1] == 0
    rows.write_text("pool.diameter\n10\n21\n")
    assert resumed(scenario, tmp_path)[1] == 0


def test_chunks_do_not_show_in_the_table(monkeypatch):
    scenario = BASE | {"sweep": {"fuel.name": ["phosphorus", "LNG", "sour crude"], "pool.diameter": [3, 9]}}
    whole = firesim.sweep(scenario)
    monkeypatch.setattr(study, "_CHUNK_SIZES", (1, 1))
    cut_up = firesim.sweep(scenario)
    xr.testing.assert_allclose(cut_up.reindex_like(whole), whole, rtol=1e-4)


def test_the_command_writes_what_the_report_command_rebuilds(tmp_path, capsys):
    varied = {"pool.diameter": [10, -1, 20], "weather.wind_speed": [2, 5]}
    scenario = firesim.Scenario(**BASE, title="<i>x</i>", sweep=varied)
    sweep_command(scenario, tmp_path, True, None, None)
    printed, table = json.loads(capsys.readouterr().out), firesim.sweep(scenario)
    assert (printed["cases"], printed["failed"]) == (6, 2)
    assert sorted(file.name for file in tmp_path.iterdir()) == printed["files"]
    assert {"lines-heat.png", "tornado-heat.png"} <= set(printed["files"])
    xr.testing.assert_identical(firesim.open_result(tmp_path).to_dataset(), table)

    def rows(name):
        return list(csv.DictReader((tmp_path / name).read_text("utf-8-sig").splitlines()))

    written = [float(row["hazard_distance 4700 W m-2 (m)"] or "nan") for row in rows("sweep-cases.csv")]
    np.testing.assert_allclose(written, table["hazard_distance"].sel(level=4700).values.ravel(), rtol=1e-5)
    assert {row["receptor"] for row in rows("sweep-receptors.csv")} == {"<b>A&B</b>", "'=1+1"}
    page = (tmp_path / "report.html").read_text("utf-8")
    assert ("&lt;i&gt;x" in page, "<i>x" in page, "<b>A&B" in page) == (True, False, False)
    assert all(words in page for words in ("DNV", "AERMOD", "sooty fire wider than 6 m", "weather.terrain"))
    report_command(tmp_path, tmp_path / "again")
    assert (tmp_path / "again" / "report.html").read_text("utf-8") == page
