"""What stands around the objective becomes "max f(x, y) = ...", with the constraints below it."""

from __future__ import annotations

import re
from collections.abc import Iterator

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
    Match,
    Table,
    _,
    braces,
    has,
    one_of,
    words_of,
)

_MIN = r"m[ií]n(?:im[iouaee]\w*)?|lowest|smallest|least|мин\w*|最小[化值]?"
_MAX = (
    r"m[aá]x(?:im[iouaee]\w*)?|sup|highest|largest|greatest|massim\w+|maks[iy]m\w+|макс\w*"
    "|最大[化值]?"
).replace(r"\w", LETTER)
SENSE = rf"{START}(?i:min and max|(?:arg ?|n|find)?(?:{_MIN}|{_MAX}))(?![^\W_])".replace(
    r"\w*", LETTER + "*"
)
_FILLER = one_of(
    "find, determine, compute, calculate, solve, what, is, are, to, we, want, the, of, values?, "
    "function, objective, polynomial, expression, global, possible, return, let, set, and, both, "
    rf"(?:an?|absolute)(?=\s(?:absolute\s)?{SENSE}), attained by, taken by, points, us(?:e"
    r"|ing), method, Lagrange multipliers?"
)
_FILLERS = rf"(?:{_FILLER}(?![(\[{{])[\s:,]*+)*+"
_STRICT = r"(min and max|min|max)"
_SCRIPT = rf"_(?:{GROUP}|{LETTER}\d*+(?![^\W_]))"


def _strict(sense: str) -> str:
    if " and " in sense:
        return "min and max"
    return "max" if has(f"(?i){_MAX}", sense) else "min"


OPENINGS = Table("= ?m", f"(?i){_MIN}|{_MAX}|extr|point|return")
OPENINGS.add(
    "sense over a script",
    r"\underset{x}{\min} x ⟹ min x",
    rf"\\underset{_}(\{{{braces()}\}}){_}\{{{_}({SENSE}){_}\}}|\{{({SENSE})\}}",
    "§2§3_§1",
    head_only=True,
)
OPENINGS.add(
    "a script with nothing in it",
    r"{\min} x ⟹ min x",
    rf"({SENSE})_(?=[\s_])",
    "§1",
    head_only=True,
)
OPENINGS.add(
    "Mathematica's call",
    "Maximize[{x, x < 1}, {x, y}] ⟹ max f(x, y) = x; subject to; x < 1",
    rf"\nN?(M(?:in|ax)imize)[\[(]{_}(?:\{{(.*)\}}|(.*?)),{_}(?:\{{([\w, ]++)\}}|({WORD})){_}[\])]",
    "\n§1 f(§4§5) = §2§3",
    head_only=True,
)
OPENINGS.refuse(
    "local extremes",
    "Find the local maxima of x ⟹ ! global",
    rf"{one_of('local, relative')}\s(?:{SENSE}|extrem)|{one_of('(?:critical|saddle) points?')}",
    "rcm finds the global minimum and maximum, and lists no other critical points. Type min or "
    "max.",
    head_only=True,
)


@OPENINGS.each(
    "Find the extreme values of x ⟹ min and max x",
    rf"({SENSE})(?: values?)?\s?(?:and|/|,)\s?{_FILLERS}({SENSE})"
    rf"|(?i:(?:absolute\s)?){one_of('extrem(?:e values?|es|a|um|i[sz]e), extr')}",
    head_only=True,
)
def _both_extremes(draft: Draft, match: Match) -> str | None:
    is_same = match[1] and _strict(match[1]) == _strict(match[2])
    return (
        None
        if is_same or (draft.usage.is_name(match[1] or match[0]) and match[1] not in ("min", "max"))
        else "min and max"
    )


@OPENINGS.each(
    "Zmax = x ⟹ max Z = x",
    rf"\n{_FILLERS}(?:({LETTER}|\w+?(?=[_M (]))[_ (]?((?i:min|max))\)?|((?i:min|max))(?:_|\(|"
    r"(?=[A-Z]|\w\b))(\w++)\)?)"
    rf"(?={_}(?:{GROUP})?{_}=(?![^,\n]*{INEQUALITY}).*{LETTER})",
    head_only=True,
    outside=False,
)
def _sense_in_the_name(draft: Draft, match: Match) -> str | None:
    return (
        None
        if has(SENSE, match[1] or "") or has(rf"\A{_FILLER}", match[1] or "")
        else "\n§2§3 §1§4"
    )


@OPENINGS.each(
    "f(x) = max x ⟹ max f(x) = x",
    rf"\n({WORD}(?:{GROUP})?)(\^?(?:\*|{GROUP}))?{_}={_}({SENSE}(?:{_SCRIPT})?)(?!\(){_}(?=(.*))",
    head_only=True,
    outside=True,
)
def _name_before_the_sense(draft: Draft, match: Match) -> str | None:
    if has(INEQUALITY, match[4].partition(",")[0]) or (
        draft.usage.is_name(match[3]) and match[3].endswith("st")
    ):
        return None
    return "\n§3 " if match[2] or "=" in match[4].partition(",")[0] else "\n§3 §1 = "


