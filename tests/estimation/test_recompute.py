from dataclasses import replace

import pytest

import geoschema
from geoschema import Direction, Distance, Downhole, InputError, Lags, Plane, Surface, estimate
from geoschema.estimation.recompute import recompute
from geoschema.preparation.replay import SampleSource
from tests.support.by_hand import assert_same_lags


def recomputed(obj, data, **given):
    found, differences = recompute(obj, SampleSource(data, given))
    assert differences == []
    return found


@pytest.fixture
def table(deposit, tmp_path):
    lines = deposit.read_text().splitlines(keepends=True)
    path = tmp_path / "few.csv"
    path.write_text("".join([lines[0], *lines[1::7]]))
    return path


@pytest.mark.parametrize(
    "options",
    [
        {"value2": "au", "estimator": "correlogram", "directions": [Direction(azimuth=20, dip=-9)]},
        {"directions": [Plane((1, 1, 1), ntol=5), Downhole(lags=Lags(lag=14, lag_tolerance=20))]},
        {"directions": Surface((1, 2, 2), nangs=5, ptol=3, dtol=20), "estimator": "cressie"},
        {"rules": "gslib", "lag": 25, "lag_tolerance": 25, "directions": [Direction(azimuth=0)]},
        {"distance": Distance.ellipsoidal((90, 50, 9), rotation=(30, 20, 10)), "transform": "log"},
        {"sample": 60, "seed": 8, "cutoff": 1},
    ],
)
def test_the_record_is_enough_to_repeat_a_run(table, tmp_path, options):
    samples = geoschema.read_samples(table, value=["cu", "au"], hole="hole", by="domain")
    found = estimate(samples.split()["sulphide"], value="cu", nlags=5, **options)
    geoschema.write(found, tmp_path / "cu.json")
    assert recomputed(geoschema.read(tmp_path / "cu.json"), table).directions == found.directions


def test_another_file_is_refused(table, deposit):
    found = estimate(geoschema.read_samples(table, value="cu"))
    with pytest.raises(InputError, match=r"estimated from few\.csv with SHA-256"):
        recomputed(found, deposit)


def test_another_tools_object_is_recomputed_from_its_tables(table):
    samples = geoschema.read_samples(table, value="cu", hole="hole")
    found = estimate(samples, estimator="madogram", directions=[Direction(azimuth=0), Downhole()])
    foreign = geoschema.ExperimentalVariogram.from_directions(
        [replace(curve, value=curve.value * 2) for curve in found.directions],
        name="theirs",
        data_variance=9,
        variogram_type="Semi-madogram",
        attribute="copper",
    )
    assert_same_lags(recomputed(foreign, table, value="CU", hole="hole"), found)
    with pytest.raises(InputError, match="'rodogram' is no measure"):
        recomputed(foreign.replace(variogram_type="rodogram"), table, value="cu")


def test_a_merge_of_one_file_is_repeated_part_by_part(table):
    samples = geoschema.read_samples(table, value="cu", by="domain")
    merged = geoschema.merge(estimate(part, maxlag=50) for part in samples.split().values())
    assert recomputed(merged, table).directions == merged.directions


def test_what_cannot_be_repeated_says_why(table, deposit):
    samples = geoschema.read_samples(table, value="cu", by="domain")
    parts = [
        estimate(one, maxlag=50) for one in (samples, geoschema.read_samples(deposit, value="cu"))
    ]
    with pytest.raises(InputError, match="merged from more than one file"):
        recomputed(geoschema.merge(parts), table)
    custom = estimate(samples, sample=9, distance=lambda a, b: abs(a - b).max())
    with pytest.raises(geoschema.OptionError, match="was a Python function"):
        recomputed(custom, table)
