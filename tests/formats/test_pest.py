"""PEST's structure files, with pyEMU as their reader, writer and evaluator."""

import numpy as np
import pytest

import geoschema
from geoschema import GeoschemaWarning, InputError
from tests.support.random_models import oblique_lags, random_model

TEXT = (
    "# Wells\nstructure Sand\n nugget 0.07\n transform none\n numvariogram 1\n variogram V1 0.45\n"
    "end structure\n\nVARIOGRAM v1\n VARTYPE 2\n BEARING 110\n A 250\n"
    " ANISOTROPY 2.5\nEND VARIOGRAM\n"
)
LAGS = oblique_lags()[:, :2]


def pyemu_curve(structure):
    # Its covariance has the nugget at every distance, so the difference has none.
    falls = [structure.sill - structure.covariance([0, 0], lag) for lag in LAGS]
    return np.ravel(falls) + structure.nugget


@pytest.mark.slow
def test_pyemu_evaluates_our_files_and_we_evaluate_its(tmp_path):
    from pyemu.utils import geostats

    ours, theirs = tmp_path / "ours.dat", tmp_path / "theirs.dat"
    for seed in range(20):
        model = random_model(seed, "spherical exponential gaussian")
        geoschema.write(model, ours, format="pest")
        structure = geostats.read_struct_file(str(ours))
        assert pyemu_curve(structure) == pytest.approx(model.gamma_at(LAGS), abs=1e-9)
        structure.variograms[0].anisotropy = 0.4
        with theirs.open("w") as file:
            structure.to_struct_file(file)
        found = geoschema.read(theirs).gamma_at(LAGS)
        assert found == pytest.approx(pyemu_curve(structure), abs=1e-9)


def test_lengths_become_practical_ranges(saved):
    model = geoschema.read(saved(TEXT))
    ellipsoid = model.structures[0].ellipsoid
    assert (model.name, model.nugget, ellipsoid.azimuth) == ("Sand", 0.07, 110)
    assert ellipsoid.ranges[:2] == pytest.approx((750, 300))


def test_a_log_transform_is_kept_and_a_natural_log_is_not_taken_for_it(saved, tmp_path, deposit):
    geoschema.write(
        geoschema.read(saved(TEXT.replace("none", "log"))), tmp_path / "o", format="pest"
    )
    assert "TRANSFORM log" in (tmp_path / "o").read_text()
    samples = geoschema.read_samples(deposit, value="cu")
    model = geoschema.fit(geoschema.estimate(samples, transform="log"), model="spherical")
    with pytest.warns(GeoschemaWarning, match=r"base 10.*5\.3019"):
        geoschema.write(model, tmp_path / "o", format="pest")
    assert "TRANSFORM none" in (tmp_path / "o").read_text()


def test_a_file_may_hold_several(saved):
    text = TEXT + TEXT.replace("Sand", "Clay").replace("0.45", "2")
    assert geoschema.read(saved(text), select="Clay").sill == 2.07


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("numvariogram 1", "numvariogram 2", "line 5: expected 2 lines VARIOGRAM, found 1"),
        ("V1", "v2", "line 6: the file has no VARIOGRAM block named 'v2'"),
        ("A 250", "A 2,5", "line 12: expected a number after A"),
        ("A 250", "A 250 100", "line 12: expected 'A value'"),
        ("A 250", "A_HMAX 250", "line 12: expected VARTYPE"),
        (" A 250\n", "", "line 9: expected a line A"),
        ("BEARING", "A", "line 12: 'A' is given twice"),
        ("VARTYPE 2", "VARTYPE 4", "line 10: .*unconfirmed"),
        ("2.5", "0", "line 9: expected A and ANISOTROPY above 0"),
        ("END VARIOGRAM\n", "", "line 9: expected END VARIOGRAM"),
    ],
)
def test_damage_is_placed(saved, old, new, words):
    with pytest.raises(InputError, match=words):
        geoschema.read(saved(TEXT.replace(old, new)))
