"""Rules that judge an object by its samples: a variogram is recomputed, and a model kriges them."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from geoschema.deferred import np
from geoschema.errors import GeoschemaError, MissingDependencyError, note, warn
from geoschema.geometry.axes import Floats
from geoschema.objects.experimental.variogram import ExperimentalVariogram
from geoschema.objects.model.variogram import VariogramModel
from geoschema.options.reading import Reading, files_read
from geoschema.options.reading_checks import column_and_operator
from geoschema.storage import is_file
from geoschema.validation.findings import Findings, TablePlace, rule, shown
from geoschema.validation.rules.tables import Mask

if TYPE_CHECKING:
    from geoschema.inference.checking.cross_validation import CrossValidation
    from geoschema.inference.checking.matching import Matched
    from geoschema.objects.provenance import Difference
    from geoschema.preparation.replay import SampleSource

UNUSABLE = rule("source.unusable", "error", "The object cannot be recomputed from these samples.")
NOT_COMPARED = rule(
    "source.not-compared", "note", "A model could not be compared with the samples."
)
DIFFERS = rule("source.differs", "error", "A lag, the variance or the type is not what they give.")
RENAMED = rule("source.renamed", "warning", "`attribute` is not the column that was recomputed.")
READ_DIFFERENTLY = rule(
    "source.read-differently", "warning", "Samples in memory were not read as the object's were."
)

# Relative. Another tool's numbers may have passed through single precision or rounded text.
OWN_TOLERANCE, FOREIGN_TOLERANCE = 1e-8, 1e-4
MAX_LISTED = 100
# What gamv prints. An import may have shifted the values since, which hides their rounding.
GAMV_DECIMALS = {"value": 5, "centroid": 3}
CLAIMED_ERROR = rule(
    "source.claimed-error", "warning", "A model's kriging variance is far from its squared error."
)
NO_SKILL = rule("source.no-skill", "warning", "A model predicts no better than the mean.")
MISFIT = rule("source.misfit", "warning", "A model is far from the samples' own variogram.")


def _apart(stored: Any, computed: Any, tolerance: float, slack: float = 0.0) -> Mask:
    close: Mask = np.isclose(stored, computed, rtol=tolerance, atol=slack)
    return ~close


def _rounding(numbers: Floats, decimals: int | None = None) -> float:
    """Half of the last decimal that another tool printed, but at most 1% of the largest number."""
    numbers = numbers[np.isfinite(numbers)]
    if decimals is None:
        decimals = next((n for n in range(3, 10) if (np.round(numbers, n) == numbers).all()), 20)
    return min(0.5001 * 10.0**-decimals, 0.01 * float(np.abs(numbers).max(initial=0)))


def _compare_fields(
    stored: ExperimentalVariogram, again: ExperimentalVariogram, findings: Findings
) -> None:
    found, computed = stored.data_variance, again.data_variance
    if ours := stored._estimate.sources:
        wrong = _apart(found, computed, OWN_TOLERANCE)
    else:
        # Evo does not say whether a variance divides by n or by n - 1.
        rows = sum(source.rows_used for source in again._estimate.sources or ())
        either = [computed, computed * rows / (rows - 1)]
        wrong = _apart(found, either, FOREIGN_TOLERANCE, _rounding(np.array([found])))
    if wrong.all():
        message = f"found {found:.10g}; the samples give {computed:.10g}"
        findings.add(DIFFERS, "/data_variance", message)
    if stored.measure not in (None, again.measure):
        message = f"found {shown(stored.variogram_type)}, but it was estimated as {again.measure}"
        findings.add(DIFFERS, "/variogram_type", message)
    names = [obj.attribute.casefold() for obj in (stored, again) if obj.attribute]
    if ours and len(set(names)) > 1:
        message = f"found {shown(stored.attribute)}, but the column is {shown(again.attribute)}"
        findings.add(RENAMED, "/attribute", message)


def _compare_lags(
    stored: ExperimentalVariogram, again: ExperimentalVariogram, findings: Findings
) -> None:
    estimate, table = stored._estimate, stored.lags_table.to_arrow()
    tolerance = OWN_TOLERANCE if estimate.sources else FOREIGN_TOLERANCE
    by_gamv = estimate.rules == "gslib" and not estimate.sources
    slack = dict.fromkeys(GAMV_DECIMALS, 0.0)
    for column in () if estimate.sources else slack:
        numbers = table[column].to_numpy()[table["num_pairs"].to_numpy() > 0]
        known = _rounding(numbers, GAMV_DECIMALS[column]) if by_gamv else 0.0
        slack[column] = max(known, _rounding(numbers))
    offsets = stored.directions_table.to_arrow()["offset"].to_pylist()
    lags = []
    for offset, old, new in zip(offsets, stored.directions, again.directions, strict=True):
        filled = (old.num_pairs > 0) & (new.num_pairs > 0)
        # A covariance passes through zero, where no relative tolerance is enough.
        floor = 0.01 * tolerance * float(np.abs(new.value[filled]).max(initial=0))
        wrong = {
            "num_pairs": old.num_pairs != new.num_pairs,
            "value": filled & _apart(old.value, new.value, tolerance, floor + slack["value"]),
            "centroid": filled & _apart(old.centroid, new.centroid, tolerance, slack["centroid"]),
        }
        for lag in np.flatnonzero(np.logical_or.reduce(list(wrong.values()))).tolist():
            column = next(name for name in wrong if wrong[name][lag])
            lags.append((offset + lag, column, lag, old, new))
    for index, (row, column, lag, old, new) in enumerate(lags[:MAX_LISTED]):
        count = len(lags) - index if index == MAX_LISTED - 1 else 1
        others = f" (and {count - 1:,} more)" if count > 1 else ""
        found, computed = (getattr(curve, column)[lag].item() for curve in (old, new))
        message = (
            f"row {row}{others}, {column}: found {found:.12g} in {old.label}, "
            f"{old.start[lag]:g} to {old.end[lag]:g}; the samples give {computed:.12g}"
        )
        if index == 0 and column == "num_pairs" and by_gamv:
            message += "; gamv's single precision can move pairs that lie on an edge"
        place = TablePlace(table="lags", row=row, column=column, count=count)
        findings.add(DIFFERS, "/lags/data", message, **place)


def _report_differences(name: str, differences: Iterable[Difference], findings: Findings) -> None:
    texts = {one.between("its record", "the samples"): one for one in differences}
    for text, difference in texts.items():
        if difference.is_chance:
            note(f"{name}: {text}")
        elif difference.is_certain:
            findings.add(READ_DIFFERENTLY, "", f"{text}; read them alike, or give the file itself")
        else:
            warn(f"{name}: {text}")


class SourceChecker:
    """Checks the objects of one run against one set of samples."""

    def __init__(self, source: SampleSource) -> None:
        self._source = source

    def check(self, name: str, obj: object, findings: Findings) -> None:
        from geoschema.estimation.recompute import recompute

        if isinstance(obj, VariogramModel):
            self._check_model(name, obj, findings)
            return
        if not isinstance(obj, ExperimentalVariogram):
            findings.add(UNUSABLE, "", "it cannot be read, because of an error that is ignored")
            return
        try:
            again, differences = recompute(obj, self._source)
        except MissingDependencyError:
            raise
        except GeoschemaError as error:
            findings.add(UNUSABLE, "", " ".join(str(error).split("\n")))
            return
        _report_differences(name, differences, findings)
        _compare_fields(obj, again, findings)
        _compare_lags(obj, again, findings)

    def _check_model(self, name: str, model: VariogramModel, findings: Findings) -> None:
        from geoschema.inference.checking.cross_validation import Trial
        from geoschema.inference.checking.matching import match

        try:
            matched = match(model, self._source)
            check = Trial.of(matched.points, matched.options.metric).run(matched.model)
            _report_differences(name, matched.differences, findings)
            check_predictions(matched, check, findings)
            findings.cross_validation = check.record
        except MissingDependencyError:
            raise
        except GeoschemaError as error:
            cause = " ".join(str(error).split("\n"))
            if self._serves_nothing(error, model):
                findings.add(UNUSABLE, "", cause)
            else:
                findings.add(
                    NOT_COMPARED, "", said := f"the model is not compared with the samples: {cause}"
                )
                note(f"{name}: {said}")

    def _serves_nothing(self, error: GeoschemaError, model: VariogramModel) -> bool:
        """Whether the fault lies with the samples or their options, and not with the model."""
        from geoschema.samples.table import NoSuchColumnError, NoSuchLabelError

        asked = Reading.of(self._source.given)
        selecting = (column_and_operator(key)[0] for key in asked.where or ())
        named = (*asked.value, *asked.coords, *selecting, asked.by, asked.hole)
        if isinstance(error, NoSuchColumnError) and error.column in named:
            return True
        if isinstance(error, NoSuchLabelError) and asked.where:
            return True
        tables = files_read(None, self._source.given)
        return not all(map(is_file, tables)) or not self._source.has_rows(model._provenance)


def check_predictions(
    matched: Matched, check: CrossValidation, findings: Findings
) -> ExperimentalVariogram:
    """Returns the variograms along the model's axes, with which it was compared."""
    from geoschema.inference.checking import doubts
    from geoschema.inference.checking.curves import axis_variograms, compared
    from geoschema.inference.layout import SampleLayout

    model, points = matched.model, matched.points
    if doubt := doubts.of_claimed_error(check):
        unsaid = matched.options.preparation.transform is None and model.record is None
        if unsaid and isinstance(model.sill, float) and abs(model.sill - 1) < 0.25:
            doubt = doubt.advising(
                "if its sill is standardised, add --transform standardize or normal-score"
            )
        findings.add(CLAIMED_ERROR, "/sill", doubt.message)
    if doubt := doubts.of_skill(check, model, points):
        findings.add(NO_SKILL, "", doubt.message)
    layout = SampleLayout.of(points)
    experimental = axis_variograms(model, matched.samples, matched.options, points, layout)
    if doubt := doubts.of_curves(compared(model, experimental, points)):
        findings.add(MISFIT, "/structures", doubt.message)
    return experimental
