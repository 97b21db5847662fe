"""What keeps a picture of real drillholes readable."""

import warnings

import numpy as np
import pytest
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.ttGlyphPen import TTGlyphPen
from matplotlib import font_manager
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

import geoschema
from geoschema import DirectionCurve, ExperimentalVariogram, VariogramModel

MODEL = VariogramModel.create("spherical", range=(600, 200, 10), azimuth=30, nugget=0.25, name="m")
# Tangut, for which few machines have a font.
RARE = "\U00017000"


def curve(width, pairs=(100,) * 4, value=(0.3, 0.5, 0.8, 1), **geometry):
    edges = width * np.arange(len(pairs) + 1)
    return DirectionCurve(start=edges[:-1], end=edges[1:], value=value, num_pairs=pairs, **geometry)


def variogram(*curves, name="cu", **fields):
    return ExperimentalVariogram.from_directions(curves, name=name, data_variance=1, **fields)


def surface(value, pairs, normal=(0, 0, 1)):
    """A fan with a row of `value` and `pairs` for each direction."""
    x, y, z = np.indices((3, 3, 3)).reshape(3, -1)
    fan = geoschema.Surface(normal, nangs=len(value))
    real = geoschema.estimate(geoschema.Samples(np.column_stack([x, y, z]), x), directions=fan)
    rows = zip(real.directions, value, pairs, strict=True)
    curves = [curve(10, p, v, azimuth=d.azimuth, dip=d.dip) for d, v, p in rows]
    return variogram(*curves, extensions=real.extensions)


def plot(*objects, **options):
    return geoschema.plot(*objects, ax=Figure(), **options)


def lines(ax, kind):
    return [line for line in ax.lines if line.get_gid() == kind]


HOLES = variogram(curve(3, dip=-90), curve(200, azimuth=0), curve(150, azimuth=90))


def test_short_lags_get_their_own_axis_only_when_asked_in_python():
    assert plot(HOLES).get_xlim() == (0, 800)
    [[level, vertical]] = plot(HOLES, MODEL, split_scales=True, color=["red", "green", "blue"])
    assert (level.get_xlim(), vertical.get_xlim()) == ((0, 800), (0, 12))
    assert level.get_ylim() == vertical.get_ylim()
    assert [line.get_color() for line in lines(level, "experimental")] == ["green", "blue"]
    [model] = lines(vertical, "model")
    assert np.interp(5, *model.get_data()) == pytest.approx(0.25 + 0.75 * 0.6875, abs=1e-4)


def test_a_level_direction_that_runs_away_does_not_flatten_the_vertical():
    found = variogram(curve(200, value=(1, 2, 4, 8), azimuth=0), curve(3, dip=-90))
    [[level, vertical]] = plot(found, split_scales=True)
    assert (level.get_ylim()[1], vertical.get_ylim()[1]) == pytest.approx((8.8, 1.1))


@pytest.mark.parametrize("panels", [False, True])
def test_a_direction_whose_far_lags_are_empty_is_not_squeezed(panels):
    short = curve(100, pairs=[50] + [0] * 7, value=[1] * 8, dip=-90)
    grid = plot(variogram(curve(200, azimuth=0), short), split_scales=True, panels=panels)
    assert [ax.get_xlim()[1] for ax in grid.flat] == [800, 100]


@pytest.mark.parametrize(("flags", "split"), [([], True), (["--no-split-scales"], False)])
def test_the_command_splits_by_default(cli, tmp_path, flags, split):
    geoschema.write(HOLES, tmp_path / "cu.json")
    cli("plot", tmp_path / "cu.json", "-o", tmp_path / "cu.svg", *flags)
    assert ("shorter lags" in (tmp_path / "cu.svg").read_text()) == split


def test_a_models_numbers_are_printed():
    assert plot(HOLES, MODEL, model_numbers=True).figure.get_supxlabel().splitlines() == [
        "m: nugget 0.25, sill 1",
        "spherical 0.75: ranges 600 along 0° → 030°, 200 along 0° → 120°, 10 along −90° → 000°",
    ]


def test_thin_lags_are_hollow_and_can_be_left_out():
    found = variogram(curve(10, pairs=[29, 400, 20_000, 30_000, 30_000], value=[1, 2, 3, 4, 5]))
    ax = plot(found)
    [thin], [solid] = lines(ax, "thin"), lines(ax, "experimental")
    assert (list(thin.get_ydata()), thin.get_markerfacecolor()) == ([1, 2], "white")
    assert solid.get_markevery() == [False, False, True, True, True]
    [kept] = lines(plot(found, min_pairs=401), "experimental")
    np.testing.assert_equal(kept.get_ydata(), [np.nan, np.nan, 3, 4, 5])


