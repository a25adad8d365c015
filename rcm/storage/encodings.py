"""Bytes to text, however an editor saved them."""

from __future__ import annotations

import codecs
import re
from typing import NamedTuple

from rcm.base.errors import InputError

WESTERN = "Windows-1252"
# Filled in, since replacing the five unused bytes one by one holds the GIL for long.
_WESTERN_MAP = bytes(range(256)).decode("cp1252", "replace")
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_DOUBLE_BYTE = {
    "cp932": "Japanese Shift JIS (cp932)",
    "gbk": "Chinese GBK (cp936)",
    "cp950": "Chinese Big5 (cp950)",
    "cp949": "Korean (cp949)",
}
# What Western text does not hold: three high bytes in a row that are not all small letters, one
# before a backslash, the unused 0x81, or typographic signs at every second byte.
_UNLIKE_ACCENTS = re.compile(
    rb"(?![\xdf-\xff]{3})[\x80-\xff]{3}|[\x80-\xff]\\|\x81|(?:[\x80-\x9f].){2}"
)
# From the first return of a run only: trying each would take quadratic time.
_RETURNS_AND_NEWLINE = re.compile(r"\r(?<!\r\r)\r*+\n")
# Enough to tell scripts apart, and little enough to judge at once.
_SAMPLE_LINES, _SAMPLE_BYTES = 50, 100_000


class Decoded(NamedTuple):
    text: str
    assumed: str  # The code page, if the file did not say which it uses.


def _is_utf8(line: bytes) -> bool:
    return line.decode("utf-8", "ignore").encode() == line


def _double_byte_codec(lines: list[bytes]) -> str | None:
    sample = b"".join([line for line in lines if not _is_utf8(line)][:_SAMPLE_LINES])
    sample = sample[:_SAMPLE_BYTES]
    if not _UNLIKE_ACCENTS.search(sample):
        return None
    from charset_normalizer import from_bytes

    likeliest = from_bytes(sample, cp_isolation=["cp1252", "cp1251", *_DOUBLE_BYTE])
    best = likeliest.best()
    return best.encoding if best and best.encoding in _DOUBLE_BYTE else None


def _legacy(data: bytes) -> Decoded:
    lines = data.splitlines(keepends=True)
    if codec := _double_byte_codec(lines):
        return Decoded(data.decode(codec, "replace"), _DOUBLE_BYTE[codec])
    # Line by line, so that one stray byte in a title cannot turn x² into xÂ².
    parts = (
        line.decode() if _is_utf8(line) else codecs.charmap_decode(line, "strict", _WESTERN_MAP)[0]
        for line in lines
    )
    return Decoded("".join(parts), WESTERN)


def decode(data: bytes) -> Decoded:
    """The text has plain line ends."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8")
    if encoding == "utf-8" and b"\0" in data:
        # UTF-16 without a mark: the zero bytes of ASCII letters give the order away.
        encoding = "utf-16-le" if data[1::2].count(0) > data[::2].count(0) else "utf-16-be"
    try:
        text, assumed = data.decode(encoding), ""
    except UnicodeDecodeError:
        if encoding != "utf-8":
            raise InputError(
                "This is not a text file. Save the problem as UTF-8 TOML.", "file"
            ) from None
        text, assumed = _legacy(data)
    # A function, unlike a plain replacement, lets other threads run between two line ends.
    text = _RETURNS_AND_NEWLINE.sub(lambda _: "\n", text.lstrip("\ufeff").rstrip("\x1a"))
    return Decoded(text.replace("\r", "\n"), assumed)
