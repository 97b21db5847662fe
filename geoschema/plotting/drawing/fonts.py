"""Fonts for names in scripts that matplotlib's own font lacks."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import suppress

from matplotlib import font_manager
from matplotlib.ft2font import FT2Font
from matplotlib.text import Text

from geoschema.errors import warn

BOX = "□"
# What FreeType raises for a damaged file, or a font of colour bitmaps.
_UNUSABLE = (OSError, RuntimeError, ValueError, NotImplementedError)


def _lacking(path: str, characters: Iterable[str]) -> set[str]:
    font = FT2Font(path)
    return {character for character in characters if not font.get_char_index(ord(character))}


def _installed() -> Iterator[font_manager.FontEntry]:
    manager = font_manager.fontManager
    # matplotlib lists the fonts once, so it has missed those that were installed since.
    for path in sorted(set(font_manager.findSystemFonts()) - {x.fname for x in manager.ttflist}):
        with suppress(*_UNUSABLE):
            manager.addfont(path)
    # Last Resort answers for every character, with a box.
    real = (x for x in manager.ttflist if "lastresort" not in x.name.replace(" ", "").lower())
    yield from sorted(
        real, key=lambda x: (x.style != "normal", x.weight != 400, "Sans" not in x.name, x.name)
    )


def _families_for(missing: set[str]) -> tuple[list[str], set[str]]:
    """Installed families that have some of these characters, and the characters that none has."""
    families = []
    for entry in _installed():
        with suppress(*_UNUSABLE):
            if (left := _lacking(entry.fname, missing)) != missing:
                families.append(entry.name)
                missing = left
        if not missing:
            break
    return families, missing


def find_fonts(texts: Iterable[Text]) -> None:
    """Add fonts to the texts that need them. What no font has becomes a box, with one warning."""
    needs = {
        text: _lacking(font_manager.findfont(text.get_fontproperties()), foreign)
        for text in texts
        if (foreign := {character for character in text.get_text() if not character.isascii()})
    }
    if not (missing := set().union(*needs.values())):
        return
    families, missing = _families_for(missing)
    for text in (text for text, lacking in needs.items() if lacking):
        text.set_fontfamily(list(dict.fromkeys([*text.get_fontfamily(), *families])))
        text.set_text(text.get_text().translate(dict.fromkeys(map(ord, missing), BOX)))
    if missing:
        warn(
            f"no installed font has {' '.join(sorted(missing)[:8])}, so the plot shows boxes; "
            "install one that does, such as Noto (Debian: fonts-noto and fonts-noto-cjk), "
            "and plot again"
        )
