"""gam's jobs and output, against sums over the shifted grid."""

import numpy as np
import pytest

import geoschema
from geoschema import GeoschemaWarning, InputError

SHAPE, SIZES = (7, 6, 3), (10, 5, 2)
GRIDS = np.random.default_rng(3).lognormal(size=(2, *SHAPE, 2)).round(4)
GRIDS[1, 2, 3, 1] = -99
OFFSETS = [(1, 0, 0), (2, 0, 0), (1, -2, 0), (-1, 1, 1)]
TITLES = {1: "Semivariogram", 2: "Cross Semivariogram", 3: "Covariance", 4: "Correlogram"}
TITLES |= {5: "General Relative", 6: "Pairwise Relative", 7: "Variogram of Logarithms"}
TITLES |= {8: "Semimadogram", 9: "Indicator 1/2 Variogram"}


def gam(offset, tail, head, kind):
    """The value and the pairs. The head variable is taken at the cell, the tail at its offset."""
    cells = [c for c in np.ndindex(SHAPE) if ((np.add(c, offset) // SHAPE) == 0).all()]
    pairs = [(GRIDS[1][c], GRIDS[1][tuple(np.add(c, offset))]) for c in cells]
    pairs = [pair for pair in pairs if np.min(pair) > 0]
    if not pairs:
        return 0, 0
    here, there = np.moveaxis(pairs, 1, 0)
    x, y = here[:, head - 1], there[:, tail - 1]
    return {
        1: np.mean((x - y) ** 2) / 2,
        2: np.mean(np.prod(here - there, axis=1)) / 2,
        3: np.mean(x * y) - x.mean() * y.mean(),
        4: np.corrcoef(x, y)[0, 1],
        5: np.mean((x - y) ** 2) / ((x.mean() + y.mean()) / 2) ** 2,
        6: np.mean((2 * (x - y) / (x + y)) ** 2) / 2,
        7: np.mean(np.log(x / y) ** 2) / 2,
        8: np.mean(abs(x - y)) / 2,
        9: np.mean((x >= 1) != (y >= 1)) / 2,
    }[kind], len(pairs)


@pytest.fixture
def job(saved):
    rows = (" ".join(map(str, row)) for row in GRIDS.transpose(0, 3, 2, 1, 4).reshape(-1, 2))
    saved("\n".join(["Two grids", "2", "a", "b", *rows, ""]), "cells.dat")

    def write(tail, head, kind, standardize=0):
        output = []
        for number, offset in enumerate(OFFSETS, start=1):
            output.append(f"{TITLES[abs(kind)]:<24}tail:a     head:b     direction {number}")
            for k in (1, 2, 3):
                value, pairs = gam(np.multiply(offset, k), tail, head, abs(kind))
                distance = k * np.linalg.norm(np.multiply(offset, SIZES))
                output.append(f"{k} {distance:.3f} {value:.5f} {pairs} 0 0")
        saved("\n".join(output), "job.out")
        lines = ["START", "cells.dat", "2 1 2", "-1 1e21", "job.out", "2"]
        lines += [f"{count} 0 {size}" for count, size in zip(SHAPE, SIZES, strict=True)]
        lines += ["4 3", *(" ".join(map(str, offset)) for offset in OFFSETS), str(standardize)]
        return saved(
            "\n".join([*lines, "1", f"{tail} {head} {kind} {1 if kind == 9 else None}"]), "job.par"
        )

    return write


@pytest.mark.parametrize("asked", [(1, 2, 2), (1, 2, 3), *((2, 2, k) for k in TITLES if k != 2)])
def test_a_job_is_run_and_its_output_is_read_alike(cli, job, tmp_path, asked):
    run = cli("estimate", job(*asked), "-o", tmp_path / "out.json")
    assert run.exit_code == 0, run.output
    found = geoschema.read(tmp_path / "out.json")
    for curve, offset in zip(found.directions, OFFSETS, strict=True):
        values, pairs = zip(*(gam(np.multiply(offset, k), *asked) for k in (1, 2, 3)), strict=True)
        assert curve.num_pairs.tolist() == list(pairs)
        assert np.nan_to_num(curve.value) == pytest.approx(values)
    assert geoschema.diff(found.replace(attribute=None), tmp_path / "job.out", tolerance=2e-3) == []


def test_what_gam_gets_wrong_is_pointed_out(job, tmp_path):
    job(1, 1, 9, standardize=1)
    with pytest.warns(GeoschemaWarning, match="standardises an indicator by a wrong variance"):
        geoschema.read(tmp_path / "job.out")
    job(1, 1, -4)
    with pytest.raises(InputError, match="nothing for type -4"):
        geoschema.read(tmp_path / "job.out")


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("\n2 0 0\n", "\n0 0 0\n", "line 12: expected an offset"),
        ("\n2 0 0\n", "\n1.5 0 0\n", "line 12: expected a whole offset"),
        ("6 0 5", "6 0 0", "line 8: expected a cell size"),
        ("job.out\n2", "job.out\n3", "needs 378 rows"),
    ],
)
def test_damage_is_placed(cli, job, tmp_path, old, new, words):
    path = job(1, 1, 1)
    path.write_text(path.read_text().replace(old, new))
    assert words in cli("estimate", path, "-o", tmp_path / "out.json").stderr