def test_counts_cover_no_curve():
    rng = np.random.default_rng(3)
    ax = plot(variogram(curve(20, [1234] * 30, rng.uniform(0.3, 1.1, 30), azimuth=0)), MODEL)
    FigureCanvasAgg(ax.figure).draw()
    boxes = [text.box for text in ax.texts if text.box is not None]
    assert len(boxes) > 20 and max(box.x1 for box in boxes) <= ax.bbox.x1
    distances = np.linspace(10, 590, 20_000)
    for line in [*lines(ax, "experimental"), *lines(ax, "model")]:
        ink = np.column_stack([distances, np.interp(distances, *line.get_data())])
        assert not any(box.count_contains(ax.transData.transform(ink)) for box in boxes)


def test_one_wild_thin_cell_fades_and_leaves_the_colours_alone():
    value, pairs = np.full((6, 5), 0.5), np.full((6, 5), 120)
    value[0, 0], pairs[0, 0] = 17, 3
    ax = plot(surface(value, pairs), MODEL * 1.2)
    [mesh] = ax.collections
    assert mesh.get_clim() == (0, 1.5)
    (canvas := FigureCanvasAgg(ax.figure)).draw()
    # An arc through that cell is evenly pale: a quarter of the top colour, on white.
    arc = ax.transData.transform(
        [(np.radians(turn), 7) for turn in (*range(-12, -4), *range(5, 13))]
    )
    pixels = np.asarray(canvas.buffer_rgba())[::-1][*arc.astype(int).T[::-1]]
    assert np.abs(pixels / 255 - (0.75 + 0.25 * np.array(mesh.get_cmap()(1.0)))).max() < 0.02
    assert [line.get_ydata()[0] for line in lines(mesh.colorbar.ax, "sill")] == pytest.approx(
        [1, 1.2]
    )
    [mesh] = plot(surface(value, pairs), min_pairs=4, value_limits=(0.2, 0.7)).collections
    assert (mesh.get_array().max(), mesh.get_clim()) == (0.5, (0.2, 0.7))


def test_a_surface_of_thin_cells_is_pooled_by_pairs():
    value, pairs = np.tile([[1.0], [0.2]], (6, 5)), np.tile([[5], [15]], (6, 5))
    ax = plot(surface(value, pairs))
    np.testing.assert_allclose(ax.collections[0].get_array(), (5 * 1 + 15 * 0.2) / 20)
    assert "pooled from 12 × 5 to 6 × 5" in ax.get_xlabel()


def test_a_thin_sheet_seen_in_section_is_not_pooled_into_a_thick_one():
    value, pairs = np.ones((24, 5)), np.zeros((24, 5), dtype=int)
    pairs[0] = 10
    ax = plot(surface(value, pairs))
    assert np.mean(~ax.collections[0].get_array().mask) == pytest.approx(1 / 24)


def test_a_dipping_plane_is_labelled_all_round():
    # It dips 45° east. At 30° from the strike, sin(plunge) = sin 30° × sin 45°.
    ax = plot(surface(np.ones((4, 2)), np.full((4, 2), 50), normal=(1, 0, 1)))
    labels = [text.get_text() for text in ax.get_xticklabels()]
    assert labels[::3] == ["0° → 000°", "−45° → 090°", "0° → 180°", "45° → 270°"]
    assert (len(labels), labels[1]) == (12, "−21° → 022°")


@pytest.mark.parametrize(
    "options",
    [{"value_limits": (2, 1)}, {"value_limits": "1"}, {"min_pairs": 0}, {"model_numbers": True}],
)
def test_senseless_options_are_named(options):
    with pytest.raises(geoschema.OptionError, match=next(iter(options))):
        plot(HOLES, **options)


def drawn_title(monkeypatch, installed):
    own = [font for font in font_manager.fontManager.ttflist if "DejaVu" in font.name]
    monkeypatch.setattr(font_manager.fontManager, "ttflist", own)
    monkeypatch.setattr(font_manager, "findSystemFonts", lambda: installed)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        ax = plot(variogram(curve(10), name=f"cu {RARE}{RARE}"))
        FigureCanvasAgg(ax.figure).draw()
    return ax.title, [str(warning.message) for warning in caught]


def test_a_script_without_a_font_gives_one_warning(monkeypatch):
    title, [warning] = drawn_title(monkeypatch, [])
    assert title.get_text() == "cu □□"
    assert "fonts-noto" in warning


def test_a_font_installed_since_matplotlib_last_looked_is_used(monkeypatch, tmp_path):
    font, names = FontBuilder(1000), [".notdef", "rare"]
    font.setupGlyphOrder(names)
    font.setupCharacterMap({ord(RARE): "rare"})
    font.setupGlyf({name: TTGlyphPen(None).glyph() for name in names})
    font.setupHorizontalMetrics(dict.fromkeys(names, (600, 0)))
    font.setupHorizontalHeader(ascent=800, descent=-200)
    font.setupNameTable({"familyName": "Rare Script", "styleName": "Regular"})
    font.setupOS2()
    font.setupPost()
    font.save(tmp_path / "rare.ttf")
    (tmp_path / "broken.ttf").write_text("not a font")
    title, caught = drawn_title(monkeypatch, [str(path) for path in tmp_path.iterdir()])
    assert (title.get_text(), title.get_fontfamily()[-1]) == (f"cu {RARE}{RARE}", "Rare Script")
    assert caught == []
