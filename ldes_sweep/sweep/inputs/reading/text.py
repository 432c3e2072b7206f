"""Turn the bytes of a file into text, however it was saved."""

import json
import re
import unicodedata
from pathlib import Path

from ...errors import InputError
from ...findings import Findings

_ENCODINGS = ("windows-1252", "latin-1")
"""After Unicode. The last fits any bytes, so the library never comes to guess by statistics, which
misreads a table with only a few accents in it."""
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060\x1a"))


def check_size(path: Path, most_bytes: int) -> None:
    try:
        if not path.is_file():
            raise InputError(f"{path}: there is no such file")
        size = path.stat().st_size
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    if size > most_bytes:
        raise InputError(f"{path}: has {size:,} bytes; the limit is {most_bytes:,}")


def read_text(path: Path, most_bytes: int, findings: Findings) -> str:
    from bs4 import UnicodeDammit  # It takes a tenth of a second, and workers read no files.

    check_size(path, most_bytes)
    try:
        data = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    decoded = UnicodeDammit(data, user_encodings=[json.detect_encoding(data), *_ENCODINGS])
    text = unicodedata.normalize("NFC", (decoded.unicode_markup or "").rstrip("\0"))
    if "\0" in text:
        raise InputError(f"{path}: is not a text file; save it in UTF-8, or a workbook as .xlsx")
    if not (encoding := decoded.original_encoding or "utf").startswith("utf"):
        what = f"is not UTF-8 and was read as {encoding}; if names look wrong, save it as UTF-8"
        findings.warn("encoding", str(path), what)
    if not text.isascii() or "\x1a" in text:
        text = text.translate(_INVISIBLE)
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def keyword(text: str) -> str:
    """The form in which headers, keys and names that refer to them are compared."""
    return re.sub(r"[\s_-]+", "_", text.strip().casefold())
