"""SGeMS's experimental variograms: an element for each direction, with its lags as lists."""

from __future__ import annotations

import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from geoschema.errors import InputError, note, warn
from geoschema.formats.sgems.elements import Element, elements_in
from geoschema.formats.shared.file_format import Format
from geoschema.formats.shared.foreign_structures import at
from geoschema.formats.shared.import_options import ImportOptions, Numbers, variances
from geoschema.formats.shared.lag_rows import LagRows, note_unbounded
from geoschema.formats.shared.text_files import decoded, number_in
from geoschema.geometry.axes import direction_angles, direction_vector
from geoschema.objects.experimental.curve import DirectionCurve
from geoschema.objects.experimental.variogram import ExperimentalVariogram
from geoschema.samples import Table
from geoschema.text import quoted

_MEASURE = re.compile(r"(.*?)[\s,-]*(?:azth|omni|\(|$)", re.IGNORECASE | re.DOTALL)
_ANGLES = re.compile(r"azth\s*=\s*([^\s,]+)[\s,]+dip\s*=\s*(\S+)", re.IGNORECASE)
_LISTS = ("x", "y", "pairs")


def recognise(head: bytes) -> bool:
    text = decoded(head).lstrip()
    return text.startswith("<") and "<experimental_variograms" in text


def read(
    path: Path,
    *,
    data_variance: Numbers | None = None,
    variogram_type: str | None = None,
    angle_tolerance: Numbers | None = None,
    edges: Numbers | None = None,
    lag_width: float | None = None,
) -> list[ExperimentalVariogram]:
    supplied = ImportOptions(data_variance, variogram_type, angle_tolerance, edges, lag_width)
    root, *elements = elements_in(path)
    groups = _variograms([element for element in elements if element.tag == "variogram"])
    if not groups:
        raise InputError(f"{root.place}: expected a <variogram> in here, found none")
    names = [f"{measure} {number}" for number, (measure, _) in enumerate(groups, start=1)]
    found, objects = variances(data_variance, names, str(path)), []
    for (measure, own), name, variance in zip(groups, names, found, strict=True):
        curves = [_curve(element, str(path), supplied) for element in own]
        fields: dict[str, Any] = {
            "name": name if len(groups) > 1 else path.stem,
            "variogram_type": variogram_type or measure,
        }
        with at(own[0].place):
            objects.append(
                ExperimentalVariogram.from_directions(curves, data_variance=variance, **fields)
            )
    note(f"{path}: SGeMS gives each lag's nominal distance, not the mean of its pairs")
    if edges is None and lag_width is None:
        note_unbounded(str(path))
    return objects


def _variograms(elements: list[Element]) -> list[tuple[str, list[Element]]]:
    """Each measure's directions. One that comes again is of another variable or threshold."""
    groups: dict[tuple[str, int], list[Element]] = {}
    seen: dict[tuple[str, str], int] = {}
    for element in elements:
        title = element.child("title").text[:200]
        key = (title, element.child("direction").text)
        seen[key] = seen.get(key, 0) + 1
        measure = _MEASURE.match(title)
        assert measure is not None
        groups.setdefault((measure[1] or "variogram", seen[key]), []).append(element)
    return [(measure, own) for (measure, _), own in groups.items()]


def _curve(element: Element, label: str, supplied: ImportOptions) -> DirectionCurve:
    lists = {tag: element.child(tag).text.split() for tag in _LISTS}
    if len(set(map(len, lists.values()))) > 1:
        counts = ", ".join(f"{len(words)} in <{tag}>" for tag, words in lists.items())
        raise InputError(f"{element.place}: expected a number for each lag, found {counts}")
    # Whatever stands for the value of an empty lag, it is not read.
    lists["y"] = ["" if n == "0" else y for y, n in zip(lists["y"], lists["pairs"], strict=True)]
    table = Table.of(element.place, list(lists.items()))
    lags = LagRows.of(replace(table, locate=lambda row: f"lag {row + 1}"), 0, 1, 2)
    columns = lags.within(np.arange(len(table)), supplied.lag_edges(lags.distance))
    return DirectionCurve(**_window(element, label, supplied), **columns)


def _window(element: Element, label: str, supplied: ImportOptions) -> dict[str, Any]:
    title, direction = element.child("title").text[:200], element.child("direction")
    if "omni" in title.lower():
        return {}
    vector = np.array(list(map(number_in, direction.text.split())), dtype=float)
    if vector.shape != (3,) or not 0 < np.abs(vector).max() < 1e100:
        raise InputError(
            f"{direction.place}: expected a direction (east, north, up), "
            f"found {quoted(direction.text)}"
        )
    # The vector has six digits, which leaves noise in the fourth decimal of an angle.
    azimuth, dip = (round(angle, 3) + 0.0 for angle in direction_angles(vector))
    stated = _ANGLES.search(title)
    bearing, slope = map(number_in, stated.groups()) if stated else (None, None)
    if bearing is None or slope is None:
        warn(f"{element.place}: its title has no angles; if it is of a grid, <x> may count cells")
    elif all(
        abs(direction_vector(bearing, either) @ direction_vector(azimuth, dip)) < 0.999
        for either in (slope, -slope)
    ):
        raise InputError(
            f"{direction.place}: this direction has azimuth {azimuth:g} and dip {dip:g}, "
            f"but its title says {quoted(title)}; correct one of them"
        )
    return supplied.window(label, azimuth, dip)


FORMAT = Format("sgems", (ExperimentalVariogram,), recognise=recognise, read=read)
