"""Experimental variograms from GSTools, scikit-gstat and gstlearn."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from geoschema.errors import ConversionError, InputError, OptionError, note
from geoschema.estimation.directions import Direction, Omnidirectional, rows_of
from geoschema.formats.shared.lag_rows import lag_columns
from geoschema.geometry.axes import Floats, direction_angles
from geoschema.geometry.distances import Distance
from geoschema.objects.experimental.curve import DirectionCurve
from geoschema.objects.experimental.variogram import ExperimentalVariogram
from geoschema.objects.records.estimate import DistanceRecord, EstimateRecord

_SKGSTAT_DISTANCES = {"euclidean": "euclidean", "cityblock": "manhattan", "chebyshev": "chebyshev"}
_SKGSTAT_SEMIVARIANCES = ("matheron", "cressie", "dowd", "genton")
_GSTLEARN_KINDS = (
    "variogram",
    "cross-variogram",
    "madogram",
    "rodogram",
    "covariance",
    "correlogram",
)


def experimental_from(obj: Any, options: Mapping[str, Any]) -> ExperimentalVariogram | None:
    """The variogram in a tool's object, or None if it is of no kind that we know."""
    classes = {(base.__module__.partition(".")[0], base.__name__) for base in type(obj).__mro__}
    if ("skgstat", "Variogram") in classes:
        directional = ("skgstat", "DirectionalVariogram") in classes
        return _from_skgstat(obj, directional=directional, **options)
    if ("gstlearn", "Vario") in classes:
        return _from_gstlearn(obj, **options)
    if isinstance(obj, tuple) and len(obj) in (2, 3) and all(type(p) is np.ndarray for p in obj):
        return _from_gstools(obj, **options)
    return None


def _from_gstools(
    result: tuple[Any, ...],
    *,
    edges: ArrayLike | None = None,
    directions: Direction | Sequence[Direction] | None = None,
    **fields: object,
) -> ExperimentalVariogram:
    if len(result) == 2:
        raise InputError("the pair counts are absent; call vario_estimate with return_counts=True")
    if fields.get("data_variance") is None:
        raise InputError("GSTools does not record the variance of the data; add data_variance=")
    centres, values, counts = result[0], np.atleast_2d(result[1]), np.atleast_2d(result[2])
    if centres.ndim != 1 or not values.shape == counts.shape == (len(values), len(centres)):
        raise InputError("expected the bin centres, values and counts of gstools.vario_estimate")
    if directions is None and len(values) == 1:
        note("GSTools does not record a direction; without directions= it is omnidirectional")
    asked = directions or Omnidirectional()
    windows = [
        row for one in (asked if isinstance(asked, Sequence) else [asked]) for row in rows_of(one)
    ]
    if len(windows) != len(values):
        raise InputError(
            f"GSTools does not record its {len(values)} directions; "
            "give a Direction for each in directions="
        )
    bounds = _gstools_edges(centres, edges)
    note("GSTools gives no mean distances, so each centroid is its lag's midpoint")
    curves = [
        DirectionCurve(**window, **lag_columns(bounds[:-1], bounds[1:], centres, value, pairs))
        for window, value, pairs in zip(windows, values, counts, strict=True)
    ]
    known: dict[str, Any] = {"name": "GSTools variogram", **fields}
    return ExperimentalVariogram.from_directions(curves, **known)


def _gstools_edges(centres: Floats, given: ArrayLike | None) -> Floats:
    if given is not None:
        edges = np.asarray(given, dtype=float)
    elif len(centres) > 1:
        half = (centres[1] - centres[0]) / 2
        edges = np.linspace(centres[0] - half, centres[-1] + half, len(centres) + 1)
        edges[np.abs(edges) < 1e-9 * half] = 0
    else:
        edges = np.array([])
    fits = edges.shape == (len(centres) + 1,) and edges[0] >= 0
    if not fits or not np.allclose((edges[:-1] + edges[1:]) / 2, centres, rtol=1e-9, atol=0):
        raise InputError("the lag bounds do not follow from the centres; give the bins in edges=")
    return edges


