"""What a run refuses, warns of and reports, given its samples and its result."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from geoschema.errors import InputError, note, suggest, warn
from geoschema.estimation.directions import Direction, Downhole, Plane, Surface
from geoschema.estimation.options import EstimateOptions, axis_directions
from geoschema.estimation.statistics import PointStatistics
from geoschema.objects.experimental.curve import FEW_PAIRS
from geoschema.objects.experimental.variogram import ExperimentalVariogram
from geoschema.objects.records.diagnostic import say
from geoschema.pairs.terms import PairTerm
from geoschema.preparation.variable import TooFewSamplesError
from geoschema.samples import Samples
from geoschema.samples.columns import is_latitude, is_longitude
from geoschema.samples.crs.degrees import are_named_degrees, degrees_warning
from geoschema.text import counted, number_text


def check_coordinates(samples: Samples, options: EstimateOptions, place: str) -> None:
    if not samples.has_coords and not all(isinstance(one, Downhole) for one in options.asked):
        raise InputError(
            f"{place}the samples have depths but no coordinates, so only downhole pairs can be "
            f"measured; use {suggest('--downhole alone', 'estimate')}, "
            "or name the coordinates with --coords"
        )
    names = samples.coord_names
    if options.metric.name == "haversine":
        if samples.source and (crs := samples.source.crs) and crs.unit:
            raise InputError(
                f"{place}haversine distance needs degrees, but the coordinates are in {crs.unit}; "
                f"leave {suggest('--distance out', 'estimate')}, or use --project EPSG:4326"
            )
        if len(names) != 2 or is_latitude(names[0]) or is_longitude(names[1]):
            raise InputError(
                f"{place}haversine distance needs longitude then latitude, not "
                f"{', '.join(names)}; name the two columns with --coords"
            )
        for name, column, limit in zip(names, samples.coords.T, (360, 90), strict=True):
            if len(beyond := column[np.abs(column) > limit]):
                kind = "latitude" if limit == 90 else "longitude"
                raise InputError(
                    f"{place}{name} has {beyond[0]:g}, but a {kind} is within ±{limit}°; "
                    "haversine distance needs longitude then latitude, in degrees"
                )


def check_count(count: int, dropped: Mapping[str, int], place: str) -> None:
    if count < 2:
        raise TooFewSamplesError(
            f"{place}a variogram needs at least two samples, but there "
            f"{'is only one' if count else 'are none'}{_reasons(dropped)}"
        )


def advise(
    options: EstimateOptions, summary: PointStatistics, coord_names: Sequence[str], place: str
) -> None:
    """Say which rows are used, and warn of whatever is probably not meant."""
    used = f"used {summary.moments.count:,} of {counted(summary.rows_read, 'row')}"
    note(f"{place}{used}{_reasons(summary.dropped)}")
    say(summary.remarks.diagnostics, place)
    if options.metric.name == "haversine" and not are_named_degrees(coord_names):
        note(f"{place}taking {coord_names[0]} as longitude and {coord_names[1]} as latitude")
    if degrees := degrees_warning(coord_names, summary.box, options.metric.name):
        warn(f"{place}{degrees}")
    if options.formula.term in (PairTerm.RATIO, PairTerm.RELATIVE) and summary.least_value < 0:
        warn(f"{place}{options.estimator} divides by the values, so negative ones make it unstable")
    if not np.diag(summary.moments.covariances).all():
        cause, preparation = "every value is the same", options.preparation
        if preparation.cutoff is not None:
            cause = f"the cutoff {preparation.cutoff:g} leaves every value on one side"
        elif preparation.trend or preparation.cap is not None:
            cause += " once " + ("the trend is removed" if preparation.trend else "it is capped")
        if preparation.transform == "standardize":
            raise TooFewSamplesError(
                f"{place}{cause}, and a variable that never varies cannot be standardized"
            )
        warn(f"{place}{cause}, so there is no variation to measure")
    if options.spacing_is_unused:
        warn("every direction has lags of its own, so maxlag, lag or edges of the call is not used")
    if options.axes is not None:
        along = axis_directions(options.axes, options.angles)
        flags = (f"--direction {one.azimuth:.4g},{one.dip:.4g}" for one in along)
        note(f"{place}the three axes are {' '.join(flags)}")
    for direction in options.asked:
        if isinstance(direction, Direction):
            _advise_on(direction, options, summary.dimensions)
        elif isinstance(direction, Plane | Surface) and summary.dimensions < 3:
            _advise_on_flat(direction)


def _advise_on_flat(plane: Plane | Surface) -> None:
    east, north, up = plane.normal
    if (east or north) and (up or isinstance(plane, Surface)):
        way_out = "leave normal out" if isinstance(plane, Surface) else "a line is NX,NY,0,TOL"
        kind = type(plane).__name__.lower()
        warn(f"the {kind} dips, but the samples have no z coordinate; {way_out}")


def _advise_on(direction: Direction, options: EstimateOptions, dimensions: int) -> None:
    label = f"direction {direction.azimuth:g},{direction.dip:g}"
    if direction.dip and dimensions < 3:
        warn(f"{label} dips, but the samples have no z coordinate")
    sideways, upward = direction.azimuth_tolerance, direction.dip_tolerance
    is_wedge = (sideways == 90) != (upward == 90) and (dimensions == 3 or sideways == 90)
    if is_wedge and options.rules != "gslib":
        narrow = min(sideways, upward)
        warn(
            f"{label} has one tolerance of 90, which makes a wedge that takes pairs at right "
            f"angles to it; for a cone give {narrow:g},{narrow:g}, or use --rules gslib"
        )


def report(found: ExperimentalVariogram, coincident: int, place: str) -> None:
    if coincident:
        note(f"{place}left out {counted(coincident, 'pair')} of coincident samples")
    pairs = np.concatenate([curve.num_pairs for curve in found.directions])
    hint = _surface_hint(found, pairs)
    if not pairs.any():
        warn(f"{place}no pair falls in any lag; lengthen the lags or widen the directions{hint}")
    elif few := int(((pairs > 0) & (pairs < FEW_PAIRS)).sum()):
        empty = int((pairs == 0).sum())
        warn(
            f"{place}{few:,} of {counted(len(pairs), 'lag')} {'has' if few == 1 else 'have'} fewer "
            f"than {FEW_PAIRS} pairs{f' and {empty:,} more none' if empty else ''}; "
            f"wider lags or tolerances give steadier values{hint}"
        )
    record = found._estimate
    if (spacing := record.sample_spacing) and not record.surface:
        first = min(
            curve.end[curve.num_pairs > 0].min(initial=np.inf) for curve in found.directions
        )
        in_holes = "add --downhole HOLECOL for drillholes, or " if record.dimensions == 3 else ""
        note(
            f"{place}the first lag reaches {number_text(first, 3)}, but samples lie about "
            f"{spacing:g} apart, so the lags hide the short scale and the nugget; "
            f"{in_holes}estimate again with --lag {spacing:g}"
        )


def _surface_hint(found: ExperimentalVariogram, pairs: NDArray[np.uint64]) -> str:
    """The default bands of a surface suit a grid. Scattered samples pass between them."""
    record = found._estimate
    if record.surface is None:
        return ""
    curve, sectors = found.directions[0], record.surface.sectors
    hint = "" if sectors else ", and --sectors suits scattered samples"
    if (pairs >= FEW_PAIRS).mean() >= 0.25:
        return hint
    flags = [] if sectors else ["--sectors"]
    flags += ["--nangs 12"] if len(found.directions) > 12 else []
    thickness = float(f"{(curve.end - curve.start).max():.2g}")
    if record.dimensions == 3 and curve.bandheight < thickness / 2:
        flags.append(f"--ptol {thickness:g}")
    flags += ["--nlags 10"] if len(curve.start) > 10 and record.dimensions != 3 else []
    return f"\nthe surface's bands catch almost nothing; try {' '.join(flags)}" if flags else hint


def _reasons(dropped: Mapping[str, int]) -> str:
    reasons = ", ".join(f"{count:,} ({reason})" for reason, count in dropped.items())
    return f"; dropped {reasons}" if reasons else ""
