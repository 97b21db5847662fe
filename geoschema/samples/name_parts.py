"""What a column's name means, from the words in it: `ESTE_X`, `MGA94_51_Easting`, `ProfTotal`.

Every word must be known, since an unknown one may change the meaning: `Mag_X`, `date_from`.
"""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Collection, Sequence
from functools import cache

from geoschema.samples.vocabulary import ENGLISH, OTHER_LANGUAGES

_PLACE = "prefix suffix system version unit"
_ALONG = "along depth unit"
# For each meaning, the kinds of word of which it needs one each, and the kinds that may join them.
_GRAMMAR = {
    "x": (["x e"], _PLACE),
    "y": (["y n"], _PLACE),
    "z": (["z"], f"{_PLACE} ground"),
    "collar z": (["z ground"], _PLACE),
    "hole": (["hole dh", "hole id"], ""),
    "from": (["from"], _ALONG),
    "to": (["to"], _ALONG),
    # Alone, these are as often dates or elevations.
    "top": (["top", "depth"], _ALONG),
    "base": (["base", "depth"], _ALONG),
    "depth": (["depth distance"], "station dh hole unit"),
    "total": (["depth length eoh", "total eoh hole dh"], "unit"),
    "length": (["depth length"], "unit"),
    "azimuth": (["azimuth"], "station dh hole system version angle"),
    "dip": (["dip"], "station dh hole system version angle"),
}
_LONGEST = 80


def folded(name: str) -> str:
    letters = unicodedata.normalize("NFKD", name.casefold())
    return " ".join("".join(c for c in letters if not unicodedata.combining(c)).split())


def parts_of(name: str) -> list[str]:
    """`MGA94_mRL` as mga, 94, m, rl. A % is a part, as it makes a grade of any name."""
    name = unicodedata.normalize("NFC", name)
    spaced = (
        f" {c}" if c.isupper() and (before.islower() or after.islower()) else c
        for before, c, after in zip(f" {name}", name, f"{name} "[1:], strict=False)
    )
    return re.findall(r"[^\W\d_]+|\d+|%", folded("".join(spaced)))


def meaning(names: Sequence[str], wanted: str, taken: Collection[int] = ()) -> dict[int, set[str]]:
    """The columns that mean `wanted`, each with the other words of its name."""
    needed, optional = _GRAMMAR[wanted]
    known, found = _words(" ".join([*needed, optional, "link"])), {}
    for k, name in enumerate(names):
        if k in taken or len(name) > _LONGEST:
            continue
        # The letters of a zone, as in Z50 and 33N, are no axes.
        parts = parts_of(re.sub(r"(?i)(?<=\d)[ns](?![a-z])|(?<![a-z])z(?=\d)", " ", name))
        words = {word for part in parts for word in _split(part, known) or [part]}
        # A number belongs to a datum or a zone. X1 and Dip2 are something else.
        numbered = words & _words("system")
        if all(word in known or (numbered and word.isdigit()) for word in words) and all(
            words & _words(kinds) for kinds in needed
        ):
            found[k] = words - _words(f"{needed[0]} link")
    return found


def pairs(
    names: Sequence[str], first: str, second: str, taken: Collection[int] = ()
) -> list[tuple[int, int]]:
    """The columns with these two meanings whose names are otherwise alike."""
    ones = meaning(names, first, taken)
    others = meaning(names, second, taken) if ones else {}
    return [(j, k) for j in ones for k in others if j != k and ones[j] == others[k]]


def heights(names: Sequence[str], wanted: str, x: int, taken: Collection[int] = ()) -> list[int]:
    """Those of the columns that mean `wanted` which are named in the manner of column `x`."""
    manner = meaning([names[x]], "x").get(0)
    found = meaning(names, wanted, taken).items()
    return [k for k, words in found if words - _words("ground") == manner]


@cache
def _words(kinds: str) -> frozenset[str]:
    languages = (ENGLISH, *OTHER_LANGUAGES.values())
    lists = (language.get(kind, "") for language in languages for kind in kinds.split())
    return frozenset(folded(" ".join(lists)).split())


def _split(part: str, known: Collection[str]) -> list[str]:
    """The known words that were run together in it, as in MAXDEPTH, or none."""
    if part in known:
        return [part]
    for cut in range(len(part) - 1, 0, -1):
        if part[:cut] in known and (rest := _split(part[cut:], known)):
            words = [part[:cut], *rest]
            # With more single letters, Mx and Mn would be coordinates.
            if all(len(word) > 1 or word in "xyz" or not word.isascii() for word in words):
                return words
    return []
