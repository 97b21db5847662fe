"""Which program a parameter file is for, and so where its models are and what they are called."""

from __future__ import annotations

import re
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

from geoschema.errors import InputError, note, warn
from geoschema.formats.gslib.lines import Lines
from geoschema.text import counted

_LABEL = re.compile(r"\bnst\b", re.IGNORECASE)
_SEVERAL = ("sisim", "ik3d", "sasim", "cokb3d", "usgsim")
_PROGRAMS = ("kb2d", "vmodel", "varmodel", "kt3d", "sgsim", "lusim", *_SEVERAL)
_PROGRAM = re.compile(rf"\b({'|'.join(_PROGRAMS)})(?![a-z0-9])", re.IGNORECASE)
_KB2D_COMMENT = re.compile(r"\ba_?max\W+a_?min\b(?!\W+a_?v)", re.IGNORECASE)
_THRESHOLDS = re.compile("thresh|cut-?off|categor", re.IGNORECASE)
# In kt3d.par the block starts this many lines after the nine drift flags.
_AFTER_DRIFT = 4
_KB2D_MODEL = 12
# Where the stock files have their number of thresholds.
_THRESHOLD_COUNT = {"sisim": 1, "ik3d": 4, "sasim": 23}


@dataclass(frozen=True)
class ModelBlock:
    """A model's lines: `nst nugget` at `first`, then `height` lines for each structure."""

    first: int
    count: int
    height: int

    @property
    def end(self) -> int:
        return self.first + 1 + self.count * self.height

    @property
    def structures(self) -> range:
        return range(self.first + 1, self.end, self.height)


