"""Trees as text that reads back unchanged, as LaTeX, and as plain Unicode."""

from __future__ import annotations

import re
from fractions import Fraction

from rcm.language.tree import Call, Constant, Node, Number, Power, Product, Sum, Variable, add

GREEK = dict(
    zip(
        "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi rho sigma tau "
        "upsilon phi chi psi omega Omega".split(),
        "αβγδεζηθικλμνξρστυφχψωΩ",
        strict=True,
    )
)
LATEX_SIGNS = {"<=": r"\le", ">=": r"\ge", "=": "="}
_SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")
_SUPERSCRIPTS = str.maketrans("0123456789-", "⁰¹²³⁴⁵⁶⁷⁸⁹⁻")
_INDEXED = re.compile(r"(.*?)(?:_(.+)|(\d*))")
GREEK_NAMES = {letter: name for name, letter in GREEK.items()}


def _decimal(value: Fraction) -> str | None:
    """The exact decimal form of a non-negative number, if it has a finite one."""
    places = value.denominator.bit_length()
    scaled, remainder = divmod(value.numerator * 10**places, value.denominator)
    if remainder:
        return None
    digits = str(scaled).rstrip("0")
    if not digits:
        return "0"
    point = len(str(scaled)) - places
    if point < -4 or point > len(digits) + 6:
        return f"{digits[0]}.{digits[1:]}".rstrip(".") + f"e{point - 1}"
    if point <= 0:
        return "0." + "0" * -point + digits
    return (digits[:point].ljust(point, "0") + "." + digits[point:]).rstrip(".")


def _number(value: Fraction, latex: bool) -> str:
    sign, decimal = "-" if value < 0 else "", _decimal(abs(value))
    if decimal is None:
        top, bottom = abs(value.numerator), value.denominator
        if latex:
            return rf"{sign}\tfrac{{{top}}}{{{bottom}}}"
        # Both parts must stay within the limit on the size of a number.
        shift = max(0, len(str(max(top, bottom))) - 90)
        return f"{sign}{top}e-{shift}/{bottom}e-{shift}" if shift else f"{sign}{top}/{bottom}"
    if latex and "e" in decimal:
        mantissa, exponent = decimal.split("e")
        decimal = ("" if mantissa == "1" else rf"{mantissa} \cdot ") + f"10^{{{exponent}}}"
    return sign + decimal


def latex_name(name: str) -> str:
    match = _INDEXED.fullmatch(name)
    assert match
    stem, index = match[1], match[2] or match[3]
    stem = GREEK_NAMES.get(stem, stem)
    if stem in GREEK:
        stem = "\\" + stem
    elif len(stem) > 1:
        stem = rf"\mathit{{{stem}}}"
    return stem + ("_{" + index.replace("_", r"\_") + "}" if index else "")


def unicode_name(name: str) -> str:
    stem = name.rstrip("0123456789")
    return GREEK.get(stem, stem) + name[len(stem) :].translate(_SUBSCRIPTS)


def superscript(exponent: int) -> str:
    return str(exponent).translate(_SUPERSCRIPTS)


def _bracket(inner: str, latex: bool) -> str:
    # A line cannot break between \left and \right.
    return rf"\left({inner}\right)" if latex and len(inner) < 70 else f"({inner})"


def _constant(node: Constant, latex: bool) -> str:
    parts = [show(argument, latex) for argument in node.arguments]
    if not node.name:
        return parts[0]
    if node.name == "pi":
        return r"\pi" if latex else "pi"
    if node.name == "reciprocal":
        return rf"\tfrac{{1}}{{{parts[0]}}}" if latex else f"(1/({parts[0]}))"
    if node.name == "power":
        base = _bracket(parts[0], latex)
        return f"{base}^{{{parts[1]}}}" if latex else f"{base}^({parts[1]})"
    if latex and node.name == "sqrt":
        return rf"\sqrt{{{parts[0]}}}"
    return (rf"\operatorname{{{node.name}}}" if latex else node.name) + _bracket(parts[0], latex)


def _call(node: Call, latex: bool) -> str:
    inner = ", ".join(show(argument, latex) for argument in node.arguments)
    if not latex:
        return f"{node.name}({inner})"
    if node.name == "abs":
        return rf"\lvert {inner}\rvert "
    return rf"\sqrt{{{inner}}}" if node.name == "sqrt" else "\\" + node.name + _bracket(inner, True)


def show(node: Node, latex: bool = False) -> str:
    """A tree in the input language, or in LaTeX."""
    if isinstance(node, Variable):
        return latex_name(node.name) if latex else node.name
    if isinstance(node, Number):
        return _number(node.value, latex)
    if isinstance(node, Constant):
        return _constant(node, latex)
    if isinstance(node, Call):
        return _call(node, latex)
    if isinstance(node, Sum):
        first, *rest = (show(term, latex) for term in node.terms)
        return first + "".join(f" - {t[1:]}" if t[0] == "-" else f" + {t}" for t in rest)
    if isinstance(node, Power):
        base = show(node.base, latex)
        if not isinstance(node.base, Variable):
            base = _bracket(base, latex)
        return f"{base}^{{{node.exponent}}}" if latex else f"{base}^{node.exponent}"
    assert isinstance(node, Product)
    factors = [
        _bracket(show(factor, latex), latex) if isinstance(factor, Sum) else show(factor, latex)
        for factor in node.factors
    ]
    if abs(node.coefficient) != 1:
        factors.insert(0, _number(abs(node.coefficient), latex))
    return ("-" if node.coefficient < 0 else "") + (r"\," if latex else "*").join(factors)


def first_terms(root: Node, most: int | None) -> tuple[str, str]:
    """In LaTeX: at most so many terms of a sum, and a count of them all if some are left out."""
    if not (most and isinstance(root, Sum) and len(root.terms) > most):
        return show(root, latex=True), ""
    count = rf" + \dots\ \text{{({len(root.terms):,} terms)}}"
    return show(add(root.terms[:most]), latex=True), count
