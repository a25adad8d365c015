"""The English, and a little of other languages, that stands between the formulae.

The lists are closed: any other word is left for the grammar, where it is a name. So is a listed
word that stands beside an operator, as in `2*set + on`.
"""

from __future__ import annotations

import re

from rcm.language.grammar.sets import INTEGER
from rcm.language.tidy.regions import NOUN, SHAPE
from rcm.language.tidy.rules import (
    COMPARISON,
    GROUP,
    INEQUALITY,
    LETTER,
    OPERAND_END,
    OPERATORS,
    SUBJECT_TO,
    WORD,
    Draft,
    Edits,
    Match,
    Table,
    _,
    has,
    one_of,
    words_of,
)

_SUBJECT_TO = one_of(
    r"subj(?:ect|ected|\.)?\s?to, such\sthat, so\sthat, st(?!\s(?:quad|oct)), where, suje(?:to|ta"
    r"|ito) a, "
    "soggetto a, sous (?:les |la )?contraintes?, (?:unter de[nr] )?nebenbedingung(?:en)?, "
    r"при ограничениях, при условиях, 约束条件, s\. ?[tac], u\. ?d\. ?[nb], s/t(?= +\w)"
)
_INTEGER = one_of(
    "int, integ(?:er|ral)s?, bin, binar(?:y|ies), gen, generals?, bool(?:ean)?, whole, discrete, "
    "ganzzahlig, enti[eè]re?s?, enter[oa]s?, gin, 整数"
)
_ANY_NUMBER = "(-inf, inf)"
_SIGNS = {
    **{"nonnegative": ">= 0", "nonneg": ">= 0", "positive": "> 0"},
    **{"nonpositive": "<= 0", "negative": "< 0"},
    **dict.fromkeys("free urs unrestricted unbounded real continuous".split(), f"in {_ANY_NUMBER}"),
}
# What may be raised or lowered on R, besides its dimension.
_HALF_LINES = {
    **dict.fromkeys(("+", "0+", "+0", ">=0"), "[0, inf)"),
    **dict.fromkeys(("++", ">0", "+*"), "(0, inf)"),
    **{"-": "(-inf, 0]", "<=0": "(-inf, 0]", "<0": "(-inf, 0)", "": _ANY_NUMBER},
}
_CONNECTIVE = one_of(
    "on, over, for(?: all)?, with, given, when, if, under, provided, within, in the"
)
_LEAD_IN = one_of(
    "the, following, constraints?, conditions?, restrictions?, bounds, region, set, domain, and, "
    "feasible, closed, elliptic(?:al)?, circular, defined, given, by, that, with, on, also, all(?! "
    "variables), each, var, "
    "param, let"
)
_SET = r"(?:[A-Z]|Omega|Ω)"

KEYWORDS = Table(
    r"R|[suSU][./]",
    rf"{_INTEGER}|{_SUBJECT_TO}|(?i:{'|'.join(_SIGNS)}|su[bcj]|\bso|contr|при|for|all|\bin\b|end)",
)


@KEYWORDS.each("x; x binary ⟹ ! Integer", rf"{_INTEGER}|(?<=\bin )(?:[ZNB](?![a-zA-Z])|Integers)")
def _whole_numbers(draft: Draft, match: Match) -> None:
    word, before = match[0], draft.before(match.start())
    is_name = draft.usage.is_name(word) or has(r"(?:\A|[^<>=\s] ?[-+] ?)[\d.]+ ?\Z", before)
    is_plain = word.lower().startswith(("integer", "binary")) and draft.usage.counts[word] == 1
    if len(word) == 1 or is_plain or not is_name:
        raise draft.error(INTEGER, match)


@KEYWORDS.each("min x s.t. x > 0 ⟹ min x; subject to; x > 0", rf"{_SUBJECT_TO}\.?{_}:?\s?")
def _subject_to(draft: Draft, match: Match) -> str | None:
    if match[0].rstrip() == "st" and draft.usage.counts["s"] and draft.usage.counts["t"]:
        return None
    return ": " if draft.outside[match.start()] != match[0][0] else SUBJECT_TO


@KEYWORDS.each(
    "x; All the variables > 0 ⟹ x; all variables > 0",
    one_of("for (?:each|every|any), forall, all (?:the |decision )?variables"),
)
def _words_for_all(_: Draft, match: Match) -> str:
    return "for all" if match[0][0] in "fF" else "all variables"


@KEYWORDS.each(
    "x; x in R_+ ⟹ x; x in [0, inf)",
    rf"(\bin\s|[\])]{_}×{_}|(?:{_CONNECTIVE}|\A|{SUBJECT_TO})\s?)(?:Reals|R)(?![^\W\d_])"
    r"((?:\d|\+|[_^](?:\{[^{}]{0,9}\}|\w[^\W_]*+|[-+*]))*+)",
    repeats=True,
)
def _real_numbers(draft: Draft, match: Match) -> str | None:
    after = draft.text[match.end() : match.end() + 4]
    is_alone = has(rf"\A{_}(?:[;.]|\n(?![{OPERATORS}<>=]))", after)
    if not (has(r"in\s|×", match[1]) or (is_alone and (match[1].strip() or not draft.head_end))):
        return None
    scripts = re.sub(r"[_^{} ]", "", re.sub(r"\A0|\A_0\Z", "", match[2]))
    size = re.search(r"[1-9]\d*|[^\W\d]+|\Z", scripts)[0]  # type: ignore[index]
    if (interval := _HALF_LINES.get(scripts.replace(size, "", 1))) is None:
        raise draft.error("This set is not known. Type a bound, such as x >= 0.", match, 2)
    if size.isalpha() and not draft.usage.mentions(rf"\b{size} ?="):
        size = ""
    return f"§1{interval}{size and '^'}{size}"


