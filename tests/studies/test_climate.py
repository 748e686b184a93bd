"""The climate against single runs of its hours, and against what symmetry demands."""

import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import shapely
import xarray as xr

import firesim
from firesim.assessment import assessment, heat_zones
from firesim.assessment.events import Events
from firesim.assessment.flame_table import GroundPoints
from firesim.assessment.hour_table import hour_table
from firesim.assessment.hours import hourly_weathers
from firesim.base.batch import stack
from firesim.dispersion.files import read_weather
from firesim.result.storage import save
from firesim.scenario import to_case

COLUMNS = ("wind_speed", "wind_from", "temperature", "relative_humidity", "stability", "mixing_height")
HOURS = [
    (3.0, 270.0, 300.0, 0.9, "B", 900.0),
    (9.0, 200.0, 280.0, 0.4, "D", 700.0),
    (6.0, 250.0, 290.0, 0.6, "C", 400.0),
    (0.0, 0.0, 285.0, 0.8, "A", 1200.0),
]
FIRE = {
    "fuel": {"name": "sour crude"},
    "pool": {"diameter": 10},
    "radiation": {"grid": {"x": [-40, 40], "y": [-40, 40], "points": [12, 10]}},
    "dispersion": {
        "deposition_velocity": 0.02,
        "grid": {"x": [-900, 900], "y": [-900, 900], "points": [27, 25]},
    },
    "receptors": [{"name": "<b>A&B</b>", "x": 18, "y": 4}, {"name": "=1+1", "x": 150, "y": 300, "z": 20}],
    "site": {"latitude": 52, "longitude": 4},
}
START = np.datetime64("2024-06-01T01:00")


def weather_file(folder, hours):
    rows = [",".join(map(str, (START + np.timedelta64(i, "h"), *hour))) for i, hour in enumerate(hours)]
    (folder / "weather.csv").write_text("\n".join([",".join(("time", *COLUMNS)), *rows]))
    return folder / "weather.csv"


def year(scenario, **options):
    result = firesim.run(scenario, **options)
    return result["climate"].to_dataset(), result.attrs["warnings"].splitlines()


def climate(folder, hours, scenario=FIRE, **options):
    return year(firesim.Scenario(**scenario, weather={"file": weather_file(folder, hours)}), **options)


def random_hours(count):
    random = np.random.default_rng(3)
    speeds, bearings = random.uniform(0.5, 10, count), random.uniform(0, 360, count)
    air = random.uniform(270, 305, count), random.uniform(0.3, 1, count)
    return [
        (*(float(each) for each in hour), "D", 800.0) for hour in zip(speeds, bearings, *air, strict=True)
    ]


@pytest.fixture(scope="module")
def result(tmp_path_factory):
    file = weather_file(tmp_path_factory.mktemp("climate"), HOURS)
    return firesim.run(FIRE | {"weather": {"file": file}, "climate": {"exclude_rarest": "25 %"}})


@pytest.fixture(scope="module")
def singles():
    return [firesim.run(FIRE | {"weather": dict(zip(COLUMNS, hour, strict=True))}) for hour in HOURS]


def each(singles, path):
    return np.array([single[path].values for single in singles])


@pytest.mark.parametrize(
    ("prefix", "group", "name"),
    [
        ("", "smoke", "concentration"),
        ("", "radiation", "heat_flux"),
        ("receptor_", "receptors", "concentration"),
        ("receptor_", "receptors", "heat_flux"),
    ],
)
def test_mean_and_peak_are_those_of_single_runs(result, singles, prefix, group, name):
    values, found = each(singles, f"{group}/{name}"), result["climate"]
    faint = 1e-12 * values.max()
    np.testing.assert_allclose(found[f"{prefix}mean_{name}"], values.mean(axis=0), rtol=1e-3, atol=faint)
    np.testing.assert_allclose(found[f"{prefix}peak_{name}"], values.max(axis=0), rtol=1e-3, atol=faint)
    ranked = np.sort(values, axis=0)
    clear = ranked[-1] > 1.01 * ranked[-2] + faint
    expected = START + values.argmax(axis=0).astype("timedelta64[h]")
    assert clear.any()
    assert (found[f"{prefix}peak_{name}_time"].values == expected)[clear].all()


def test_probabilities_count_the_hours_over_each_level(result, singles):
    found = result["climate"]
    over = each(singles, "radiation/heat_flux")[:, None] >= found["level"].values[:, None, None]
    np.testing.assert_array_equal(found["heat_probability"], over.mean(axis=0))
    soot = np.array([single["smoke/concentration"].sel(species="soot") for single in singles])
    expected = (soot >= 125.5e-9).mean(axis=0)
    assert len(np.unique(expected)) > 2
    np.testing.assert_array_equal(found["smoke_probability"].sel(zone="soot 0.1255 mg/m3"), expected)


