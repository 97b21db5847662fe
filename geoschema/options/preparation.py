"""What is done to the values before they are paired or kriged.

A step is a field here, with its keyword, and the module of that name in `preparation/steps/`.
Flags, job files, records, replay, comparison and description all follow from the field.
"""

from __future__ import annotations

import math
from functools import partial
from typing import Any, Literal, Self, TypedDict, get_args

from geoschema.errors import OptionError
from geoschema.numerals import plain_number
from geoschema.options.checks import finite, is_real, one_of, switch
from geoschema.options.definition import Group, Step, grouped, option

TransformName = Literal["log", "normal-score", "standardize"]
TrendName = Literal["linear", "quadratic"]


class PreparationKeywords(TypedDict, total=False):
    cap: float | str | None
    cutoff: float | None
    category: float | str | None
    transform: str | None
    log_offset: float | None
    spread_ties: bool
    trend: str | None


def checked_cap(given: Any) -> float | str:
    """A limit as a number, or a percentile as text such as "99.5%"."""
    number, percentile = given, isinstance(given, str) and given.strip().endswith("%")
    if isinstance(given, str):
        number = plain_number(given.strip().removesuffix("%"))
    if not is_real(number) or not math.isfinite(number):
        raise OptionError(f"cap must be a value, or a percentile such as 99.5%, not {given!r:.40}")
    if percentile and not 50 <= number <= 100:
        raise OptionError(
            f"a cap of {number:g}% is taken as a percentile, which must be from 50 to 100; "
            f"for a grade of {number:g}%, write --cap {number:g}"
        )
    return f"{number:.15g}%" if percentile else float(number)


_TRANSFORMED = {
    "log": "took the logarithm of each value",
    "normal-score": "took normal scores",
    "standardize": "divided by the standard deviation",
}
# The options that only say how a transform is done.
OF_TRANSFORM = {"log_offset": "log", "spread_ties": "normal-score"}
INDICATORS = {"cutoff", "category"}


@grouped
class Preparation(Group):
    """The steps, in the order in which they are done. Only standardizing comes last of all."""

    heading = "Preparing the values"

    cap: float | str | None = option(
        "V|P%",
        "Lower the highest values to V, or to their Pth percentile.",
        check=checked_cap,
        step=Step("values", "a cap", "capped at {}", [0.9, "95%"]),
    )
    cutoff: float | None = option(
        None,
        "Use the indicator of value ≥ CUTOFF.",
        float,
        check=partial(finite, "cutoff"),
        step=Step("space", "a cutoff", "took the indicator of values of {} or more", [0.7], True),
    )
    category: float | str | None = option(
        "LABEL",
        "Use the indicator of value = LABEL.",
        check=lambda given: given if isinstance(given, str) else finite("category", given),
        step=Step("space", "a category", "took the indicator of the category {}", ["high"]),
    )
    transform: TransformName | None = option(
        "NAME",
        "{}.",
        choices=get_args(TransformName),
        check=partial(one_of, "transform", known=get_args(TransformName)),
        step=Step("space", "a transform", _TRANSFORMED, [*_TRANSFORMED], True),
    )
    log_offset: float | None = option(
        "C",
        "Take the logarithm of value + C.",
        float,
        check=partial(finite, "log_offset"),
        step=Step("values", "an offset for its logarithms", "added {} to it first", [2], True, 0),
    )
    spread_ties: bool = option(
        None,
        "Rank equal values by their neighbours' mean, for normal scores.",
        bool,
        check=partial(switch, "spread_ties"),
        step=Step("values", "spread ties", "spread ties by their neighbours' mean", [True]),
        default=False,
    )
    trend: TrendName | None = option(
        "NAME",
        "Use the residuals from a {} surface.",
        choices=get_args(TrendName),
        check=partial(one_of, "trend", known=get_args(TrendName)),
        step=Step("space", "residuals from a trend", "took residuals from a {} trend", ["linear"]),
    )

    @classmethod
    def adjustments(cls) -> list[str]:
        """The steps after which the values are still the same quantity."""
        changing = (name for name, step in cls.steps().items() if step.changes == "values")
        return [name for name in changing if name not in OF_TRANSFORM]

    @property
    def is_indicator(self) -> bool:
        return not INDICATORS.isdisjoint(self.given)

    def checked(self) -> Self:
        """Itself, if its steps go together."""
        if self.cutoff is not None and self.category is not None:
            raise OptionError("cutoff and category each make an indicator; give only one")
        if self.is_indicator and self.transform not in (None, "standardize"):
            name = "category" if self.cutoff is None else "cutoff"
            raise OptionError(
                f"{name} makes an indicator, which takes no {self.transform} transform"
            )
        if self.cap is not None and self.category is not None:
            raise OptionError("a category has no high values to cap; leave cap out")
        for name, needed in OF_TRANSFORM.items():
            if name in self.given and self.transform != needed:
                raise OptionError(f"{name} applies only with the {needed} transform")
        return self
