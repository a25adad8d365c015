"""What stands around the objective becomes "max f(x, y) = ...", with the constraints below it."""

from __future__ import annotations

import re

from rcm.language.grammar.doubts import notice_variable
from rcm.language.grammar.names import split_word
from rcm.language.tidy.rules import (
    COMPARISON,
    GROUP,
    HIDDEN,
    INEQUALITY,
    LETTER,
    START,
    SUBJECT_TO,
    WORD,
    Draft,
    Edits,
    Match,
    Table,
    _,
    braces,
    has,
    one_of,
    words_of,
)

_MIN = rf"m[ií]n(?:im[iouaee]{LETTER}*)?|lowest|smallest|least|мин{LETTER}*|最小[化值]?"
_MAX = (
    rf"m[aá]x(?:im[iouaee]{LETTER}*)?|sup|highest|largest|greatest|最大[化值]?"
    rf"|(?:massim|maks[iy]m|макс){LETTER}*"
)
SENSE = rf"{START}(?i:min and max|(?:arg ?|n|find)?(?:{_MIN}|{_MAX}))(?![^\W_])"
_FILLER = one_of(
    "find, determine, compute, calculate, solve, what, is, are, to, we, want, the, of, values?, "
    "function, objective, polynomial, expression, global, possible, return, let, set, and, both, "
    rf"(?:an?|absolute)(?=\s(?:absolute\s)?{SENSE}), attained by, taken by, points, "
    "us(?:e|ing), method, Lagrange multipliers?"
)
_FILLERS = rf"(?:{_FILLER}(?![(\[{{])[\s:,]*+)*+"
_ARGUMENTS = r"\A[(\[{](?:[^()\[\]{}]|\([^()]*\))*?,[^<>=]*?(?:[)\]}]|\Z)"
_STRICT = r"(min and max|min|max)"
_SCRIPT = rf"_(?:{GROUP}|{LETTER}\d*+(?![^\W_]))"


def _strict(sense: str) -> str:
    if " and " in sense:
        return "min and max"
    return "max" if has(f"(?i){_MAX}", sense) else "min"


def _is_variable(draft: Draft, sense: str) -> bool:
    """As lowest is in 2*lowest."""
    return not has("(?i)m[ia][nx]", sense) and draft.usage.is_name(sense)


CODE = Table("[@>]", "lambda|def|function", head_only=True)
CODE.add(
    "functions in code",
    "f = lambda x, y: x ⟹ f(x, y) = x",
    rf"\n(?:(?:def |{WORD}{_}={_})?(?:lambda\s|@\(|function ?\()([\w, \t]++)(?:\)|:)|\(?"
    rf"([\w, \t]++)\)? ?->(?!{_}(?:{SENSE}|extr))){_}",
    "\nf(§1§2) = ",
)
CODE.add(
    "Python's def",
    "def g(x):\nreturn x ⟹ g(x) = x",
    rf"\ndef ({WORD}\([\w, ]++\)):\s?(?:return\b)?{_}",
    "\n§1 = ",
)

OPENINGS = Table("= ?m", f"(?i){_MIN}|{_MAX}|extr|point|return", head_only=True)
OPENINGS.add("braced sense", r"{\min}_x x ⟹ min x", rf"\{{{_}({SENSE}){_}\}}", "§1")
OPENINGS.add(
    "sense over a script",
    r"\underset{x}{\min} x ⟹ min x",
    rf"\\underset{_}(\{{{braces()}\}}){_}({SENSE})",
    "§2_§1",
)
OPENINGS.add(
    "Mathematica's call",
    "Maximize[{x, x < 1}, {x, y}] ⟹ max f(x, y) = x; subject to; x < 1",
    rf"\nN?(M(?:in|ax)imize)[\[(]{_}(?:\{{(.*)\}}|(.*?)),{_}(?:\{{([\w, ]++)\}}|({WORD})){_}[\])]",
    "\n§1 f(§4§5) = §2§3",
)
OPENINGS.refuse(
    "local extremes",
    "Find the local maxima of x ⟹ ! global",
    rf"{one_of('local, relative')}\s(?:{SENSE}|extrem)|{one_of('(?:critical|saddle) points?')}",
    "rcm finds the global minimum and maximum, and lists no other critical points. Type min or "
    "max.",
)


