"""Formulae in plain Unicode, for places that cannot typeset."""

from __future__ import annotations

import re

from rcm.language.printing import superscript, unicode_name

_SIGNS = {"<=": "≤", ">=": "≥", "-": "−", "*": "\u2009", "\n": ", ", " or\n": " or "}


def readable(formula: str, longest: int) -> str:
    """The input language as print has it: x1^2*x2 <= 4 becomes x₁² x₂ ≤ 4."""
    text = formula if len(formula) <= longest else formula[:longest] + " …"
    text = re.sub(r"\b[^\W\d]\w*", lambda name: unicode_name(name[0]), text)
    text = re.sub(r"\^(\d+)", lambda power: superscript(int(power[1])), text)
    return re.sub("|".join(map(re.escape, _SIGNS)), lambda sign: _SIGNS[sign[0]], text)
