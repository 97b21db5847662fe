"""The experimental variograms by which to judge a model: along its axes and down the holes."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from geoschema.diagnostics.misfit import Misfit, chance_error, compare
from geoschema.errors import silenced
from geoschema.estimation.directions import AnyDirection, Direction, Downhole, Omnidirectional
from geoschema.estimation.holes import HoleRuns
from geoschema.estimation.in_memory import estimate_locally
from geoschema.estimation.lags import Lags
from geoschema.estimation.options import EstimateOptions
from geoschema.geometry.axes import Floats, direction_angles, direction_frame
from geoschema.geometry.distances import Distance
from geoschema.geometry.ellipsoid import lengths_in, transform_of
from geoschema.inference.layout import SampleLayout
from geoschema.objects.experimental.curve import DirectionCurve
from geoschema.objects.experimental.variogram import ExperimentalVariogram
from geoschema.objects.model.composition import leading_ellipsoid
from geoschema.objects.model.variogram import VariogramModel
from geoschema.preparation.points import Points
from geoschema.preparation.variable import TooFewSamplesError
from geoschema.samples import Samples

MAX_PAIRED = 30_000
_LAGS, _FEWEST_LAGS, _MOST_LAGS = 12, 5, 20
# The last lag, in ranges, and at most as a share of the samples' width that way.
_RANGES, _OF_WIDTH = 1.5, 0.5
# A cone's slope in the space where the ellipsoid is a sphere, and its widest half-angle outside.
_SLOPE, _WIDEST = 0.6, 22.5
_PROBES = 200
# The γ, in sills, past which a curve has left the sill behind.
OVERSHOOT = 1.3


def axis_variograms(
    model: VariogramModel,
    samples: Samples,
    options: EstimateOptions,
    points: Points,
    layout: SampleLayout,
) -> ExperimentalVariogram:
    """Each direction has lags that suit its range and the samples' spacing along it."""
    directions: list[AnyDirection] = []
    if model.distance is not None:
        directions = [Omnidirectional()]
    else:
        if model.is_isotropic:
            reach = _reach(model, np.eye(3)[0], layout.extent * 2 / 3)
            directions.append(Omnidirectional(lags=_lags(reach, layout.spacing)))
        if len(layout.basis) > 1 or not model.is_isotropic:
            directions += [_along(axis, model, layout) for axis in _axes(model, layout)]
        directions += _down_holes(model, points)
    subset = MAX_PAIRED if len(points.coords) > MAX_PAIRED else None
    with silenced():
        return estimate_locally(samples, replace(options, directions=directions, sample=subset))


def compared(
    model: VariogramModel, experimental: ExperimentalVariogram, points: Points
) -> list[Misfit]:
    """The model beside its `axis_variograms`, whose lags no earlier fit has limited."""
    curves = experimental.directions
    if not any(curve.num_pairs.any() for curve in curves):
        return []
    plain, chance = model.replace(extensions=None), chance_error(points.values)
    holes = hole_directions(points) if curves[-1].direction_type == "downhole" else None
    found = compare(plain, experimental, chance=chance, hole_directions=holes)
    return [one for one in found if math.isfinite(one.error)]


def peak(curve: DirectionCurve) -> float:
    """The highest γ of the lags that are well filled."""
    return float(curve.value[curve.num_pairs >= curve.num_pairs.max() / 4].max())


def hole_directions(points: Points) -> Floats:
    """Unit vectors along the holes, at samples spread over all of them."""
    return _holes(HoleRuns.of(points, Distance(), ""), points)[1]


def _axes(model: VariogramModel, layout: SampleLayout) -> Floats:
    """The model's axes, or those of its section where the samples lie in a plane."""
    leading, basis = leading_ellipsoid(model), layout.basis
    if leading.is_sphere:
        return basis
    if len(basis) == 3:
        return leading.axes
    section: Floats = np.linalg.svd(transform_of(leading) @ basis.T)[2][::-1] @ basis
    return section


