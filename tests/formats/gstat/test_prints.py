"""What R prints, pasted into a file."""

import subprocess

import pytest

import geoschema
from geoschema import InputError

WRAPPED = "  model psill range\n1   Nug  0.12     0\n2   Exp  0.83   140\n"
WRAPPED += "  ang1 anis1\n1    0   1.0\n2   30   0.5\n"


@pytest.mark.parametrize("prefix", ["", "## ", "#> "])
def test_prefixes_and_wrapped_columns(saved, prefix):
    code = 'library(gstat)\nvgm(psill = 1, model = "Exp")\n' * bool(prefix)
    model = geoschema.read(saved(code + "".join(prefix + x for x in WRAPPED.splitlines(True))))
    ellipsoid = model.structures[0].ellipsoid
    assert (model.nugget, ellipsoid.azimuth) == (0.12, 30)
    assert ellipsoid.ranges[:2] == pytest.approx((420, 210))


@pytest.mark.parametrize(
    "text", [WRAPPED.removesuffix("2   30   0.5\n"), WRAPPED.replace("2   30", "3   30")]
)
def test_a_group_that_does_not_fit_is_not_dropped(saved, text):
    with pytest.raises(InputError, match="line 4"):
        geoschema.read(saved(text))


def test_rs_own_narrow_prints(rscript, tmp_path):
    code = """
    suppressMessages(library(gstat)); options(width = 30)
    sink("model.txt"); print(vgm(0.7, "Sph", 90, 0.1, anis = c(30, 10, 5, 0.4, 0.2))); sink()
    points <- data.frame(x = 0:3, y = 0, v = c(1, 3, 2, 6))
    sink("lags.txt"); print(variogram(v ~ 1, ~ x + y, points, cutoff = 3.5, width = 0.7)); sink()
    """
    subprocess.run([rscript, "-e", code], cwd=tmp_path, check=True)
    ellipsoid = geoschema.read(tmp_path / "model.txt").structures[0].ellipsoid
    assert (*ellipsoid.ranges, *ellipsoid.to_rotation("gslib")) == pytest.approx(
        (90, 36, 18, 30, 10, 5)
    )
    [curve] = geoschema.read(tmp_path / "lags.txt", data_variance=3.5).directions
    assert curve.value.tolist() == [3.5, 2.5, 12.5]
