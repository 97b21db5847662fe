import json
import math

import pytest

import geoschema
from geoschema import DirectionCurve, Ellipsoid, ExperimentalVariogram, VariogramModel, diff
from geoschema.formats.writing import paths_for
from tests.support import corpus

create = VariogramModel.create
LAGS = {"start": [0, 10], "end": [10, 20], "value": [0.4, 0.7], "num_pairs": [90, 210]}


def curves(*geometries, **fields):
    made = [DirectionCurve(**LAGS | geometry) for geometry in geometries]
    return ExperimentalVariogram.from_directions(made, **{"name": "a", "data_variance": 1} | fields)


@pytest.mark.parametrize(
    ("a", "b"),
    [
        (
            create("cubic", range=Ellipsoid((100, 50, 20))),
            create("cubic", range=Ellipsoid((50, 100, 20), dip_azimuth=90), name="other"),
        ),
        (
            create("cubic") + create("gaussian", range=3),
            create("gaussian", range=3) + create("cubic"),
        ),
        (create("cubic") + create("cubic"), create("cubic", sill=2)),
        (create("linear", sill=2, range=10), create("power", sill=0.2, exponent=1)),
        (create("matern", order=0.5), create("exponential")),
        (create("cubic", domain="oxide"), create("cubic")),
        (
            curves({"azimuth": 30, "dip": -20}, {}),
            curves({}, {"azimuth": 210, "dip": 20}, name="b"),
        ),
        (curves({"azimuth": 0, "dip": -90}), curves({"azimuth": 77, "dip": 90})),
        (curves({}), curves({}, variogram_type="traditional semi-variogram")),
    ],
)
def test_other_spellings_are_equal(a, b):
    assert diff(a, b) == diff(b, a) == []


@pytest.mark.parametrize(
    ("a", "b", "words"),
    [
        (
            create("cubic", range=(9, 3), azimuth=10),
            create("cubic", range=(9, 3), azimuth=11),
            "angles",
        ),
        (create("cubic"), create("cubic", sill=1.001), "contribution 1 against 1.001"),
        (create("cubic"), create("cubic", sill=1.1, nugget=0.1), "nugget: 0 against 0.1"),
        (create("cubic"), create("cubic") + create("gaussian"), "only in the second"),
        (create("matern", order=1), create("matern", order=2), "1 against 2"),
        (create("linear", range=1), create("linear", range=2), "1 against 0.5"),
        (create("cubic", domain="a"), create("cubic", domain="b"), "domain"),
        (create("cubic"), curves({}), "the other a model"),
        (curves({}), curves({"value": [0.4, 0.71]}), "lag 2: value 0.7 against 0.71"),
        (curves({}), curves({"num_pairs": [90, 211]}), "num_pairs 210 against 211"),
        (curves({}), curves({"num_pairs": [90, 0], "value": [0.4, math.nan]}), "2 lags with pairs"),
        (curves({}), curves({}, data_variance=2), "data_variance"),
        (curves({}), curves({}, variogram_type="madogram"), "variogram_type"),
        (curves({"dip": -9}), curves({"dip": -9, "bandwidth": 5}), "bandwidth inf against 5"),
        (curves({"dip": -9}), curves({"dip": -9}, {"dip": 9}), "9° → 000°: only in the second"),
    ],
)
def test_each_difference_is_one_line(a, b, words):
    [line] = diff(a, b)
    assert words in line


def test_the_command_exits_1_beyond_its_tolerance(cli, tmp_path):
    geoschema.write(create("spherical", range=10), tmp_path / "a.json")
    geoschema.write(create("spherical", range=10.01), tmp_path / "b.xml")
    assert cli("diff", tmp_path / "a.json", tmp_path / "b.xml").exit_code == 1
    assert (
        cli("diff", tmp_path / "a.json", tmp_path / "b.xml", "--tolerance", "0.01").exit_code == 0
    )


