"""Which installed font can draw a character."""

from collections.abc import Iterable
from functools import cache

from matplotlib import font_manager, rcParams
from matplotlib.ft2font import FT2Font

_STAND_INS = ("Last Resort", "LastResort", "cm", "STIXNonUnicode")  # their glyphs are not the characters' own


def families_for(texts: Iterable[str]) -> list[str]:
    """The style's font families, and then those that ``texts`` need as well."""
    further = {_other_family(character) for character in _unusual(texts)}
    return [*rcParams["font.family"], *sorted(family for family in further if family)]


def undrawable(texts: Iterable[str]) -> set[str]:
    """The characters of ``texts`` that no installed font has."""
    return {character for character in _unusual(texts) if not _other_family(character)}


def _unusual(texts: Iterable[str]) -> set[str]:
    usual = _characters(font_manager.findfont(font_manager.FontProperties()))
    return {character for character in set("".join(texts)) if character.isprintable() and ord(character) not in usual}


@cache
def _other_family(character: str) -> str | None:
    for font in sorted(font_manager.fontManager.ttflist, key=lambda font: ("Sans" not in font.name, font.name)):
        is_plain = (font.style, font.weight) == ("normal", 400) and not font.name.startswith(_STAND_INS)
        if is_plain and ord(character) in _characters(font.fname):
            return font.name
    return None


@cache
def _characters(path: str) -> frozenset[int]:
    try:
        font = FT2Font(path)
    except (OSError, RuntimeError):  # Matplotlib's list outlives a font that was removed
        return frozenset()
    return frozenset(font.get_charmap() if font.scalable else ())
