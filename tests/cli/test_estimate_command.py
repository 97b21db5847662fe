"""`geoschema estimate` and `geoschema merge`, as a user runs them."""

import math

import numpy as np
import pytest

import geoschema
from geoschema import Direction, Distance, Downhole, Lags, Omnidirectional, Plane, Surface
from tests.support.by_hand import assert_curve, assert_same_lags

pytestmark = pytest.mark.filterwarnings("ignore:.*fewer than 30 pairs")
LINE = "x,v,w,rock\n0,1,-1,tuff\n1,3,-3,tuff\n2,2,-2,lava\n3,6,,tuff\n"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch, deposit):
    monkeypatch.chdir(tmp_path)
    lines = deposit.read_text().splitlines(keepends=True)
    (tmp_path / "few.csv").write_text("".join([lines[0], *lines[1::7]]))
    (tmp_path / "line.csv").write_text(LINE)
    return tmp_path


@pytest.fixture
def run(cli):
    def succeed(words, *more, **options):
        done = cli(*words.split(), *more, **options)
        assert done.exit_code == 0, done.stderr
        return done

    return succeed


def test_the_main_job(run, folder):
    done = run("estimate line.csv --value v --edges 0.5,1.5,2.5 -o out/v.json")
    assert done.stdout == "wrote out/v.json: 1 direction, 2 lags, 5 pairs\n"
    assert "used 4 of 4 rows" in done.stderr
    assert "warning: line.csv: 2 of 2 lags have fewer than 30 pairs" in done.stderr
    found = geoschema.read("out/v.json")
    assert_curve(found.directions[0], [3, 2], [3.5, 2.5])
    assert (found.name, found.attribute, found.data_variance) == ("v variogram (line)", "v", 3.5)
    run("validate out/v.json --strict --source line.csv")


def test_standard_input(run):
    run("estimate - --value v --edges 0,1 -o v.zip", stdin=LINE)
    assert_curve(geoschema.read("v.zip").directions[0], [3], [3.5])


def test_the_bytes_depend_on_neither_the_run_nor_the_threads(run, folder):
    for threads in (1, 2):
        run(f"estimate few.csv --value cu --algorithm ball --threads {threads} -o {threads}.zip")
    assert (folder / "1.zip").read_bytes().replace(b"1.json", b"2.json") == (
        folder / "2.zip"
    ).read_bytes()


@pytest.mark.parametrize(
    ("flags", "options"),
    [
        (
            "--downhole hole --plane 0,0,1,3 --direction -30,-20,10,15,40,9:lag=30,lag-tolerance=9 "
            "--line 0,0,-1,4:edges=0/15/30 --omni --maxlag 40% --nlags 4 --downhole-lags maxlag=30",
            {
                "maxlag": "40%",
                "nlags": 4,
                "directions": [
                    Omnidirectional(),
                    Direction(
                        azimuth=330,
                        dip=-20,
                        azimuth_tolerance=10,
                        dip_tolerance=15,
                        bandwidth=40,
                        bandheight=9,
                        lags=Lags(lag=30, lag_tolerance=9),
                    ),
                    Direction.along((0, 0, -1), dtol=4, lags=Lags(edges=[0, 15, 30])),
                    Plane((0, 0, 1), ntol=3),
                    Downhole(lags=Lags(maxlag=30)),
                ],
            },
        ),
        (
            "--surface --normal 0,1,1 --nangs 4 --ptol 9 --sectors --transform normal-score",
            {
                "directions": Surface((0, 1, 1), nangs=4, ptol=9, sectors=True),
                "transform": "normal-score",
            },
        ),
        (
            "--distance ellipsoidal --ranges 90,50,9 --rotation 10,20,30 --estimator madogram",
            {
                "distance": Distance.ellipsoidal((90, 50, 9), rotation=(10, 20, 30)),
                "estimator": "madogram",
            },
        ),
        (
            "--distance minkowski --p 3 --sample 99 --seed 4 --cutoff 1",
            {"distance": Distance.minkowski(3), "sample": 99, "seed": 4, "cutoff": 1},
        ),
        (
            "--rules gslib --lag 20 --lag-tolerance 15 --direction 0,-90,90,10",
            {
                "rules": "gslib",
                "lag": 20,
                "lag_tolerance": 15,
                "directions": [
                    Direction(azimuth=0, dip=-90, azimuth_tolerance=90, dip_tolerance=10)
                ],
            },
        ),
    ],
)
def test_flags_mean_what_the_keywords_mean(run, flags, options):
    run(f"estimate few.csv --value cu {flags} -o cu.json")
    hole = "hole" if "--downhole" in flags else None
    samples = geoschema.read_samples("few.csv", value="cu", hole=hole)
    assert geoschema.read("cu.json") == geoschema.estimate(samples, **options)
    run("validate cu.json --strict --source few.csv")


