"""Tokens cut into lines: at a new line, a semicolon or "subject to", outside all brackets."""

from __future__ import annotations

from dataclasses import dataclass, field

from rcm.language import limits
from rcm.language.source import Source
from rcm.language.tokens import (
    CLOSERS,
    CLOSING,
    COMPARISONS,
    LINE,
    STARTS_OPERAND,
    Tokens,
    kind_at,
    shape,
)

# In tokens.
LONGEST_LABEL = 40
_NOTABLE = COMPARISONS | CLOSERS | {*CLOSING, ";", ",", "and", "such that"}


@dataclass
class Line:
    """`joint` is what stands before it: "line", ";" or "such that"."""

    tokens: Tokens
    joint: str
    label: Tokens = field(default_factory=list)
    remark: Tokens = field(default_factory=list)
    is_marked: bool = False

    def cut(self, count: int) -> None:
        self.tokens, self.is_marked = self.tokens[count:], True


def _parts_two_items(tokens: Tokens, at: int) -> bool:
    """Whether a label follows this comma, or a remark stands before it."""
    following = shape(tokens, at + 1, 3)
    if following == ("(", "number", ")"):
        return kind_at(tokens, at + 4) in STARTS_OPERAND and tokens[at + 4].gap < LINE
    if following[:2] == ("word", ":"):
        return len(tokens[at + 1].text) > 1
    return kind_at(tokens, at - 3) == "(" and tokens[at - 3].gap > 0 and tokens[at - 1].kind == ")"


def cut_lines(source: Source, tokens: Tokens) -> list[Line]:
    lines: list[Line] = []
    start = depth = 0
    joint, compares = "line", False
    for at, token in enumerate(tokens):
        kind = token.kind
        if kind not in _NOTABLE and token.gap != LINE:
            continue
        if not depth:
            is_joint = kind in (";", "such that") or (
                compares and kind in (",", "and") and _parts_two_items(tokens, at)
            )
            if is_joint or token.gap == LINE:
                if at > start:
                    lines.append(Line(tokens[start:at], joint))
                    joint = "line"
                if is_joint and joint != "such that":
                    joint = "such that" if kind == "such that" else ";"
                start, compares = at + is_joint, False
                if len(lines) > limits.TYPED_TERMS:
                    raise source.error(f"This passes the limit of {len(lines) - 1:,} lines.", token)
            compares = compares or kind in COMPARISONS
        if kind in CLOSING:
            depth += 1
        elif depth and kind in CLOSERS:
            depth -= 1
    return [*lines, Line(tokens[start:], joint)]
