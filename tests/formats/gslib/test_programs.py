"""kb2d's one-line structures, files of several models, and coregionalisations."""

import numpy as np
import pytest

import geoschema
from geoschema import ConversionError, GeoschemaWarning, InputError, OptionError, VariogramModel
from tests.support import peer_curves as peers
from tests.support.random_models import oblique_lags, random_model

KB2D = (
    "Job\nSTART\nin.dat\n1 2 3\n-1e21 1e21\n0\nk.dbg\nk.out\n3 20 30\n3 20 30\n1 1\n1 12\n400\n"
    "1 0\n1 0.15 -nst\n1 0.6 35 120 45\n"
)
LOW, HIGH = "1 0.05 -nst\n1 0.2 40 0 0\n90 60 15\n", "1 0.08 -nst\n2 0.12 70 0 0\n55 30 10\n"
SISIM = f"For SISIM\nSTART\n1\n2\n0.8 2.4\n0.3 0.6\nin.dat\n{LOW}{HIGH}"
LAGS = oblique_lags()
LEVEL = LAGS * [1, 1, 0]


def cokb3d(cross=-0.9):
    terms = {"1 1": (0.2, 1.3), "1 2": (0, cross), "2 2": (0.1, 2.2)}
    blocks = (f"{key}\n1 {c0} -nst\n1 {c} 25 0 0\n90 60 20\n" for key, (c0, c) in terms.items())
    return "For COKB3D\nSTART\nin.dat\n" + "".join(blocks)


def kb2d_curve(text, lags):
    """Of the lines that kb2d reads, by their position."""
    (count, nugget, *_), *lines = (line.split() for line in text.splitlines()[14:])
    rows = (f"{t} {c} {azm} 0 0\n{a} {b} 1" for t, c, azm, a, b, *_ in lines[: int(count)])
    return peers.gslib_curve("\n".join([f"{count} {nugget}", *rows]), lags)


@pytest.mark.parametrize("spare", ["", "1 0 0 0 0\n", "2 0.25 35 300 90\n"])
@pytest.mark.parametrize("line", ["1 0.6 35 120 45", "1 0.6 125 45 120"])
def test_kb2d_has_a_line_a_structure_whatever_follows(saved, line, spare):
    model = geoschema.read(saved(KB2D.replace("1 0.6 35 120 45", line) + spare))
    ellipsoid = model.structures[0].ellipsoid
    assert (model.sill, ellipsoid.azimuth, ellipsoid.ranges) == (0.75, 35, (120, 45, 45))


def test_a_kb2d_template_gets_lines_that_kb2d_reads(saved, tmp_path):
    template = saved(KB2D + "1 0 0 0 0\n")
    for seed in range(10):
        model = random_model(seed, "spherical exponential gaussian")
        with pytest.warns(GeoschemaWarning, match="horizontal section"):
            geoschema.write(model, tmp_path / "k.par", template=template)
        found = kb2d_curve((tmp_path / "k.par").read_text(), LEVEL)
        assert found == pytest.approx(model.gamma_at(LEVEL), abs=1e-9)


@pytest.mark.parametrize(
    ("block", "words"),
    [
        ("1 0.6 35 120 45\n2 0.25 35 300 90\n", "line 6: 2 numbers left over.*kb2d"),
        ("1 0.6 35 0 0 7\n120 45 45\n", "line 5: 1 number left over"),
        ("1 120 0.6\n35 0 0 0.5 0.5\n", "'it aa cc'.*fork"),
        ("1 0.6 120\n", "'it cc range'.*fork"),
        ("1 ? 35 0 0\n120 45 45\n", "varmodel"),
    ],
)
def test_a_layout_in_doubt_is_neither_read_nor_replaced(saved, tmp_path, block, words):
    path = saved(f"Some program\nSTART\nin.dat\n1 0.15 -nst\n{block}")
    with pytest.raises(InputError, match=words):
        geoschema.read(path)
    with pytest.raises(InputError, match=words):
        geoschema.write(VariogramModel.create("spherical"), tmp_path / "o.par", template=path)


@pytest.mark.parametrize("text", [SISIM, SISIM.replace(" -nst", "")])
def test_models_are_named_by_their_thresholds(saved, text):
    with pytest.raises(InputError, match=r"1 'threshold 0\.8', 2 'threshold 2\.4'"):
        geoschema.read(saved(text))
    for select in (2, "2.4", "threshold 2.4"):
        found = geoschema.read(saved(text), select=select).gamma_at(LAGS)
        assert found == pytest.approx(peers.gslib_curve(HIGH, LAGS))