@OPENINGS.each(
    "Find the extreme values of x ⟹ min and max x",
    rf"({SENSE})(?: values?)?\s?(?:and|/|,)\s?{_FILLERS}({SENSE})"
    rf"|(?i:(?:absolute\s)?){one_of('extrem(?:e values?|es|a|um|i[sz]e), extr')}",
)
def _both_extremes(draft: Draft, match: Match) -> str | None:
    is_same = match[1] and _strict(match[1]) == _strict(match[2])
    return None if is_same or _is_variable(draft, match[1] or match[0]) else "min and max"


@OPENINGS.each(
    "Zmax = x ⟹ max Z = x",
    rf"\n{_FILLERS}(?:({LETTER}|\w+?(?=[_M (]))[_ (]?((?i:min|max))\)?|((?i:min|max))(?:_|\(|"
    r"(?=[A-Z]|\w\b))(\w++)\)?)"
    rf"(?={_}(?:{GROUP})?{_}=(?![^,\n]*{INEQUALITY}).*{LETTER})",
)
def _sense_in_the_name(draft: Draft, match: Match) -> str | None:
    return None if has(rf"{SENSE}|\A{_FILLER}", match[1] or "") else "\n§2§3 §1§4"


@OPENINGS.each(
    "f(x) = max x ⟹ max f(x) = x",
    rf"\n({WORD}(?:{GROUP})?)(\^?(?:\*|{GROUP}))?{_}={_}({SENSE}(?:{_SCRIPT})?)(?!\(){_}(?=(.*))",
    outside=True,
)
def _name_before_the_sense(draft: Draft, match: Match) -> str | None:
    _name, star, sense, rest = match.groups()
    formula = rest.partition(",")[0]
    if has(INEQUALITY, formula) or _is_variable(draft, sense):
        return None
    return "\n§3 " if star or "=" in formula else "\n§3 §1 = "


@OPENINGS.each(
    "Find the largest value of x ⟹ max x",
    rf"\n({_FILLERS})({SENSE})({_SCRIPT})?(?!_)(?:[ \t]*+(?:[.:,=!]|;?\n(?!subject to|\Z)))*+{_}"
    rf"({_FILLERS})(?=(.?))",
    outside=True,
)
def _senses(draft: Draft, match: Match) -> str | None:
    """Not the function max(x, y), and not a variable such as lowest."""
    _lead, sense, _script, fillers, following = match.groups()
    is_call = match.end() == match.end(2) and has(_ARGUMENTS, draft.after(match.end()))
    if is_call or has("[*^/<>]", following) or _is_variable(draft, sense):
        return None
    is_all = not has(r"[\w(\[{|\\√¼-¾-]", following)  # Then the last word is the formula.
    kept = (fillers.split() or [""])[-1] if is_all else draft.usage.from_first_name(fillers)
    return f"\n{_strict(sense)}§3 {kept}"


OPENINGS.refuse(
    "two senses",
    r"\min_x \max_y xy ⟹ ! Choose one",
    rf"(?<=\n)m(?:in|ax)(?:{_SCRIPT})? m(?:in|ax)(?:{_SCRIPT}|[ \t](?!\())",
    "This asks for a minimum of a maximum, or the reverse. Choose one.",
    outside=True,
)
OPENINGS.add("return", "return x ⟹ x", rf"\nreturn\b{_}", "\n")

ENDINGS = Table(r"[^\W\d_xyz]|,|:", head_only=True, outside=True)


@ENDINGS.each(
    "x -> max ⟹ max x",
    rf"\n(?:{_STRICT} )?(.*?\S){_}(?:->|=|,){_}({SENSE})!?(?={_}[,.;\n])",
)
def _closing_sense(draft: Draft, match: Match) -> str | None:
    if match[1] and match[1] != _strict(match[3]):
        raise draft.error("This asks for a minimum and a maximum. Choose one.", match, 3)
    return None if _is_variable(draft, match[3]) else f"\n{_strict(match[3])} §2"