def test_worst_distances_and_their_weather(result, singles):
    found = result["climate"]
    smoke = np.array([single["effects/far_distance"].sel(zone=found["zone"]) for single in singles])
    death = [single["effects/far_distance"].sel(zone="1 % death by heat") for single in singles]
    heat = np.insert(each(singles, "radiation/hazard_distance"), 1, death, axis=1)
    assert found["level"][1] == found["death_level"] == pytest.approx(9830, abs=10)  # Tsao and Perry, 20 s
    for hazard, far in (("heat", heat), ("smoke", smoke)):
        # A quarter of four hours is the worst one.
        np.testing.assert_allclose(found[f"worst_{hazard}_distance"], np.sort(far, axis=0)[:-3:-1], rtol=1e-3)
        np.testing.assert_array_equal(found[f"{hazard}_reached"], (far > 0).mean(axis=0))
        met = far.any(axis=0)
        for name, column in zip(COLUMNS[:4], np.array([hour[:4] for hour in HOURS]).T, strict=True):
            np.testing.assert_allclose(
                found[f"worst_{hazard}_{name}"][0, met], column[far.argmax(axis=0)[met]]
            )
        assert found[f"worst_{hazard}_time"][0, ~met].isnull().all()


def test_the_rose_leaves_out_calms(result):
    found = result["climate"]
    assert (found["used_hours"], found["calm_hours"], found["missing_hours"]) == (4, 1, 0)
    counted = found["wind_hours"].to_series()
    assert counted[counted > 0].to_dict() == {(2.0, 270.0): 1, (6.0, 240.0): 1, (8.0, 210.0): 1}


def test_warnings_count_their_hours_and_name_cut_zones(result):
    assert "In 1 of the weather file's 4 hours: The wind is below 1 m/s" in result.attrs["warnings"]
    assert "run off the climate's dispersion.grid: " in result.attrs["warnings"]
    assert "run off the climate's radiation.grid" not in result.attrs["warnings"]


@pytest.mark.parametrize(
    ("hour", "changes"),
    [
        ((0, 0), {}),
        ((0, 0), {"fire": {"flame_tilt": 40}}),
        ((0, 360), {"pool": {"diameter": 2}, "dispersion": {"model": "pasquill"}}),  # it stays under the lid
        ((4, "VRB"), {}),
    ],
)
def test_an_hour_with_no_direction_favours_none(tmp_path, hour, changes):
    bearings = np.radians([0, 70, 180, 250])
    ring = [{"x": r * np.sin(a), "y": r * np.cos(a)} for r in (15, 2000) for a in bearings]
    scenario = FIRE | {"receptors": ring, "radiation": {"grid": {"points": 3}}} | changes
    found, _ = climate(tmp_path, [(*hour, 290, 0.7, "B", 1500)], scenario)
    for values in (found["receptor_mean_heat_flux"][:4], found["receptor_mean_concentration"][0, 4:]):
        assert values.min() > 0
        np.testing.assert_allclose(values, values.mean(), rtol=0.01)
    assert found["worst_heat_wind_from"].isnull().all()
    assert not found["wind_hours"].any()


def test_an_hour_with_no_direction_weighs_one_hour(tmp_path):
    scenario = FIRE | {"radiation": {"enabled": False}}
    steady, variable = (5, 270, 290, 0.7, "C", 900), (5, "VRB", 290, 0.7, "C", 900)
    one, other, both = (
        climate(tmp_path, hours, scenario)[0] for hours in ([steady], [variable], [steady, variable])
    )
    name = "receptor_mean_concentration"
    np.testing.assert_allclose(both[name], (one[name] + other[name]) / 2, rtol=1e-5)
    assert both["no_direction_hours"] == 1
    assert "level" not in both


WALL = {"kind": "wall", "start": [12, -10], "end": [12, 10], "height": 5}


@pytest.mark.parametrize(
    "site",
    [
        {"pool": {"diameter": 10, "elevation": 4}},
        {"pool": {"length": 20, "width": 3, "bearing": 30}},
        {"pool": {"diameter": 10}, "obstacles": [WALL], "radiation": {"levels": [4700]}},
    ],
    ids=["tank", "trench", "wall"],
)
def test_the_table_of_flames_agrees_with_the_full_calculation(tmp_path, site):
    case = stack([to_case(firesim.Scenario(fuel={"name": "LNG"}, **site))])
    events = Events(case, hourly_weathers(read_weather(weather_file(tmp_path, random_hours(30))), case, list))
    points = GroundPoints(np.array([14.0, 25, -25, 0, 40, -70]), np.array([0.0, 3, 10, -30, 40, 5]))
    exact = events.all_flames.heat.flux(*points)
    error = np.abs(hour_table(events).read(points).flux(slice(None)) - exact) / np.maximum(exact, 2000)
    assert np.quantile(error, 0.95) < 0.05


