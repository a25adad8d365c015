"""Text to tokens. The many ways to write one sign end here, so the grammar sees only one."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

from rcm.errors import InputError
from rcm.language import limits


class Token(NamedTuple):
    """`kind` is "number", "word", "name", "function", "index", "break", or the sign itself."""

    kind: str
    text: str
    start: int
    end: int


# A named tuple's own constructor takes three times as long, which a long text feels.
token_from: Callable[[tuple[str, str, int, int]], Token] = partial(tuple.__new__, Token)


@dataclass
class Source:
    """One input field, for messages that point into it, and the notices that reading it gave."""

    name: str
    text: str
    notices: list[str] = field(default_factory=list)
    senses: list[tuple[str, int]] = field(default_factory=list)

    def error(self, cause: str, at: Token | int) -> InputError:
        return InputError(cause, self.name, self.text, at if isinstance(at, int) else at.start)

    def notice(self, message: str) -> None:
        if message not in self.notices and len(self.notices) < 10:
            self.notices.append(message)

    def quote(self, token: Token) -> str:
        return f"'{self.text[token.start : token.end][:20]}'"


class Place(NamedTuple):
    """Where something was typed."""

    source: Source
    position: int | None

    @classmethod
    def none(cls, field: str) -> Place:
        return cls(Source(field, ""), None)

    def error(self, cause: str) -> InputError:
        return InputError(cause, self.source.name, self.source.text, self.position)


GREEK = dict(
    zip(
        "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi rho sigma tau "
        "upsilon phi chi psi omega Omega".split(),
        "αβγδεζηθικλμνξρστυφχψωΩ",
        strict=True,
    )
)
COMPARISONS = frozenset(("<=", ">=", "<", ">", "=", "in"))
CLOSING = {"(": ")", "[": "]", "{": "}"}

_SAME = {
    **dict.fromkeys("−–—‐‑‒﹣➖", "-"),
    **dict.fromkeys("·⋅∙•∗✕⨯\u2062", "*"),
    **dict.fromkeys("÷⁄∕", "/"),
    **dict.fromkeys("\u200b\u200c\u200d\u200e\u200f\u2060\u2061\ufeff\u00ad\t\f\v", " "),
    **dict.fromkeys("\r\u2028\u2029\x85", "\n"),
    "ˆ": "^",
    "∣": "|",
    "∥": "‖",
}
_SIGNS = {
    **dict.fromkeys(("**", ".^", ".**"), "^"),
    **dict.fromkeys((".*", "×", r"\cdot", r"\times", r"\ast"), "*"),
    **dict.fromkeys(("./", r"\div"), "/"),
    **dict.fromkeys(("=<", "≤", "≦", "⩽", r"\le", r"\leq", r"\leqslant", r"\leqq"), "<="),
    **dict.fromkeys(("=>", "≥", "≧", "⩾", r"\ge", r"\geq", r"\geqslant", r"\geqq"), ">="),
    **dict.fromkeys(("==", ":=", "≔", r"\doteq", r"\coloneqq"), "="),
    **dict.fromkeys(("≠", "~=", "<>", r"\ne", r"\neq"), "!="),
    **dict.fromkeys(("∈", r"\in"), "in"),
    **dict.fromkeys(("&&", "∧", r"\land", r"\wedge"), ";"),
    **dict.fromkeys(("∨", r"\lor", r"\vee"), "or"),
    **dict.fromkeys((r"\frac", r"\dfrac", r"\tfrac", r"\cfrac"), "frac"),
    **dict.fromkeys((r"\vert", r"\lvert", r"\rvert", r"\mid"), "|"),
    **dict.fromkeys((r"\|", r"\Vert", r"\lVert", r"\rVert"), "‖"),
    **dict.fromkeys(("∞", r"\infty"), "inf"),
    **dict.fromkeys(("->", "→", "⟶", r"\to", r"\rightarrow"), "->"),
    **{r"\lt": "<", r"\gt": ">", r"\{": "{", r"\}": "}", "\\\\": "break", "\n": "break"},
}
_LAYOUT = "left right middle [bB]igg?[lrm]? q?quad displaystyle textstyle limits nonumber"
_FONTS = "text(?:rm|it|bf)?|math(?:rm|it|bf|bb|cal)|operatorname|boldsymbol|mbox|vec"
_RAISED, _LOWERED = "⁰¹²³⁴⁵⁶⁷⁸⁹", "₀₁₂₃₄₅₆₇₈₉"
_FRACTIONS = "¼-¾⅐-⅞"
_LETTER = rf"[^\W\d_{_RAISED}{_LOWERED}{_FRACTIONS}ⁿα-ω]"
_SUBSCRIPT = rf"(?:_?\d+|[{_LOWERED}]+|_\ *\{{\ *[^\W_]+\ *\}}|(?:_{_LETTER}+\d*)+)"
_PATTERN = re.compile(
    rf"""\ *(?:
    (?P<plain>[+()\[\]{{}}^,;|]|-(?!>)|\*(?!\*))
  | (?P<number>(?:\d+(?:\.(?![*/^.])\d*)?|\.\d+)(?:(?:[eE]|\*\^)[-+]?\d+)?)
  | (?P<such_that>(?i:subject\ +to|such\ +that|s\.\ ?t\.?)(?!\w):?)
  | (?P<skip>(?:np\.linalg|np|numpy|math|sp|sympy)\.(?=[a-zA-Z]) | [$`] | ~(?!=) | \Z
      | \\[,;:!\ ()\[\]] | \\\n+ | \.\.\.\ *\n+
      | \\(?:{_LAYOUT.replace(" ", "|")})(?![a-zA-Z])\.?
      | \\(?:begin|end)\{{\w+\*?\}}(?:\{{[lcr]+\}})?
      | \#[^\n]* | (?:%|//)(?=[^\n]{{0,40}}?{_LETTER}{{3}})[^\n]* | (?:(?<=\n)|\A)(?:%|//)[^\n]*
      | \(\*.{{0,200}}?\*\))
  | (?P<word>(?:{_LETTER}+|[α-ω]){_SUBSCRIPT}?)
  | (?P<raised>[⁻⁺]?[{_RAISED}]+)
  | (?P<index>[{_LOWERED}]+)
  | (?P<fraction>[{_FRACTIONS}])
  | (?P<word_command>\\(?:{"|".join(GREEK)})(?![a-zA-Z]){_SUBSCRIPT}?)
  | (?P<command>\\[a-zA-Z]+)
  | (?P<sign>\.\*\*|\*\*|\.[*/^]|[<>=!~:]=|=[<>]|<>|->|&&|\\[\\|{{}}]|.)
    )""",
    re.VERBOSE | re.DOTALL,
)
_FONT = re.compile(rf"(\\(?:{_FONTS}) *\{{)([^{{}}]{{0,80}})\}}(?=(_?))")
# In tokens. Far more than any term within the limits needs, and quick to reach.
_LONGEST_TERM = 50_000
_KEPT_SIGNS = frozenset(("<=", ">=", "!=", *"<>=/:&@_.√"))
_EXPLAINED = {
    "!": "A factorial is not a polynomial. Type its value.",
    "'": "Unexpected quote: derivatives, transposes and strings are not supported.",
    "%": "Unexpected '%'. Type a percentage as a decimal, and start a comment with #.",
    "±": "Unexpected '±'. Choose + or -.",
    "…": "Unexpected '…'. Write out every term.",
    "∑": "Unexpected '∑'. Write out every term of the sum.",
    r"\sum": r"\sum is not supported. Write out every term of the sum.",
    "ⁿ": "A power must be a whole number, as in x^2.",
}


def _same_length_form(text: str) -> str:
    """Fold look-alike characters one for one, so that positions still match what was typed."""
    table = {}
    for char in set(text):
        folded = unicodedata.normalize("NFKC", char)
        keeps_meaning = unicodedata.decomposition(char).startswith(("<super>", "<sub>"))
        same = folded if len(folded) == 1 and not keeps_meaning else char
        if char.isdecimal():
            same = str(unicodedata.decimal(char))
        table[ord(char)] = _SAME.get(char) or _SAME.get(same, same)

    def unwrap(match: re.Match[str]) -> str:
        # A subscript after the brace must stay next to its letter.
        return match[2].rjust(len(match[0])) if match[3] else f"{match[2]} ".rjust(len(match[0]))

    return _FONT.sub(unwrap, text.translate(table))


def _check_size(source: Source) -> None:
    if len(source.text) > limits.LENGTH:
        raise InputError(
            f"The text passes the length limit of {limits.LENGTH:,} characters.", source.name
        )
    if sum(map(source.text.count, "+-−")) > limits.TYPED_TERMS:
        raise InputError(f"The text passes the limit of {limits.TYPED_TERMS:,} terms.", source.name)
    if max(map(source.text.count, ("<", ">", "≤", "≥", "=="))) > limits.CONSTRAINTS:
        raise InputError(
            f"The text passes the limit of {limits.CONSTRAINTS:,} constraints.", source.name
        )


def _rare_tokens(source: Source, group: str, text: str, start: int) -> list[tuple[str, str]]:
    """Kinds and texts for everything but plain signs, numbers and words."""
    if group == "such_that":
        return [("such that", text)]
    if group == "index":
        return [("index", unicodedata.normalize("NFKC", text))]
    if group == "raised":
        digits = unicodedata.normalize("NFKC", text.lstrip("⁻⁺"))
        sign = [("-", "-")] if text[0] == "⁻" else []
        return [("^", "^"), ("(", "("), *sign, ("number", digits), (")", ")")]
    if group == "fraction":
        return [("fraction", unicodedata.normalize("NFKC", text).replace("⁄", "/"))]
    kind = _SIGNS.get(text, text)
    if kind == "‖":
        return [("|", "‖"), ("|", "‖")]
    if text in _SIGNS or text in _KEPT_SIGNS:
        return [(kind, text)]
    if group == "command" and text not in _EXPLAINED:
        return [("command", text[1:])]
    shown = f"'{text}'" if text.isprintable() else f"U+{ord(text[0]):04X}"
    raise source.error(_EXPLAINED.get(text, f"Unexpected character {shown}. Remove it."), start)


def tokenize(source: Source) -> list[Token]:
    _check_size(source)
    tokens: list[Token] = []
    depth = term_start = 0
    for match in _PATTERN.finditer(_same_length_form(source.text)):
        group = match.lastgroup or "skip"
        text, (start, end) = match[group], match.span(group)
        if text in "+-,;\n":
            term_start = len(tokens)
        elif len(tokens) - term_start > _LONGEST_TERM:
            raise source.error(
                f"One term passes the limit of degree {limits.DEGREE}, or is too long. Simplify "
                "it.",
                start,
            )
        if group == "plain":
            tokens.append(token_from((text, text, start, end)))
            if text in "([{":
                depth += 1
                if depth > limits.NESTING:
                    raise too_deep(source, tokens[-1])
            elif text in ")]}":
                depth -= 1
        elif group in ("number", "word"):
            tokens.append(token_from((group, text, start, end)))
        elif group == "word_command":
            tokens.append(Token("word", text[1:], start, end))
        elif group != "skip":
            tokens += [
                Token(*pair, start, end) for pair in _rare_tokens(source, group, text, start)
            ]
    return tokens


def outermost(tokens: list[Token]) -> Iterator[tuple[int, Token]]:
    """The tokens outside all brackets, closing brackets of the outermost level included."""
    depth = 0
    for index, token in enumerate(tokens):
        depth += (token.kind in CLOSING) - (token.kind in (")", "]", "}"))
        if depth <= 0:
            yield index, token


def group_end(tokens: list[Token], start: int) -> int:
    """The index just past the bracket that closes the one at `start`."""
    return start + next((index for index, _ in outermost(tokens[start:])), len(tokens)) + 1


def too_deep(source: Source, token: Token) -> InputError:
    return source.error(
        f"The nesting passes the limit of {limits.NESTING} levels. Remove some brackets.", token
    )
