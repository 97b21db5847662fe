"""From `Samples` to the rows and numbers that are paired: chosen, complete and prepared."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from importlib import import_module

import numpy as np
from numpy.typing import NDArray

from geoschema.errors import InputError, OptionError
from geoschema.geometry.axes import Floats
from geoschema.objects.records.diagnostic import Diagnostic
from geoschema.objects.records.estimate import CapRecord
from geoschema.options.preparation import OF_TRANSFORM, Preparation
from geoschema.preparation.heavy_tails import neighbour_likeness, of_extremes
from geoschema.preparation.variable import Variable, place_of
from geoschema.samples import Samples
from geoschema.text import listing

# Beyond this, squares of separations and fourth powers of values would overflow.
_LARGEST = 1e50


@dataclass(frozen=True)
class Remarks:
    """What preparing the values did to them, and what about them may mislead."""

    caps: tuple[CapRecord, ...] = ()
    diagnostics: tuple[Diagnostic, ...] = ()
    neighbour_likeness: float | None = None


@dataclass(frozen=True, eq=False)
class Points:
    coords: Floats
    values: Floats
    """A column for each of one or two variables, with nothing missing."""
    holes: NDArray[np.str_] | None
    depths: Floats | None
    dropped: Mapping[str, int]
    rows: NDArray[np.intp]
    """Which of the samples these are."""
    remarks: Remarks = field(default_factory=Remarks)

    @classmethod
    def of(
        cls, samples: Samples, rows: NDArray[np.intp], values: Floats, dropped: Mapping[str, int]
    ) -> Points:
        holes = None if samples.holes is None else samples.holes[rows]
        depths = None if samples.depths is None else samples.depths[rows]
        return cls(samples.coords[rows], values, holes, depths, dropped, rows)


def variable_names(samples: Samples, value: str | None, value2: str | None) -> tuple[str, ...]:
    """The one or two variables that are meant."""
    second = None if value2 is None else find_variable(samples, value2)
    others = [name for name in samples.names if name != second] or samples.names
    if value is None and len(others) > 1:
        raise OptionError(
            f"choose a variable with value, from {listing(others)}; estimate_all takes them all"
        )
    first = others[0] if value is None else find_variable(samples, value)
    return (first,) if second in (None, first) else (first, str(second))


def find_variable(samples: Samples, name: str) -> str:
    alike = [known for known in samples.names if known.casefold() == str(name).casefold()]
    if name not in alike and len(alike) != 1:
        raise OptionError(f"no variable {name!r}; there are {listing(samples.names)}")
    return name if name in alike else alike[0]


def prepare(
    samples: Samples,
    names: tuple[str, ...],
    preparation: Preparation,
    *,
    sample: int | None = None,
    seed: int | None = None,
    rounds_codes: bool = False,
    robust: bool = False,
) -> Points:
    """The rows that have every variable, or a `sample` of them, after every step but standardizing.

    `robust` says that extreme values will not sway what is made of them.
    """
    variables = []
    for name in names:
        if name in samples.categories and preparation.category is None:
            raise InputError(
                f"{place_of(samples)}{name} holds labels, not numbers; "
                f"choose a category from {listing(samples.categories[name])}"
            )
        column = samples.values[:, samples.names.index(name)]
        whole = Variable(samples, name, column, samples.coords, rounds_codes)
        variables.append(through_steps(whole, preparation, on_all_rows=True))
    points = _chosen(samples, variables, sample, seed)
    resistant = preparation.cap is not None or preparation.is_indicator
    resistant = resistant or robust or preparation.transform == "normal-score"
    for k, column in enumerate(points.values.T):
        used = replace(variables[k], values=column, coords=points.coords)
        used = through_steps(used, preparation, on_all_rows=False)
        column[:] = used.values
        variables[k] = used if resistant else used.becoming(column, of_extremes(used, points.rows))
    plain = len(names) == 1 and not preparation.is_indicator
    remarks = Remarks(
        tuple(one.cap for one in variables if one.cap),
        tuple(said for one in variables for said in one.diagnostics),
        neighbour_likeness(points.coords, points.values[:, 0]) if plain else None,
    )
    return replace(points, remarks=remarks)


def through_steps(variable: Variable, preparation: Preparation, *, on_all_rows: bool) -> Variable:
    for name in (name for name in preparation.given if name not in OF_TRANSFORM):
        step = import_module(f"geoschema.preparation.steps.{name}")
        if getattr(step, "ON_ALL_ROWS", False) == on_all_rows:
            variable = step.apply(variable, preparation)
    return variable


def _chosen(
    samples: Samples, variables: list[Variable], sample: int | None, seed: int | None
) -> Points:
    dropped, rows = Counter(samples.dropped), np.arange(len(samples))
    for variable in variables:
        complete = rows[~np.isnan(variable.values[rows])]
        dropped[f"no {variable.name}"] += len(rows) - len(complete)
        rows = complete
    if sample is not None and sample < len(rows):
        dropped["not in the random sample"] = len(rows) - sample
        # NumPy promises the raw stream of a seed for good, but not what `choice` makes of it.
        draws = np.random.PCG64(seed or 0).random_raw(len(rows))
        rows = np.sort(rows[np.argsort(draws, kind="stable")[:sample]])
    values = np.column_stack([variable.values[rows] for variable in variables])
    points = Points.of(samples, rows, values, +dropped)
    for what, numbers in {"a coordinate": points.coords, "a value": values}.items():
        if (largest := np.abs(numbers).max(initial=0)) > _LARGEST:
            raise InputError(
                f"{place_of(samples)}{what} of {largest:g} is too large; is it a missing value?"
            )
    return points