def test_many_hours_give_the_statistics_of_the_full_calculation(tmp_path, monkeypatch):
    scenario = FIRE | {"fuel": {"name": "LNG"}, "dispersion": {"enabled": False}}
    monkeypatch.setattr(assessment, "_MOST_EXACT_FLUXES", 1000)
    tabled, _ = climate(tmp_path, random_hours(200), scenario)
    for module in (assessment, heat_zones):
        monkeypatch.setattr(module, "FEW_HOURS", 200)
    full, _ = climate(tmp_path, random_hours(200), scenario)
    assert 0 < tabled["heat_flux_error"] < 0.05
    assert "heat_flux_error" not in full
    assert "x" not in full
    xr.testing.assert_allclose(tabled["worst_heat_distance"], full["worst_heat_distance"])
    xr.testing.assert_equal(tabled["worst_heat_time"], full["worst_heat_time"])
    xr.testing.assert_equal(tabled["receptor_mean_heat_flux"], full["receptor_mean_heat_flux"])
    xr.testing.assert_allclose(tabled["mean_heat_flux"], full["mean_heat_flux"], rtol=0.03)
    assert abs(tabled["heat_probability"] - full["heat_probability"]).max() < 0.05


def test_fitted_grids_hold_every_zone(tmp_path):
    scenario = {"fuel": FIRE["fuel"], "pool": FIRE["pool"], "radiation": {"grid": {"points": 31}}}
    found, warnings = climate(tmp_path, HOURS[:3], scenario)
    assert not [message for message in warnings if "grid" in message]
    for axis, hazard, dim in ((found["x"], "smoke", "zone"), (found["heat_y"], "heat", "level")):
        assert axis[-1] == -axis[0] > found[f"worst_{hazard}_distance"].max()
        grids = [each for name, each in found.items() if name.endswith(f"{hazard}_probability")]
        seen = np.any([each.values.any(axis=(1, 2)) for each in grids], axis=0)
        np.testing.assert_array_equal(seen, found[f"{hazard}_reached"] > 0, dim)


def test_a_grid_too_coarse_for_a_zone_is_warned_of(tmp_path):
    coarse = {"grid": {"x": [-500, 500], "y": [-500, 500], "points": 4}}
    _, warnings = climate(tmp_path, HOURS[:1], FIRE | {"radiation": coarse})
    assert any("touch no point of the climate's radiation.grid: 4.7 kW/m2" in each for each in warnings)


