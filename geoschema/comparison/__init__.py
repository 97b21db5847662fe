"""`diff`: whether two objects mean the same, however each is written."""

from __future__ import annotations

import math
import os
from collections.abc import Iterator
from typing import Any, Unpack

import numpy as np

from geoschema.comparison.curve_drift import curve_drift
from geoschema.comparison.curves import curve_differences
from geoschema.comparison.drift import share_of
from geoschema.comparison.model_drift import model_drift
from geoschema.comparison.models import basis_differences, model_differences
from geoschema.errors import OptionError, note
from geoschema.formats.reading import ImportKeywords, only, read_each
from geoschema.formats.shared.file_format import Variogram
from geoschema.formats.shared.import_options import TOLERANCES, VARIANCE, leaving_gaps
from geoschema.geometry.conventions import convention
from geoschema.objects.experimental.variogram import ExperimentalVariogram
from geoschema.objects.model.variogram import VariogramModel
from geoschema.storage import named
from geoschema.storage.atomic import PathLike

# Compared only where both objects state them, since most formats drop them.
_LABELS, _UNITS = ("attribute", "domain"), ("distance_unit", "attribute_unit", "modelling_space")


def _stated_differences(a: Variogram, b: Variogram, fields: tuple[str, ...]) -> Iterator[str]:
    for field in fields:
        left, right = getattr(a, field, None), getattr(b, field, None)
        if left and right and left != right:
            yield f"{field}: {left!r} against {right!r}"


def _variance_differences(a: Variogram, b: Variogram, tolerance: float) -> Iterator[str]:
    if a.data_variance is not None and b.data_variance is not None:
        left, right = np.array(a.data_variance), np.array(b.data_variance)
        if left.shape != right.shape or not np.allclose(left, right, rtol=tolerance, atol=0):
            yield f"data_variance: {a.data_variance} against {b.data_variance}"


def _note_preparation(a: Variogram, b: Variogram) -> None:
    """It is provenance, and so no difference, but it may be the reason for one."""
    left, right = a._provenance, b._provenance
    ours, theirs = left.describe(), right.describe()
    if {*ours} != {*theirs} and ((left.sources and right.sources) or left.differences(right)):
        first, second = (
            "; ".join(step for step in own if step not in other) or "no such step"
            for own, other in ((ours, theirs), (theirs, ours))
        )
        note(f"their samples were prepared differently: {first}, against {second}")


def diff(
    a: Variogram | PathLike,
    b: Variogram | PathLike,
    /,
    *,
    tolerance: float = 1e-6,
    within: float | str | None = None,
    angles: str | None = None,
    format: str | None = None,
    select: int | str | None = None,
    **options: Unpack[ImportKeywords],
) -> list[str]:
    """The differences in meaning between two objects or files.

    Name, uuid and provenance do not count, nor does the order of directions or structures, nor
    which angles describe an ellipsoid. A variance, tolerances or lag bounds that one side does not
    record are not compared.

    Parameters
    ----------
    a, b : ExperimentalVariogram, VariogramModel or path
    tolerance : float
        The relative difference that is let pass.
    within : float or str, optional
        Compare the curves instead of the parameters, and let them differ by this share of the
        larger sill, as "5%" or 0.05. The largest difference and its place are the last line
        returned if it is above that share, and otherwise a note.
    angles : str, optional
        The convention in which rotations are printed, and read where a table names none.
    format, select, **options
        Those of `read`.

    Returns
    -------
    list of str
        A line for each difference. It is empty if there is none.

    Examples
    --------
    >>> diff(VariogramModel.create("cubic", name="one"), VariogramModel.create("cubic", name="two"))
    []
    >>> one, two = (VariogramModel.create("spherical", range=length) for length in (100, 105))
    >>> diff(one, two, within="5%")
    []
    >>> diff(one, two, within="1%")
    ['the largest difference is 2.82% of the sill, at lag 59.14, in every direction: more than 1%']
    """
    differences, agreement = compare(
        a,
        b,
        tolerance=tolerance,
        within=within,
        angles=angles,
        format=format,
        select=select,
        **options,
    )
    if agreement:
        note(agreement)
    return differences


def compare(
    a: Variogram | PathLike,
    b: Variogram | PathLike,
    *,
    tolerance: float,
    within: float | str | None,
    angles: str | None,
    **reading: Any,
) -> tuple[list[str], str]:
    """The lines of `diff`, and the largest difference if that is `within` its limit."""
    if not 0 <= tolerance < math.inf:
        raise OptionError(f"the tolerance must be 0 or more, not {tolerance}")
    share = None if within is None else share_of(within)
    convention(angles)
    paths = [named(item) for item in (a, b) if not isinstance(item, Variogram)]
    with leaving_gaps() as gaps:
        held = read_each(paths, angles=angles, spare=["angles"], **reading)
    from_files = map(only, paths, held)
    left, right = (next(from_files) if isinstance(x, str | os.PathLike) else x for x in (a, b))
    drift, axes_only, has_variance = None, TOLERANCES in gaps, VARIANCE not in gaps
    if isinstance(left, ExperimentalVariogram) and isinstance(right, ExperimentalVariogram):
        if share is None:
            found = list(curve_differences(left, right, tolerance, axes_only=axes_only))
        else:
            found, drift = curve_drift(
                left, right, tolerance, share, axes_only=axes_only, has_variance=has_variance
            )
    elif isinstance(left, VariogramModel) and isinstance(right, VariogramModel):
        if share is None:
            found = list(model_differences(left, right, tolerance, angles))
        elif not (found := list(basis_differences(left, right, ordered=False))):
            drift = model_drift(left, right)
    else:
        return ["one is an experimental variogram and the other a model"], ""
    _note_preparation(left, right)
    if gaps:
        note(f"not compared, since a file has no record of it: {'; '.join(sorted(gaps))}")
    if share is None:
        variance = _variance_differences(left, right, tolerance) if has_variance else []
        return [*_stated_differences(left, right, _LABELS + _UNITS), *variance, *found], ""
    for line in _stated_differences(left, right, _LABELS):
        note(line)
    found[:0] = _stated_differences(left, right, _UNITS)
    if drift and drift.exceeds(share):
        return [*found, drift.described(share)], ""
    return found, drift.described(share) if drift else ""
