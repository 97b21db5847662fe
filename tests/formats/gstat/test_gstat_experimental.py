"""gstatVariogram, against what R writes and what R makes of ours."""

import subprocess

import numpy as np
import pytest

import geoschema
from geoschema import Direction, Downhole, GeoschemaWarning, InputError, Omnidirectional
from geoschema.formats.reading import read_each

pytestmark = pytest.mark.filterwarnings("ignore::geoschema.GeoschemaWarning")

HEADER = '"","np","dist","gamma","dir.hor","dir.ver","id"\n'


def same_curves(ours, theirs):
    for a, b in zip(ours.directions, theirs.directions, strict=True):
        assert (a.label, a.azimuth_tolerance) == (b.label, b.azimuth_tolerance)
        np.testing.assert_array_equal(a.num_pairs, b.num_pairs)
        for column in ("start", "end", "centroid", "value"):
            np.testing.assert_allclose(getattr(a, column), getattr(b, column), rtol=1e-9)


def test_directions_need_their_tolerance(shared):
    path, given = shared / "reference/gstat_meuse_4dir.csv", {"maxlag": 1500, "nlags": 15}
    with pytest.raises(InputError, match=r"--angle-tolerance .* 22\.5,90"):
        geoschema.read(path, data_variance=0.5, lag_width=100)
    meuse = geoschema.read_samples(shared / "data/gstat/meuse.csv", value="zinc")
    directions = [Direction(azimuth=azimuth) for azimuth in (0, 45, 90, 135)]
    ours = geoschema.estimate(meuse, transform="log", directions=directions, **given)
    same_curves(ours, geoschema.read(path, data_variance=0.5, angle_tolerance=22.5, lag_width=100))


def test_cross_counts_are_halved(shared):
    path, given = shared / "reference/gstat_jura_cross.csv", {"maxlag": 2.1105, "nlags": 15}
    with pytest.raises(InputError, match=r"V1,V2,… for 'Co\.Ni', 'Ni', 'Co'"):
        geoschema.read(path)
    [[cross, nickel, _]] = read_each([path], data_variance="1,2,3", lag_width=0.1407)
    jura = geoschema.read_samples(shared / "data/gstat/jura_pred.csv", value=[8, 11], coords="1,2")
    same_curves(geoschema.estimate(jura, value="Co", value2="Ni", **given), cross)
    same_curves(geoschema.estimate(jura, value="Ni", **given), nickel)
    assert (cross.variogram_type, nickel.data_variance) == ("cross-variogram", 2)


def read(tmp_path, rows, **options):
    (tmp_path / "v.csv").write_text(HEADER + "".join(f'"{k}",{r}\n' for k, r in enumerate(rows, 1)))
    return geoschema.read(tmp_path / "v.csv", **options)


def test_gstats_habits(tmp_path):
    found = read(tmp_path, ['4,1,0.3,0,0,"var1"', '2,2,0.1,0,0,"var1"', '5,0,0.5,0,0,"var1"'])
    assert (found.variogram_type, found.data_variance) == ("covariance", 0.5)
    assert found.directions[0].num_pairs.tolist() == [4, 2]
    rows = ['3,1,1,30,315,"a"', '3,1,1,30,135,"a"']
    steep = read(tmp_path, rows, data_variance=1, angle_tolerance=10).directions
    assert [(curve.azimuth, curve.dip) for curve in steep] == [(30, -45), (210, 45)]
    with pytest.raises(InputError, match="one variable or two"):
        read(tmp_path, ['4,1,1,0,0,"a.b"'], data_variance=1)
    with pytest.raises(InputError, match="line 2: expected an even count"):
        read(tmp_path, ['5,1,1,0,0,"a.b"'], data_variance=1, variogram_type="cross-variogram")


@pytest.fixture(scope="module")
def samples(deposit):
    return geoschema.read_samples(deposit, value=["cu", "au"], hole="hole", where="domain=oxide")


@pytest.mark.parametrize("value2", [None, "au"])
def test_round_trip_keeps_omni_apart_from_north(samples, value2, tmp_path):
    lags = geoschema.Lags(maxlag=60, nlags=12)
    directions = [Omnidirectional(), Direction(azimuth=0), Direction(azimuth=9, dip=-80)]
    ours = geoschema.estimate(
        samples,
        value="cu",
        value2=value2,
        directions=[*directions, Downhole(lags=lags)],
        maxlag=60,
        nlags=12,
    )
    with pytest.warns(GeoschemaWarning, match="lag bounds, tolerances and bands, empty lags"):
        geoschema.write(ours, tmp_path / "v.csv", format="gstat")
    given = {
        "edges": range(0, 61, 5),
        "angle_tolerance": 22.5,
        "variogram_type": ours.variogram_type,
    }
    same_curves(ours, geoschema.read(tmp_path / "v.csv", data_variance=1, **given))


def test_a_lost_type_is_told(samples, tmp_path):
    found = geoschema.estimate(samples, value="cu", estimator="covariance")
    with pytest.warns(GeoschemaWarning, match="no place for the type 'covariance'"):
        geoschema.write(found, tmp_path / "v.csv", format="gstat")


def test_r_builds_the_object_and_fits_it(rscript, shared, tmp_path):
    name = 'Zn é"); stop("ran'
    path = shared / "reference/gstat_meuse_omni.csv"
    found = geoschema.read(path, data_variance=0.5, lag_width=100)
    geoschema.write(found.replace(attribute=name, name=f"\n{name}"), tmp_path / "v.R")
    script = """source("v.R"); write.csv(experimental, "back.csv")
        stopifnot(attr(experimental, "boundaries") == 0:15 * 100)
        cat(fit.variogram(experimental, vgm(1, "Sph", 900, 1))$range[2], utf8ToInt(ids[1]))"""
    run = subprocess.run([rscript, "-e", script], cwd=tmp_path, capture_output=True, text=True)
    fitted, *letters = run.stdout.split()
    assert float(fitted) == pytest.approx(942.52, rel=1e-3)  # gstat's fit to its own table.
    assert "".join(chr(int(letter)) for letter in letters) == name
    same_curves(found, geoschema.read(tmp_path / "back.csv", data_variance=0.5, lag_width=100))


def test_gstat_mixes_a_dipping_direction_with_its_mirror(rscript, tmp_path):
    script = """library(gstat)
    d <- data.frame(x = c(0, 7, -7), y = 0, z = c(0, 7, 7), v = c(0, 1, 10))
    found <- variogram(v ~ 1, ~ x + y + z, d, alpha = 90, beta = 45, tol.hor = 10, tol.ver = 10,
                       cutoff = 12, width = 12)
    write.csv(found, "v.csv")"""
    subprocess.run([rscript, "-e", script], cwd=tmp_path, check=True, capture_output=True)
    with pytest.warns(geoschema.GeoschemaWarning, match="pairs that dip the other way"):
        found = geoschema.read(tmp_path / "v.csv", data_variance=1, angle_tolerance=10)
    assert found.directions[0].num_pairs.tolist() == [2]  # Only one pair rises to the east.
