"""From `Samples` to the rows and numbers that are paired: chosen, complete and transformed."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from geoschema.errors import InputError, OptionError
from geoschema.estimation.options import Recipe
from geoschema.geometry.axes import Floats
from geoschema.samples import Samples, transforms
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
    parts = [samples.source and samples.source.name, samples.domain and f"domain {samples.domain}"]
    parts += [" × ".join(names)] if len(samples.names) > 1 else []
    return f"{place}: " if (place := ", ".join(filter(None, parts))) else ""


def select_points(samples: Samples, names: tuple[str, ...], recipe: Recipe) -> Points:
    values = np.column_stack([_column(samples, name, recipe) for name in names])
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

    coords, values, place = samples.coords[rows], values[rows], place_of(samples)
    for what, numbers in {"a coordinate": coords, "a value": values}.items():
        if (largest := np.abs(numbers).max(initial=0)) > _LARGEST:
            raise InputError(f"{place}{what} of {largest:g} is too large; is it a missing value?")
    for name, column in zip(names, values.T, strict=True):
        column[:] = transforms.transformed(column, recipe.transform, f"{place}{name}")
    return Points(coords, values, *along_holes(samples, rows), +dropped)


def along_holes(samples: Samples, rows: NDArray[Any]) -> list[Any]:
    return [None if column is None else column[rows] for column in (samples.holes, samples.depths)]


def _column(samples: Samples, name: str, recipe: Recipe) -> Floats:
    column = samples.values[:, samples.names.index(name)]
    if recipe.category is not None:
        if recipe.rules != "gslib" or name in samples.categories:
            try:
                return samples.indicator(name, recipe.category)
            except InputError as never_seen:
                raise TooFewSamplesError(f"{place_of(samples)}{never_seen}") from None
        try:
            return transforms.code_indicator(column, float(recipe.category))
        except ValueError:
            message = f"the values are numbers, so category cannot be {recipe.category!r}"
            raise OptionError(message) from None
    if name in samples.categories:
        raise InputError(
            f"{place_of(samples)}{name} holds labels, not numbers; "
            f"choose a category from {listing(samples.categories[name])}"
        )
    return column if recipe.cutoff is None else transforms.cutoff_indicator(column, recipe.cutoff)
