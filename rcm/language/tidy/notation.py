"""The many spellings of a sign, a script, a fraction and a list become one."""

from __future__ import annotations

import re
import unicodedata

from rcm.language.grammar.names import can_take_index, is_reserved, numbered
from rcm.language.printing import GREEK
from rcm.language.tidy.rules import LETTER, START, Draft, Match, Table, _, braces, has

_SPELLINGS = {
    typed: strict
    for strict, spellings in {
        "<=": r"=< =l= =L= ≤ ≦ ⩽ ⪯ \preceq \le \leq \leqslant \leqq",
        ">=": r"=> =g= =G= ≥ ≧ ⩾ ⪰ \succeq \ge \geq \geqslant \geqq",
        "=": r"== =e= =E= := ≔ ≜ \doteq \coloneqq \triangleq",
        "!=": r"≠ ~= <> \ne \neq",
        "...": r"… ⋯ \dots \ldots \cdots \dotsc \dotsb",
        "->": r"→ ⟶ \to \rightarrow \longrightarrow",
        "|": r"\vert \lvert \rvert \mid",
        "||": r"‖ \| \Vert \lVert \rVert",
        "⊤": r"\top \intercal",
        **{"**": ".^ .**", "×": r".* \times", "·": r"\cdot \bullet", "*": r"\ast", "/": r"./ \div"},
        **{"in": r"∈ ∊ \in", "and": r"∧ \land \wedge", "or": r"∨ \lor \vee", "∪": r"\cup"},
        **{"for all": r"∀ \forall", "sum": "∑", "prod": "∏", "inf": r"∞ \infty", "R": r"\R \RR"},
        **{"<": r"\lt", ">": r"\gt", "{": r"\lbrace", "}": r"\rbrace", ":": r"\colon", "±": r"\pm"},
    }.items()
    for typed in spellings.split()
} | {"< =": "<=", "> =": ">="}
_NOT_COMMANDS = sorted((re.escape(s) for s in _SPELLINGS if not s[1:].isalpha()), key=len)
_SCRIPT = rf"(?:\{{{braces(2)}\}}|\([^()]{{0,40}}\)|\d++|{LETTER}++\d*+|[+*])"
_ARGUMENT = rf"\s*+(?:\{{({braces()})\}}|(\d|pi|{LETTER}++\d*+))"
_INDICES = r" ?\d++(?:(?: ?, ?|\]\[)\d++)++ ?"
# The whole part of a mixed number, which is no exponent and no denominator.
_WHOLE = r"(?<![\w^./])(?<![eE^]-)(\d++) ?"
_FRACTION = r"\\[dtc]?frac"
# Where a space parts two entries, as in [1 -2] but not in [1 - 2].
_BETWEEN_ENTRIES = r"(?<=[\w).\]'])\s(?=[\w(.\[\\√]|[-+]\S)"

SIGNS = Table(r"[^-+*/^ \n0-9a-z()]")
SIGNS.refuse(
    "implications",
    "x; x >= 1 => y >= 2 ⟹ ! one way",
    r"=>(?:(?!and|or)[^,;\n\t<>=]){1,80}+(?:[<>]|=(?!>))",
    "The comparisons of a chain must point one way. Separate constraints with ;.",
)


@SIGNS.each(
    r"\alpha x; x ≤ ∞ ⟹ alpha x; x <= inf", rf"\\[a-zA-Z]++|{'|'.join(_NOT_COMMANDS[::-1])}"
)
def _signs(draft: Draft, match: Match) -> str | None:
    name = match[0][1:]
    is_word = name in (*GREEK, "arg", "Omega") or is_reserved(name)
    strict = _SPELLINGS.get(match[0], name if is_word else None)
    if strict is None or not strict[0].isalpha():
        return strict
    before, after = draft.text[match.start() - 1], draft.text[match.end()]
    is_apart = strict in ("in", "and", "or", "for all")
    lead = before.isalpha() or (is_apart and not before.isspace())
    runs_on = after in "∞∀" or (after.isalpha() and after.isascii())
    trail = runs_on or ((is_apart or strict in ("min", "max")) and after not in " \t\n_(")
    return " " * lead + strict + " " * trail


SIGNS.add("Mathematica's exponents", "2.5*^3 x ⟹ 2.5e3 x", r"\*\^(?<=[\d.]..)(?=[-+]?\d)", "e")


@SIGNS.each("x₁⁻⁰ + x² ⟹ x_1^{-0} + x^2", "([⁻⁺⁰¹²³⁴⁵⁶⁷⁸⁹ⁿⁱᴺ]++|ᵀ)|[₀-₉ᵢⱼₖₙₘₜₐₓ₊₋₌]++")
def _raised_and_lowered(_: Draft, match: Match) -> str:
    level = unicodedata.normalize("NFKC", match[0]).replace("−", "-")
    return f"{'^' if match[1] else '_'}{{{level}}}"


SIGNS.add("subscript first", "x^2_1 ⟹ x_1^2", rf"(\^{_SCRIPT})(_{_SCRIPT})", "§2§1")


@SIGNS.each(
    "x^Tx; x in R^2 ⟹ x'x; x in (-inf, inf)^2",
    r"\^ ?(?:\{ ?[T⊤] ?\}|⊤|T(?![\d_]))|⊤|\.T\b(?<!\bS\.T)|\.'",
)
def _transposes(draft: Draft, match: Match) -> str | None:
    """Unless T is a sum's limit, or a power that has been given a value."""
    if match[0].strip("^{ }") == "T" and (
        draft.usage.mentions(r"\bT ?=")
        or has(r"=\w\}\Z", draft.text[match.start() - 3 : match.start()])
    ):
        return None
    return "'"