class ParameterFile:
    """A file that may hold models: a program's job, or blocks alone."""

    def __init__(self, label: str, text: str) -> None:
        self.lines = lines = Lines(label, text)
        # Versions of a program differ in their lines, but all keep the comment "nst".
        self._labelled = [
            k
            for k in range(1 if lines.start >= 0 else 0, len(lines))
            if _LABEL.search(lines.line(k)) and lines.at(k)
        ]
        self.program, self._first = self._by_position()
        if not self.program and (named := _PROGRAM.search(" ".join(lines.heading))):
            self.program = named[1].lower()
        if not self.program and self._labelled:
            commented = _KB2D_COMMENT.search(lines.line(self._labelled[0] + 1))
            self.program = "kb2d" if commented else ""

    def _by_position(self) -> tuple[str, int | None]:
        """The program whose lines these are, whatever the heading says, and its first block."""
        lines = self.lines
        if lines.start < 0:
            return "", 0
        for k in range(-1, len(lines)):
            if (lines.line(k) if k >= 0 else lines.text[lines.start]).startswith("START OF VARG"):
                return "usgsim", k + 3
        if lines.have(1, 2, 3) and lines.at(1)[0] in range(1, 1000):
            return "vmodel", 2 + int(lines.at(1)[0])
        for k in range(15, min(len(lines), 40)):
            if len(flags := lines.at(k)) == 9 and set(flags) <= {0, 1}:
                return "kt3d", k + _AFTER_DRIFT
        if lines.have(1, 3, 2, 1) and lines.have(6, 3, 3, 2, 2, 1):
            return "kb2d", _KB2D_MODEL
        return "", None

    @cached_property
    def _shaped(self) -> list[int]:
        """Where lines have the shape of a 3-D block, with or without comments."""
        lines = self.lines
        return [
            k
            for k in range(len(lines))
            if lines.have(k, 2, 5, 3) and lines.at(k)[0] >= 1 and lines.at(k + 1)[0] in range(1, 6)
        ]

    def holds_a_model(self) -> bool:
        """Whether this is meant to be a model, damaged or not."""
        if self.lines.start >= 0:
            return bool(self._labelled or self.program or self._has_several)
        first, second = self.lines.at(0), self.lines.at(1)
        laid_out = len(first) == 2 and len(second) >= 3 and second[0] in range(1, 6)
        return laid_out or self._labelled[:1] == [0] or self._shaped[:1] == [1]

    @cached_property
    def _has_several(self) -> bool:
        """Whether the file's layout has several models, so that they need no comments."""
        if self.program or len(self._shaped) < 2:
            return self.program in _SEVERAL
        ends = [k + 1 + 2 * self.lines.at(k)[0] for k in self._shaped]
        keyed = all(end + 1 == k for end, k in zip(ends, self._shaped[1:], strict=False))
        return keyed or bool(self._thresholds(len(ends), self._shaped[0]))

    @cached_property
    def blocks(self) -> list[ModelBlock]:
        lines, starts = self.lines, set(self._labelled)
        if self._has_several or (self.program and self._first is None and not starts):
            starts.update(self._shaped)
        if self._first is not None and (not starts or self.program == "usgsim"):
            starts.add(self._first)
        if not starts:
            raise InputError(
                f"{lines.place(-1)}: expected the parameters of a GSLIB program that takes a "
                "model, or a model whose first line has the comment 'nst'"
            )
        blocks: list[ModelBlock] = []
        for first in sorted(starts):
            if not blocks or first >= blocks[-1].end:
                blocks.append(self._block(first))
        return blocks

    def _block(self, first: int) -> ModelBlock:
        lines = self.lines
        if first >= len(lines):
            raise lines.ended("the model's first line (nst nugget)")
        count, _ = lines.numbers(first, "nst nugget")
        if count < 0 or not count.is_integer():
            raise InputError(
                f"{lines.place(first)}: expected a whole number of structures, found {count:g}"
            )
        if count:
            _refuse_forks(lines, first + 1)
        block = ModelBlock(first, int(count), 1 if self.program == "kb2d" else 2)
        if block.end > len(lines):
            each = "a line" if block.height == 1 else "two lines"
            error = lines.ended(f"{each} for each of {count:g} structures")
            one_line = block.height == 2 and first + count + 1 == len(lines)
            raise InputError(f"{error}; {_IF_KB2D}") if one_line else error
        return block

    def numbers(self, index: int, names: str) -> list[float]:
        """A line of a block. Numbers left over may mean that its layout is another."""
        found = self.lines.numbers(index, names)
        if surplus := self.lines.surplus(index, len(found)):
            doubt = (
                f"{self.lines.place(index)}: {counted(len(surplus), 'number')} left over after "
                f"the {len(found)} of this line ({names})"
            )
            if not self.program or len(surplus) > 1:
                hint = f"; {_IF_KB2D}" if len(found) == 3 and len(surplus) == 2 else ""
                raise InputError(f"{doubt}, so the layout is in doubt; remove any surplus{hint}")
            warn(f"{doubt}; {self.program} does not read it")
        return found

    def structure(self, index: int) -> list[float]:
        if self.program == "kb2d":
            return self.numbers(index, "it c azm a_max a_min")
        first = self.numbers(index, "it cc ang1 ang2 ang3")
        return first + self.numbers(index + 1, "a_hmax a_hmin a_vert")

    @cached_property
    def variables(self) -> list[tuple[int, ...]]:
        """For cokb3d and usgsim, each block's numbers: its rock type if any, and two variables."""
        size = 3 if self.program == "usgsim" else 2
        keys = [self.lines.at(block.first - 1)[:size] for block in self.blocks]
        apart = all(one.end + 1 == other.first for one, other in pairwise(self.blocks))
        whole = [len(key) == size and all(x.is_integer() for x in key) for key in keys]
        if self.program in ("cokb3d", "usgsim"):
            for before, block, good in zip([None, *self.blocks], self.blocks, whole, strict=False):
                if not good or (before and before.end + 1 != block.first):
                    raise InputError(
                        f"{self.lines.place(before.end if before else block.first - 1)}: expected "
                        f"a line with the {size} numbers of a model's variables, then the model"
                    )
        elif len(keys) < 2 or not apart or not all(whole):
            return []
        return [tuple(map(int, key)) for key in keys]

    def _thresholds(self, count: int, before: int) -> list[float]:
        """They follow their count, on a line that its comment or its place gives away."""
        lines = self.lines
        for k in range(min(before - 1, 40)):
            placed = k == _THRESHOLD_COUNT.get(self.program, k if k in (1, 4) else None)
            named = _THRESHOLDS.search(lines.line(k) + lines.line(k + 1))
            if (placed or named) and lines.at(k)[:1] == [count] and lines.have(k, 1, count):
                return lines.at(k + 1)[:count]
        return []

    def names(self) -> list[str]:
        """What tells the models apart. It also says what the program will not use."""
        lines, blocks = self.lines, self.blocks
        self._check_count()
        if self.variables:
            return [_variables_name(*key) for key in self.variables]
        # sasim's first model is that of the variable itself.
        own = ["variable"] if self.program == "sasim" else []
        thresholds = self._thresholds(len(blocks) - len(own), blocks[0].first)
        if not thresholds:
            return [f"model {number}" for number in range(1, len(blocks) + 1)]
        median = blocks[0].first - 2
        if not own and lines.have(median, 2, 1) and lines.at(median)[0] == 1:
            note(f"{lines.place(median)}: median IK is on, so the program uses one model for all")
        kind = "category" if not own and lines.at(0)[:1] == [0] else "threshold"
        return own + [f"{kind} {threshold:.15g}" for threshold in thresholds]

    def _check_count(self) -> None:
        lines, last = self.lines, self.blocks[-1]
        index = self.blocks[0].first - 2 if self.program == "usgsim" else None
        if self.program in ("sisim", "ik3d"):
            index = _THRESHOLD_COUNT[self.program]
        if index is not None and lines.have(index, 1) and lines.at(index)[0] != len(self.blocks):
            warn(
                f"{lines.place(index)}: {self.program} expects {lines.at(index)[0]:g} models, "
                f"and the file has {len(self.blocks)}"
            )
        if lines.have(last.end, 2, 5, 3):
            warn(f"{lines.place(last.end)}: another model? Give it the comment 'nst' to read it")


_IF_KB2D = "if these are kb2d's one-line structures, end the first with '-it, c, azm, a_max, a_min'"


def _refuse_forks(lines: Lines, index: int) -> None:
    range_first = re.search(r"\bit\W+aa\W+cc\b", lines.line(index), re.IGNORECASE)
    if range_first or lines.have(index, 3):
        old = range_first or lines.have(index + 1, 5)
        layout = "'it aa cc', then angles and ratios" if old else "'it cc range'"
        raise InputError(
            f"{lines.place(index)}: expected 5 numbers (it cc ang1 ang2 ang3); the layout "
            f"{layout} is that of a fork of GSLIB, whose ranges may mean otherwise, and is not read"
        )


def _variables_name(*key: int) -> str:
    *rock, first, second = key
    name = f"variable {first}" if first == second else f"variables {first} × {second}"
    return "".join(f"rock {number}, " for number in rock) + name
