"""The public plot functions."""

import re
from pathlib import Path

import matplotlib as mpl
import numpy as np
import pytest
import quick
import shapely
from matplotlib.contour import ContourSet
from matplotlib.figure import Figure
from matplotlib.patches import FancyArrowPatch
from output.scenarios import COARSE, OBSTACLE, RECEPTORS, SPECIES

from firesim import plot
from firesim.output.colours import HEAT_FILLS, SMOKE_FILLS
from firesim.output.figures.catalogue import drawings
from firesim.output.figures.style import HEAT, SMOKE, literal
from firesim.output.presentation import Presentation

TO_SCALE = {"zones", "flame", "heat_flux", "obstacles", "smoke", "deposit"}


def axes():
    return Figure().add_subplot()


@pytest.mark.parametrize("name", sorted({*plot.__all__} - {"history"}))
def test_each_draws_on_the_axes_given_with_units_and_leaves_the_settings(written, name):
    before, ax = mpl.rcParams.copy(), axes()
    assert getattr(plot, name)(written("names" if name == "obstacles" else "calm").result, ax=ax) is ax
    assert ax.get_xlabel().endswith(")") and ax.get_ylabel().endswith("m)")
    assert (ax.get_aspect() == 1) == (name in TO_SCALE)
    assert dict.items(mpl.rcParams) == dict.items(before)


def test_the_manual_lists_each_function_and_its_example_runs():
    from matplotlib import pyplot

    page = (Path(__file__).parents[2] / "docs" / "outputs.md").read_text("utf-8")
    assert sorted(re.findall(r"^\| `(\w+)\(result", page, re.MULTILINE)) == plot.__all__
    pyplot.switch_backend("agg")
    pyplot.close("all")
    exec(re.search(r"```python\n(.*?)```", page, re.DOTALL)[1], {})
    titles = [pyplot.figure(number).axes[0].get_title("left") for number in pyplot.get_fignums()]
    pyplot.close("all")
    assert titles == ["Highest heat flux at a height of 1.5 m", "Concentration of CO at a height of 1.5 m"]


def test_a_contour_lies_at_its_levels_distance_and_is_labelled(written):
    result = written("calm").result
    ax = plot.heat_flux(result, ax=axes())
    lines = next(drawn for drawn in ax.collections if isinstance(drawn, ContourSet) and not drawn.filled)
    path = lines.get_paths()[int(np.argmin(abs(lines.levels - np.log(2))))]
    distance = float(result["radiation"]["hazard_distance"].sel(level=2000))
    assert np.hypot(*path.vertices.T).max() == pytest.approx(distance, rel=0.01)
    assert "2 kW/m²" in [text.get_text() for text in ax.texts]


def test_the_arrow_flies_with_the_wind(written):
    result = written("names").result.copy()
    result["weather"]["wind_from"] = 30.0
    ax = plot.zones(result, ax=axes())
    (arrow,) = (patch for patch in ax.patches if isinstance(patch, FancyArrowPatch))
    east, north = np.diff(arrow.get_path().vertices[:2], axis=0)[0]
    assert np.degrees(np.arctan2(east, north)) % 360 == pytest.approx(210)


def test_names_are_not_read_as_formulas(written):
    figures = (
        plot.zones(written("names").result, ax=axes()),
        plot.obstacles(written("names").result, ax=axes()),
    )
    texts = [text.get_text().split("\n")[0] for ax in figures for text in ax.texts]
    texts.append(plot.smoke(written("source").result, SPECIES, ax=axes()).get_title("left"))
    assert not any(mpl.cbook.is_math_text(text) for text in texts)
    drawn = " ".join(texts).replace(r"\$", "$")
    assert all(name in drawn for name in (*RECEPTORS, OBSTACLE, SPECIES))


def contours(ax):
    (lines,) = (drawn for drawn in ax.collections if isinstance(drawn, ContourSet) and not drawn.filled)
    return [path.vertices for path in lines.get_paths() if len(path)]


@pytest.mark.parametrize("case", ["calm", "huge", "source", "year"])
def test_no_contour_is_cut_by_the_frame_or_the_grid(written, case):
    result = written(case).result
    for draw, group in ((plot.smoke, "smoke"), (plot.heat_flux, "radiation")):
        if group in result and not (case == "huge" and group == "smoke"):  # that zone outruns the model
            grid = shapely.box(*(float(result[group][axis][end]) for end in (0, -1) for axis in "xy"))
            lines = contours(draw(result, ax=axes()))
            assert lines and all(grid.contains_properly(shapely.MultiPoint(line)) for line in lines)


