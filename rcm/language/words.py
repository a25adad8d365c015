"""The English, and a little of other languages, that a problem may be written in.

These lists are closed: any other word is a name, and `guesses` points it out if it does not
stand as one. A listed word that stands beside an operator, as in `2*set + on`, is a name too.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from itertools import chain

from rcm.language.names import is_reserved, split_word
from rcm.language.source import Source
from rcm.language.subscripts import script_end
from rcm.language.tokens import (
    ARITHMETIC,
    CLOSERS,
    CLOSING,
    COMPARISONS,
    LINE,
    SPACE,
    Token,
    Tokens,
    kind_at,
    shape,
    texts_in,
)
from rcm.lazy import cached_property

WORDS = ("word", "indexed", "command")
# These begin the constraints only straight after the objective. Elsewhere "x <= 1 if y >= 0"
# would lose its meaning.
AFTER_OBJECTIVE = frozenset("on over for with given when if under provided within in".split())
AFTER_CONSTRAINT = frozenset(("with",))
# These say nothing, ahead of the objective and ahead of a constraint.
BEFORE_OBJECTIVE = frozenset(
    "find determine compute calculate solve what is to we want the a of value values function "
    "objective polynomial expression global absolute possible return let set".split()
)
CURVES = frozenset("circle sphere ellipse ellipsoid plane line curve surface parabola".split())
BEFORE_CONSTRAINT = CURVES | frozenset(
    "the following constraint constraints condition conditions restriction restrictions bounds "
    "region set domain feasible closed unit disk disc ball interval box square rectangle defined "
    "given by that with on also all each var param let".split()
)
# These say something unless a formula follows. "On the plane" alone is the whole plane.
SHAPES = CURVES - {"plane"} | frozenset("disk disc ball interval box square rectangle".split())
ROUND_SHAPES = frozenset("circle sphere ellipse ellipsoid parabola disk disc ball".split())
# A word of prose is refused where it would be a factor, and a noun only where it starts a line.
NOUNS = CURVES | frozenset("value values set unit disk disc ball box interval domain".split())
PROSE = (
    AFTER_OBJECTIVE
    | BEFORE_OBJECTIVE
    | BEFORE_CONSTRAINT
    | frozenset(
        "per times plus minus squared cubed divided not no either neither nor but then else "
        "unless only because since hence thus therefore an are be was has have must should can "
        "it its this these those which while from between inside outside above below at about "
        "approx approximately than less more most equal equals respectively please "
        "triangle polygon vertices corners optimize optimise extremize extremise".split()
    )
)
UNITS = frozenset(
    "h m g s l L k kg kgs mg lb lbs oz ton tons tonne tonnes gram grams kilograms pounds km cm mm "
    "ft feet inches metres meters miles acres hectares ha ml litres liters gallons hr hrs hour "
    "hours mins minutes sec seconds day days week weeks months years dollar dollars cents euro "
    "euros usd eur gbp rs rupees kw kwh mw kcal calories units items pieces pcs people workers "
    "percent hundred thousand million billion".split()
)
INTEGER = "Integer and binary variables are not supported: every variable is a real number."

_PHRASES = {
    tuple(phrase.split()): kind
    for kind, phrases in {
        "such that": "subject to, subjected to, subj to, subjectto, such that, so that, st, where, "
        "sujeto a, sujeta a, sujeito a, soggetto a, sous contraintes, sous contrainte, "
        "sous les contraintes, sous la contrainte, unter den nebenbedingungen, "
        "unter der nebenbedingung, nebenbedingungen, при ограничениях, при условиях, 约束条件",
        "for": "for all, for each, for every, for any, forall",
        "all": "all variables, all the variables, all decision variables",
        "and": "and",
        "or": "or",
        "in": "in",
    }.items()
    for phrase in phrases.split(", ")
}
_LONGEST_PHRASE = max(map(len, _PHRASES))
_FIRST_WORDS = {phrase[0] for phrase in _PHRASES}
SIGN_WORDS = {
    **dict.fromkeys(("nonnegative", "nonneg"), ">="),
    **{"positive": ">", "negative": "<", "nonpositive": "<="},
    **dict.fromkeys(("free", "urs", "unrestricted", "unbounded", "real", "continuous"), "in"),
}
_INTEGER_WORD = re.compile(
    r"(?i)int|integ(?:er|ral)s?|bin|binar(?:y|ies)|gen|generals?|bool(?:ean)?|whole|discrete"
    r"|ganzzahlig|enti[eè]re?s?|enter[oa]s?|gin|整数"
)
_SENSES = {
    "min": r"m[ií]n(?:\.|im[iouaee]\w*)?|lowest|smallest|least|мин\w*|最小[化值]?",
    "max": r"m[aá]x(?:\.|im[iouaee]\w*)?|sup|highest|largest|greatest|massim\w+|maks[iy]m\w+"
    r"|макс\w*|最大[化值]?",
}
_SENSE = re.compile(
    "(?i)(?:arg|n|find)?(?:" + "|".join(f"(?P<{k}>{v})" for k, v in _SENSES.items()) + ")"
)
_REALS = re.compile(r"(?:R|Reals)(\d*)(?:_\{?0\}?)?")
_SIGNS_OF_A_SET = {"": "", "+": ">=", "0+": ">=", "+0": ">=", ">=0": ">=", "++": ">", ">0": ">"}
_SIGNS_OF_A_SET |= {"-": "<=", "<=0": "<=", "<0": "<", "+*": ">"}


def sense_of(token: Token) -> str | None:
    """ "min" or "max", if the word is a spelling of one."""
    match = _SENSE.fullmatch(token.text.partition("_")[0]) if token.kind in WORDS else None
    return match.lastgroup if match else None


def spelling(token: Token) -> str:
    return "".join(split_word(token.text))


def has_name(tokens: Tokens) -> bool:
    """Whether anything here could be a variable."""
    return any(
        token.kind in ("name", "all") or (token.kind in WORDS and not is_reserved(token.text))
        for token in tokens
    )


class Usage:
    """How the words of a whole problem are used, before it is known which of them are names."""

    def __init__(self, fields: Sequence[Tokens]) -> None:
        self._fields = fields

    @cached_property
    def counts(self) -> Counter[str]:
        texts = Counter(token.text for token in chain(*self._fields) if token.kind in WORDS)
        counts: Counter[str] = Counter()
        for text, count in texts.items():
            counts["".join(split_word(text))] += count
        return counts

    @cached_property
    def _beside_operators(self) -> set[str]:
        found = set()
        operators = ARITHMETIC | COMPARISONS
        for tokens in self._fields:
            for at in [at for at, token in enumerate(tokens) if token.kind in operators]:
                sign, before, after = tokens[at], tokens[at - 1], tokens[(at + 1) % len(tokens)]
                if not at or sign.gap == LINE or sign.kind == "in":
                    continue
                is_tight_minus = sign.kind == "-" and not after.gap
                is_hyphen = is_tight_minus and min(len(before.text), len(after.text)) > 2
                if after.kind in WORDS and after.gap < LINE and not is_hyphen:
                    found.add(after.text)
                if before.kind in WORDS and not is_hyphen and not (is_tight_minus and sign.gap):
                    found.add(before.text)
        return {"".join(split_word(text)) for text in found}

    def is_name(self, token: Token) -> bool:
        """Whether the word is plainly a variable, or a product of some."""
        if token.kind not in WORDS:
            return False
        stem, index = split_word(token.text)
        is_run = len(stem) < 4 and all(c in "xyz" or c in self._beside_operators for c in stem)
        return is_run or stem + index in self._beside_operators

    def is_listed(self, token: Token, words: frozenset[str]) -> bool:
        if token.kind != "word":
            return token.kind in ("for", "in") and token.kind in words
        return token.text.lower() in words and spelling(token) not in self._beside_operators


def _phrase(tokens: Tokens, at: int, usage: Usage) -> tuple[str, int] | None:
    """The kind and the length of the phrase that begins here."""
    texts = tuple(token.text.lower() for token in tokens[at : at + _LONGEST_PHRASE])
    for size in range(len(texts), 0, -1):
        if kind := _PHRASES.get(texts[:size]):
            is_product = texts[0] == "st" and (
                usage.counts["s"] and usage.counts["t"] and tokens[at].text == "st"
            )
            return None if is_product else (kind, size)
    return None


def _set_of_reals(
    source: Source, tokens: Tokens, at: int, is_a_member_of: bool
) -> tuple[Token, int] | None:
    """R with what is raised and lowered on it, as one token with a text such as "2 >="."""
    match = _REALS.fullmatch(tokens[at].text)
    if not match:
        return None
    size, signs, end = match[1].lstrip("0"), "", at + 1
    while kind_at(tokens, end) in ("^", "_") or (
        kind_at(tokens, end) == "+" and not tokens[end].gap
    ):
        start = end + (tokens[end].kind != "+")
        end = script_end(tokens, start)
        for part in tokens[start:end]:
            if part.kind == "word" or (part.kind == "number" and part.text != "0"):
                size += part.text
            elif part.kind not in CLOSING and part.kind not in CLOSERS:
                signs += "0" if part.kind == "number" else part.kind
    end = min(end, len(tokens))
    following = kind_at(tokens, end)
    stands_alone = following in ("", ";", ".") or (
        tokens[end].gap == LINE and following not in ARITHMETIC | COMPARISONS
    )
    if not (is_a_member_of or stands_alone):
        return None
    if signs not in _SIGNS_OF_A_SET:
        raise source.error("This set is not known. Type a bound, such as x >= 0.", tokens[at])
    text = f"{size} {_SIGNS_OF_A_SET[signs]}"
    return tokens[at]._replace(kind="reals", text=text, end=tokens[end - 1].end), end


def _may_be_a_set(source: Source, kept: Tokens, usage: Usage) -> bool:
    """Whether an R at this place is the real numbers, and not a variable."""
    if not kept:
        return source.name == "region"
    if kept[-1].kind == "*":
        is_interval = "," in shape(kept, max(0, len(kept) - 6), 6)
        return kind_at(kept, len(kept) - 2) == "reals" or (is_interval and kept[-1].text != "*")
    return kept[-1].kind in ("in", "such that") or usage.is_listed(kept[-1], AFTER_OBJECTIVE)


def _check_real(source: Source, tokens: Tokens, at: int, usage: Usage) -> None:
    token = tokens[at]
    is_set = kind_at(tokens, at - 1) == "in" or (at and tokens[at - 1].text == "in")
    if is_set and re.match(r"[ZNB](?![a-zA-Z])|Integers", token.text):
        raise source.error(INTEGER, token)
    if _INTEGER_WORD.fullmatch(token.text):
        is_plain = token.text.lower().startswith(("integer", "binary"))
        has_coefficient = kind_at(tokens, at - 1) == "number" and (
            kind_at(tokens, at - 2) in ("", "+", "-") and kind_at(tokens, at - 3) not in COMPARISONS
        )
        is_name = usage.is_name(token) or (has_coefficient and token.gap < LINE)
        if (is_plain and usage.counts[token.text] == 1) or not is_name:
            raise source.error(INTEGER, token)


def mark_keywords(source: Source, tokens: Tokens, usage: Usage) -> Tokens:
    """Give phrases such as "subject to", and the sets of real numbers, tokens of their own."""
    notable = {
        text
        for text in texts_in(tokens)
        if text.lower() in _FIRST_WORDS or text[0] in "RZNBI" or _INTEGER_WORD.fullmatch(text)
    }
    if not notable:
        return tokens
    kept: Tokens = []
    at = 0
    while at < len(tokens):
        token, end = tokens[at], at + 1
        if token.text in notable and token.kind in WORDS:
            _check_real(source, tokens, at, usage)
            if phrase := _phrase(tokens, at, usage):
                end = at + phrase[1]
                token = token._replace(kind=phrase[0], end=tokens[end - 1].end)
            elif _may_be_a_set(source, kept, usage) and (
                found := _set_of_reals(
                    source, tokens, at, kind_at(kept, len(kept) - 1) in ("in", "*")
                )
            ):
                token, end = found
        kept.append(token)
        at = end
    return kept


def is_sign_word(token: Token) -> bool:
    return token.kind == "word" and token.text.lower() in SIGN_WORDS


def signs_as_bounds(tokens: Tokens, usage: Usage) -> Tokens:
    """ "x and y are non-negative" as "x, y >= 0", and "x free" as "x in R"."""
    kept: Tokens = []
    for at, token in enumerate(tokens):
        if token.kind == "word" and token.text == "sign" and shape(kept, -2, 1) == ("reals",):
            kept.pop()  # Of "unrestricted in sign".
            continue
        if not is_sign_word(token) or usage.is_name(token) or kind_at(tokens, at + 1) == "word":
            kept.append(token)
            continue
        word, start = token.text.lower(), len(kept)
        if [part.text.lower() for part in kept[-2:]] == ["non", "-"]:
            word, start = "non" + word, start - 2
        while start and kept[start - 1].text in ("is", "are", "be", "both", "must"):
            start -= 1
        if word not in SIGN_WORDS or kind_at(kept, start - 1) not in ("word", "indexed", "all"):
            kept.append(token)
            continue
        sign = SIGN_WORDS[word]
        bound = token.made("reals", " ") if sign == "in" else token.made("number", "0")
        kept[start:] = [token.made(sign, gap=SPACE), bound]
    return kept
