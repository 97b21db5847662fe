"""From the directions asked for to pair jobs, and from the jobs' sums back to lags."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from geoschema.errors import OptionError
from geoschema.estimation.directions import Downhole, rows_of
from geoschema.estimation.lags import is_spaced, lag_bounds
from geoschema.estimation.options import EstimateOptions
from geoschema.estimation.statistics import Moments
from geoschema.geometry.axes import Floats, direction_frame
from geoschema.geometry.distances import Distance
from geoschema.geometry.extent import coordinate_tie, diagonal, distance_tie
from geoschema.objects.experimental.curve import DirectionCurve
from geoschema.pairs.sums import Integers, PairJob, PairSums
from geoschema.pairs.terms import PairTerm
from geoschema.pairs.windows import GslibWindow, Window
from geoschema.preparation.variable import TooFewSamplesError

# Keeps the recorded sums within the size of JSON that readers accept.
MAX_LAGS_IN_ALL = 40_000


def empty_curves(
    options: EstimateOptions,
    embedded_box: Floats,
    hole_spacing: Callable[[], float] | None,
    place: str,
) -> list[DirectionCurve]:
    """The rows of the object to be, with their lags set and no pair in them yet.

    `hole_spacing` is asked only for a downhole direction whose lags are left open.
    """

    def extent() -> float:
        if not (length := diagonal(embedded_box, options.metric)) > 0:
            raise TooFewSamplesError(
                f"{place}all samples are at one place; check the coordinate columns"
            )
        return length

    curves: list[DirectionCurve] = []
    total = 0
    for direction in options.asked:
        lags = options.lags_of(direction)
        if isinstance(direction, Downhole) and not is_spaced(lags) and hole_spacing:
            lags = replace(lags, lag=hole_spacing())
        start, end = lag_bounds(lags, extent, clip=options.rules == "gslib")
        rows, nothing = rows_of(direction), np.zeros(len(start), np.uint64)
        if (total := total + len(rows) * len(start)) > MAX_LAGS_IN_ALL:
            raise OptionError(
                f"the limit is {MAX_LAGS_IN_ALL:,} lags over all directions; use fewer"
            )
        curves += [
            DirectionCurve(**row, start=start, end=end, value=start * np.nan, num_pairs=nothing)
            for row in rows
        ]
    return curves


@dataclass(frozen=True, eq=False)
class PairingPlan:
    """A pair job that lacks only its points, so that any share of them can be put in."""

    windows: tuple[Window, ...]
    cells: tuple[Integers, ...]
    """For each window, shape (lags, 2): the first cell of each lag, and the one past its last."""
    term: PairTerm
    distance: Distance
    tie: float
    centres: Floats
    factors: Floats

    @classmethod
    def of(
        cls,
        curves: Sequence[DirectionCurve],
        options: EstimateOptions,
        distance: Distance,
        box: Floats,
        moments: Moments,
    ) -> PairingPlan:
        tie = distance_tie(box, distance)
        gslib = options.rules == "gslib"
        windows, cells = [], []
        for curve in curves:
            lower = np.maximum(curve.start + (-tie if gslib else tie), tie)
            bounds = np.column_stack([lower, np.maximum(curve.end + tie, lower)])
            edges = np.array(sorted(set(bounds.ravel().tolist())))  # np.unique imports np.ma.
            if len(edges) < 2:
                raise OptionError(
                    "the lags are narrower than the rounding error of the coordinates"
                )
            cells.append(np.searchsorted(edges, bounds))
            kind = GslibWindow if gslib else Window
            windows.append(kind(*_shape(curve, options), edges, coordinate_tie(box)))
        term = options.formula.term
        return cls(tuple(windows), tuple(cells), term, distance, tie, *_scaling(options, moments))

    def scaled_for(self, options: EstimateOptions, moments: Moments) -> PairingPlan:
        """The same search, of other variables."""
        centres, factors = _scaling(options, moments)
        return replace(self, centres=centres, factors=factors)

    @property
    def reach(self) -> float:
        """No pair is further apart along an axis of `space.embedded`, rounding included."""
        return max(float(window.edges[-1]) for window in self.windows) + 4 * self.tie

    def job(
        self, coords: Floats, values: Floats, *, holes: Integers | None = None, halo: int = 0
    ) -> PairJob:
        lacking = 3 - coords.shape[1]
        padded = np.ascontiguousarray(np.pad(coords, [(0, 0), (0, lacking)]) if lacking else coords)
        variables = self._variables(values)
        return PairJob(
            coords=padded,
            dimensions=coords.shape[1],
            first=variables[0],
            second=variables[-1],
            term=self.term,
            windows=self.windows,
            distance=self.distance,
            tie=self.tie,
            holes=holes,
            halo=halo,
        )

    def with_values(self, job: PairJob, values: Floats) -> PairJob:
        variables = self._variables(values)
        return replace(job, first=variables[0], second=variables[-1])

    def _variables(self, values: Floats) -> list[Floats]:
        return list(np.ascontiguousarray(((values - self.centres) * self.factors).T))

    def by_lag(self, sums: PairSums) -> list[PairSums]:
        """For each window, the sums with a row for each lag instead of each cell."""
        found, offset = [], 0
        for window, cells in zip(self.windows, self.cells, strict=True):
            columns = sums.counts, sums.distances, sums.terms
            found.append(PairSums(*(_sums_of_runs(column, cells + offset) for column in columns)))
            offset += len(window.edges) - 1
        return found


def _sums_of_runs(column: NDArray[Any], runs: Integers) -> Any:
    if (np.diff(runs) == 1).all():
        return column[runs[:, 0]]
    return np.array([column[start:stop].sum(axis=0) for start, stop in runs.tolist()])


def _scaling(options: EstimateOptions, moments: Moments) -> tuple[Floats, Floats]:
    # Products of values such as 1e9 ± 1 keep their digits only about the mean.
    centred = options.formula.term is PairTerm.MOMENTS
    centres = moments.means if centred else np.zeros_like(moments.means)
    return centres, scale_factors(options, moments)


def scale_factors(options: EstimateOptions, moments: Moments) -> Floats:
    """What each variable is multiplied by: 1, or to standardize it 1 / its standard deviation."""
    if options.preparation.transform != "standardize":
        return np.ones_like(moments.means)
    deviations: Floats = np.sqrt(np.diag(moments.covariances))
    return 1 / deviations


def _shape(
    curve: DirectionCurve, options: EstimateOptions
) -> tuple[Floats, float, float, float, float]:
    if curve.direction_type != "directional":
        return direction_frame(0, 0), 90, 90, np.inf, np.inf
    frame = direction_frame(curve.azimuth, curve.dip)
    if options.surface is not None:
        normal = np.array(options.surface.normal)
        frame = np.array([frame[0], np.cross(frame[0], normal), normal])
    return frame, curve.azimuth_tolerance, curve.dip_tolerance, curve.bandwidth, curve.bandheight
