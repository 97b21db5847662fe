"""gamv's output and jobs, against real runs of gamv and against arithmetic."""

import contextlib
import shutil

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial import KDTree

import geoschema
from geoschema import (
    ConversionError,
    Direction,
    Downhole,
    GeoschemaError,
    GeoschemaWarning,
    InputError,
    Omnidirectional,
    OutputError,
)
from geoschema.formats.gslib.gamv.running import run_gamv_job
from geoschema.formats.reading import read_each

pytestmark = pytest.mark.filterwarnings("ignore::geoschema.GeoschemaWarning")

DATA = "Line\n4\nx\nz\ngrade\nother\n0 0 1 5\n1 0 3 1\n2 0 2 2\n3 0 6 0\n4 0 -999 -999\n"
JOB = """Parameters for GAMV
START OF PARAMETERS:
my data.dat        -file with data
1 0 0              -columns for X, Y, Z
2 3 4              -variables
-998 1e21          -trimming limits
line.out           -file for output
2                  -number of lags
1.0                -lag
0                  -tolerance
1                  -directions
0 90 50 0 90 50
0                  -standardize
1                  -variograms
1 1 1
"""
OUTPUT = """Semivariogram           tail:grade        head:grade         direction  1
   1         .000       .00000        8        3.00000        3.00000
   2         .000       .00000        0         .00000         .00000
   3        1.000      3.50000        6        2.83333        2.83333
   4        2.000      2.50000        4        3.00000        3.00000
"""


@pytest.fixture
def folder(tmp_path):
    for name, text in {"my data.dat": DATA, "line.par": JOB, "line.out": OUTPUT}.items():
        (tmp_path / name).write_text(text)
    return tmp_path


def edit(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


def test_an_import_and_a_run_undo_gamvs_habits(folder, cli):
    assert cli("estimate", folder / "line.par", "-o", folder / "run.json").exit_code == 0
    for found in map(geoschema.read, (folder / "line.out", folder / "run.json")):
        [curve] = found.directions
        assert curve.direction_type == "omnidirectional"
        assert (curve.start.tolist(), curve.end.tolist()) == ([0, 0.5, 1.5], [0.5, 1.5, 2.5])
        assert curve.num_pairs.tolist() == [0, 3, 2]
        np.testing.assert_array_equal(curve.value, [np.nan, 3.5, 2.5])
        assert (found.data_variance, found.attribute) == (3.5, "grade")
        assert found.record.estimate.rules == "gslib"


def test_a_job_keeps_axes_in_their_places_and_tails_before_heads(folder):
    edit(folder / "line.par", "1 0 0 ", "2 0 1 ")
    edit(folder / "line.par", "0 90 50 0 90 50", "0 45 50 90 10 50")
    edit(folder / "line.par", "1 1 1\n", "1 2 3\n")
    [found] = run_gamv_job(folder / "line.par")
    tails, heads = np.array([1, 3, 2]), np.array([1, 2, 0])
    expected = (tails * heads).mean() - tails.mean() * heads.mean()
    assert found.directions[0].value[1] == pytest.approx(expected)


def test_what_the_output_lacks_is_asked_for(folder):
    (folder / "my data.dat").write_text(DATA.replace("3 0 6", "3 0 60"))
    with pytest.raises(InputError, match="line 2: this row was not made from"):
        geoschema.read(folder / "line.out")
    (folder / "my data.dat").unlink()
    with pytest.raises(InputError, match="add --data-variance V"):
        geoschema.read(folder / "line.out")
    with pytest.raises(InputError, match=r"'my data\.dat' is neither beside it"):
        run_gamv_job(folder / "line.par")
    par = (folder / "line.par").rename(folder / "other.par")
    assert geoschema.read(folder / "line.out", data_variance=2).data_variance == 2
    edit(par, "line.out", "else.out")
    with pytest.raises(InputError, match=r"--par; beside it are 'other\.par'"):
        geoschema.read(folder / "line.out", data_variance=2)
    assert geoschema.read(folder / "line.out", data_variance=2, par=par).data_variance == 2


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("line.out", "3.50000", "*******", "line 4: gamv printed asterisks"),
        ("line.out", "3.50000", "3.5oooo", "line 4: expected row, distance, value"),
        ("line.out", "4        3.00000        3.00000\n", "4", "line 5: expected row, dist"),
        ("line.out", OUTPUT.splitlines()[-1], "", "line 1: expected 4 rows.*cut off"),
        ("line.out", OUTPUT.splitlines()[2], "", "line 4: expected row 2"),
        ("line.out", "        6 ", "        7 ", "line 4: expected an even count"),
        ("line.par", "1.0 ", "5.0 ", "line 4: expected a distance from 2.5 to 7.5"),
        ("line.par", "1 1 1\n", "1 1 8\n", "expected 'Semimadogram'"),
        ("line.par", "1 1 1\n", "1 3 1\n", "line 15: expected a whole variable from 1 to 2"),
        ("line.par", "1 1 1\n", "1 1 9\n", "line 15: expected 4 numbers"),
        ("line.par", "1 1 1\n", "", "the file ends"),
        ("line.par", "0 90 50 0", "0 20 -5 0", "line 12: bandwidth"),
        ("line.par", "1.0 ", "-1.0 ", "line 9: lag"),
    ],
)
def test_damage_names_its_line(name, old, new, message, folder):
    edit(folder / name, old, new)
    with pytest.raises(InputError, match=message):
        geoschema.read(folder / "line.out")