def test_labels_fill_their_fields(run):
    run(
        "estimate line.csv --value v --name N --description D --domain Z --distance-unit ft "
        "--attribute-unit g/t --tag a=b=c --tag d= -o v.json"
    )
    found = geoschema.read("v.json")
    assert (found.name, found.description, found.domain) == ("N", "D", "Z")
    assert (found.distance_unit, found.attribute_unit) == ("ft", "g/t")
    assert found.tags == {"a": "b=c", "d": ""}


def test_cross_and_all_variograms(run, folder):
    run("estimate line.csv --value v --value2 w --edges 0,1 -o cross.json")
    assert_curve(geoschema.read("cross.json").directions[0], [2], [-1.25])
    run("estimate line.csv --value v --value w --edges 0,1 -o all/g.json")
    values = {
        path.name: geoschema.read(path).directions[0].value[0] for path in folder.glob("all/*.json")
    }
    assert values == {"g-v.json": 3.5, "g-v-w.json": -1.25, "g-w.json": 1.25}
    run("validate cross.json all/g-w.json all/g-v-w.json --source line.csv")


def test_a_text_category_and_a_selection(run):
    run("estimate line.csv --value rock --category lava --edges 0,1 -o lava.json")
    assert_curve(geoschema.read("lava.json").directions[0], [3], [1 / 3])
    run("validate lava.json --source line.csv")
    done = run("estimate line.csv --value v --where rock=tuff --edges 0,1 -o tuff.json")
    assert_curve(geoschema.read("tuff.json").directions[0], [1], [2])
    assert "used 3 of 4 rows; dropped 1 (not selected)" in done.stderr


def test_domains_get_safe_names_and_merge_again(run, folder):
    domains = ["../up", "../up", "Ox", "Ox", "ox", "ox", "lone"]
    rows = [f"{x},{x * x},{domain}" for x, domain in enumerate(domains)]
    (folder / "zones.csv").write_text("\n".join(["x,v,zone", *rows]))
    done = run("estimate zones.csv --value v --by zone --edges 0,1 -o out/v.json")
    assert "domain lone: a variogram needs at least two samples" in done.stderr
    paths = sorted(folder.glob("out/*.json"))
    assert len({path.name.casefold() for path in paths}) == 3
    values = {one.domain: one.directions[0].value[0] for one in map(geoschema.read, paths)}
    assert values == {"../up": 0.5, "Ox": 12.5, "ox": 40.5}
    run("merge -o all.json --name pooled", *paths)
    merged = geoschema.read("all.json")
    assert_curve(merged.directions[0], [3], [53.5 / 3])
    assert (merged.name, merged.domain) == ("pooled", None)
    assert merged.data_variance == pytest.approx(np.var(np.arange(6) ** 2))


def test_merge_names_the_files_that_differ(run, cli, folder):
    run("estimate line.csv --value v --maxlag 3 -o a.json")
    run("estimate line.csv --value v --maxlag 3 --estimator cressie -o b.json")
    done = cli("merge", "a.json", "b.json", "-o", "c.json")
    assert done.exit_code == 1
    assert "estimator is matheron in a.json but cressie in b.json" in done.stderr
    assert not (folder / "c.json").exists()


def test_downhole_needs_no_coordinates(run, cli, folder):
    rows = "hole,from,to,v\n7,0,2,1\n7,2,4,3\n7,4,6,2\n007,0,2,9\n007,2,4,5\n"
    (folder / "assays.csv").write_text(rows)
    run("estimate assays.csv --value v --downhole hole --nlags 3 -o v.json")
    assert_curve(geoschema.read("v.json").directions[0], [0, 3, 1], [math.nan, 3.5, 0.5])
    done = cli("estimate", "assays.csv", "--value=v", "--downhole=hole", "--omni", "-o", "w.json")
    assert done.exit_code == 1
    assert "depths but no coordinates" in done.stderr


def test_a_grid_file(run):
    cells = np.random.default_rng(0).normal(size=(6, 5, 4))
    np.save("cells.npy", cells)
    run("estimate cells.npy --spacing 1,2,3 --maxlag 6 -o g.json")
    expected = geoschema.estimate(geoschema.Samples.from_grid(cells, spacing=(1, 2, 3)), maxlag=6)
    assert_same_lags(geoschema.read("g.json"), expected)


