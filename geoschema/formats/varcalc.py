"""The output of CCG's varcalc, as Geo-EAS or CSV: a row a lag, with an index for each curve."""

from __future__ import annotations

import re
from typing import Any

import numpy as np

from geoschema.errors import InputError, note, suggest
from geoschema.formats.shared.file_format import Format, UnknownFileError
from geoschema.formats.shared.foreign_structures import at
from geoschema.formats.shared.import_options import ImportOptions, table_reader, variances
from geoschema.formats.shared.lag_rows import LagRows, Rows, expect, grouped, note_unbounded
from geoschema.formats.shared.text_files import decoded
from geoschema.objects.experimental.curve import DirectionCurve
from geoschema.objects.experimental.variogram import ExperimentalVariogram
from geoschema.samples import Table
from geoschema.storage import as_path

_LAGS = ("Lag Distance", "Variogram Value", "Number of Pairs")
_CURVE = ("Variogram Index", "Calculation Azimuth", "Calculation Dip")
_VARIOGRAM = ("Variogram Number", "Variogram Type", "Variogram Tail Index", "Variogram Head Index")
_DIRECT, _CROSS = 1, 2


def recognise(head: bytes) -> bool:
    text = decoded(head)[:4000].lower()
    return all(re.search(name.lower().replace(" ", "[ _.]*"), text) for name in _CURVE[:2])


def holds_curves(table: Table) -> bool:
    return all(map(table.has, _CURVE[:2]))


def from_table(table: Table, supplied: ImportOptions) -> list[ExperimentalVariogram]:
    distance, value, pairs = map(table.find, _LAGS)
    lags = LagRows.of(table, distance, value, pairs)
    if (lags.pairs == 1).all():
        raise UnknownFileError(
            f"{table.label}: with one pair in every row, this is varmodel's output: a model "
            "sampled at some lags, and no experimental variogram; read the model's own lines"
        )
    columns = {name: table.numbers(name) for name in (*_CURVE, *filter(table.has, _VARIOGRAM))}
    for name, column in columns.items():
        expect(table, np.isfinite(column), table.find(name), "a number")
    labels = [columns.get(name, np.ones(len(table))) for name in _VARIOGRAM]
    groups = grouped(*labels)
    names = [f"variogram {labels[0][rows[0]]:g}" for rows in groups]
    edges = supplied.lag_edges(np.where(lags.pairs > 0, lags.distance, 0))
    found = variances(supplied.data_variance, names, table.label)
    objects = []
    for rows, name, variance in zip(groups, names, found, strict=True):
        curves = []
        for within in grouped(*(columns[name][rows] for name in _CURVE)):
            own = rows[within]
            azimuth, dip = (float(columns[name][own[0]]) for name in _CURVE[1:])
            window = supplied.window(table.label, azimuth, dip)
            curves.append(DirectionCurve(**window, **lags.within(own, edges)))
        fields: dict[str, Any] = {
            "name": name if len(groups) > 1 else as_path(table.label).stem,
            "variogram_type": supplied.variogram_type or _type(table, rows, labels),
        }
        with at(table.label):
            objects.append(
                ExperimentalVariogram.from_directions(curves, data_variance=variance, **fields)
            )
        if any(curve.azimuth_tolerance >= 90 for curve in curves):
            note(f"{table.label}: varcalc may count omnidirectional pairs twice; they are kept")
    if edges is None:
        note_unbounded(table.label)
    return objects


def _type(table: Table, rows: Rows, labels: list[Any]) -> str:
    _, code, tail, head = (column[rows[0]] for column in labels)
    if code not in (_DIRECT, _CROSS):
        raise InputError(
            f"{table.place(int(rows[0]))}: of varcalc's types only 1 and 2 are known, not "
            f"{code:g}; say what the values are with {suggest('--variogram-type', 'convert')}"
        )
    if code == _CROSS:
        return "cross-variogram"
    return "variogram" if tail == head else "pseudo-cross-variogram"


FORMAT = Format(
    "varcalc", (ExperimentalVariogram,), recognise=recognise, read=table_reader(from_table)
)
