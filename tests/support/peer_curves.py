"""γ of an exported model at lag vectors, without any of geoschema's code.

The Python tools and R gstat evaluate for themselves. GSLIB, SGeMS and Julia are not at hand, so
their files are evaluated here from those programs' formulas.
"""

import re
import subprocess
from xml.etree import ElementTree

import numpy as np
from scipy import special
from scipy.spatial.transform import Rotation


def gstools_curve(model, lags):
    return model.vario_spatial(np.transpose(lags))


def gstlearn_curve(model, lags, i=0, j=0):
    import gstlearn

    mode = gstlearn.CovCalcMode()
    mode.setAsVario(True)
    return np.array([model.evalIvarIpas(1.0, list(map(float, lag)), i, j, mode) for lag in lags])


def skgstat_curve(variogram, lags):
    return variogram.fitted_model(np.linalg.norm(lags, axis=1))


def pykrige_curve(arguments, lags):
    """The first row of the kriging matrix of the origin and the lags' ends."""
    import pykrige

    points = np.vstack([np.zeros(len(lags[0])), lags])
    kind = pykrige.OrdinaryKriging3D if points.shape[1] == 3 else pykrige.OrdinaryKriging
    kriging = kind(*points.T, np.arange(len(points), dtype=float), **arguments)
    return -kriging._get_kriging_matrix(len(points))[0, 1:-1]


_R_EVALUATOR = """
suppressMessages(library(gstat))
for (file in commandArgs(TRUE)) {
  if (endsWith(file, ".R")) {
    model <- suppressWarnings(source(file)$value)
  } else {
    model <- read.csv(file)
    model$model <- factor(model$model, levels = levels(vgm()$short))
    class(model) <- c("variogramModel", "data.frame")
  }
  lags <- as.matrix(read.table(paste0(file, ".lags")))
  along <- function(lag) {
    h <- sqrt(sum(lag^2))
    variogramLine(model, dist_vector = h, dir = lag / h)$gamma
  }
  cat(sprintf("%.17g", apply(lags, 1, along)), "\\n")
  write.csv(model, paste0(file, ".back.csv"))
}
"""


def gstat_curves(rscript, jobs):
    """One run of R for {CSV or script: lags}. It saves each model again as FILE.back.csv."""
    for path, lags in jobs.items():
        np.savetxt(f"{path}.lags", lags)
    folder = next(iter(jobs)).parent
    (folder / "evaluate.R").write_text(_R_EVALUATOR)
    command = [rscript, "evaluate.R", *map(str, jobs)]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    return [np.array(line.split(), dtype=float) for line in done.stdout.splitlines()]


def setrot(angles):
    """GSLIB's axes, as rows."""
    (sa, sb, sc), (ca, cb, cc) = np.sin(np.radians(angles)), np.cos(np.radians(angles))
    return np.array([
        [sa * cb, ca * cb, sb],
        [-ca * cc - sa * sb * sc, sa * cc - ca * sb * sc, cb * sc],
        [ca * sc - sa * sb * cc, -sa * sc - ca * sb * cc, cb * cc],
    ])  # fmt: skip


def _spherical(t):
    return np.where(t < 1, 1.5 * t - 0.5 * t**3, 1)


def _exponential(t):
    return 1 - np.exp(-3 * t)


def _gaussian(t):
    return 1 - np.exp(-3 * t**2)


def _cova3(kind, angles, ranges, lags):
    t = np.linalg.norm(lags @ setrot(angles).T / ranges, axis=1)
    if kind == 4:
        return (t * ranges[0]) ** ranges[0]
    return {1: _spherical, 2: _exponential, 3: _gaussian}[kind](t)


def gslib_curve(text, lags):
    """Of a bare block."""
    lines = iter(line.split() for line in text.splitlines())
    count, nugget = next(lines)[:2]
    total = float(nugget)
    for _ in range(int(count)):
        kind, *numbers = next(lines)[:5]
        contribution, *angles = map(float, numbers)
        ranges = np.array(next(lines)[:3], dtype=float)
        total = total + contribution * _cova3(int(kind), angles, ranges, lags)
    return total


def sgems_curve(text, lags):
    root = ElementTree.fromstring(text)
    total = np.full(len(lags), float(root.get("nugget")))
    for number in range(1, int(root.get("structures_count")) + 1):
        part = root.find(f"structure_{number}")
        ranges = np.array([float(part.find("ranges").get(n)) for n in ("max", "medium", "min")])
        assert ranges[0] == ranges.max()
        angles = [float(part.find("angles").get(name)) for name in "xyz"]
        kind = 1 + ["Spherical", "Exponential", "Gaussian"].index(part.get("type"))
        total += float(part.get("contribution")) * _cova3(kind, angles, ranges, lags)
    return total


def _matern(t, order):
    s = np.sqrt(2 * order) * 3 * t
    return 1 - 2 ** (1 - order) / special.gamma(order) * s**order * special.kv(order, s)


def _up_to_range(curve):
    return lambda t: curve(np.minimum(t, 1))


_JULIA_SHAPES = {
    "Spherical": _spherical,
    "Exponential": _exponential,
    "Gaussian": _gaussian,
    "Matern": _matern,
    "Cubic": _up_to_range(lambda t: 7 * t**2 - 8.75 * t**3 + 3.5 * t**5 - 0.75 * t**7),
    "PentaSpherical": _up_to_range(lambda t: 15 / 8 * t - 5 / 4 * t**3 + 3 / 8 * t**5),
    "SineHole": lambda t: 1 - np.sinc(t),
    "Circular": _up_to_range(lambda t: 1 - 2 / np.pi * (np.arccos(t) - t * np.sqrt(1 - t**2))),
}


def julia_curve(text, lags):
    """The expression of a one-variable model is Python too, given GeoStats.jl's names."""

    def structure(curve):
        def build(range=None, ranges=None, rotation=None, **own):
            scaled = lags / range if ranges is None else lags @ rotation / ranges
            return curve(np.linalg.norm(scaled, axis=1), **own)

        return build

    names = {f"{name}Variogram": structure(curve) for name, curve in _JULIA_SHAPES.items()}
    names |= {
        "PowerVariogram": lambda length, exponent: (
            (np.linalg.norm(lags, axis=1) / length) ** exponent
        ),
        "NuggetEffect": lambda nugget: np.full(len(lags), nugget),
        "RotZXZ": lambda *turns: Rotation.from_euler("ZXZ", turns).as_matrix(),
        "Angle2d": lambda turn: Rotation.from_euler("z", turn).as_matrix()[:2, :2],
        "deg2rad": np.radians,
    }
    return eval(re.sub(r"\+\n", "+ ", text), {"__builtins__": {}}, names)