@KEYWORDS.each(
    "x; x is non-negative ⟹ x; x >= 0",
    rf"(?<=[\w)\]])(?: (?:is|are|be|both|must)){{0,3}}+[ \t]((?i:non-)?{one_of(', '.join(_SIGNS))})"
    rf"(?: in sign)?(?![ \t](?!(?:and|or|in|for all)\b){LETTER})",
)
def _signs_in_words(draft: Draft, match: Match) -> str | None:
    follows_a_name = has(rf"{LETTER}\w*(?:[(\[]\d+[)\]])?\Z", draft.before(match.start())[-20:])
    bound = _SIGNS.get(match[1].lower().replace("-", ""))
    return f" {bound}" if bound and follows_a_name and not draft.usage.is_name(match[1]) else None


@KEYWORDS.each("min x\nend ⟹ min x; all variables >= 0", r"\n(?i:end)\n\Z")
def _end_of_a_program(draft: Draft, match: Match) -> str:
    """LINDO's programs end as LP files do, and have the same default bound."""
    if draft.usage.mentions(re.escape(_ANY_NUMBER)):
        raise draft.error("After 'End' every variable is at least 0. Remove it.", match)
    draft.notice("The text ends with 'End', so every variable was taken to be at least 0.")
    return "\nall variables >= 0\n"


CONNECTIVES = Table(r"\n[:,]", f"{_CONNECTIVE}|{_LEAD_IN}")


@CONNECTIVES.together(
    "x for x > 0 with x < 1 ⟹ x; subject to; x > 0; x < 1",
    rf"({INEQUALITY}(?! the\b))|(?:(?<={OPERAND_END}|,){_}|(?<=\n))({_CONNECTIVE})\s(?!\Z)",
    outside=True,
)
def _connectives(draft: Draft, matches: list[Match]) -> Edits:
    """Only straight after the objective. Elsewhere "x <= 1 if y >= 0" would lose its meaning."""
    head_end, inequality = draft.head_end, 0
    for match in matches:
        if match[1]:
            inequality = match.end()
            continue
        word, after = match[2].lower(), draft.after(match.end())
        is_same_line = "\n" not in draft.text[inequality : match.start()]
        is_late = inequality and (is_same_line or word in ("if", "when", "provided"))
        # "Under the line y = x" says more than "y = x".
        is_a_side = word not in ("on", "over", "with") and has(rf"\A(?:the )?{NOUN}", after)
        is_sense = draft.text.endswith(("min", "max"), 0, match.start())
        if is_a_side or is_sense or draft.usage.is_name(match[2]):
            continue
        if word == "with" or (match.start() < head_end and not is_late):
            head_end = 0
            yield match, SUBJECT_TO


@CONNECTIVES.each(
    "x; the constraint x > 0 ⟹ x; x > 0",
    rf"\n((?:{_LEAD_IN}(?:{_}:|(?!{_},| in\b)){_}|[:,]{_})++)(?=(.*))",
)
def _lead_ins(draft: Draft, match: Match) -> str | None:
    words, rest = words_of(match[1]), match[2]
    is_constraint = match.start() >= draft.head_end or words[:1] == ["and"]
    if not (is_constraint or not rest or has(f"{COMPARISON}|{SHAPE}", rest)):
        return None
    kept = draft.usage.from_first_name(match[1])
    if rest and not kept and words in (["set"], ["domain"]):
        draft.left_out(match, 1)
    return f"\n{kept}"


SETS = Table("[A-ZΩ]|= ?[\\[{(]")


@SETS.each(
    "x; x in Omega; x > 0 ⟹ x; x > 0",
    rf"(?<=\n)(?:(?:\(?{WORD}(?:, ?{WORD})*+\)? in )({_SET})|(Omega|Ω|(?<={SUBJECT_TO})[A-Z]))"
    r"[.,;]?(?=\n)",
)
def _membership_of_the_region(draft: Draft, match: Match) -> str | None:
    name = match[1] or match[2]
    if name not in ("Omega", "Ω") and not draft.usage.mentions(rf"\n{name} ?="):
        if not has(f"{COMPARISON}|{SHAPE}", draft.usage.text.replace(match[0], "")):
            raise draft.error(f"The set {name} is not known. Type its constraints instead.", match)
        draft.notice(f"The set {name} was taken to be the region.")
    return ""


@SETS.together(
    "x; S = {x > 0} ⟹ x; {x > 0}",
    rf"(?<=\n)({WORD}){_}={_}(?=({GROUP})( ?[×^].*|[.,;]?\n))",
    outside=True,
)
def _names_of_sets(draft: Draft, matches: list[Match]) -> Edits:
    def is_a_set(match: Match) -> bool:
        is_box = has(rf"\A{_SET} ?=", match[0]) and has("[×^]", match[3])
        return has("," if is_box else COMPARISON, draft.group(match, 2))

    named = list(filter(is_a_set, matches))
    if named[1:]:
        raise draft.error("The region is one set. Join two with 'and' or 'or'.", named[1], 1)
    return ((match, "") for match in named)
