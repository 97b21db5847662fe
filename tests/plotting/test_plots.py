import itertools
import math

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_hex
from matplotlib.figure import Figure

import geoschema
from geoschema import DirectionCurve, ExperimentalVariogram, VariogramModel

LAGS = {"start": [0, 10, 20], "end": [10, 20, 30], "num_pairs": [40, 0, 125_000]}
NORTH_HEAVY = VariogramModel.create("spherical", range=(60, 20, 10), azimuth=0)


def experimental(*geometries, value=(0.2, 0, 0.8), **fields):
    curves = [DirectionCurve(**g, **LAGS, value=value) for g in geometries or [{}]]
    return ExperimentalVariogram.from_directions(
        curves, **{"name": "cu", "data_variance": 0.9} | fields
    )


def plot(*objects, **options):
    return geoschema.plot(*objects, **{"ax": Figure()} | options)


def lines(ax, kind):
    return [line for line in ax.lines if line.get_gid() == kind]


def legend(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def at(line, distance):
    return np.interp(distance, *line.get_data())


def spherical(t):
    return 1.5 * t - 0.5 * t**3


def test_one_curve_has_gaps_counts_bars_variance_and_units():
    ax = plot(experimental(distance_unit="m", attribute_unit="%"))
    np.testing.assert_equal(
        lines(ax, "experimental")[0].get_data(), [[5, 15, 25], [0.2, np.nan, 0.8]]
    )
    assert [text.get_text() for text in ax.texts] == ["40", "125k"]
    short, tall = (bar.get_height() for bar in ax.patches)
    assert short / tall == pytest.approx(40 / 125_000)
    assert [x.get_ydata()[0] for x in ax.lines if x.get_label() == "data variance"] == [0.9]
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("distance (m)", "γ (%²)")


def test_style_options():
    sizes = {"point_size": 9, "line_width": 3, "text_size": 11}
    ax = plot(experimental(), color="red", histogram_color="lime", **sizes)
    [line] = lines(ax, "experimental")
    assert (line.get_color(), line.get_markersize(), line.get_linewidth()) == ("red", 9, 3)
    assert ax.texts[0].get_fontsize() == 11
    assert to_hex(ax.patches[0].get_facecolor()) == "#00ff00"
    bare = plot(experimental(), counts=False, histogram=False)
    assert (len(bare.texts), len(bare.patches)) == (0, 0)


def test_directions_are_overlaid_or_in_panels():
    found = experimental({"azimuth": 105, "dip": -50}, {"azimuth": 15})
    ax = plot(found)
    assert legend(ax)[:2] == ["−50° → 105°", "0° → 015°"]
    assert [line.get_color() for line in lines(ax, "experimental")] == ["#0072B2", "#D55E00"]
    assert [ax.get_title() for ax in plot(found, panels=True).flat] == ["−50° → 105°", "0° → 015°"]


@pytest.mark.parametrize("panels", [False, True])
def test_a_later_model_follows_the_directions_on_the_axes(panels):
    axes = plot(experimental({"azimuth": 0}, {"azimuth": 90}), panels=panels)
    geoschema.plot(NORTH_HEAVY, ax=axes)
    north, east = (line for ax in np.ravel(axes) for line in lines(ax, "model"))
    assert at(north, 15) == pytest.approx(spherical(15 / 60), abs=1e-4)
    assert at(east, 15) == pytest.approx(spherical(15 / 20), abs=1e-4)


def test_a_model_alone_shows_its_three_axes_up_to_maxlag():
    ax = plot(NORTH_HEAVY, maxlag=50)
    assert legend(ax) == ["major 0° → 000°", "semi-major 0° → 090°", "minor −90° → 000°"]
    expected = [spherical(5 / reach) for reach in (60, 20, 10)]
    assert [at(line, 5) for line in lines(ax, "model")] == pytest.approx(expected, abs=1e-4)
    assert ax.get_xlim() == (0, 50)


def test_a_model_over_a_covariance_falls():
    model = VariogramModel.create("spherical", sill=0.9, range=20)
    [line] = lines(plot(experimental(variogram_type="covariance"), model), "model")
    assert at(line, 10) == pytest.approx(0.9 * (1 - spherical(0.5)), abs=1e-4)


def test_several_variables_make_a_triangle(deposit):
    found = geoschema.estimate_all(geoschema.read_samples(deposit, value=["cu", "au"]), nlags=5)
    matrix = [[1, 0.5], [0.5, 2]]
    model = VariogramModel.create("spherical", sill=matrix, range=5, variables=["au", "cu"])
    grid = plot(found, model)
    shown = {ax.get_title(): at(lines(ax, "model")[0], 50) for ax in grid.flat if ax.get_visible()}
    assert shown == {"cu": 2, "cu × au": 0.5, "au": 1}


def test_a_surface_is_north_up_and_clockwise():
    ix, iy = np.mgrid[:30, :30]
    # Constant towards azimuth 45, and changing fastest towards 135.
    samples = geoschema.Samples.from_grid(np.sin((ix - iy) / 4))
    found = geoschema.estimate(samples, directions=[geoschema.Surface(nangs=4)], maxlag=12, nlags=8)
    ax = plot(found, NORTH_HEAVY, colormap="magma", range_model="gaussian", range_color="red")
    assert (ax.get_theta_offset(), ax.get_theta_direction()) == (math.pi / 2, -1)
    [mesh] = ax.collections
    sides = np.degrees(mesh.get_coordinates()[0, :, 0])
    ring = {
        turn: mesh.get_array()[3, np.searchsorted(sides, turn + 1) - 1] for turn in (45, 135, 225)
    }
    assert ring[45] == ring[225] == pytest.approx(0, abs=1e-12)
    assert ring[135] > 0.5
    assert mesh.get_cmap().name == "magma"
    fitted, given = lines(ax, "range")
    assert fitted.get_color() == "red"
    assert at(fitted, math.radians(135)) < fitted.get_ydata()[0]
    assert (at(given, 0), at(given, math.pi / 2)) == pytest.approx((60, 20))


def test_crowded_counts_never_overlap():
    edges = np.arange(121)
    curve = DirectionCurve(start=edges[:-1], end=edges[1:], value=[1] * 120, num_pairs=[4321] * 120)
    ax = plot(ExperimentalVariogram.from_directions([curve], name="", data_variance=1))
    FigureCanvasAgg(ax.figure).draw()
    boxes = [text.box for text in ax.texts if text.box is not None]
    assert 10 < len(boxes) < 120
    assert not any(a.overlaps(b) for a, b in itertools.combinations(boxes, 2))


@pytest.mark.parametrize(
    ("suffix", "start"), [("png", b"\x89PNG"), ("svg", b"<?xml"), ("pdf", b"%PDF")]
)
def test_files_are_repeatable_and_dollars_stay_text(cli, tmp_path, suffix, start):
    geoschema.write(experimental(name=r"$\broken{$ pit"), tmp_path / "cu.json")
    pictures = [tmp_path / f"{name}.{suffix}" for name in "ab"]
    for picture in pictures:
        assert cli("plot", tmp_path / "cu.json", "-o", picture).exit_code == 0
    assert pictures[0].read_bytes() == pictures[1].read_bytes()
    assert pictures[0].read_bytes().startswith(start)


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--color", "bleu"], "not a colour"),
        (["--colormap", "virdis"], "did you mean 'viridis'"),
        (["--maxlag", "-1"], "above 0"),
        (["--range-model", "spherical"], "on a surface"),
        (["-o", "cu.bmp"], ".png, .svg or .pdf"),
    ],
)
def test_wrong_options_draw_nothing(cli, tmp_path, flags, words):
    geoschema.write(experimental(), tmp_path / "cu.json")
    run = cli("plot", tmp_path / "cu.json", "-o", tmp_path / "cu.png", *flags)
    assert (run.exit_code, words in run.stderr) == (2, True)
    assert not (tmp_path / "cu.png").exists()


