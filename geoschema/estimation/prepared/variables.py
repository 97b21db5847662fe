"""From `Samples` to the rows and numbers that are paired: chosen, complete and transformed."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from geoschema.errors import InputError, OptionError
from geoschema.estimation.options import Recipe
from geoschema.estimation.prepared.likeness import neighbour_likeness
from geoschema.estimation.prepared.remarks import Remarks, of_extremes, of_ties, of_trend
from geoschema.geometry.axes import Floats
from geoschema.objects.records.estimate import CapRecord
from geoschema.samples import Samples, transforms
from geoschema.samples.transforms.cap import capped
from geoschema.samples.transforms.ties import spread_scores
from geoschema.samples.transforms.trend import residuals, trend_terms
from geoschema.text import listing

# Beyond this, squares of separations and fourth powers of values would overflow.
_LARGEST = 1e50


class TooFewSamplesError(InputError):
    """Samples with nothing to pair. Among several domains, only that one fails."""


@dataclass(frozen=True, eq=False)
class Points:
    coords: Floats
    values: Floats
    """A column for each of one or two variables, with nothing missing."""
    holes: NDArray[np.str_] | None
    depths: Floats | None
    dropped: Mapping[str, int]
    rows: NDArray[np.intp] | None = None
    """Which of the samples these are."""
    remarks: Remarks = field(default_factory=Remarks)

    @classmethod
    def of(
        cls, samples: Samples, rows: NDArray[np.intp], values: Floats, dropped: Mapping[str, int]
    ) -> Points:
        holes = None if samples.holes is None else samples.holes[rows]
        depths = None if samples.depths is None else samples.depths[rows]
        return cls(samples.coords[rows], values, holes, depths, dropped, rows)


def variable_names(samples: Samples, recipe: Recipe) -> tuple[str, ...]:
    """The one or two variables that the recipe means."""
    second = None if recipe.value2 is None else find_variable(samples, recipe.value2)
    others = [name for name in samples.names if name != second] or samples.names
    if recipe.value is None and len(others) > 1:
        raise OptionError(
            f"choose a variable with value, from {listing(others)}; estimate_all takes them all"
        )
    first = others[0] if recipe.value is None else find_variable(samples, recipe.value)
    return (first,) if second in (None, first) else (first, str(second))


def find_variable(samples: Samples, name: str) -> str:
    alike = [known for known in samples.names if known.casefold() == str(name).casefold()]
    if name not in alike and len(alike) != 1:
        raise OptionError(f"no variable {name!r}; there are {listing(samples.names)}")
    return name if name in alike else alike[0]


def place_of(samples: Samples, names: tuple[str, ...] = ()) -> str:
    """What begins a message about these samples, or about some of their several variables."""
    file = samples.source.name if samples.source else None
    parts = [file, samples.domain and f"domain {samples.domain}"]
    parts += [" × ".join(names)] if len(samples.names) > 1 else []
    return f"{place}: " if (place := ", ".join(filter(None, parts))) else ""


def select_points(samples: Samples, names: tuple[str, ...], recipe: Recipe) -> Points:
    """The rows that have every variable: capped, transformed and rid of their trend, in that order.

    `standardize` is left for later: it needs the variance of all points, wherever they are.
    """
    columns, caps = zip(*(_column(samples, name, recipe) for name in names), strict=True)
    values, place = np.column_stack(columns), place_of(samples)
    dropped, rows = Counter(samples.dropped), np.arange(len(samples))
    for name, column in zip(names, values.T, strict=True):
        complete = rows[~np.isnan(column[rows])]
        dropped[f"no {name}"] += len(rows) - len(complete)
        rows = complete
    if recipe.sample is not None and recipe.sample < len(rows):
        dropped["not in the random sample"] = len(rows) - recipe.sample
        # NumPy promises the raw stream of a seed for good, but not what `choice` makes of it.
        lots = np.random.PCG64(recipe.seed or 0).random_raw(len(rows))
        rows = np.sort(rows[np.argsort(lots, kind="stable")[: recipe.sample]])

    points = Points.of(samples, rows, values[rows], +dropped)
    for what, numbers in {"a coordinate": points.coords, "a value": points.values}.items():
        if (largest := np.abs(numbers).max(initial=0)) > _LARGEST:
            raise InputError(f"{place}{what} of {largest:g} is too large; is it a missing value?")
    notes, warnings = [], []
    for name, column in zip(names, points.values.T, strict=True):
        column[:] = _transformed(column, points.coords, recipe, f"{place}{name}")
        warnings.append(of_ties(column, name, recipe))
        if recipe.trend and len(rows) > 1:
            before = column.var()
            column[:] = _residuals(column, points.coords, recipe.trend, place)
            notes.append(of_trend(recipe.trend, name, float(before), float(column.var())))
        warnings.append(of_extremes(column, samples, rows, name, recipe))
    plain = len(names) == 1 and recipe.cutoff is None and recipe.category is None
    found = Remarks(
        tuple(filter(None, caps)),
        tuple(notes),
        tuple(filter(None, warnings)),
        neighbour_likeness(points.coords, points.values[:, 0]) if plain else None,
    )
    return replace(points, remarks=found)


def _transformed(column: Floats, coords: Floats, recipe: Recipe, label: str) -> Floats:
    if recipe.spread_ties and len(column):
        return spread_scores(column, coords)
    if recipe.log_offset:
        column, label = column + recipe.log_offset, f"{label} + {recipe.log_offset:g}"
    return transforms.transformed(column, recipe.transform, label)


def _residuals(column: Floats, coords: Floats, trend: str, place: str) -> Floats:
    terms = trend_terms(coords, trend)
    if len(column) <= terms.shape[1]:
        raise TooFewSamplesError(
            f"{place}a {trend} trend has {terms.shape[1]} terms, so it leaves nothing of "
            f"{len(column)} samples"
        )
    return residuals(column, terms)


def _column(samples: Samples, name: str, recipe: Recipe) -> tuple[Floats, CapRecord | None]:
    column, cap = samples.values[:, samples.names.index(name)], None
    if recipe.category is not None:
        if recipe.rules != "gslib" or name in samples.categories:
            try:
                return samples.indicator(name, recipe.category), None
            except InputError as never_seen:
                raise TooFewSamplesError(f"{place_of(samples)}{never_seen}") from None
        try:
            return transforms.code_indicator(column, float(recipe.category)), None
        except ValueError:
            message = f"the values are numbers, so category cannot be {recipe.category!r}"
            raise OptionError(message) from None
    if name in samples.categories:
        raise InputError(
            f"{place_of(samples)}{name} holds labels, not numbers; "
            f"choose a category from {listing(samples.categories[name])}"
        )
    if recipe.cap is not None:
        column, cap = capped(column, recipe.cap, name)
    if recipe.cutoff is not None:
        column = transforms.cutoff_indicator(column, recipe.cutoff)
    return column, cap
