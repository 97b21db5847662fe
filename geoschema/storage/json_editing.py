"""Changes to JSON text that leave every other character as it was."""

from __future__ import annotations

import json
import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass

_SPACE = " \t\r\n"
_BETWEEN = re.compile(f"[{_SPACE},:]*")
# As floats, since Python refuses an integer of thousands of digits.
_decode = json.JSONDecoder(parse_int=float).raw_decode


def _skip(text: str, at: int) -> int:
    found = _BETWEEN.match(text, at)
    return found.end() if found else at


def _members(text: str, start: int) -> Iterator[tuple[str, int, slice]]:
    """Of the object or list at `start`: each key, where it starts, and where its value lies."""
    at, index = _skip(text, start + 1), 0
    while text[at] not in "}]":
        key, after = _decode(text, at) if text[start] == "{" else (str(index), at)
        begin = _skip(text, after)
        end = _decode(text, begin)[1]
        yield key, at, slice(begin, end)
        at, index = _skip(text, end), index + 1


@dataclass
class JsonText:
    """Text that is known to parse. Pointers start at `root`, and their keys need no escaping."""

    text: str
    root: str = ""

    def _find(self, pointers: Collection[str]) -> dict[str, tuple[int, slice]]:
        paths = {tuple((self.root + pointer).split("/")[1:]): pointer for pointer in pointers}
        parents = {path[:depth] for path in paths for depth in range(len(path))}
        waiting: list[tuple[tuple[str, ...], int]] = [((), _skip(self.text, 0))]
        found = {}
        while waiting:
            parent, start = waiting.pop()
            for key, at, value in _members(self.text, start):
                if (path := (*parent, key)) in paths:
                    found[paths[path]] = at, value
                elif path in parents:
                    waiting.append((path, value.start))
        return found

    def literals(self, pointers: Collection[str]) -> dict[str, str]:
        """Each value as it is spelt."""
        return {pointer: self.text[value] for pointer, (_, value) in self._find(pointers).items()}

    def replace(self, literals: Mapping[str, str]) -> None:
        parts, done = [], 0
        for pointer, (_, value) in sorted(self._find(literals).items(), key=lambda x: x[1][0]):
            parts += [self.text[done : value.start], literals[pointer]]
            done = value.stop
        self.text = "".join([*parts, self.text[done:]])

    def insert_after(self, pointer: str, key: str, literal: str) -> None:
        """Add a member to an object, laid out like the one that it follows."""
        text, (at, value) = self.text, self._find([pointer])[pointer]
        colon = text[_decode(text, at)[1] : value.start]
        indent = text[len(text[:at].rstrip(_SPACE)) : at] or colon.partition(":")[2]
        self.replace({pointer: f"{text[value]},{indent}{json.dumps(key)}{colon}{literal}"})