def test_without_matplotlib_one_line_says_how_to_get_it(cli, deposit, tmp_path, monkeypatch):
    monkeypatch.setattr("geoschema.plotting.pictures.find_spec", lambda name: None)
    run = cli("estimate", deposit, "--value", "cu", "-o", tmp_path / "a.json", "--plot", "a.png")
    assert run.stderr == "error: plots need matplotlib: pip install 'geoschema[plot]'\n"
    assert not list(tmp_path.iterdir())


def test_show_prints_tables_and_a_curve(cli, tmp_path):
    geoschema.write(experimental({"azimuth": 105, "dip": -50}), tmp_path / "cu.json")
    shown = cli("show", tmp_path / "cu.json").stdout.splitlines()
    assert "−50° → 105°; tolerances 22.5°, 22.5°" in shown
    assert ["20", "30", "25", "0.8", "125,000"] in [line.split() for line in shown]
    assert ["10", "20", "15", "-", "0"] in [line.split() for line in shown]
    assert "0.8 |" + " " * 59 + "o" in shown


def test_unlike_measures_each_get_their_title_and_their_model():
    model = VariogramModel.create("spherical", sill=0.9, range=20)
    ax = plot(experimental(), experimental(variogram_type="covariance"), model)
    assert ax.get_ylabel() == "γ; covariance"
    assert sorted(at(line, 10) for line in lines(ax, "model")) == pytest.approx(
        [0.9 - 0.9 * spherical(0.5), 0.9 * spherical(0.5)], rel=1e-4
    )