@SIGNS.each("x_{a}y^{2} ⟹ x_a y^2", r"_ ?\{ ?([^\W_]++) ?\}|\^\{(\d++)\}(?![\d.eE%])")
def _braced_scripts(draft: Draft, match: Match) -> str:
    after = draft.text[match.end()]
    return "^§2" if match[2] else "_§1" + " " * (after.isalnum() and not match[1].isdecimal())


@SIGNS.each("[1 -2] x ⟹ [1, -2] x", r"\[([^\[\],]*+)\]")
def _entries_without_commas(draft: Draft, match: Match) -> str | None:
    """MATLAB's lists, as against square brackets that only group."""
    inner, start = match[1], match.start()
    is_list = (
        has(r"\A[-+/.\d\s]*\Z|;", re.sub(r"(?<=\d)[eE]", "", inner))
        or draft.text[match.end()] == "'"
        or draft.text.endswith(("norm(", "max(", "min("), 0, start)
        or (
            has(rf"\A(?:\s?{LETTER}\w*+)*+\s?\Z", inner)
            and draft.usage.mentions(r";[^\[\n]{0,200}\]")
        )
    )
    if not is_list or has(r"[<>=]", inner):
        return None
    return "[" + re.sub(_BETWEEN_ENTRIES, lambda gap: "; " if gap[0] == "\n" else ", ", inner) + "]"


SIGNS.add(
    "rows without commas",
    "[[1] [2]] x ⟹ [[1], [2]] x",
    r"(\[\[[^\[\]]*+\](?:, \[[^\[\]]*+\])*+)\s(?=\[)",
    "§1, ",
    repeats=True,
)
SIGNS.add(
    "times between intervals",
    "xy; [0, 1] x [0, 2] ⟹ xy; [0, 1] × [0, 2]",
    rf"(,[^,\n]{{1,40}}[\])]{_})[xX](?={_}[\[(][^,\n]{{1,40}},)",
    "§1×",
)

FORMULAE = Table(r"t\[|[\\¼-¾⅐-⅞•,]|\]\[|\. \.")
FORMULAE.add("bullets as times", "2 • x ⟹ 2 · x", "•", "·")
FORMULAE.add("spaced dots", "x1 + . . . + x3 ⟹ x1 + ... + x3", r"\.(?: \.(?!\d))++", "...")


@FORMULAE.each("4½x ⟹ (4 + 1/2)x", rf"(?:{_WHOLE})?([¼-¾⅐-⅞])")
def _fraction_signs(_: Draft, match: Match) -> str:
    fraction = unicodedata.normalize("NFKC", match[2]).replace("⁄", "/")
    return f"(§1 + {fraction})" if match[1] else f"({fraction})"


@FORMULAE.each(
    r"4\frac{1}{2}x ⟹ (4 + 1/2)x",
    rf"{_WHOLE}{_FRACTION}(?:\{{(\d{{1,9}})\}}\{{(\d{{1,9}})\}}|(\d)(\d))",
)
def _mixed_numbers(draft: Draft, match: Match) -> str | None:
    if int(match[2] or match[4]) >= int(match[3] or match[5]):
        return None
    draft.notice(f"{draft.quote(match)} was read as a mixed number. For a product, type *.")
    return "(§1 + §2§4/§3§5)"


def _operand(match: Match, group: int) -> str:
    """A LaTeX argument, in brackets unless it is one number."""
    is_plain = (match[group] or match[group + 1] or "").isdecimal()
    return f"§{group}§{group + 1}" if is_plain else f"(§{group}§{group + 1})"


@FORMULAE.each(r"\frac{x}{2} + \frac12 ⟹ ((x)/2) + (1/2)", _FRACTION + _ARGUMENT * 2, repeats=True)
def _fractions(draft: Draft, match: Match) -> str:
    space = " " * draft.text[match.start() - 1].isalnum()
    return f"{space}({_operand(match, 1)}/{_operand(match, 3)})"


FORMULAE.add(
    "roots",
    r"\sqrt[3]{8} x ⟹ ((8)^(1/(3))) x",
    rf"sqrt\[(\w++)\](?=\{{){_ARGUMENT}",
    "((§2)^(1/(§1)))",
)


@FORMULAE.each(
    "x(1,2) + x[1,10] ⟹ x12 + x_1_10",
    rf"{START}({LETTER}++)(\[\[{_INDICES}\]\]|(?:_?[(\[]|_\{{){_INDICES}[)\]}}])",
)
def _several_indices(draft: Draft, match: Match) -> str | None:
    stem, numbers = match[1], re.findall(r"\d+", match[2])
    if not can_take_index(stem):
        return None
    is_bound = has(r"\A[ \t]*[<>]", draft.text[match.end() : match.end() + 3])
    if is_bound and match[2][0] == "_" and all(draft.usage.counts[stem + n] for n in numbers):
        raise draft.error(
            f"%s is ambiguous. Type {numbered(stem, numbers)} for one variable, or list the "
            "variables in full.",
            match,
        )
    return numbered(stem, numbers) + " " * draft.text[match.end()].isalnum()