def test_a_template_replaces_only_the_selected_model(cli, saved, tmp_path):
    new, out = "1 0.1\n3 0.9 10 0 0\n30 20 10\n", tmp_path / "out.par"
    command = ["convert", saved(new), "-o", out, "--template", saved(SISIM, "sisim.par")]
    assert "choose the one to replace with --select" in cli(*command).stderr
    assert cli(*command, "--select", "0.8").exit_code == 0
    before, after = SISIM.split(LOW)
    written = out.read_text()
    assert written.startswith(before) and written.endswith(after)
    assert peers.gslib_curve(written[len(before) :], LAGS) == pytest.approx(
        peers.gslib_curve(new, LAGS)
    )


@pytest.mark.parametrize(
    ("text", "placed", "numbered"),
    [
        (SISIM.replace("0.8 2.4", "2 5"), "threshold 5", "threshold 2"),
        (cokb3d(0.9), "variables 1 × 2", "variable 2"),
    ],
)
def test_a_number_that_means_two_models_replaces_neither(saved, tmp_path, text, placed, numbered):
    job, out, model = saved(text), tmp_path / "out.par", VariogramModel.create("gaussian", sill=7)
    with pytest.warns(GeoschemaWarning, match=f"for '{numbered}', give that name"):
        assert geoschema.read(job, select=2).name == placed
    with pytest.raises(OptionError, match=f"could be '{placed}', by its place, or '{numbered}'"):
        geoschema.write(model, out, template=job, select=2)
    geoschema.write(model, out, template=job, select=numbered)
    assert geoschema.read(out, select=numbered).sill == 7


def test_select_picks_from_the_input_where_the_template_has_one_model(cli, saved, tmp_path):
    out, template = tmp_path / "out.par", saved(LOW, "one.par")
    cli("convert", saved(SISIM), "-o", out, "--template", template, "--select", "2")
    assert peers.gslib_curve(out.read_text(), LAGS) == pytest.approx(peers.gslib_curve(HIGH, LAGS))


@pytest.mark.parametrize(("cross", "files"), [(0.9, 3), (-0.9, 2)])
def test_cokb3d_gives_a_model_a_block_less_a_negative_one(cli, saved, tmp_path, cross, files):
    run = cli("convert", saved(cokb3d(cross)), "-o", tmp_path / "out.json")
    assert (run.stdout.count("wrote"), "--matrix" in run.stderr) == (files, cross < 0)


def test_the_whole_matrix_model_goes_in_and_out(saved, tmp_path):
    model = geoschema.read(saved(cokb3d()), matrix=True)
    assert model.sill == ((1.5, -0.9), (-0.9, pytest.approx(2.3)))
    template = saved(cokb3d(0.1), "job.par")
    geoschema.write(model * 2, tmp_path / "out.par", template=template)
    lines = (tmp_path / "out.par").read_text().splitlines()[3:]
    assert [line.split()[:2] for line in lines[::4]] == [["1", "1"], ["1", "2"], ["2", "2"]]
    unit = peers.gslib_curve("1 0\n1 1 25 0 0\n90 60 20", LAGS)
    assert peers.gslib_curve("\n".join(lines[5:]), LAGS) == pytest.approx(-1.8 * unit)
    with pytest.raises(ConversionError, match="only cokb3d"):
        geoschema.write(model, tmp_path / "out.par", template=saved(SISIM))


def test_terms_that_make_no_coregionalisation_are_pointed_out(saved):
    with pytest.warns(GeoschemaWarning, match="not positive semi-definite"):
        geoschema.read(saved(cokb3d(2)), select=1)
    with pytest.raises(InputError, match="not positive semi-definite"):
        geoschema.read(saved(cokb3d(2)), matrix=True)


def test_usgsim_names_its_rock_types(saved):
    text = f"START OF MAIN:\n1\n\nSTART OF VARG:\n2\n1 1 1\n{LOW}2 1 1\n{HIGH}START OF DATA:\nx\n"
    assert geoschema.read(saved(text), select="rock 2, variable 1").nugget == 0.08


def test_a_line_with_a_nugget_is_approximated_as_far_as_kriging_looks(saved, tmp_path):
    model = VariogramModel.create("linear", nugget=0.5, sill=0.52)
    template = saved(f"Job\nSTART\nin.dat\n400 400 400 -radii\n{LOW}")
    geoschema.write(model, tmp_path / "o.par", template=template, approximate=True)
    block = (tmp_path / "o.par").read_text().split("radii\n")[1]
    assert "4" not in [line.split()[0] for line in block.splitlines()[1::2]]
    distances = np.array([5.0, 100, 800])
    found = peers.gslib_curve(block, np.outer(distances, [1, 0, 0]))
    assert found == pytest.approx(0.5 + 0.02 * distances, rel=0.01)


def test_sasim_has_the_variables_own_model_and_then_the_indicators(saved):
    text = f"For SASIM\nSTART\n1 1 0 0 0\n1 -indicators\n2.78 -thresholds\n51\n{LOW}{HIGH}"
    found = [geoschema.read(saved(text), select=name) for name in ("variable", "threshold 2.78")]
    assert [model.nugget for model in found] == [0.05, 0.08]
