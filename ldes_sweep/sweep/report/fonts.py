"""Find installed fonts for the letters of users' names that the usual font lacks."""

from collections.abc import Iterable
from contextlib import suppress

from matplotlib import font_manager
from matplotlib.ft2font import FT2Font

USUAL = "STIXGeneral"


def fonts_for(texts: Iterable[str]) -> tuple[list[str], str]:
    """The families to try in turn, and the letters that none of them has."""
    missing = {
        letter for text in texts for letter in text if letter.isprintable() and not letter.isascii()
    }
    families = [USUAL]
    if missing:
        missing -= _covered(font_manager.findfont(USUAL), missing)
    fonts = [font for font in font_manager.fontManager.ttflist if font.style == "normal"]
    for font in sorted(fonts, key=lambda font: (font.weight not in (400, "normal"), font.name)):
        if missing and "Last Resort" not in font.name and (found := _covered(font.fname, missing)):
            families.append(font.name)
            missing -= found
    return families, "".join(sorted(missing))


def _covered(path: str, letters: set[str]) -> set[str]:
    with suppress(OSError, RuntimeError):
        font = FT2Font(path)
        return {letter for letter in letters if font.get_char_index(ord(letter))}
    return set()