def _from_skgstat(variogram: Any, *, directional: bool, **fields: object) -> ExperimentalVariogram:
    if variogram.is_cross_variogram or np.ndim(variogram.values) != 1:
        raise ConversionError("scikit-gstat's cross-variogram is another measure than ours")
    metric = variogram.dist_function
    if not isinstance(metric, str) or metric not in _SKGSTAT_DISTANCES:
        raise ConversionError(f"geoschema has no distance like scikit-gstat's {metric!r:.60}")
    end = np.asarray(variogram.bins, dtype=float)
    lags = variogram.lag_groups()
    inside = lags >= 0
    pairs = np.bincount(lags[inside], minlength=len(end))
    means = np.bincount(lags[inside], variogram.distance[inside], len(end)) / np.maximum(pairs, 1)
    window = _skgstat_window(variogram) if directional else {}
    columns = lag_columns(np.append(0.0, end[:-1]), end, means, variogram.experimental, pairs)
    curve = DirectionCurve(**window, **columns)
    estimator: Any = getattr(variogram.estimator, "__name__", "custom")
    known: dict[str, Any] = {
        "name": "scikit-gstat variogram",
        "data_variance": float(np.nanvar(variogram.values)),
        "variogram_type": "variogram" if estimator in _SKGSTAT_SEMIVARIANCES else estimator,
    }
    record = EstimateRecord(
        estimator=estimator if estimator in _SKGSTAT_SEMIVARIANCES[:2] else None,
        distance=DistanceRecord.of(Distance(_SKGSTAT_DISTANCES[metric])),  # type: ignore[arg-type]
    )
    known.update(fields)
    return ExperimentalVariogram.from_directions([curve], **known)._with_record(estimate=record)


def _skgstat_window(variogram: Any) -> dict[str, Any]:
    """Its azimuth turns clockwise from east, and its tolerance and bandwidth are full widths."""
    shape = getattr(variogram._directional_model, "__name__", "")
    if shape not in ("_triangle", "_compass"):
        raise ConversionError("only scikit-gstat's triangle and compass windows can be described")
    angle = min(variogram.tolerance / 2, 90)
    band = variogram.bandwidth / 2 if shape == "_triangle" else np.inf
    return _cone((90 + variogram.azimuth) % 360, 0.0, angle, band)


def _cone(azimuth: float, dip: float, angle: float, band: float) -> dict[str, Any]:
    if angle >= 90 and np.isinf(band):
        return {}
    tolerances = {"azimuth_tolerance": angle, "dip_tolerance": angle}
    return {"azimuth": azimuth, "dip": dip, **tolerances, "bandwidth": band, "bandheight": band}


def _from_gstlearn(
    vario: Any, *, value: str | None = None, value2: str | None = None, **fields: object
) -> ExperimentalVariogram:
    names: list[str] = list(vario.getVariableNames())
    if not names or not vario.getNDir():
        raise InputError("this Vario holds nothing; compute it first")
    first = names[0] if value is None and len(names) == 1 else value
    second = value2 or first
    if not first or not second or not {first, second} <= set(names):
        raise OptionError(f"choose value= (and value2= for a cross-variogram) from {names}")
    variables = names.index(first), names.index(second)
    measure = vario.getCalcul().getKey().lower()
    kind = measure if first == second else f"cross-{measure}"
    if kind not in _GSTLEARN_KINDS:
        raise ConversionError(f"gstlearn's {kind} is not one of ours")
    curves = [_gstlearn_curve(vario, index, variables) for index in range(vario.getNDir())]
    attribute = " × ".join(dict.fromkeys([first, second]))
    known: dict[str, Any] = {
        "name": f"{attribute} {measure}",
        "attribute": attribute,
        "data_variance": float(vario.getVar(*variables)),
        "variogram_type": kind,
    }
    known.update(fields)
    return ExperimentalVariogram.from_directions(curves, **known)


def _gstlearn_curve(vario: Any, index: int, variables: tuple[int, int]) -> DirectionCurve:
    direction = vario.getDirParam(index)
    if 0 < direction.getBench() < 1e29 or direction.getOptionCode() or vario.hasDate():
        raise ConversionError(f"direction {index + 1}: Evo has no bench, code or date selection")
    count, width = direction.getNLag(), direction.getDPas()
    # A covariance runs from the last lag backwards, through zero, to the last lag forwards.
    pairs = np.array(vario.getSwVec(index, *variables, False))[-count:]
    means = np.array(vario.getHhVec(index, *variables, False))[-count:]
    values = np.array(vario.getGgVec(index, *variables, False, False, False))[-count:]
    if (pairs % 1).any():
        raise ConversionError(f"direction {index + 1}: its pairs are weighted, not counted")
    if len(breaks := np.array(direction.getBreaks())):
        start, end = breaks[:count], breaks[1 : count + 1]
    else:
        # A pair goes to its nearest lag only, so lags never overlap.
        centres, reach = np.arange(count) * width, min(direction.getTolDist(), 0.5) * width
        start, end = np.maximum(centres - reach, 0), centres + reach
    radius = direction.getCylRad()
    band = radius if 0 < radius < 1e29 else np.inf
    window = _cone(*direction_angles(direction.getCodirs()), direction.getTolAngle(), band)
    return DirectionCurve(**window, **lag_columns(start, end, means, values, pairs))