def test_a_gamv_job_sets_everything(run, cli, folder):
    (folder / "line.dat").write_text("a line\n2\nx\nv\n0 1\n1 3\n2 2\n3 6\n")
    settings = ["line.dat", "1 0 0", "1 2", "-1e21 1e21", "line.out", "2", "1", "0.5"]
    requests = ["1", "90 90 9 0 90 9", "0", "2", "1 1 1", "1 1 8"]
    (folder / "job.par").write_text("\n".join(["START OF PARAMETERS:", *settings, *requests, ""]))
    run("estimate job.par -o out/job.json")
    for number, values in {1: [math.nan, 3.5, 2.5], 2: [math.nan, 7 / 6, 1]}.items():
        assert_curve(geoschema.read(f"out/job-{number}.json").directions[0], [0, 3, 2], values)
    done = cli("estimate", "job.par", "--nlags", 5, "-o", "other.json")
    assert done.exit_code == 2
    assert "leave --nlags out" in done.stderr


def test_plot(run, folder):
    run("estimate line.csv --value v --maxlag 3 -o v.json --plot v.png")
    assert (folder / "v.png").read_bytes().startswith(b"\x89PNG")


def test_an_object_that_reads_back_differently_fails_the_run(cli, monkeypatch):
    from geoschema.formats.evo import with_blobs as evo

    true_read = evo.read
    monkeypatch.setattr(evo, "read", lambda path: [true_read(path)[0].replace(data_variance=1.0)])
    done = cli("estimate", "line.csv", "--value", "v", "-o", "v.json")
    assert (done.exit_code, done.stdout) == (1, "")
    assert "reads back differently" in done.stderr


@pytest.mark.parametrize(
    ("words", "status", "cause"),
    [
        ("absent.csv --value v", 1, "absent.csv: no such file"),
        ("line.csv --value gold", 1, "the columns are 'x', 'v', 'w', 'rock'"),
        ("line.csv --value rock", 1, "not a number"),
        ("line.csv --value v --trim 7,8", 1, "no numeric values"),
        ("line.csv --value v --where rock=lava", 1, "at least two samples"),
        ("line.csv --value w --transform log", 1, "w has 3 values at or below zero"),
        ("line.csv --value v --nlags 0", 2, "nlags must be"),
        ("line.csv --value v --maxlag -5", 2, "maxlag must be"),
        ("line.csv --value v --maxlag 5 --lag 1", 2, "give only one"),
        ("line.csv --value v --edges 0,a", 2, "--edges 0,a: expected numbers"),
        ("line.csv --value v --direction 45", 2, "--direction 45: expected 2, 4 or 6 numbers"),
        ("line.csv --value v --direction 0,120", 2, "--direction 0,120: dip must be"),
        ("line.csv --value v --direction 0,0:width=3", 2, "the keys are nlags, maxlag"),
        ("line.csv --value v --direction 0,0:lag=", 2, "write lags as in"),
        ("line.csv --value v --plane 0,0,0", 2, "not zero"),
        ("line.csv --value v --nangs 9", 2, "--nangs needs --surface"),
        ("line.csv --value v --downhole-lags lag=2", 2, "needs --downhole"),
        ("line.csv --value v --radius 9", 2, "euclidean distance takes no radius"),
        ("line.csv --value v --value2 w --estimator cressie", 2, "no cross form"),
        ("line.csv --value v --value w --estimator cressie", 2, "no cross form"),
        ("line.csv --value2 w", 2, "--value2 goes with one --value"),
        ("line.csv --value v --by rock --domain A", 2, "leave --domain out"),
        ("line.csv --value v --by x --coords w", 1, "no domain has enough samples"),
        ("line.csv --value v --tag a=1 --tag a=2", 2, "given two values"),
        ("line.csv --value v --direction 0,0:lag=2,lag=3", 2, "lag is given twice"),
        ("line.csv --value v --tag plain", 2, "expected KEY=VALUE"),
        ("line.csv --value v --plot out/v.doc", 2, "v.doc"),
        ("absent.csv --value v --distance-unit metres", 2, "did you mean 'm'"),
        ("line.csv --value v -o line.csv", 2, "also an input"),
    ],
)
def test_one_clear_message_and_no_output(cli, folder, words, status, cause):
    done = cli("estimate", "-o", "out/v.json", *words.split())
    error = done.stderr[done.stderr.index("error: ") :]
    assert (done.exit_code, done.stdout) == (status, "")
    assert cause in error
    assert len(error.splitlines()) <= 2
    assert sorted(path.name for path in folder.iterdir()) == ["few.csv", "line.csv"]