def test_panels_of_directions_share_a_scale_also_after_a_model():
    curves = [DirectionCurve(azimuth=a, **LAGS, value=[v] * 3) for a, v in ((0, 0.1), (90, 5))]
    found = ExperimentalVariogram.from_directions(curves, name="cu", data_variance=0.9)
    grid = plot(found, panels=True)
    assert grid[0, 0].get_ylim() == grid[0, 1].get_ylim() == (0, 5.5)
    plot(NORTH_HEAVY, ax=grid)
    assert grid[0, 0].get_ylim() == grid[0, 1].get_ylim() == (0, 5.5)


def test_one_direction_with_two_windows_has_two_names():
    found = experimental({"azimuth": 0}, {"azimuth": 0, "azimuth_tolerance": 10})
    assert legend(plot(found))[1] == "0° → 000°; tolerances 10°, 22.5°"
    assert plot(found, panels=True).size == 2


def test_bars_stay_below_a_negative_covariance():
    ax = plot(experimental(value=(0.5, 0, -0.2), variogram_type="covariance"))
    bottom, top = ax.get_ylim()
    assert bottom + max(bar.get_height() for bar in ax.patches) * (top - bottom) < -0.2


def test_a_range_far_shorter_than_the_longest_is_still_drawn_true():
    ax = plot(VariogramModel.create("spherical", range=(9000, 100, 20), azimuth=0))
    assert at(lines(ax, "model")[2], 10) == pytest.approx(spherical(0.5), rel=0.01)


def stripes(normal):
    """Values that change only towards 045, and keep rising that way."""
    x, y = np.indices((12, 12)).reshape(2, -1)
    samples = geoschema.Samples(np.column_stack([x, y, 0 * x]), x + y)
    fan = geoschema.Surface(normal, nangs=4, sectors=True)
    return geoschema.estimate(samples, directions=fan, nlags=5, maxlag=7.5)


@pytest.mark.parametrize("normal", [(0, 0, 1), (0, 0, -1)])
def test_a_level_surface_is_seen_from_above_whichever_way_its_normal_points(normal):
    [mesh] = plot(stripes(normal)).collections
    sides = mesh.get_coordinates()[0, :, 0]
    outer = mesh.get_array().reshape(-1, len(sides) - 1)[-1]
    assert np.degrees(sides[outer.argmax()]) == pytest.approx(22.5)


def test_a_range_past_the_last_lag_follows_the_rim():
    ax = plot(stripes((0, 0, 1)), range_model="spherical")
    assert np.nanmax(lines(ax, "range")[0].get_ydata()) == 7.5
    assert "on the rim" in ax.get_xlabel()


def test_a_surface_whose_lags_were_edited_is_drawn_as_curves():
    whole = stripes((0, 0, 1))
    edited = ExperimentalVariogram.from_directions(
        [whole.directions[0], *experimental().directions],
        name="cu",
        data_variance=1,
        extensions=whole.extensions,
    )
    assert len(lines(plot(edited), "experimental")) == 2


def test_show_gives_a_row_to_each_pair_of_variables(cli, tmp_path):
    model = VariogramModel.create("spherical", sill=[[4, 1.5], [1.5, 9]], range=20)
    geoschema.write(model.replace(variables=("cu", "au")), tmp_path / "m.json")
    rows = [line.split() for line in cli("show", tmp_path / "m.json").stdout.splitlines()]
    assert ["cu", "×", "au", "0", "1.5", "1.5"] in rows
    assert ["au", "0", "9", "9"] in rows


def test_domains_keep_their_names_and_each_has_its_variance_line():
    start = "V variable, concentration in ppm variogram, "
    ax = plot(
        experimental(name=f"{start}oxide"), experimental(name=f"{start}fresh", data_variance=2)
    )
    assert [text[-5:] for text in legend(ax)[:2]] == ["oxide", "fresh"]
    dotted = [line.get_color() for line in ax.lines if line.get_linestyle() == ":"]
    assert dotted == [line.get_color() for line in lines(ax, "experimental")]
