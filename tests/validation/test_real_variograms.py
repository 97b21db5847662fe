"""No warning about sense fires on a real variogram, stored or estimated."""

import pytest

import geoschema
from geoschema import Direction, Downhole, Omnidirectional
from geoschema.errors import silenced
from geoschema.formats.gslib.gamv.running import run_gamv_job

SENSE = {
    *("lags.missing-code", "lags.empty", "lags.pair-count", "lags.scale", "lags.out-of-bounds"),
    *("lags.negative-value", "directions.tolerance", "directions.missing-code"),
    *("object.zero-variance", "object.missing-code", "attribute.missing-code"),
    *("model.low-sill", "model.endless-range"),
}
ABSOLUTE = ["matheron", "cressie", "madogram", "covariance", "correlogram"]
RELATIVE = ["pairwise-relative", "general-relative"]
HOLES = {"collar": "collar.csv", "survey": "survey.csv", "skip_faulty_holes": True}
SAMPLES = {
    "gstat/meuse.csv": {"value": ["zinc", "elev"]},
    "gstat/jura_pred.csv": {"value": ["Cd", "lat"], "coords": ["Xloc", "Yloc"]},
    "gslib/cluster.dat": {"value": [3, 4], "coords": [1, 2]},
    "gslib/true.dat": {"value": [1, 2], "grid": [50, 50]},
    "walker/walker.dat": {"value": [4, 5], "coords": [2, 3], "missing": 1e31},
    "walker/Exhaustive_set.csv": {"value": ["U", "V"]},
    "geostats/nanlags.csv": {"value": ["Cu"]},
    "ccg/oilsands.dat": {"value": [5, 6], "coords": [2, 3, 4], "hole": 1, "missing": -9},
    "evo/WP_assay.csv": {"value": ["AU_gpt", "CU_pct"], "hole": "Hole ID"},
    "tom/assay.csv": {"value": ["Ag_ppm", "Zn_pct"], **HOLES},
    "junipero/assay.csv": {"value": ["CU"], **HOLES},
}


def doubts(target, **options):
    report = geoschema.validate(target, **options)
    assert report.files
    return [str(finding) for finding in report.findings if finding.rule in SENSE]


@pytest.mark.parametrize("folder", ["evo", "gslib", "ccg"])
def test_stored_variograms(shared, folder):
    assert doubts(shared / "data" / folder, any_format=True) == []


@pytest.mark.parametrize("job", ["cluster_alltypes.par", "gamv.par", "gam.par"])
def test_the_jobs_of_gslib(shared, job):
    with silenced():
        assert doubts(list(run_gamv_job(shared / "data/gslib" / job))) == []


def test_a_variance_that_a_format_does_not_record_is_not_held_against_it(tmp_path):
    path = tmp_path / "zinc.csv"
    path.write_text("start,end,value,num_pairs\n0,100,37000,57\n100,200,72000,299\n")
    assert geoschema.validate(path, any_format=True, strict=True).valid


@pytest.mark.parametrize("file", SAMPLES)
def test_estimated_variograms(shared, file):
    path, reading = shared / "data" / file, dict(SAMPLES[file])
    reading |= {key: path.with_name(reading[key]) for key in ("collar", "survey") if key in reading}
    directions = [[Omnidirectional()], [Direction(azimuth=a, bandwidth=50) for a in (0, 45, 90)]]
    if "hole" in reading or "collar" in reading:
        directions += [[Downhole()], [Direction(azimuth=0, dip=-90)]]
    choices = [{"estimator": name} for name in ABSOLUTE + RELATIVE]
    choices += [{"transform": name} for name in ("normal-score", "standardize")]
    choices += [{"transform": "log", "log_offset": 1}, {"trend": "linear"}, {"cap": "95%"}]
    with silenced():
        samples = geoschema.read_samples(path, **reading)
        names = list(samples.names)
        ordered = sorted(x for x in samples.values[:, 0] if x == x)
        choices += [{"cutoff": ordered[int(share * len(ordered))]} for share in (0.5, 0.95)]
        choices = [{"value": names[0], **choice} for choice in choices]
        for other in names[1:]:
            choices += [{"value": other, "estimator": name} for name in ABSOLUTE]
            crossed = [name for name in ABSOLUTE + RELATIVE if name != "cressie"]
            choices += [{"value": names[0], "value2": other, "estimator": x} for x in crossed]
        subset = {"sample": 1000, "seed": 0} if len(samples) > 1000 else {}
        for choice in choices:
            for each in directions:
                found = geoschema.estimate(samples, directions=each, **choice, **subset)
                assert doubts(found) == [], (choice, each)
        model = geoschema.fit(geoschema.estimate(samples, value=names[0], **subset), "spherical")
    assert doubts(model) == []
