"""An experimental variogram as gamv's output, with a parameter file beside it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from geoschema.errors import ConversionError, OptionError, OutputError, note, warn
from geoschema.estimation.lags import MAX_LAGS, Lags, lag_bounds
from geoschema.formats.gslib.gamv.companion import MARK, companion_line
from geoschema.formats.gslib.gamv.job import (
    CATEGORY,
    CORRELOGRAM,
    CROSS,
    CUTOFF,
    LOGARITHMS,
    NO_BAND,
    TYPES,
    Request,
)
from geoschema.formats.gslib.gamv.output import row_line, title_line
from geoschema.formats.shared.text_files import encoded, figure
from geoschema.objects.experimental.curve import DirectionCurve
from geoschema.objects.experimental.variogram import ExperimentalVariogram
from geoschema.objects.provenance import STEPS, Provenance
from geoschema.objects.records.estimate import EstimateRecord

_SAME_COUNTS = "estimate with --lag and --rules gslib for the counts that gamv makes"


def output_files(obj: ExperimentalVariogram, path: Path) -> dict[Path, bytes]:
    par = _parameter_path(path)
    record = obj._estimate
    kind, threshold = _type(obj, record)
    curves = obj.directions
    lags = _nearest_lags(curves)
    names = (obj.attribute or "value").split(" × ")
    output = []
    for number, curve in enumerate(curves, start=1):
        output.append(title_line(TYPES[kind][0], (names[0], names[-1]), number))
        output += _rows(curve, kind, lags.nlags or 0)
    request = Request(str(par), 1, 1, kind, False, threshold, record.transform == "standardize")
    if differences := list(_differences(curves, obj._provenance, lags, request)):
        advice = "" if record.rules == "gslib" else f"; {_SAME_COUNTS}"
        warn(
            f"{path} has this curve, but gamv run on {par} would give another: "
            f"it cannot have {', '.join(differences)}{advice}"
        )
    elif record.estimator and record.rules != "gslib":
        note(f"gamv run on {par} counts a pair on a lag's edge in both lags; {_SAME_COUNTS}")
    faithful = record.rules == "gslib" and not differences
    cross = (obj.measure or "").startswith("cross-")
    settings = [
        ("samples.dat", "file with data"),
        ("1 2 0" if record.dimensions == 2 else "1 2 3", "columns for x, y, z"),
        ("2 4 5" if cross else "1 4", "number of variables, their columns"),
        ("-1.0e21 1.0e21", "trimming limits"),
        (ascii(path.name)[1:-1], "file for variogram output"),
        (str((lags.nlags or 0) - 1), "number of lags"),
        (figure(lags.lag or 0), "lag separation distance"),
        (figure(lags.lag_tolerance or 0), "lag tolerance"),
        (str(len(curves)), "number of directions"),
        *((_window(curve), "azm, atol, bandh, dip, dtol, bandv") for curve in curves),
        (str(int(request.standardized)), "standardize sills? (0=no, 1=yes)"),
        ("1", "number of variograms"),
        (
            f"1 {2 if cross else 1} {kind} {'' if threshold is None else figure(threshold)}",
            "tail variable, head variable, type",
        ),
    ]
    parameters = [
        "Parameters for GAMV",
        companion_line(obj, "\n".join(output), gslib_rules=faithful),
        "",
        "START OF PARAMETERS:",
        *(f"{text:<40}  -{comment}" for text, comment in settings),
    ]
    return {par: encoded(parameters), path: encoded(output)}


def _parameter_path(path: Path) -> Path:
    par = path.with_suffix(".par")
    if path.suffix.lower() == ".par":
        raise OptionError(
            f"{path}: name the output, such as {path.stem}.out; its .par goes beside it"
        )
    if par.is_file():
        with par.open("rb") as file:
            if MARK.encode() not in file.read(200):
                raise OutputError(
                    f"{par} is someone's own job, and would be replaced; choose another -o"
                )
    return par


def _type(obj: ExperimentalVariogram, record: EstimateRecord) -> tuple[int, float | None]:
    if obj.measure == "cross-variogram":
        return CROSS, None
    if obj.measure == "variogram":
        if record.cutoff is not None:
            return CUTOFF, record.cutoff
        if isinstance(record.category, float):
            return CATEGORY, record.category
        return LOGARITHMS if record.transform == "log" else 1, None
    for kind, (_, estimator) in TYPES.items():
        if estimator == (obj.measure or "").removeprefix("cross-"):
            return kind, None
    raise ConversionError(f"gamv has no type for {obj.variogram_type!r:.60}; use --to csv")


def _nearest_lags(curves: Sequence[DirectionCurve]) -> Lags:
    """gamv centres its lags on multiples of one width, for all directions alike."""
    longest = max(curves, key=lambda curve: len(curve.start), default=None)
    if longest is None or not 0 < len(longest.start) <= MAX_LAGS:
        raise ConversionError(f"gamv output needs a direction with 1 to {MAX_LAGS:,} lags")
    start, end = longest.start, longest.end
    count = max(len(start), 2)
    # The last lag may be clipped, and the first ones cut off at 0.
    guesses = [(end[-1] / (count - 0.5), end[0]), (end[:2][-1] - end[0], end[0])]
    usable = [guess for guess in guesses if 1e-30 < min(guess) <= max(guess) < 1e30]
    options = [Lags(lag=float(w), lag_tolerance=float(t), nlags=count) for w, t in usable]
    width = float(np.clip(np.nan_to_num(end[-1] / len(end)), 1e-30, 1e30))
    plain = Lags(lag=width, lag_tolerance=width / 2, nlags=count)
    return next((lags for lags in options if _has_lags(longest, lags)), plain)


def _has_lags(curve: DirectionCurve, lags: Lags) -> bool:
    bounds = np.array(lag_bounds(lags, float, clip=True))
    own = np.array([curve.start, curve.end])
    return own.shape == bounds.shape and np.allclose(own, bounds, rtol=1e-9, atol=0)


def _differences(
    curves: Sequence[DirectionCurve], provenance: Provenance, lags: Lags, request: Request
) -> Iterator[str]:
    """What the job does not repeat. Which rows count is up to the data file that it is given."""
    kinds = {curve.direction_type for curve in curves}
    record, sources = provenance.record, provenance.sources
    facts = {
        "these lag bounds": not all(_has_lags(curve, lags) for curve in curves),
        "a downhole direction": "downhole" in kinds,
        "a conical window": "directional" in kinds
        and record.rules != "gslib"
        and record.dimensions != 2,
        "Cressie's estimator": record.estimator == "cressie",
        **{
            STEPS[name].noun: STEPS[name].changes != "rows" and request.options.get(name) != setting
            for name, setting in provenance.taken.items()
        },
        "desurveying": any(one.tables or "desurvey" in (one.reading or {}) for one in sources),
        "interval tables": any(source.interval_tables for source in sources),
        "a projection": any(source.crs and source.crs.projected_from for source in sources),
        STEPS["sample"].noun: any(source.sample for source in sources),
        "this distance": record.distance is not None and record.distance.name != "euclidean",
    }
    return (fact for fact, holds in facts.items() if holds)


def _rows(curve: DirectionCurve, kind: int, count: int) -> Iterator[str]:
    """The row for distance zero, the means and any padding are zeros: gamv's sign for nothing."""
    times = 2 if curve.azimuth_tolerance >= 90 and kind != CROSS else 1
    means = 4 if kind == CORRELOGRAM else 2
    for index in range(count + 1):
        lag = index - 1
        if 0 <= lag < len(curve.start) and (pairs := int(curve.num_pairs[lag])):
            yield row_line(index + 1, curve.centroid[lag], curve.value[lag], times * pairs, means)
        else:
            yield row_line(index + 1, 0.0, 0.0, 0, means)


def _window(curve: DirectionCurve) -> str:
    azimuth, dip = np.nan_to_num([curve.azimuth, curve.dip])
    across, above = np.fmin([curve.azimuth_tolerance, curve.dip_tolerance], 90)
    width, height = np.fmin([curve.bandwidth, curve.bandheight], NO_BAND)
    return " ".join(map(figure, (azimuth, across, width, dip, above, height)))