@ENDINGS.each(
    "Total profit (P) = x ⟹ P = x",
    rf"\n({_STRICT}(?:{_SCRIPT})? )?((?:{LETTER}{{2,}}+,?[ \t]){{0,24}})({WORD})(\^?(?:\*"
    rf"|\{{{HIDDEN}\}}))?{_}({GROUP})?{_}=(?=(.*))",
)
def _words_in_the_name(draft: Draft, match: Match) -> str | None:
    words, name, formula = words_of(match[3]), match[4], match[7]
    listed = draft.group(match, 6)
    if any(map(draft.usage.is_name, words)) or has(INEQUALITY, formula.partition(",")[0]):
        return None
    alias = listed[1:-1].strip()
    letter = split_word(alias)[0].lower()
    is_used = letter in "xy" or letter in draft.group(match, 7).lower()
    if re.fullmatch(WORD, alias) and len(name) > 1 and not is_used and has(LETTER, formula):
        words, name, listed = [*words, name], alias, ""
    senses = " and ".join(sorted(set(map(_strict, re.findall(SENSE, match[3])))))
    if senses and not match[1]:
        return f"\n{_strict(senses)} {name}{listed} ="
    if not match[1] and (unknown := [word for word in words if not has(_FILLER, word)]):
        draft.notice(
            f"'{' '.join(unknown)}' was read as part of the objective's name. To maximise, type "
            "max."
        )
    if not (words or match[5] or has(r"_[,\])]", listed)):
        return None
    return f"\n§1{name}{re.sub(r'_(?=[],)])', '', listed)} ="


@ENDINGS.each(
    "max {x : x < 1} ⟹ max x; subject to; x < 1",
    rf"\n({_STRICT}(?:{_SCRIPT})? (?:{WORD}{_}={_})?)[{{(\[]({HIDDEN}++)[}})\]](?=[.;]?\n)",
)
def _objective_in_braces(draft: Draft, match: Match) -> str | None:
    inner = draft.group(match, 3)
    if not has(r"[<>]|[:|,][^{}]*=", inner) or has(r"\bfor\b", inner):
        return None
    is_barred = inner.count("|") % 2 and ":" not in inner
    return "\n§1" + (inner.replace("|", ":", 1) if is_barred else "§3")


@ENDINGS.together(
    "x + y, x > 0 ⟹ x + y; subject to; x > 0",
    rf"\n(({_STRICT}(?:{_SCRIPT})? )?(?:{WORD}(?:{GROUP})?{_}=)?(?:(?!\bin\b"
    rf"|\band\b)[^\n<>=,:])*+)(?:(,(?:(?<!\d,)|(?!\d))|:|and\b){_}(?=(.*)))?",
)
def _constraints_after_a_comma(draft: Draft, lines: list[Match]) -> Edits:
    formulae = [line for line in lines if line[1] and (line[4] or draft.text[line.end()] == "\n")]
    unnamed = [line for line in formulae if "=" not in line[1] or line[4]]
    for line in ([line for line in lines if line[2]] or unnamed)[:1]:
        if line[4] and has(rf"{COMPARISON}|{LETTER}\{{", draft.group(line, 5)):
            yield line, "\n§1" + SUBJECT_TO


@ENDINGS.each(
    "min_{x > 0} x ⟹ min x; x > 0",
    rf"\n{_STRICT}_(?:[{{(]({HIDDEN}*+)[}})]|({WORD}))(.*)",
)
def _under_the_sense(draft: Draft, match: Match) -> str:
    """Names are dropped, and constraints go below the objective."""
    under = draft.group(match, 2) or match[3] or ""
    names, formula = words_of(under.partition(" in ")[0]), draft.group(match, 4).rpartition("=")[2]
    for word in () if has("[<>=]", under) else sorted(set(words_of(formula)) - set(names)):
        stem = split_word(word)[0]
        is_stray = not stem[1:] and stem not in (*"xyzijk", *names)
        if is_stray and not draft.usage.mentions(rf"\b{word} ?="):
            notice_variable(draft.source, word)
    return "\n§1§4\n§2" if has(COMPARISON, under) else "\n§1§4"
