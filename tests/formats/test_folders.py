import json
import shutil
from pathlib import Path

import pytest

import geoschema
from geoschema import DirectionCurve, ExperimentalVariogram, VariogramModel

PROGRAMS = Path(__file__).parents[2] / "fixtures" / "stored" / "programs"
MODEL = VariogramModel.create("spherical", nugget=0.2, range=80)
LAGS = DirectionCurve(start=[0, 10], end=[10, 20], value=[0.4, 0.7], num_pairs=[90, 210])
CURVE = ExperimentalVariogram.from_directions([LAGS], name="cu", data_variance=1)


@pytest.fixture(autouse=True)
def library(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    geoschema.write(MODEL.to_version("1.0.1"), "in/a.json")
    geoschema.write(MODEL, "in/deep/b.v2.par")
    geoschema.write(CURVE, "in/deep/c.json")


def contents(folder):
    files = (path for path in Path(folder).rglob("*") if path.is_file())
    return {p.relative_to(folder).as_posix(): p.read_bytes() for p in files if p.suffix}


def ending(result):
    return result.exit_code, result.stdout.splitlines()[-1]


def test_a_library_is_upgraded(cli):
    result = cli("convert", "in", "-o", "out/", "--schema-version", "1.1.0")
    assert ending(result) == (0, "3 converted, 0 failed, 2 skipped")
    assert set(contents("out")) == {"a.json", "deep/b.v2.json", "deep/c.json"}
    assert "/1.1.0/" in json.loads(Path("out/a.json").read_text())["schema"]
    assert geoschema.read("out/deep/c.json") == CURVE


@pytest.mark.parametrize(
    ("name", "text", "fails"),
    [
        ("notes.txt", "Dear all", False),
        ("settings.json", '{"theme": "dark"}', False),
        ("samples.csv", "x,y,cu\n1,2,3\n", False),
        (".hidden.json", "{", False),
        ("cut.json", '{"schema": "/objects/variogram/1.1', True),
        pytest.param("dump.json", CURVE.model_dump_json(), True, id="dump"),
        ("empty.json", "", True),
        ("empty.par", "", True),
        ("cut.txt", "2 0.1\n1 0.4 30 0 0\n100 50 20\n", True),
    ],
)
def test_other_files_are_skipped_and_damaged_ones_fail(cli, name, text, fails):
    Path("in", name).write_text(text)
    result = cli("convert", "in", "-o", "out/")
    assert ending(result) == (fails, f"3 converted, {fails:d} failed, {3 - fails} skipped")
    assert name in result.stderr


def test_gamv_output_goes_out_and_comes_back(cli):
    assert cli("convert", "in", "-o", "gslib/", "--to", "gslib").exit_code == 0
    assert set(contents("gslib")) == {"a.par", "deep/b.v2.par", "deep/c.out", "deep/c.par"}
    assert ending(cli("convert", "gslib", "-o", "back/")) == (0, "3 converted, 0 failed, 1 skipped")


def test_one_name_is_given_to_neither(cli):
    geoschema.write(MODEL, "in/A.xml")
    assert ending(cli("convert", "in", "-o", "out/")) == (1, "2 converted, 2 failed, 2 skipped")
    assert set(contents("out")) == {"deep/b.v2.json", "deep/c.json"}


def test_no_input_is_replaced(cli):
    Path("in/a.csv").write_text("x,y,cu\n1,2,3\n")
    before = contents("in")
    for more in (["--to", "csv"], ["--schema-version", "1.1.0"]):
        result = cli("convert", "in", "-o", "new/../in/", *more)
        assert result.exit_code == 1
        assert "which is an input" in result.stderr
    assert before.items() <= contents("in").items()


def test_the_output_folder_is_not_read_back(cli):
    for _ in range(2):
        assert ending(cli("convert", "in", "-o", "in/out/"))[1].startswith("3 converted, 0 failed")


def test_an_option_goes_to_the_files_that_take_it(cli):
    Path("in/sheet.csv").write_text("distance,gamma,pairs\n8.5,0.25,120\n26,0.5,300\n")
    geoschema.write(MODEL, "in/model.csv")
    geoschema.write(CURVE, "in/bounded.csv")
    shutil.copy(PROGRAMS / "several-sisim.par", "in")
    options = ["--data-variance", 0.6, "--lag-width", 10, "--angle-tolerance", 20, "--select", 1]
    result = cli("convert", "in", "-o", "out/", *options, "--par", "job.par")
    assert ending(result) == (0, "7 converted, 0 failed, 2 skipped")
    assert geoschema.read("out/sheet.json").data_variance == 0.6
    assert geoschema.read("out/bounded.json").data_variance == 1
    assert "--par applies to none" in result.stderr


def test_a_job_file_and_urls(cli):
    memory = pytest.importorskip("fsspec").filesystem("memory")
    Path("job.toml").write_text(
        '[convert]\ninput = ["in/a.json", "in/deep"]\noutput = "memory://folders/one/"\n'
    )
    try:
        assert cli("convert", "--config", "job.toml").exit_code == 0
        for _ in range(2):
            assert cli("convert", "memory://folders", "-o", "memory://folders/two/").exit_code == 0
        assert cli("convert", "memory://folders/one", "-o", "memory://folders/one/").exit_code == 1
        assert cli("convert", "memory://folders/two", "-o", "out/").exit_code == 0
    finally:
        memory.rm("/folders", recursive=True)
    assert set(contents("out")) == {"one/a.json", "one/b.v2.json", "one/c.json"}


@pytest.mark.parametrize(
    ("words", "status"),
    [
        ("in -o out.json", 2),
        ("in - -o out/", 2),
        ("in -o out/ --to csv --schema-version 1.1.0", 2),
        ("absent.json -o out/", 1),
        ("in/deep/blobs -o out/", 1),
    ],
)
def test_a_run_that_can_do_nothing_says_so(cli, words, status):
    result = cli("convert", *words.split())
    assert (result.exit_code, "error:" in result.stderr, [*Path().glob("out*")]) == (
        status,
        True,
        [],
    )