def test_schema_versions_go_down_and_up(cli, tmp_path):
    steep = [corpus.structure("spherical", 0.9, angles=(20, 130, 250))]
    source = corpus.save(corpus.model_document() | {"structures": steep}, tmp_path)
    for version, name, origin in (("1.0.1", "old.json", source), ("1.2.0", "new.zip", "old.json")):
        cli("convert", tmp_path / origin, "-o", tmp_path / name, "--schema-version", version)
        assert geoschema.read(tmp_path / name).version == version
        assert diff(source, tmp_path / name) == []
    rotation = json.loads((tmp_path / "old.json").read_text())["structures"][0]["anisotropy"][
        "rotation"
    ]
    assert (rotation["dip_azimuth"], rotation["dip"]) == pytest.approx((200, 50))


def test_what_evo_cannot_hold_is_refused_by_convert(cli, tmp_path):
    geoschema.write(create("matern", order=2), tmp_path / "own.json")
    assert geoschema.read(tmp_path / "own.json").version is None
    run = cli("convert", tmp_path / "own.json", "-o", tmp_path / "evo.json")
    assert (run.exit_code, "structure 1 (matern)" in run.stderr) == (1, True)
    assert not (tmp_path / "evo.json").exists()
    cli("convert", tmp_path / "own.json", "-o", tmp_path / "evo.json", "--approximate")
    assert geoschema.read(tmp_path / "evo.json").version == "1.2.0"


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["-o", "m.txt"], "--to"),
        (["-o", "m.txt", "--to", "gslb"], "did you mean 'gslib'"),
        (["-o", "m.xml", "--schema-version", "1.1.0"], "does not apply to writing sgems"),
        (["-o", "m.xml", "--select", "2"], "has no object '2'"),
    ],
)
def test_wrong_calls(cli, tmp_path, monkeypatch, flags, words):
    monkeypatch.chdir(tmp_path)
    run = cli("convert", corpus.save(corpus.model_document(), tmp_path), *flags)
    assert (run.exit_code, words in run.stderr) == (2, True)


def test_dropped_metadata_is_listed(cli, tmp_path):
    source = tmp_path / "m.json"
    geoschema.write(create("spherical", domain="oxide", tags={"a": "b"}), source)
    assert "domain, tags" in cli("convert", source, "-o", tmp_path / "m.xml").stderr


def test_names_for_several_outputs_are_safe_and_distinct():
    names = [path.name for path in paths_for("out/cu.json", ["Ox", "ox", "../a b", "a/b", "?"])]
    assert names == ["cu-Ox.json", "cu-ox-2.json", "cu-a_b.json", "cu-a_b-2.json", "cu-blank.json"]


@pytest.mark.filterwarnings("ignore::geoschema.GeoschemaWarning")
@pytest.mark.parametrize("to", ["csv", "parquet", "inline-json", "gslib", "gstat"])
def test_a_converted_file_agrees_with_its_source_and_with_no_other(cli, tmp_path, to):
    north = {"azimuth": 0, "azimuth_tolerance": 10, "bandwidth": 4}
    steep = {"azimuth": 90, "dip": -30}
    geoschema.write(curves(north, steep, {}, data_variance=3), source := tmp_path / "a.json")
    copy = tmp_path / "copy"
    assert cli("convert", source, "-o", copy, "--to", to).exit_code == 0
    run = cli("diff", source, copy)
    assert (run.exit_code, "not compared" in run.stderr) == (0, to == "gstat")
    for change in ({"dip": 30}, {"value": [0.4, 0.8]}, {"centroid": [5, 16]}):
        assert diff(curves(north, steep | change, {}, data_variance=3), copy)
    if to == "gstat":
        assert len(diff(source, copy, data_variance=4)) == 1
        with pytest.raises(geoschema.InputError, match="--data-variance"):
            geoschema.read(copy)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("START OF PARAMETERS:\nwp.dat\n1 2 3\n1 5\n", "gamv job, `geoschema estimate` takes it"),
        ("Model Variogram for Direction:  1\n 1 0.0 0.0 2 1.0 1.0\n", "its model is in its .par"),
        ("library(gstat)\nexperimental <- data.frame(np = c(1, 2))\n", "a script"),
        ("gamma,x\n1,2\n", "name it with --from"),
        ("", "the file is empty"),
    ],
)
def test_what_convert_cannot_read_is_not_sent_back_to_it(cli, tmp_path, text, words):
    (tmp_path / "in").write_text(text)
    run = cli("convert", tmp_path / "in", "-o", tmp_path / "out.json")
    assert (run.exit_code, words in run.stderr) == (1, True)
