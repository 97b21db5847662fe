"""Three tables through `estimate`, `validate --source` and `samples`."""

from pathlib import Path

import numpy as np
import pytest

import geoschema


@pytest.fixture
def estimated(tables, cli, tmp_path):
    paths, out = tables(), tmp_path / "out" / "cu.json"
    flags = ["--collar", paths["collar"], "--survey", paths["survey"]]
    options = "--value cu --composite 2 --cap 90% --downhole HOLEID --omni --maxlag 50"
    assert cli("estimate", paths["assay"], *flags, *options.split(), "-o", out).exit_code == 0
    return lambda count=4: cli("validate", out, "--source", paths["assay"], *flags[:count])


@pytest.mark.parametrize(
    "change", [{"assay": ("5,fr", "5,ox")}, {"collar": ("RL", "Z")}, {"survey": ("30,92", "30,93")}]
)
def test_a_change_in_any_of_the_three_files_is_noticed(estimated, tables, change):
    assert estimated().exit_code == 0
    tables(**change)
    result = estimated()
    assert result.exit_code == 1
    assert f"estimated from {next(iter(change))}.csv with SHA-256" in result.stdout


def test_other_line_endings_are_no_change(estimated, tables):
    for path in tables().values():
        path.write_bytes(path.read_bytes().replace(b"\r\n", b"\n").replace(b"\n", b"\r\n"))
    assert estimated().exit_code == 0


def test_tables_that_are_not_given_are_asked_for(estimated):
    assert "add --collar collar.csv --survey survey.csv" in estimated(0).stdout
    assert "add --survey survey.csv" in estimated(2).stdout


def test_no_table_is_overwritten(tables, cli):
    paths = tables()
    before = paths["collar"].read_text()
    assert cli(
        "samples", paths["assay"], "--collar", paths["collar"], "-o", paths["collar"]
    ).exit_code
    assert paths["collar"].read_text() == before


def test_wolfpass_from_its_raw_tables(shared, cli, tmp_path):
    folder, out = shared / "data" / "evo", tmp_path / "cu.json"
    assay, flags = folder / "Wolfpass_WP_assay.csv", []
    for table in ("collar", "survey"):
        flags += [f"--{table}", folder / f"Wolfpass_{table}.csv"]
    options = "--value CU_pct --composite 6 --cap 99.5% --downhole BHID --omni"
    assert cli("estimate", assay, *flags, *options.split(), "-o", out).exit_code == 0
    assert geoschema.read(out).directions[1].centroid[1] == pytest.approx(6, abs=0.1)
    assert cli("validate", "--strict", out, "--source", assay, *flags).exit_code == 0


def test_samples_prints_what_was_read(tables, cli):
    paths = tables()
    result = cli("samples", paths["assay"], "--collar", paths["collar"], "--by", "rock")
    lines = [" ".join(line.split()) for line in result.stdout.splitlines()]
    assert lines[1:6] == [
        "rows 5",
        "holes 2",
        "extent x 100 to 130, y 200 to 200, z 45 to 54",
        "spacing 2 between samples, 30.4 between holes",
        "lengths all 2; total 10",
    ]
    assert "cu ox 3 0 2 0.4082 1 1.5 2 2.5 2.98 3" in lines
    assert lines[-4] == "variable domain length metal length-weighted mean"
    assert lines[-2:] == ["cu fr 4 18 4.5", "cu ox 6 12 2"]


def test_a_column_that_cannot_be_read_is_passed_over_with_its_cause(cli, tmp_path):
    (path := tmp_path / "a.csv").write_text("x,y,cu,au,rock\n0,0,1,<0.1,a\n1,0,2,3,b\n")
    result = cli("samples", path)
    assert " cu " in result.stdout and " au " not in result.stdout
    assert "--below-detection" in result.stderr and "passed over 'rock'" in result.stderr


@pytest.mark.parametrize("suffix", [".csv", ".parquet"])
def test_the_written_table_gives_the_same_variogram(deposit, cli, tmp_path, suffix):
    preparing, table = ["--composite", 5, "--cap", "97%"], tmp_path / f"ready{suffix}"
    options = "--value au --by domain --omni --downhole hole --nlags 6"
    assert cli("samples", deposit, "--by", "domain", *preparing, "-o", table).exit_code == 0
    cli("estimate", deposit, *options.split(), *preparing, "-o", tmp_path / "raw.json")
    cli("estimate", table, *options.split(), "-o", tmp_path / "ready.json")
    for domain in ("oxide", "sulphide"):
        raw, ready = (geoschema.read(tmp_path / f"{n}-{domain}.json") for n in ("raw", "ready"))
        assert raw.directions == ready.directions


def test_written_text_stays_text_and_odd_names_read_back(tmp_path):
    given = geoschema.Samples(
        [[0.1, 1 / 3], [2, 3]], [5, None], names="x", coord_names=["u", "v"], holes=["=1+1", "-7"]
    )
    geoschema.write_samples(given, path := tmp_path / "a.csv")
    back = geoschema.read_samples(path, value="x", hole="hole")
    assert back.holes.tolist() == ["'=1+1", "-7"]
    np.testing.assert_equal((back.coords, back.values), (given.coords, given.values))


def test_a_stored_record_of_three_tables_is_repeated():
    # The composites are 1, 3, 2 and, capped, 6. Their residuals are 0.1, 0.7, -1.7 and 0.9.
    stored = Path(__file__).parents[3] / "fixtures" / "stored"
    found = geoschema.read(stored / "holes.zip")
    assert found.directions[0].value == pytest.approx([(0.6**2 + 2.4**2 + 2.6**2) / 6])
    record = found.record.estimate
    assert (record.trend, record.sources[0].caps[0].share) == ("linear", pytest.approx(44 / 56))
    tables = {name: stored / f"holes-{name}.csv" for name in ("collar", "survey")}
    assert geoschema.validate(found, source=stored / "holes-assay.csv", **tables).valid
