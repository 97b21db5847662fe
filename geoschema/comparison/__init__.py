"""`diff`: whether two objects mean the same, however each is written."""

from __future__ import annotations

import math
import os
from collections.abc import Iterator
from typing import Unpack

import numpy as np

from geoschema.comparison.curves import curve_differences
from geoschema.comparison.models import model_differences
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
_STATED = ("attribute", "domain", "distance_unit", "attribute_unit", "modelling_space")


def _stated_differences(a: Variogram, b: Variogram) -> Iterator[str]:
    for field in _STATED:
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
    """
    if not 0 <= tolerance < math.inf:
        raise OptionError(f"the tolerance must be 0 or more, not {tolerance}")
    convention(angles)
    paths = [named(item) for item in (a, b) if not isinstance(item, Variogram)]
    with leaving_gaps() as gaps:
        held = read_each(
            paths, format=format, select=select, angles=angles, spare=["angles"], **options
        )
    from_files = map(only, paths, held)
    left, right = (next(from_files) if isinstance(x, str | os.PathLike) else x for x in (a, b))
    if isinstance(left, ExperimentalVariogram) and isinstance(right, ExperimentalVariogram):
        found = curve_differences(left, right, tolerance, axes_only=TOLERANCES in gaps)
    elif isinstance(left, VariogramModel) and isinstance(right, VariogramModel):
        found = model_differences(left, right, tolerance, angles)
    else:
        return ["one is an experimental variogram and the other a model"]
    _note_preparation(left, right)
    if gaps:
        note(f"not compared, since a file has no record of it: {'; '.join(sorted(gaps))}")
    variance = [] if VARIANCE in gaps else _variance_differences(left, right, tolerance)
    return [*_stated_differences(left, right), *variance, *found]
