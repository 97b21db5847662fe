"""Cautions about the experimental curves: those that the model misses, and those with no sill."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

import numpy as np

from geoschema.diagnostics.misfit import MISSED, POOR_FIT, Misfit, curve_label, figures_of
from geoschema.fitting.choice.candidates import Choice
from geoschema.fitting.choice.significance import ALIKE, beats_nugget
from geoschema.fitting.options import FitOptions
from geoschema.fitting.solver.objective import FAR
from geoschema.geometry.axes import Floats
from geoschema.objects.records.diagnostic import Diagnostic
from geoschema.semivariances.lags import Semivariances
from geoschema.semivariances.variograms import InputVariogram, likeness_of

# The relative error of a whole fit that has missed the lags.
_POOR = 0.5
# A curve still climbs if each of its last two quarters is this much above the one before.
_CLIMB = 1.12
# No stationary field keeps a curve this many times above its variance.
_ABOVE_VARIANCE = 1.5
# A hole effect takes a curve down to this share of its peak.
_TROUGH = 0.55
# Lags are erratic at this many times the variance that their pairs, and a slight wander, explain.
_ERRATIC, _WANDER = 2.0, 0.05
# Among fewer samples than this, most true structures do not stand out from noise.
_FEW_SAMPLES = 100
_ONLY_RANKS = "close samples are alike, but a few very high values keep the lags from showing it"
_LISTED = 3


def cautions(
    options: FitOptions,
    sources: Sequence[InputVariogram],
    choice: Choice,
    misfits: Sequence[Misfit],
) -> Iterator[Diagnostic]:
    objective, nest = choice.objective, choice.nest
    found, modelled = objective.found, objective.modelled(nest)
    endless = choice.held or any(
        not part.term.shape.is_bounded or part.ranges.min() > FAR * objective.farthest
        for part in nest.parts
    )
    climbing, waving = [], []
    for curve in found.curves():
        lags = found.where(curve)
        name, source = curve_label(sources, lags), sources[lags.first[0]]
        if lags.first[0] != lags.second[0]:
            continue
        variance = math.inf if source.is_relative else source.experimental.data_variance
        if _climbs(lags, 0 if endless else _ABOVE_VARIANCE * variance):
            climbing.append(name)
        if _falls_back(lags) and not _falls_back(lags, modelled[curve]):
            waving.append(name)
    if (error := math.sqrt(nest.error)) > _POOR:
        fixed = ", and at the numbers that were fixed" if options.limited else ""
        said = f"the model misses the lags by {error:.0%}; look at the plot{fixed}"
        yield Diagnostic.caution(POOR_FIT, said, error=error)
    elif missed := sorted((one for one in misfits if one.is_miss), key=lambda one: -one.error):
        listed = _listed([f"{one.label} by {one.error:.0%}" for one in missed])
        said = f"the model misses {listed}; look at the plot"
        yield Diagnostic.caution(MISSED, said, **figures_of(missed))
    if not nest.parts and options.terms:
        yield from _hidden(sources, choice)
    alike = options.guards and (likeness_of(sources) or 0) >= ALIKE
    if nest.parts and alike and not beats_nugget(objective, nest):
        yield Diagnostic.caution(
            "structure.masked",
            f"the ranges and the nugget are uncertain: {_ONLY_RANKS}; {_taming(sources[0])}",
        )
    if climbing:
        said = _trend(sources[0], climbing, everywhere=len(climbing) == len(found.curves()))
        yield Diagnostic.caution("curve.no-sill", said, curves=len(climbing))
    if waving:
        tried = options.model == "all" or "sinehole" in options.model
        remedy = "" if tried else "; for the first, try --model sinehole"
        yield Diagnostic.caution(
            "curve.hole-effect",
            f"γ rises and then falls back ({_listed(waving)}), which suggests a hole effect, from "
            f"layers or lenses that repeat, or else lags that reach the edge of the data{remedy}",
            curves=len(waving),
        )


def _listed(names: Sequence[str]) -> str:
    rest = f" and {len(names) - _LISTED} more" if len(names) > _LISTED else ""
    return ", ".join(names[:_LISTED]) + rest


def _hidden(sources: Sequence[InputVariogram], choice: Choice) -> Iterator[Diagnostic]:
    """A pure nugget from lags that are too noisy to show a structure is no proof of none."""
    found, level = choice.objective.found, choice.objective.modelled(choice.nest)
    own = (found.first == found.second) & (level > 0)
    chance = 2 / found.pairs[own] + _WANDER**2
    erratic = own.any() and np.mean((found.value[own] / level[own] - 1) ** 2 / chance) > _ERRATIC
    likeness = likeness_of(sources)
    samples = sum(each.rows_used for each in sources[0].estimate.sources or ())
    if likeness is not None and likeness >= ALIKE:
        yield Diagnostic.caution(
            "structure.masked",
            f"the pure nugget hides a structure: {_ONLY_RANKS}; {_taming(sources[0])}",
            likeness=likeness,
        )
    elif likeness is None and erratic:
        yield Diagnostic.caution(
            "structure.masked",
            "the pure nugget may hide a structure: the lags scatter more than their pairs explain, "
            f"as a few very high values make them do; {_taming(sources[0])}",
        )
    elif 0 < samples < _FEW_SAMPLES:
        yield Diagnostic.caution(
            "samples.few",
            f"the pure nugget may hide a structure, since {samples} samples are too few to show "
            "most; if the geology calls for one, name its shape with --model",
            samples=samples,
        )


def _taming(source: InputVariogram) -> str:
    estimate = source.estimate
    done = {
        "--cap": estimate.cap is not None,
        "--transform normal-score": estimate.transform == "normal-score",
        "--estimator cressie": estimate.estimator == "cressie",
    }
    remedies = " or ".join(flag for flag in done if not done[flag]) or "wider lags"
    return f"estimate again with {remedies}"


def _trend(source: InputVariogram, names: Sequence[str], *, everywhere: bool) -> str:
    following = {None: "linear", "linear": "quadratic"}.get(source.estimate.trend)
    remedy = f"estimate with --trend {following}, or " if following else ""
    zonal = "" if everywhere else " or a zonal anisotropy"
    return (
        f"γ keeps rising and shows no sill ({_listed(names)}), which suggests a trend{zonal}; "
        f"{remedy}split the data into domains"
    )


def _climbs(lags: Semivariances, level: float) -> bool:
    """Whether the curve still rises at its end, and ends above `level`."""
    if len(lags) < 4:
        return False
    quarters = np.array_split(np.argsort(lags.distance), 4)
    _, second, third, last = (np.average(lags.value[q], weights=lags.pairs[q]) for q in quarters)
    return bool(last > max(level, _CLIMB * third) and third > _CLIMB * second)


def _falls_back(lags: Semivariances, values: Floats | None = None) -> bool:
    """Whether the means of three lags fall far below an earlier peak, by more than chance."""
    if len(lags) < 6:
        return False
    order, window = np.argsort(lags.distance), np.ones(3)
    curve = (lags.value if values is None else values)[order]
    # A wave moves little from lag to lag for its height. Erratic lags jump about.
    if np.mean(np.diff(curve) ** 2) > curve.var():
        return False
    pairs = np.convolve(lags.pairs[order], window, "valid")
    sums = lags.pairs[order] * curve
    means = np.convolve(sums, window, "valid") / pairs
    chance = 3 * np.sqrt(2 / pairs)
    peaks = np.maximum.accumulate(means * (1 - chance))
    return bool((means * (1 + chance) < _TROUGH * peaks).any())
