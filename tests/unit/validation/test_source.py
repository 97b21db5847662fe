import pytest

import geoschema
from geoschema import DirectionCurve, ExperimentalVariogram
from tests import corpus

LINE = "x,v\n0,1\n1,3\n2,2\n3,6\n"


@pytest.fixture
def line(tmp_path):
    (tmp_path / "line.csv").write_text(LINE)
    return tmp_path / "line.csv"


def foreign(value=(3.5, 2.5), pairs=(3, 2), variance=3.5):
    curve = DirectionCurve(start=[0.5, 1.5], end=[1.5, 2.5], value=value, num_pairs=pairs)
    return ExperimentalVariogram.from_directions([curve], name="v", data_variance=variance)


def test_a_foreign_object_is_recomputed_from_its_tables(line):
    assert geoschema.validate(foreign(), source=line, value="v", coords="x").findings == ()


def test_each_lag_that_differs_is_reported(line):
    wrong = foreign(value=(3.6, 2.5), pairs=(3, 4), variance=14 / 3)
    findings = geoschema.validate(wrong, source=line, value="v", coords="x").findings
    assert {finding.rule for finding in findings} == {"source.differs"}
    assert [(f.row, f.column) for f in findings] == [(None, None), (0, "value"), (1, "num_pairs")]
    assert "found 3.6" in findings[1].message
    assert "the samples give 3.5" in findings[1].message


def test_our_object_follows_its_recipe_and_its_hash(cli, deposit, tmp_path):
    path = tmp_path / "au.json"
    recipe = ["--value", "au", "--transform", "log", "--estimator", "cressie", "--downhole", "hole"]
    cli("estimate", deposit, *recipe, "--where", "domain=oxide", "--direction", "30,0", "-o", path)
    assert cli("validate", path, "--source", deposit).exit_code == 0
    (tmp_path / "edited.csv").write_text(deposit.read_text().replace("0.115", "0.116", 1))
    run = cli("validate", path, "--source", tmp_path / "edited.csv")
    assert run.exit_code == 1
    assert "SHA-256" in run.stdout
    assert "source.unusable" in run.stdout


def test_a_model_has_no_source(line):
    [finding] = geoschema.validate(corpus.model_document(), source=line).findings
    assert finding.rule == "source.unusable"