@OPENINGS.each(
    "Find the largest value of x ⟹ max x",
    rf"\n({_FILLERS})({SENSE})({_SCRIPT})?(?!_)(?:[ \t]*+(?:[.:,=!]|;?\n(?!subject to|\Z)))*+{_}"
    rf"({_FILLERS})(?=(.?))",
    head_only=True,
    outside=True,
)
def _senses(draft: Draft, match: Match) -> str | None:
    """Not the function max(x, y), and not a variable such as lowest."""
    sense, following, usage = match[2], match[5], draft.usage
    call = (
        re.compile(GROUP).match(draft.outside, match.end()) if match.end() == match.end(2) else None
    )
    inner = draft.group(call) if call else ""
    is_call = has(r"\A.(?:[^()\[\]{}]|\([^()]*\))*?,", inner) and not has(COMPARISON, inner)
    if (
        is_call
        or (following and following in "*^/<>")
        or (sense.endswith("st") and usage.is_name(sense))
    ):
        return None
    words = words_of(match[4])
    kept = next(
        (word for word in words if word != "of" and usage.any_name(word) and following != "-"), ""
    )
    if not kept and words and not has(r"[\w(\[{|\\√¼-¾-]", following) and words[-1] != "of":
        kept = words[-1]
    return f"\n{_strict(sense)}§3 {match[4][match[4].index(kept) :] if kept else ''}"


OPENINGS.refuse(
    "two senses",
    r"\min_x \max_y xy ⟹ ! Choose one",
    rf"(?<=\n)m(?:in|ax)(?:{_SCRIPT})? m(?:in|ax)(?:{_SCRIPT}|[ \t](?!\())",
    "This asks for a minimum of a maximum, or the reverse. Choose one.",
    head_only=True,
    outside=True,
)
OPENINGS.add("return", "return x ⟹ x", rf"\nreturn\b{_}", "\n", head_only=True)

ENDINGS = Table(r"[^\W\d_xyz]|,|:")


@ENDINGS.each(
    "x -> max ⟹ max x",
    rf"\n(?:{_STRICT} )?(.*?\S){_}(?:->|=|,){_}({SENSE})!?(?={_}[,.;\n])",
    head_only=True,
    outside=True,
)
def _closing_sense(draft: Draft, match: Match) -> str | None:
    if match[1] and match[1] != _strict(match[3]):
        raise draft.error("This asks for a minimum and a maximum. Choose one.", match, 3)
    return (
        None
        if draft.usage.is_name(match[3]) and match[3].endswith("st")
        else f"\n{_strict(match[3])} §2"
    )


@ENDINGS.each(
    "Total profit (P) = x ⟹ P = x",
    rf"\n({_STRICT}(?:{_SCRIPT})? )?((?:{LETTER}{{2,}}+,?[ \t]){{0,24}})({WORD})(\^?(?:\*"
    rf"|\{{{HIDDEN}\}}))?{_}({GROUP})?{_}=(?=(.*))",
    head_only=True,
    outside=True,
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
    head_only=True,
    outside=True,
)
def _objective_in_braces(draft: Draft, match: Match) -> str | None:
    inner = draft.group(match, 3)
    if not has(r"[<>]|[:|,][^{}]*=", inner) or has(r"\bfor\b", inner):
        return None
    return "\n§1" + (
        inner.replace("|", ":", 1) if inner.count("|") % 2 and ":" not in inner else "§3"
    )


@ENDINGS.together(
    "x + y, x > 0 ⟹ x + y; subject to; x > 0",
    rf"\n(({_STRICT}(?:{_SCRIPT})? )?(?:{WORD}(?:{GROUP})?{_}=)?(?:(?!\bin\b"
    rf"|\band\b)[^\n<>=,:])*+)(?:(,(?:(?<!\d,)|(?!\d))|:|and\b){_}(?=(.*)))?",
    head_only=True,
    outside=True,
)
def _constraints_after_a_comma(draft: Draft, lines: list[Match]) -> Iterator[tuple[Match, str]]:
    formulae = [line for line in lines if line[1] and (line[4] or draft.text[line.end()] == "\n")]
    unnamed = [line for line in formulae if "=" not in line[1] or line[4]]
    for line in ([line for line in lines if line[2]] or unnamed)[:1]:
        if line[4] and has(rf"{COMPARISON}|{LETTER}\{{", draft.group(line, 5)):
            yield line, "\n§1" + SUBJECT_TO


@ENDINGS.each(
    "min_{x > 0} x ⟹ min x; x > 0",
    rf"\n{_STRICT}_(?:[{{(]({HIDDEN}*+)[}})]|({WORD}))(.*)",
    head_only=True,
    outside=True,
)
def _under_the_sense(draft: Draft, match: Match) -> str:
    """Names are dropped, and constraints go below the objective."""
    under = draft.group(match, 2) or match[3] or ""
    names = (
        words_of(under.partition(" in ")[0]) if not has("[<>=]", under.partition(" in ")[0]) else []
    )
    for word in words_of(draft.group(match, 4).rpartition("=")[2]) if names else ():
        stem = split_word(word)[0]
        if (
            len(stem) == 1
            and stem not in (*"xyzijk", *names)
            and word not in names
            and not draft.usage.mentions(rf"\b{word} ?=")
        ):
            draft.notice(
                f"{word} was read as a variable. If it is a constant, declare it: {word} = 1."
            )
    return "\n§1§4\n§2" if has(COMPARISON, under) else "\n§1§4"
