"""Gaussian puffs in changing weather: against the steady plume, the conservation of mass, and CALPUFF."""

import numpy as np
import pytest
from dispersion.plumes import columns
from pytest import approx

import firesim
from firesim.base.batch import stack
from firesim.dispersion import puff_release
from firesim.engine.outcome import evaluate
from firesim.scenario import to_case

STACK = {"diameter": 2, "height": 10, "temperature": 320, "velocity": 5, "emissions": {"SO2": 1.0}}
HOT = STACK | {"diameter": 10, "height": 14, "temperature": 800}
HEADINGS = "time,wind_speed (m/s),wind_from,stability,mixing_height (m)\n"
NIGHT_TO_DAY = [
    (3, 270, "F", 100),
    (0, 0, "F", 100),
    (2, 200, "E", 150),
    (3, 180, "C", 600),
    (3, 150, "B", 1200),
    (2, 90, "E", 200),
]


def outcome(source, weather, model="boundary-layer", **tables):
    scenario = firesim.Scenario(
        source=source, weather=weather, dispersion={"model": model, "averaging_time": 3600}, **tables
    )
    return evaluate(stack([to_case(scenario)]))


def hours(folder, rows):
    """Rows of speed, direction, class and mixing height. The release starts with the first."""
    lines = [f"2026-07-01 {hour:02}:00,{','.join(map(str, row))}\n" for hour, row in enumerate(rows, 1)]
    (folder / "w.csv").write_text(HEADINGS + "".join(lines))
    return {"file": str(folder / "w.csv"), "time": "2026-07-01T00:00"}


def mass_in_air(smoke, time, top):
    """The integral of the concentration over a box that holds the smoke, kg."""
    nodes = smoke.field._tracks.nodes
    now = nodes[np.abs(nodes["time"] - time) < 900]
    margin = 4 * np.sqrt(np.maximum(now["east_variance"], now["north_variance"]))
    axes = [np.linspace((now[name] - margin).min(), (now[name] + margin).max(), 20) for name in "xy"]
    axes.append(np.arange(12.5, top, 25))
    values = smoke.concentration(*(axis.ravel() for axis in np.meshgrid(*axes)), [time])["SO2"]
    return values.sum() * np.prod([axis[1] - axis[0] for axis in axes])


@pytest.mark.parametrize(
    ("source", "row", "model"),
    [
        (STACK, (5, "D", 800), "boundary-layer"),
        (STACK, (2, "F", 100), "boundary-layer"),
        (HOT, (4, "B", 1500), "boundary-layer"),
        (HOT, (8, "D", 800), "boundary-layer"),
        (STACK, (4, "C", 1000), "pasquill"),
    ],
)
def test_in_steady_weather_the_puffs_match_the_plume(tmp_path, source, row, model):
    """The wind turns by a thousandth of a degree each hour, which turns all the smoke into puffs."""
    speed, stability, depth = row
    rows = [(speed, 270 + 0.001 * (hour % 2), stability, depth) for hour in range(20)]
    puffs = outcome(source | {"duration": "16 h"}, hours(tmp_path, rows), model).run.smoke
    plume = outcome(
        source, {"wind_speed": speed, "stability": stability, "mixing_height": depth}, model
    ).run.smoke
    x = np.geomspace(10 * source["diameter"], 40e3, 25)
    steady, passing = plume.inhaled(x, 0, 1.5).mean["SO2"], puffs.inhaled(x, 0, 1.5)
    assert len(puffs.field._tracks.tracks) > 500
    assert passing.mean["SO2"] == approx(steady, rel=0.03)
    assert passing.peak["SO2"] == approx(steady, rel=0.07)  # the worst instant, just after an hour's end


def hill_site(folder):
    """A hill 150 m high, 5 km to the east."""
    x, y = np.meshgrid(np.arange(-2000, 12001, 200), np.arange(-6000, 6001, 400))
    height = 100 + 150 * np.exp(-(((x - 5000) / 1200) ** 2) - (y / 2500) ** 2)
    rows = np.column_stack([x.ravel(), y.ravel(), height.ravel()])
    np.savetxt(folder / "hill.csv", rows, "%.2f", ",", header="x,y,elevation", comments="")
    return {"site": {"latitude": 50, "longitude": 10, "elevation_model": str(folder / "hill.csv")}}


def building_upwind(folder):
    return {"obstacles": [{"kind": "building", "x": -14, "y": 0, "length": 20, "width": 40, "height": 20}]}


