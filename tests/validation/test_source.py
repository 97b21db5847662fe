import pytest

import geoschema
from geoschema import DirectionCurve, ExperimentalVariogram

pytestmark = pytest.mark.filterwarnings("ignore:.*fewer than 30 pairs")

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
    wrong = foreign(value=(3.6, 2.5), pairs=(3, 4), variance=4.0)
    findings = geoschema.validate(wrong, source=line, value="v", coords="x").findings
    assert {finding.rule for finding in findings} == {"source.differs"}
    assert [(f.row, f.column) for f in findings] == [(None, None), (0, "value"), (1, "num_pairs")]
    assert "found 3.6" in findings[1].message
    assert "the samples give 3.5" in findings[1].message


def test_our_object_follows_its_record_and_its_hash(cli, deposit, tmp_path):
    path = tmp_path / "au.json"
    flags = ["--value", "au", "--transform", "log", "--estimator", "cressie", "--downhole", "hole"]
    cli("estimate", deposit, *flags, "--where", "domain=oxide", "--direction", "30,0", "-o", path)
    assert cli("validate", path, "--source", deposit).exit_code == 0
    (tmp_path / "edited.csv").write_text(deposit.read_text().replace("0.115", "0.116", 1))
    run = cli("validate", path, "--source", tmp_path / "edited.csv")
    assert run.exit_code == 1
    assert "SHA-256" in run.stdout
    assert "source.unusable" in run.stdout


def test_a_foreign_variance_may_divide_by_n_minus_one(line):
    assert geoschema.validate(foreign(variance=14 / 3), source=line, value="v", coords="x").valid


@pytest.mark.parametrize(("printed", "valid"), [(0.00117, True), (0.00118, False)])
def test_rounded_text_gets_half_of_its_last_decimal(printed, valid):
    # One step of 1/12 among three pairs, and among two: 1/864 is 0.001157, 1/576 is 0.001736.
    samples = geoschema.Samples([0, 1, 2, 3], [0, 0, 0, 1 / 12])
    stored = foreign(value=(printed - 1e-5, 0.00174), variance=3 / 16 / 144)
    assert geoschema.validate(stored, source=samples).valid is valid


def test_everything_that_gamv_printed_matches_its_data(cli, shared, tmp_path):
    folder = shared / "data" / "gslib"
    cli("convert", folder / "cluster_alltypes.out", "-o", tmp_path / "all.json")
    run = cli("validate", tmp_path, "--source", folder / "cluster.dat")
    assert "10 of 10 files valid, 0 errors, 0 warnings" in run.stdout


def test_fields_that_contradict_the_record(line):
    ours = geoschema.estimate(geoschema.read_samples(line, value="v", coords="x"), maxlag=3)
    changed = ours.replace(attribute="gold", variogram_type="madogram")
    assert [(f.rule, f.pointer) for f in geoschema.validate(changed, source=line).findings] == [
        ("source.differs", "/variogram_type"),
        ("source.renamed", "/attribute"),
    ]


def test_domains_merged_from_one_file_are_recomputed(cli, deposit, line, tmp_path):
    flags = ["--value", "cu", "--maxlag", 30, "--nlags", 3, "--by", "domain", "--sample", 200]
    cli("estimate", deposit, *flags, "-o", tmp_path / "parts" / "cu.json")
    parts = [geoschema.read(path) for path in sorted(tmp_path.glob("parts/*.json"))]
    merged = geoschema.merge(parts)
    assert geoschema.validate(merged, source=deposit).findings == ()
    [finding] = geoschema.validate(merged.replace(data_variance=1.0), source=deposit).findings
    assert finding.pointer == "/data_variance"
    other = geoschema.estimate(geoschema.Samples([0, 9], [1, 2]), maxlag=30, nlags=3)
    with pytest.warns(geoschema.GeoschemaWarning, match="different names"):
        mixed = geoschema.merge(merged, other)
    [finding] = geoschema.validate(mixed, source=deposit).findings
    assert "more than one file" in finding.message


def test_flags_say_what_a_foreign_object_does_not_record(cli, deposit, tmp_path):
    path, flags = tmp_path / "x.json", ["--value", "cu", "--value2", "au", "--transform", "log"]
    cli("estimate", deposit, *flags, "--maxlag", 20, "-o", path)
    geoschema.write(geoschema.read(path).replace(extensions=None, attribute=None), path)
    assert "--value2" in cli("validate", path, "--source", deposit).stdout
    assert cli("validate", path, "--source", deposit, *flags[:4]).exit_code == 1
    assert cli("validate", path, "--source", deposit, *flags).exit_code == 0


def test_lags_without_width_are_one_finding(line):
    curve = DirectionCurve(start=[1.1, 2.1], end=[1.1, 2.1], value=[3, 2], num_pairs=[3, 2])
    stored = ExperimentalVariogram.from_directions([curve], name="v", data_variance=3.5)
    [finding] = geoschema.validate(stored, source=line, value="v", coords="x").findings
    assert "--lag-width" in finding.message


def test_stdin_serves_every_object(cli, tmp_path):
    geoschema.write(foreign(), path := tmp_path / "v.json")
    flags = ["--source", "-", "--value", "v", "--coords", "x"]
    assert cli("validate", path, *flags, stdin=LINE).exit_code == 0
    assert "2 of 2 files valid" in cli("validate", path, path, *flags, stdin=LINE).stdout


@pytest.fixture(scope="module")
def of_composites(deposit):
    return geoschema.estimate(geoschema.read_samples(deposit, value="cu", composite=10), nlags=3)


def test_samples_of_the_same_file_that_were_read_differently(of_composites, deposit):
    raw = geoschema.read_samples(deposit, value="cu")
    first, *rest = geoschema.validate(of_composites, source=raw).findings
    assert (first.rule, first.severity) == ("source.read-differently", "warning")
    assert "composite is 10 in its record but not set in the samples" in first.message
    assert {finding.rule for finding in rest} == {"source.differs"}


def test_arrays_may_have_been_composited_beforehand(of_composites, deposit):
    read = geoschema.read_samples(deposit, value="cu", composite=10)
    arrays = geoschema.Samples(read.coords, read.values, names="cu")
    with pytest.warns(geoschema.GeoschemaWarning, match="composite is 10"):
        assert geoschema.validate(of_composites, source=arrays).findings == ()


@pytest.mark.parametrize("option", [{"composite": 10}, {"where": "rock=basalt"}, {"colour": 1}])
def test_an_option_that_cannot_act_on_samples_is_refused(option):
    samples = geoschema.Samples([0, 1, 2, 3], [1, 3, 2, 6])
    with pytest.raises(geoschema.OptionError, match=next(iter(option))):
        geoschema.validate(foreign(), source=samples, **option)