def test_workers_change_nothing(tmp_path, monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(assessment, "_HOURS_AT_ONCE", 7)
    scenario, told = FIRE | {"radiation": {"enabled": False}}, []
    here = climate(tmp_path, random_hours(40), scenario, progress=lambda *counts: told.append(counts))
    there = climate(tmp_path, random_hours(40), scenario, workers=2)
    xr.testing.assert_identical(here[0], there[0])
    assert here[1] == there[1]
    assert told == sorted(told)
    assert (told[0], told[-1], len(told)) == ((0, 40), (40, 40), 8)


def test_bad_input_names_the_file_or_the_hour(tmp_path):
    with pytest.raises(firesim.ScenarioError, match=r"weather\.file.*absent\.sfc"):
        firesim.run(FIRE | {"weather": {"file": tmp_path / "absent.sfc"}})
    with pytest.raises(firesim.ScenarioError, match=r"hour ending 2024-06-01 02:00: fire\.tilt_model"):
        climate(tmp_path, HOURS, FIRE | {"fire": {"tilt_model": lambda wind_speed: 11 * wind_speed}})


def test_weather_keys_fill_gaps_and_the_unused_are_named(tmp_path):
    weather = {"file": weather_file(tmp_path, HOURS[:1]), "pressure": 9e4, "mixing_height": 50}
    found, warnings = year(firesim.Scenario(**FIRE, weather=weather))
    assert found["worst_heat_pressure"][0, 0] == 9e4
    assert found["worst_heat_mixing_height"][0, 0] == 900
    assert any("only the single case uses weather.mixing_height." in each for each in warnings)


def test_the_group_reopens_identically_and_follows_cf(result, tmp_path):
    group = result["climate"].to_dataset()
    save(group, tmp_path / "climate.nc")
    with xr.open_dataset(tmp_path / "climate.nc") as reopened:
        xr.testing.assert_identical(reopened, group)
    assert group["heat_probability"].grid_mapping == group["mean_concentration"].grid_mapping == "crs"
    if not (checker := shutil.which("compliance-checker", path=Path(sys.executable).parent)):
        pytest.skip("needs compliance-checker")
    # The checker, unlike CF, allows a file only one pair of projection coordinates.
    save(group.drop_dims(["heat_x", "heat_y"]), tmp_path / "smoke.nc")
    command = [checker, "-t", "cf:1.11", "-c", "strict", tmp_path / "smoke.nc"]
    assert "All tests passed" in subprocess.run(command, capture_output=True, text=True, check=False).stdout


def test_a_climate_that_meets_no_level_can_be_saved(tmp_path):
    mild = FIRE | {
        "fuel": {"name": "methanol"},
        "effects": {"soot_levels": [1e-3], "daily_soot_levels": [1e-3], "visibility_levels": [1]},
    }
    group, _ = climate(tmp_path, HOURS, mild)
    assert np.isnat(group["worst_smoke_time"]).all()
    save(group, tmp_path / "climate.nc")
    with xr.open_dataset(tmp_path / "climate.nc") as reopened:
        xr.testing.assert_identical(reopened, group)


@pytest.mark.parametrize(
    ("name", "used", "calm", "missing"),
    [
        ("houston-1996.sfc", 8777, 1587, 7),
        ("greensboro-tmy3.csv", 8760, 1050, 0),
        ("pvgis-45n-8e.epw", 8760, 25, 0),
        ("hill-afb-2014-isd-lite.txt", 8705, 144, 55),
    ],
)
def test_real_years_run(shared, name, used, calm, missing):
    source = {"diameter": 3, "height": 30, "temperature": 450, "velocity": 10, "emissions": {"SO2": 0.5}}
    # The quicker model, but for the year whose boundary layer is given in full.
    dispersion = {"grid": {"x": [-2000, 2000], "y": [-2000, 2000], "points": 4}}
    dispersion["model"] = "boundary-layer" if "houston" in name else "pasquill"
    weather = {"file": shared / "data" / "weather" / name}
    found, _ = year(
        firesim.Scenario(source=source, weather=weather, dispersion=dispersion, effects={"enabled": False})
    )
    assert (found["used_hours"], found["calm_hours"], found["missing_hours"]) == (used, calm, missing)
    assert found["wind_hours"].sum() == used - calm - found["no_direction_hours"]
    assert (
        (found["mean_concentration"] > 0) & (found["mean_concentration"] < found["peak_concentration"])
    ).all()


def test_a_smoke_zones_outline_holds_the_flanks_of_a_long_plume_between_short_ones(tmp_path):
    """Receptors are computed in each hour, and never from the outline."""
    winds = [(8, 260, "B"), (2, 270, "E"), (8, 280, "B"), (3, 90, "A"), (2, 90, "F"), (3, 10, "A")]
    rows = [f"2024-06-01 {hour:02}:00,{','.join(map(str, wind))}" for hour, wind in enumerate(winds, 1)]
    (tmp_path / "w.csv").write_text("\n".join(["time,wind_speed,wind_from,stability", *rows]))
    radius, bearing = (axis.ravel() for axis in np.meshgrid(np.geomspace(20, 3000, 16), np.arange(0, 360, 3)))
    x, y = radius * np.sin(np.radians(bearing)), radius * np.cos(np.radians(bearing))
    result = firesim.run(
        {
            "source": {
                "diameter": 1,
                "height": 2,
                "temperature": 290,
                "velocity": 1,
                "emissions": {"SO2": 0.1},
            },
            "weather": {"file": tmp_path / "w.csv"},
            "dispersion": {"grid": {"points": 5}},
            "receptors": [{"x": east, "y": north} for east, north in zip(x, y, strict=True)],
        }
    )
    is_met = result["receptors/exceedance"].sel(zone="SO2 AEGL-2").values > 0
    outline = shapely.from_wkt(result["fires/outline"].sel(zone="SO2 AEGL-2").item())
    outside = shapely.distance(shapely.points(x, y), outline)
    assert is_met.sum() > 200 and (outside < 0.02 * radius)[is_met].all()
    assert (outside[~is_met] == 0).sum() < 0.25 * is_met.sum()


def test_a_warning_that_the_hours_share_with_the_single_weather_is_given_once(tmp_path):
    tables = {"fuel": {"name": "wood"}, "pool": {"area": 25}, "dispersion": {"enabled": False}}
    (tmp_path / "w.csv").write_text("time,wind_speed,wind_from,stability\n2024-06-01 01:00,4,90,D")
    result = firesim.run(tables | {"weather": {"file": tmp_path / "w.csv"}})
    assert result.attrs["warnings"].count("have not been checked for solids") == 1