@pytest.mark.parametrize(
    ("surroundings", "source", "row", "places"),
    [
        (hill_site, HOT, (3, "E", 150), [3000, 4000, 4500, 5500, 7500, 10000]),
        (building_upwind, STACK | {"height": 3}, (2, "F", 100), [30, 100, 300, 1000, 3000, 10000]),
    ],
)
def test_the_puffs_match_the_plume_over_a_hill_and_from_a_buildings_cavity(
    tmp_path, surroundings, source, row, places
):
    speed, stability, depth = row
    rows = [(speed, 270 + 0.001 * (hour % 2), stability, depth) for hour in range(12)]
    weather, tables = (
        {"wind_speed": speed, "stability": stability, "mixing_height": depth},
        surroundings(tmp_path),
    )
    puffs, plume, in_the_open = (
        run.smoke.inhaled(np.array(places), 0, 1.5).mean["SO2"]
        for run in (
            outcome(source | {"duration": "8 h"}, hours(tmp_path, rows), **tables).run,
            outcome(source, weather, **tables).run,
            outcome(source, weather).run,
        )
    )
    assert (plume / in_the_open).max() > 3  # so the hill or the building matters here
    assert puffs == approx(plume, rel=0.05)


def test_mass_is_conserved_through_a_calm_a_morning_and_an_evening(tmp_path):
    smoke = outcome(HOT | {"duration": 1800}, hours(tmp_path, NIGHT_TO_DAY)).run.smoke
    assert mass_in_air(smoke, 20000, 1600) == approx(1800, rel=0.01)


def test_doubling_the_puffs_moves_no_zone(tmp_path, monkeypatch):
    def far_edges():
        source = HOT | {"duration": "5 h", "emissions": {"SO2": 8.0, "soot": 2.0}}
        return outcome(source, hours(tmp_path, NIGHT_TO_DAY)).smoke_distances.far[0]

    usual = far_edges()
    monkeypatch.setattr(puff_release, "PUFF_SPACING", puff_release.PUFF_SPACING / 2)
    assert (usual > 5000).sum() >= 2
    assert far_edges() == approx(usual, rel=0.03)


def test_in_a_calm_the_smoke_stalls_and_grows(tmp_path):
    smoke = outcome(
        STACK | {"duration": 300}, hours(tmp_path, [(2, 270, "D", 800)] + [(0, 0, "D", 800)] * 4)
    ).run.smoke
    x = np.linspace(0, 25e3, 251)
    early, late = smoke.concentration(x, 0, 1.5, [4000, 14000])["SO2"][0].T
    assert x[late.argmax()] == approx(x[early.argmax()], rel=0.05)
    assert 0 < late.max() < early.max() / 2


def test_a_puff_grows_in_the_weather_of_the_moment(tmp_path):
    def width(later):
        rows = [(3, 270, "F", 100)] + [(3, 270, later, 100)] * 3
        smoke = outcome(STACK | {"duration": 3600}, hours(tmp_path, rows)).run.smoke
        y = np.linspace(-8e3, 8e3, 161)
        dose = smoke.inhaled(30e3, y, 1.5).dose["SO2"][0]
        return np.sqrt(dose @ y**2 / dose.sum())

    assert width("B") > 1.5 * width("F")


def test_a_growing_mixed_layer_brings_down_at_least_half_of_the_well_mixed_value(tmp_path):
    rows = [(3, 270, "F", 80)] * 2 + [(3, 270, "B", 900)] * 3
    smoke = outcome(HOT | {"duration": 7200, "height": 150}, hours(tmp_path, rows)).run.smoke
    z = np.arange(5, 1500, 10.0)
    night, morning = smoke.concentration(25e3, 0, z, [7000, 9000])["SO2"][0].T
    assert night[0] < 0.01 * night.max()
    assert morning[0] > 0.5 * morning.sum() * 10 / 900 > 0.05 * night.sum() * 10 / 900


def test_against_calpuff(shared):
    """Each ring's highest hour lies between half of its lower option's and twice its higher option's."""
    theirs = columns(shared / "facts" / "calpuff_rings.csv")
    weather = {"file": str(shared / "facts" / "calpuff_weather.csv"), "time": "1996-06-21T03:00"}
    smoke = outcome(HOT | {"duration": "8 h"}, weather).run.smoke
    angle = np.radians(np.arange(360))
    for radius in (1000, 5000, 15000):
        ring = smoke.points(radius * np.sin(angle), radius * np.cos(angle), 0.0)
        ours = smoke.field.mean_concentration(ring, 3600.0 * np.arange(11)).max()
        on_ring = theirs["radius_m"] == radius
        highest = [
            theirs["ring_max_s_m3"][on_ring & (theirs["option"] == name)].max()
            for name in ("pg", "turbulence")
        ]
        assert min(highest) / 2 < ours < 2 * max(highest)