@settings(max_examples=80)
@given(st.data())
def test_only_our_errors_escape(folder, data):
    name, text = data.draw(st.sampled_from([("line.par", JOB), ("line.out", OUTPUT)]))
    words = text.replace("\n", " \n ").split(" ")
    filled = [k for k, word in enumerate(words) if word]
    for k in data.draw(st.lists(st.sampled_from(filled), max_size=2)):
        words[k] = data.draw(st.sampled_from(["", "\n", "0", "-3", "2", "7", "1e30", "1e300", "*"]))
    (folder / "line.par").write_text(JOB)
    (folder / "line.out").write_text(OUTPUT)
    (folder / name).write_text(" ".join(words).replace(" \n ", "\n"))
    with contextlib.suppress(GeoschemaError):
        geoschema.read(folder / "line.out", format="gslib")
    with contextlib.suppress(GeoschemaError):
        run_gamv_job(folder / "line.par")


@pytest.mark.parametrize(
    ("output", "job", "count"),
    [
        ("cluster_alltypes.out", "cluster_alltypes.par", 10),
        ("cluster_stock_gamv.out", "gamv.par", 3),
        ("wp_3d.out", "wp_3d.par", 1),
    ],
)
def test_real_output_imports_and_its_job_gives_the_same(shared, output, job, count, tmp_path):
    folder = shared / "data/gslib"
    [imported] = read_each([folder / output])
    computed = run_gamv_job(folder / job)
    assert len(imported) == count
    for theirs, ours in zip(imported, computed, strict=True):
        geoschema.write(theirs, tmp_path / "a.json")
        assert geoschema.validate(tmp_path / "a.json").valid
        assert (theirs.variogram_type, theirs.attribute) == (ours.variogram_type, ours.attribute)
        assert theirs.data_variance == pytest.approx(ours.data_variance)
        for a, b in zip(theirs.directions, ours.directions, strict=True):
            assert (a.label, a.end.tolist()) == (b.label, b.end.tolist())
            if output.startswith("cluster"):
                np.testing.assert_array_equal(a.num_pairs, b.num_pairs)
                np.testing.assert_allclose(a.value, b.value, rtol=1e-4, atol=1e-4)
            else:
                # Samples every 2 m put many pairs on the edges, where single precision decides.
                assert a.num_pairs.sum() / b.num_pairs.sum() == pytest.approx(1, rel=1e-3)
                np.testing.assert_allclose(a.value, b.value, rtol=0.02)


def test_an_export_has_gamvs_own_layout_and_job(shared, tmp_path):
    original = (shared / "data/gslib/wp_3d.out").read_text().splitlines()
    found = geoschema.read(shared / "data/gslib/wp_3d.out")
    geoschema.write(found, tmp_path / "a.out", format="gslib")
    for theirs, ours in zip(original, (tmp_path / "a.out").read_text().splitlines(), strict=True):
        if "tail:" in theirs:
            assert ours == theirs
        elif theirs[:4] != "   1":
            fields = [slice(1, 4), slice(5, 17), slice(18, 30), slice(31, 39)]
            assert [float(ours[k]) for k in fields] == [float(theirs[k]) for k in fields]
    # gamv's own lines say it all, without ours above START.
    par = tmp_path / "a.par"
    par.write_text(par.read_text()[par.read_text().index("START") :])
    assert geoschema.read(tmp_path / "a.out", data_variance=1).directions == found.directions


@pytest.fixture(scope="module")
def samples(deposit):
    return geoschema.read_samples(deposit, value=["cu", "au"], hole="hole", where="domain=oxide")


