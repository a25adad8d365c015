"""A whole problem in LaTeX or in the input language, with each constraint as it was typed."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from rcm.language import printing
from rcm.language.conditions import Chain, Condition, Side, conjuncts
from rcm.language.parameters import Slider, number_text
from rcm.language.piecewise import Pieces
from rcm.language.tree import Node

_COMMA = r",\ \allowbreak "
# In characters of LaTeX: a longer constraint is left out, and a shorter is kept on one line.
_LONGEST, _UNBROKEN = 600, 90
_CHARACTERS_A_TERM = 200
_NAMES_LISTED = 12


def pieces_text(pieces: Pieces) -> str:
    """A region in the input language."""
    rows = [[relation.text for relation in piece] for piece in pieces]
    if len(rows) == 1:
        return "\n".join(rows[0])
    return " or\n".join(f"({' and '.join(row)})" for row in rows)


def _side(side: Side, is_bracketed: bool) -> str:
    if isinstance(side, float):
        return r"-\infty" if side < 0 else r"\infty"
    if not isinstance(side, tuple):
        return printing.show(side, latex=True)
    text = ", ".join(printing.show(entry, latex=True) for entry in side)
    return f"({text})" if is_bracketed else text


def _chain_latex(chain: Chain) -> str:
    """x, y >= 0 needs no brackets, but (x, y) >= (0, 1) does."""
    is_bracketed = sum(isinstance(side, tuple) for side in chain.sides) > 1
    text = _side(chain.sides[0], is_bracketed)
    for sign, side in zip(chain.signs, chain.sides[1:], strict=True):
        is_endless = isinstance(side, float) and sign == "<="
        text += f" {'<' if is_endless else printing.LATEX_SIGNS[sign]} {_side(side, is_bracketed)}"
    if len(text) > _LONGEST:
        return r"\dots"
    return f"{{{text}}}" if len(text) < _UNBROKEN else text


def _condition_latex(condition: Condition, most: int) -> str:
    if isinstance(condition, Chain):
        return _chain_latex(condition)
    shown = [
        _condition_latex(part, most)
        if isinstance(part, Chain)
        else f"({_condition_latex(part, most)})"
        for part in condition.parts[:most]
    ]
    shown += [r"\dots"] * (len(condition.parts) > most)
    return (_COMMA if condition.word == "and" else r"\ \text{or}\ \allowbreak ").join(shown)


def _objective_latex(root: Node, most: int) -> str:
    head, rest = printing.first_terms(root, most)
    is_too_long = len(head) > _CHARACTERS_A_TERM * most
    return r"\text{a formula too long to show}" if is_too_long else head + rest


def _listed(items: Sequence[str], most: int) -> str:
    return _COMMA.join(items if len(items) <= most else [*items[: most - 2], r"\dots", items[-1]])


def _values(sliders: Mapping[str, Slider]) -> str:
    values = [
        f"{{{printing.latex_name(name)} = {_latex_number(slider.value)}}}"
        for name, slider in sliders.items()
    ]
    return _listed(values, _NAMES_LISTED)


def _latex_number(value: float) -> str:
    mantissa, _, exponent = number_text(float(f"{value:.6g}")).partition("e")
    return mantissa + (rf" \cdot 10^{{{int(exponent)}}}" if exponent else "")


def _names_latex(variables: Sequence[str], sliders: Mapping[str, Slider]) -> str:
    """The variables, and the parameters with their values."""
    names = _listed([printing.latex_name(name) for name in variables], _NAMES_LISTED)
    text = rf"\text{{variable{'s' * (len(variables) > 1)}}}\ \ {names}"
    if sliders:
        text += rf" \quad\allowbreak \text{{parameter{'s' * (len(sliders) > 1)}}}\ \ "
        text += _values(sliders)
    return text


def problem_latex(
    sense: str,
    objective: Node,
    condition: Condition | None,
    variables: Sequence[str],
    sliders: Mapping[str, Slider],
    *,
    max_terms: int,
    max_constraints: int,
    list_names: bool,
) -> str:
    """`condition` is None for a set that only a membership function knows."""
    parts = [rf"\{sense}\ \ {_objective_latex(objective, max_terms)}"]
    if condition is None:
        parts.append(r"\text{subject to}\ \ \text{a set given by a membership function}")
    elif conjuncts(condition):
        parts.append(rf"\text{{subject to}}\ \ {_condition_latex(condition, max_constraints)}")
    elif not list_names:
        names = [printing.latex_name(name) for name in variables]
        parts.append(rf"\text{{over all}}\ {_listed(names, 4)}")
    if list_names:
        parts.append(_names_latex(variables, sliders))
    elif sliders:
        parts.append(rf"\text{{where}}\ \ {_values(sliders)}")
    return r" \quad\allowbreak ".join(parts)
