"""An LP file as tokens. Line breaks matter only in that a section's keyword starts a line."""

from __future__ import annotations

import re
from typing import NamedTuple

from rcm.base.turns import offer_turn
from rcm.language import limits
from rcm.language.source import Source

_SECTIONS = {
    "min": r"min(?:imi[sz]e|imum)?",
    "max": r"max(?:imi[sz]e|imum)?",
    "rows": r"subject\s+to:?|such\s+that:?|s\.t\.:?|st\.?",
    "bounds": r"bounds?",
    "discrete": r"gen(?:erals?)?|int(?:egers?)?|bin(?:ary|aries)?|semi(?:s|-continuous)?|sos",
    "extra": r"lazy\s+constraints|user\s+cuts|general\s+constraints|pwl",
    "end": r"end",
}
_COMMENT = r"\\\*(?s:(?!\\\*|\*\\).)*+\*\\|\\.*"
# Commas and square brackets belong to a name only as its indices do: x(1,2), x[1,2].
_IN_NAMES = r"""[\w!"#$%&?@'`{}|~]"""
_NAME = rf"{_IN_NAMES}(?:{_IN_NAMES}|\.|\((?:[^\s()+*^<>=]|\([^\s()]*+\))*+\)|\[[\w,]++\])*+"
_KEYWORDS = "|".join(f"(?P<{kind}>{words})" for kind, words in _SECTIONS.items())
_TOKEN = re.compile(
    rf"""(?P<blank>{_COMMENT}|\n)|(?<![^\n])[^\S\n]*+(?i:{_KEYWORDS})(?![^\s\\])(?![^\S\n]*[:<>=])"""
    r"|[^\S\n]++|(?P<number>(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)|(?P<sign>[<>]=?|=[<>]?|[-+*/^:\[\]])"
    rf"|(?P<name>{_NAME})|(?P<unknown>.)"
)
_SIGNS = {"<": "<=", "=<": "<=", ">": ">=", "=>": ">="}
_OPENING = re.compile(
    rf"\ufeff?(?:\s|{_COMMENT})*+(?i:{_SECTIONS['min']}|{_SECTIONS['max']})(?![^\s\\])"
)
_CLOSING = re.compile(rf"\n[^\S\n]*+(?i:end)(?:\s|{_COMMENT})*+\Z")


class Token(NamedTuple):
    """`kind` is "number", "name", a section, or the sign itself."""

    kind: str
    text: str
    start: int
    end: int


def is_lp_file(text: str) -> bool:
    """Whether it starts with a sense and its last line is End."""
    return bool(_OPENING.match(text) and _CLOSING.search(text))


def has_marks_of_its_own(text: str) -> bool:
    """Whether it holds what a program that was typed by hand would not."""
    is_plain = re.search(r"(?i)\bobj\w*:", text) and ("[" in text or not re.search("[*/^≤≥]", text))
    return bool(is_plain or re.search(r"(?im)\\(?![a-z])|^[ \t]*+bounds?[ \t\r]*+$", text))


def tokenize(source: Source) -> list[Token]:
    if len(source.text) > limits.LENGTH:
        raise source.error(
            f"The file passes the length limit of {limits.LENGTH:,} characters.", None
        )
    tokens = []
    for match in _TOKEN.finditer(source.text.replace("\ufeff", " ")):
        offer_turn()
        if (kind := match.lastgroup) not in (None, "blank"):
            text = match[kind]
            tokens.append(
                Token(_SIGNS.get(text, text) if kind == "sign" else kind, text, *match.span(kind))
            )
    return tokens
