"""Turn the bytes of a file into text, however it was saved."""

import codecs
import re
import unicodedata
from pathlib import Path

from ...errors import InputError
from .findings import Findings

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_BINARY_FORMATS = {
    b"PK\x03\x04": "a workbook or zip archive",
    b"\xd0\xcf\x11\xe0": "an Excel workbook",
    b"\x1f\x8b": "compressed",
    b"PAR1": "a Parquet file",
}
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
    check_size(path, most_bytes)
    try:
        data = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    for start, description in _BINARY_FORMATS.items():
        if data.startswith(start):
            raise InputError(f"{path}: is {description}; save it as plain text")
    try:
        text = data.decode(_encoding(data))
    except UnicodeDecodeError as error:
        if error.encoding != "utf-8":
            raise InputError(f"{path}: is not valid {error.encoding}; save it as UTF-8") from None
        text = data.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace")
        line = data.count(b"\n", 0, error.start) + 1
        findings.warn(
            "encoding",
            f"{path}, line {line}",
            "is not UTF-8 and was read as Windows-1252; if names look wrong, save it as UTF-8",
        )
    text = unicodedata.normalize("NFC", text.rstrip("\0"))
    if "\0" in text:
        raise InputError(f"{path}: is not a text file")
    if not text.isascii() or "\x1a" in text:
        text = text.translate(_INVISIBLE)
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:200]
    for zeros, encoding in ((head[1::2], "utf-16-le"), (head[::2], "utf-16-be")):
        if zeros.count(0) > len(head) / 4:
            return encoding
    return "utf-8"


def keyword(text: str) -> str:
    """The form in which headers, keys and names that refer to them are compared."""
    return re.sub(r"[\s_-]+", "_", text.strip().casefold())
