"""Printing on a console that lacks mathematical signs, as Windows' often does."""

from __future__ import annotations

import codecs
import re
import sys
import unicodedata
from collections.abc import Sequence

_SIGNS = {
    "−": "-", "–": "-", "—": "--", "±": "+-", "·": "*", "×": "*", "≈": "~", "≤": "<=", "≥": ">=",
    "≠": "!=", "→": "->", "∞": "inf", "∇": "grad ", "Σ": "sum", "µ": "u", "‖": "||", "∈": "in",
    "“": '"', "”": '"', "‘": "'", "’": "'",
}  # fmt: skip
_ROOTS = {"√": "sqrt", "∛": "cbrt", "∜": "root4"}
_ROOT = re.compile(r"([√∛∜])([0-9]*)")
_POWER = re.compile("[⁻⁰¹²³⁴-⁹]+")
_GREEK = re.compile(r"GREEK (SMALL|CAPITAL) LETTER (\w+)")


def _spelled(character: str) -> str:
    if character in _SIGNS:
        return _SIGNS[character]
    if letter := _GREEK.fullmatch(unicodedata.name(character, "")):
        name = letter[2].replace("LAMDA", "LAMBDA")  # Unicode's own spelling
        return name.lower() if letter[1] == "SMALL" else name.title()
    # Subscripts become digits, and letters lose their accents.
    return unicodedata.normalize("NFKD", character).encode("ascii", "ignore").decode() or "?"


def _in_ascii(error: UnicodeError) -> tuple[str, int]:
    """What to print for the sign that the console lacks, and where in the text to go on."""
    assert isinstance(error, UnicodeEncodeError)
    text, start = error.object, error.start
    if root := _ROOT.match(text, start):
        factor = "*" * text[start - 1 : start].isdigit()
        return factor + _ROOTS[root[1]] + (root[2] and f"({root[2]})"), root.end()
    if power := _POWER.match(text, start):
        return "^" + unicodedata.normalize("NFKD", power[0]).replace("−", "-"), power.end()
    return _spelled(text[start]), start + 1


def prepare() -> None:
    codecs.register_error("rcm-ascii", _in_ascii)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="rcm-ascii")


def notify(notices: Sequence[str]) -> None:
    for notice in notices:
        print(f"note: {notice}", file=sys.stderr)
