"""The largest difference between two curves, as a share of the sill."""

from __future__ import annotations

import math
from dataclasses import dataclass
from numbers import Real

from geoschema.errors import OptionError
from geoschema.numerals import plain_number


@dataclass(frozen=True, order=True)
class Drift:
    share: float
    scale: str  # What it is a share of.
    place: str

    def exceeds(self, within: float) -> bool:
        return not self.share <= within + 1e-12

    def described(self, within: float) -> str:
        verdict = f"{'more than' if self.exceeds(within) else 'within'} {100 * within:.10g}%"
        if self.share <= 1e-12:
            return f"the largest difference is 0% of {self.scale}: {verdict}"
        # With enough digits that 5.001% does not read as 5%.
        texts = [f"{100 * self.share:.{digits}g}" for digits in range(3, 16)]
        fair = (x for x in texts if (float(x) / 100 > within + 1e-12) == self.exceeds(within))
        share = next(fair, texts[-1])
        return f"the largest difference is {share}% of {self.scale}, {self.place}: {verdict}"


def share_of(within: object) -> float:
    """0.05 for "5%" or 0.05."""
    text = within.strip() if isinstance(within, str) else ""
    number = plain_number(text.removesuffix("%").strip())
    if isinstance(within, Real) and not isinstance(within, bool):
        number = float(within)
    if number is None or not 0 <= number < math.inf:
        raise OptionError(f"--within takes a share of the sill, such as 5%, not {within!r:.40}")
    if text.endswith("%"):
        return number / 100
    if number >= 1:
        raise OptionError(
            f"--within {number:g} is ambiguous; write {number:g}% or {number / 100:g}"
        )
    return number