def _along(axis: Floats, model: VariogramModel, layout: SampleLayout) -> Direction:
    east, north, up = way = axis.round(9)
    azimuth, dip = direction_angles(way if (-up, east, north) > (0, 0, 0) else -way)
    azimuth, dip = round(azimuth, 1), round(dip, 1)
    frame = direction_frame(azimuth, dip)
    # A cone of the usual width would mix a long range with a much shorter one beside it.
    along, *across = lengths_in(leading_ellipsoid(model), frame)
    angles = np.degrees(np.arctan(_SLOPE * along / np.array(across))).clip(0.2, _WIDEST).round(1)
    if len(layout.basis) < 3 and abs(frame[2] @ layout.basis.T).max() < 0.01:
        angles[1] = _WIDEST
    reach = _reach(model, axis, layout.width_along(axis))
    return Direction(
        azimuth=azimuth,
        dip=dip,
        azimuth_tolerance=angles[0],
        dip_tolerance=angles[1],
        lags=_lags(reach, _spacing_in_cone(layout, frame, angles)),
    )


def _spacing_in_cone(layout: SampleLayout, frame: Floats, angles: Floats) -> float:
    """How far the better placed samples are from the nearest other in this direction."""
    along, *across = np.einsum("na,ba->bn", layout.coords[:MAX_PAIRED], frame @ layout.basis.T)
    side, up = across / np.tan(np.radians(angles))[:, None]
    gaps = []
    for k in range(min(_PROBES, len(along))):
        ahead = np.abs(along - along[k])
        inside = ahead[(side - side[k]) ** 2 + (up - up[k]) ** 2 < ahead * ahead]
        gaps += [inside.min()] if len(inside) else []
    return float(np.quantile(gaps, 0.25)) * layout.extent if gaps else layout.spacing


def _reach(model: VariogramModel, ways: Floats, width: float) -> float:
    """How far the lags should go along one or several unit vectors."""
    bounded = [one.ellipsoid for one in model.structures] if model.is_bounded else []
    longest = max((1 / np.mean(lengths_in(one, ways)) for one in bounded), default=math.inf)
    return float(min(_RANGES * longest, _OF_WIDTH * width))


def _lags(reach: float, spacing: float) -> Lags:
    """Centred on multiples of the spacing, on which the pairs of a regular pattern fall."""
    lag = float(f"{spacing * max(1, round(reach / _LAGS / spacing)):.3g}")
    return Lags(lag=lag, nlags=min(max(round(reach / lag) + 1, _FEWEST_LAGS), _MOST_LAGS))


def _down_holes(model: VariogramModel, points: Points) -> list[Downhole]:
    if points.holes is None:
        return []
    try:
        runs = HoleRuns.of(points, Distance(), "")
        spacing = runs.spacing("")
    except TooFewSamplesError:
        return []
    length, ways = _holes(runs, points)
    if not len(ways):
        return []
    # The first lags show the nugget, so they are never wider than the samples.
    count = round(_reach(model, ways, length) / spacing) + 1
    return [Downhole(lags=Lags(lag=spacing, nlags=min(max(count, _FEWEST_LAGS), 2 * _MOST_LAGS)))]


def _holes(runs: HoleRuns, points: Points) -> tuple[float, Floats]:
    """The length of a long hole, and the holes' directions."""
    ends = np.flatnonzero(np.diff(runs.codes, prepend=-1, append=-1))
    chords = points.coords[runs.rows[ends[1:] - 1]] - points.coords[runs.rows[ends[:-1]]]
    lengths = np.linalg.norm(chords, axis=1)
    holes = runs.codes[:: max(1, len(runs.codes) // _PROBES)]
    holes = holes[lengths[holes] > 0]
    return float(np.quantile(lengths, 0.9)), chords[holes] / lengths[holes, None]