def test_a_peak_far_downwind_has_closed_contours_too():
    result = quick.run(fuel={"name": "LNG"}, pool={"diameter": 35}, radiation=quick.OFF, dispersion=COARSE)
    assert result["smoke/peak_distance"].min() > 5000
    lines = contours(plot.smoke(result, ax=axes()))
    assert lines and all(line[:, 0].max() < result["smoke/x"][-1] for line in lines)


def test_smoke_that_goes_on_aloft_is_drawn_to_the_end_of_the_side_view():
    night = {"wind_speed": 2, "stability": "F"}
    result = quick.run(pool={"diameter": 80}, weather=night, radiation=quick.OFF, dispersion=COARSE)
    ax = plot.plume(result, ax=axes())
    assert result["plume/lofted_share"] > 0.9
    assert max(line[:, 0].max() for line in contours(ax)) >= 0.99 * ax.get_xlim()[1]


def test_a_frame_of_100_km_comes_with_a_close_up_of_the_peak(written):
    shown = Presentation(written("huge").result)
    whole, close = drawings(shown)["smoke"].draw().axes
    peak = float(shown.run.smoke["peak_distance"].sel(species=shown.pollutants[0]))
    (star,) = (line for line in close.lines if line.get_marker() == "*")
    assert np.hypot(*star.get_xydata()[0]) == pytest.approx(peak)
    assert whole.viewLim.width > 9e4 and peak > close.viewLim.width / 30


@pytest.mark.parametrize("name", ["zones", "heat_flux", "smoke", "flame", "plume", "column"])
def test_several_results_share_one_scale(written, name):
    results = {"tank": written("calm").result, "bund": written("year").result}
    given = Figure().subplots(2)
    first, second = getattr(plot, name)(results, ax=given)
    np.testing.assert_allclose(first.viewLim.get_points(), second.viewLim.get_points())
    assert [ax.get_title("left").split()[0] for ax in given] == list(results)
    if name in ("heat_flux", "smoke"):
        legends = (ax.get_legend() for ax in given)
        one, other = (
            {
                text.get_text(): patch.get_facecolor()
                for text, patch in zip(legend.texts, legend.get_patches(), strict=False)
                if "≥" in text.get_text()
            }
            for legend in legends
        )
        assert all(one[level] == other[level] for level in one.keys() & other.keys())
        assert name == "smoke" or one.keys() & other.keys()


def test_the_example_notebook_runs():
    nbclient, nbformat = (pytest.importorskip(name) for name in ("nbclient", "nbformat"))
    notebook = nbformat.read(Path(__file__).parents[2] / "docs" / "example.ipynb", 4)
    assert not any(cell.get("outputs") for cell in notebook.cells)
    nbclient.NotebookClient(notebook, timeout=300).execute()
    shown = [output.get("data", {}) for cell in notebook.cells for output in cell.get("outputs", ())]
    assert any("1600 Btu/h/ft²" in output.get("text/html", "") for output in shown)
    assert sum("image/png" in output for output in shown) == 2


def test_a_name_with_a_leading_underscore_stays_in_a_legend():
    ax = axes()
    ax.plot([0, 1], label=literal("_tank"))
    assert [text.get_text()[-5:] for text in ax.legend().get_texts()] == ["_tank"]


def test_what_is_not_there_is_refused_with_the_reason(written):
    with pytest.raises(ValueError, match=r"no /flame/z, which needs a \[pool\]"):
        plot.flame(written("source").result)
    with pytest.raises(ValueError, match=r"species = 'so2' is not in this result. Choose from: SO2"):
        plot.smoke(written("source").result, "so2")
    with pytest.raises(TypeError, match="whole result"):
        plot.smoke(written("source").result["smoke"])


@pytest.mark.parametrize(
    "colours",
    [
        HEAT(np.linspace(0, 1, 5)),
        SMOKE(np.linspace(0, 1, 5)),
        *(
            [fills[name] for name in ("mild", "serious", "life-threatening")]
            for fills in (HEAT_FILLS, SMOKE_FILLS)
        ),
    ],
)
def test_worse_is_darker_in_grey(colours):
    grey = mpl.colors.to_rgba_array(colours)[:, :3] @ [0.299, 0.587, 0.114]
    assert (np.diff(grey) < -0.08).all()