@pytest.mark.parametrize(
    "options",
    [
        {"directions": [Omnidirectional(), Direction(azimuth=90, bandwidth=9), Downhole()]},
        {"value2": "au"},
        {"estimator": "correlogram", "lag": 10, "lag_tolerance": 7, "rules": "gslib"},
        {"cutoff": 0.5, "nlags": 1},
    ],
    ids=["directions", "cross", "correlogram", "indicator"],
)
def test_round_trip(samples, options, tmp_path, cli):
    found = geoschema.estimate(samples, value="cu", **options)
    geoschema.write(found, tmp_path / "a.json")
    result = cli("convert", tmp_path / "a.json", "-o", tmp_path / "a.out", "--to", "gslib")
    assert ("cannot have these lag bounds" in result.stderr) == ("lag" not in options)
    assert cli("diff", tmp_path / "a.json", tmp_path / "a.out").exit_code == 0
    assert geoschema.read(tmp_path / "a.out").data_variance == found.data_variance


def test_our_line_lapses_when_gamv_runs_again(folder):
    found = geoschema.read(folder / "line.out")
    geoschema.write(found, folder / "a.out", format="gslib")
    shutil.copy(folder / "line.out", folder / "a.out")
    with pytest.warns(GeoschemaWarning, match="has changed"):
        assert geoschema.read(folder / "a.out", data_variance=9).directions == found.directions


def test_refusals(folder):
    found = geoschema.read(folder / "line.out")
    with pytest.raises(OutputError, match=r"line\.par .* would be replaced"):
        geoschema.write(found, folder / "line.var", format="gslib")
    with pytest.raises(ConversionError, match="no type for 'rodogram'"):
        geoschema.write(found.replace(variogram_type="rodogram"), folder / "a.out", format="gslib")
    edit(folder / "line.par", "1 1 1\n", "1 2 1\n")
    with pytest.raises(InputError, match=r"line 15: .*pseudo-cross"):
        run_gamv_job(folder / "line.par")


def test_a_renamed_output_takes_only_the_job_that_gives_its_values(folder):
    renamed = (folder / "line.out").rename(folder / "kept.out")
    (folder / "other.par").write_text(JOB.replace("1.0 ", "2.0 "))
    assert geoschema.read(renamed).directions[0].end[-1] == 2.5
    edit(folder / "line.par", "0 90 50 0 90 50", "0 20 50 0 90 50")
    with pytest.raises(InputError, match="with --par"):
        geoschema.read(renamed)


def test_two_jobs_that_name_one_output_are_a_question(folder):
    shutil.copy((folder / "line.par").rename(folder / "a.par"), folder / "b.PAR")
    with pytest.raises(InputError, match=r"--par; beside it are 'a\.par', 'b\.PAR'"):
        geoschema.read(folder / "line.out")


def test_diff_needs_the_variance_only_where_values_depend_on_it(folder):
    (folder / "my data.dat").unlink()
    output = folder / "line.out"
    assert geoschema.diff(geoschema.read(output, data_variance=7), output) == []
    edit(folder / "line.par", "1 1 1\n", "1 1 -3\n")
    edit(output, "Semivariogram", "Covariance")
    with pytest.raises(InputError, match="add --data-variance"):
        geoschema.diff(output, output)


def test_a_model_is_no_job(tmp_path):
    geoschema.write(
        geoschema.VariogramModel.create("spherical"), par := tmp_path / "m.par", format="gslib"
    )
    with pytest.raises(InputError, match="`geoschema convert` takes it"):
        run_gamv_job(par)


def test_precision_alone_parts_our_counts_from_gamvs(shared):
    """Thousands of pairs lie on the 10 m edge, where gamv's rounding decides their lag."""
    folder = shared / "data/gslib"
    coords = np.loadtxt(folder / "wp_local.dat", skiprows=7)
    coords = coords[coords[:, 4] >= -998, :3]
    first, second = KDTree(coords).query_pairs(11, output_type="ndarray").T

    def first_lag(precision):
        points = coords.astype(precision)
        dx, dy, dz = (points[second] - points[first]).T
        length = np.sqrt(dx * dx + dy * dy + dz * dz)
        inside = (length > 0) & (length <= 10)
        return [inside.sum(), (inside & (abs(dz) >= length * np.cos(np.radians(22.5)))).sum()]

    def counts(found):
        return [found.directions[k].num_pairs[0] for k in (0, 3)]

    assert counts(geoschema.read(folder / "wp_3d.out")) == first_lag(np.float32)
    assert counts(run_gamv_job(folder / "wp_3d.par")[0]) == first_lag(np.float64)
