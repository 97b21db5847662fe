"""What `fit` and `infer` are told of the model: its axes, and the limits on its numbers."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING, Literal, TypedDict, get_args

from geoschema.errors import OptionError
from geoschema.options.checks import flag_numbers
from geoschema.options.definition import Group, grouped, option

if TYPE_CHECKING:
    from geoschema.deferred import ArrayLike
    from geoschema.geometry.ellipsoid import Ellipsoid

AnisotropyName = Literal["none", "ranges", "full"]
RangeOption = float | Sequence[float | Sequence[float | None] | None] | None


class ConstraintKeywords(TypedDict, total=False):
    anisotropy: AnisotropyName | None
    rotation: Sequence[float] | Ellipsoid | None
    shared_rotation: bool | None
    max_structures: int | None
    nugget: ArrayLike | str | None
    min_nugget: float | None
    max_nugget: float | None
    sill: float | str | None
    min_sill: float | None
    max_sill: float | None
    range: RangeOption
    min_range: RangeOption
    max_range: RangeOption


def _anisotropy(given: object) -> object:
    if given not in get_args(AnisotropyName):
        raise OptionError(f"unknown anisotropy {given!r:.40}; use none, ranges or full")
    return given


def _shared_rotation(given: object) -> object:
    if given not in (True, False):
        raise OptionError(f"shared_rotation must be True, False or None, not {given!r:.40}")
    return given


def _number_or_word(text: str) -> float | str:
    try:
        return float(text)
    except ValueError:
        return text


def _ranges(texts: Sequence[str]) -> RangeOption:
    try:
        entries = [[None if x == "free" else float(x) for x in text.split(",")] for text in texts]
    except ValueError:
        raise ValueError("give numbers or 'free', with commas between axes") from None
    return entries[0][0] if len(entries) == len(entries[0]) == 1 else entries


_limit = partial(option, heading="Limits")
_range = partial(_limit, "R[,R2,R3]", kind=list, parse=_ranges)


@grouped
class Constraints(Group):
    """As they were given. `fitting/options.py` checks them against the shapes of the model."""

    heading = "Model"

    anisotropy: AnisotropyName | None = option(
        "NAME",
        "{}. Default: the most that the directions determine.",
        choices=get_args(AnisotropyName),
        check=_anisotropy,
    )
    rotation: Sequence[float] | Ellipsoid | None = option(
        "DIPAZ,DIP,PITCH",
        "The axes for ranges, in Evo's angles or those of --angles.",
        parse=partial(flag_numbers, "--rotation"),
    )
    shared_rotation: bool | None = option(
        None,
        "One orientation for all structures. Default: unless separate ones fit much better.",
        bool,
        check=_shared_rotation,
        flag="--shared-rotation/--no-shared-rotation",
    )
    max_structures: int | None = option("N", "For auto and all. Default: 4; in infer, 3.", int)
    nugget: ArrayLike | str | None = _limit(
        "V|downhole",
        "Fix the nugget. Default: fitted, and informed by any downhole row.",
        parse=_number_or_word,
    )
    min_nugget: float | None = _limit("V", "Bound it from below.", float)
    max_nugget: float | None = _limit("V", "Bound it from above.", float)
    sill: float | str | None = _limit("V|variance", "Fix the total sill.", parse=_number_or_word)
    min_sill: float | None = _limit("V", "Bound it from below.", float)
    max_sill: float | None = _limit("V", "Bound it from above.", float)
    range: RangeOption = _range(
        "Fix the ranges: once for all, or once a structure. 'free' skips one."
    )
    min_range: RangeOption = _range("Bound them from below.")
    max_range: RangeOption = _range("Bound them from above.")
