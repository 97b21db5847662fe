"""Pooling the pairs of several experimental variograms."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np

from geoschema.errors import InputError, OptionError, warn
from geoschema.estimation.estimators import ESTIMATORS, Estimator
from geoschema.estimation.lag_tables import filled, sums_record
from geoschema.estimation.statistics import Moments
from geoschema.geometry.axes import Floats
from geoschema.objects.evo.tables import GEOMETRY
from geoschema.objects.experimental.curve import DirectionCurve
from geoschema.objects.experimental.variogram import ExperimentalVariogram
from geoschema.objects.provenance import STEPS, Provenance
from geoschema.objects.records.estimate import EstimateRecord
from geoschema.options.preparation import Preparation
from geoschema.pairs.sums import PairSums
from geoschema.pairs.terms import PairTerm
from geoschema.text import flattened

_UNITS = ("distance_unit", "attribute_unit")


@dataclass(frozen=True, eq=False)
class _MergeInput:
    label: str
    variogram: ExperimentalVariogram
    record: EstimateRecord
    curves: tuple[DirectionCurve, ...]
    estimator: Estimator
    moments: Moments
    terms: Floats


def merge(
    *variograms: ExperimentalVariogram
    | Iterable[ExperimentalVariogram]
    | Mapping[Any, ExperimentalVariogram],
    name: str | None = None,
) -> ExperimentalVariogram:
    """One variogram from several, as if their pairs had been pooled.

    Pairs between one data set and another are not added. Rows that are in more than one get a
    warning, since their pairs count twice.

    Parameters
    ----------
    *variograms : ExperimentalVariogram, or lists or dicts of them
        From `estimate`, with the same directions, lags, distance, estimator, composites and
        preparation.
    name : str, optional
        By default, the names of the parts.

    Returns
    -------
    ExperimentalVariogram
        Its `data_variance` is that of all the samples together.
    """
    given = flattened(variograms)
    return merge_labelled([(f"variogram {k + 1}", one) for k, one in enumerate(given)], name=name)


def merge_labelled(
    labelled: Sequence[tuple[str, Any]], *, name: str | None = None
) -> ExperimentalVariogram:
    """`merge`, with what messages call each variogram."""
    if len(labelled) < 2:
        raise OptionError("merge needs at least two experimental variograms")
    parts = [_part(*both) for both in labelled]
    first = parts[0]
    for other in parts[1:]:
        for what, ours, theirs in _comparisons(first, other):
            if ours != theirs:
                raise InputError(
                    f"cannot merge: {what} is {ours} in {first.label} but {theirs} in "
                    f"{other.label}; estimate both with the same setting"
                )
    units: dict[str, Any] = {unit: _one_unit(parts, unit) for unit in _UNITS}
    _compare_samples(parts)

    moments = Moments.pooled([part.moments for part in parts])
    pooled = [_sums(part, moments) for part in parts]
    sums = [sum(column[1:], column[0]) for column in zip(*pooled, strict=True)]
    variograms = [part.variogram for part in parts]
    tags = {
        key: text
        for key, text in (first.variogram.tags or {}).items()
        if all((other.tags or {}).get(key) == text for other in variograms)
    }
    merged = ExperimentalVariogram.from_directions(
        [filled(*both, first.estimator) for both in zip(first.curves, sums, strict=True)],
        name=name or " + ".join(variogram.name for variogram in variograms),
        data_variance=moments.data_variance,
        variogram_type=first.variogram.variogram_type,
        tags=tags or None,
        **{key: _common(variograms, key) for key in ("description", "domain", "attribute")},
        **units,
    )
    records = [part.record for part in parts]
    return merged._with_record(
        estimate=first.record.replace(
            **{key: _common(records, key) for key in ("value", "value2", "dimensions")},
            sources=[source for part in parts for source in part.record.sources or ()],
            coincident_pairs=sum(record.coincident_pairs or 0 for record in records),
            sample_spacing=min(filter(None, (one.sample_spacing for one in records)), default=None),
            sums=sums_record(moments.means.tolist(), sums),
        )
    )


def _part(label: str, variogram: Any) -> _MergeInput:
    if not isinstance(variogram, ExperimentalVariogram):
        raise InputError(f"{label} is a {type(variogram).__name__}, not an experimental variogram")
    record = variogram._estimate
    if not (record.estimator and record.sums and record.sources):
        raise InputError(
            f"{label} does not record the sums of its pairs, so it cannot be pooled exactly; "
            "estimate it from its samples with geoschema"
        )
    estimator, curves = ESTIMATORS[record.estimator], variogram.directions
    pairs = np.concatenate([[], *(curve.num_pairs for curve in curves)])
    values = np.concatenate([[], *(curve.value for curve in curves)])
    means, count = np.array(record.sums.means), sum(each.rows_used for each in record.sources)
    lengths = [len(term) for term in record.sums.terms]
    whole = lengths == [len(pairs)] * estimator.term.width and len(means) in (1, 2) and count > 0
    terms = np.array(record.sums.terms if whole else []).T
    if not whole or not np.allclose(estimator.values(terms, pairs), values, 1e-9, 0, True):
        raise InputError(f"{label} was changed after it was estimated; estimate it again")
    if record.transform == "standardize":
        # Each part has a scale of its own, so a gap between their means is no variance.
        means = np.zeros_like(means)
    # Only the covariance between the first and the last variable is known, or used.
    moments = Moments(count, means, np.full((len(means),) * 2, variogram.data_variance))
    return _MergeInput(label, variogram, record, curves, estimator, moments, terms)


def _comparisons(a: _MergeInput, b: _MergeInput) -> Iterator[tuple[str, object, object]]:
    # A field that only a later release knows may be a step.
    later = [name for part in (a, b) for name in part.record.model_extra or () if name not in STEPS]
    for setting in ("estimator", "rules", "surface", *later):
        ours, theirs = (getattr(part.record, setting, None) for part in (a, b))
        yield setting, "not set" if ours is None else ours, "not set" if theirs is None else theirs
    yield "distance", a.variogram.distance, b.variogram.distance
    yield "variogram_type", a.variogram.variogram_type, b.variogram.variogram_type
    yield "the number of variables", len(a.moments.means), len(b.moments.means)
    yield "the number of directions", len(a.curves), len(b.curves)
    for row, (ours, theirs) in enumerate(zip(a.curves, b.curves, strict=True), 1):
        for column in GEOMETRY:
            yield f"{column} of direction {row}", getattr(ours, column), getattr(theirs, column)
        yield f"the number of lags of direction {row}", len(ours.start), len(theirs.start)
        for column in ("end", "start"):
            here, there = getattr(ours, column), getattr(theirs, column)
            for lag in np.flatnonzero(~np.isclose(here, there, rtol=1e-12, atol=0))[:1]:
                yield f"the {column} of lag {lag + 1} of direction {row}", here[lag], there[lag]


def _one_unit(parts: Sequence[_MergeInput], field: str) -> str | None:
    users = {getattr(part.variogram, field): part.label for part in parts}
    users.pop(None, None)
    if len(users) > 1:
        listed = " but ".join(f"{unit} in {label}" for unit, label in list(users.items())[:2])
        raise InputError(f"cannot merge: {field} is {listed}; convert the samples to one unit")
    return next(iter(users), None)


def _compare_samples(parts: Sequence[_MergeInput]) -> None:
    """The parts should be of other rows, which were treated alike."""
    sets = [
        (part.label, Provenance(part.record.replace(sources=[source], sums=None)))
        for part in parts
        for source in part.record.sources or ()
    ]
    cautions: dict[str | None, str] = {}
    for (us, ours), (them, theirs) in combinations(sets, 2):
        for one in ours.differences(theirs):
            if STEPS[one.option].changes == "rows":
                continue
            # The result has room for one preparation, even where two may have had one effect.
            if one.is_certain or one.option in Preparation.steps():
                raise InputError(
                    f"cannot merge: {one.between(us, them)}; estimate both with the same setting"
                )
            cautions[one.option] = f"merging although {one.between(us, them)}"
        if ours.variables == theirs.variables and ours.shares_rows_with(theirs):
            cautions[ours.source.sha256] = _overlap(ours, theirs, us, them)
    for text in cautions.values():
        warn(text)
    attributes = dict.fromkeys(part.variogram.attribute for part in parts)
    if len(attributes) > 1:
        warn(f"merging variables of different names: {', '.join(map(str, attributes))}")


def _overlap(ours: Provenance, theirs: Provenance, us: str, them: str) -> str:
    apart = "".join(f"; {one.between(us, them)}" for one in ours.differences(theirs))
    one_within = ours.selection.keys() <= theirs.selection.keys()
    surely = one_within or theirs.selection.keys() <= ours.selection.keys()
    return (
        f"the same rows of {ours.source.file} {'are' if surely else 'may be'} merged twice, so "
        f"their pairs count twice{apart}"
    )


def _common(owners: Sequence[object], field: str) -> Any:
    found = {getattr(owner, field) for owner in owners}
    return found.pop() if len(found) == 1 else None


def _sums(part: _MergeInput, pooled: Moments) -> list[PairSums]:
    """The sums of each direction, with any that were centred now centred on the pooled means."""
    found, offset = [], 0
    for curve in part.curves:
        pairs = curve.num_pairs.astype(float)
        terms = part.terms[offset : offset + len(pairs)]
        if part.estimator.term is PairTerm.MOMENTS:
            dx, dy = (part.moments.means - pooled.means)[[0, -1]]
            xy, x, y, xx, yy = terms.T
            terms = np.column_stack(
                [
                    xy + dx * y + dy * x + pairs * dx * dy,
                    x + pairs * dx,
                    y + pairs * dy,
                    xx + 2 * dx * x + pairs * dx**2,
                    yy + 2 * dy * y + pairs * dy**2,
                ]
            )
        found.append(PairSums(curve.num_pairs.astype(np.int64), curve.centroid * pairs, terms))
        offset += len(pairs)
    return found
