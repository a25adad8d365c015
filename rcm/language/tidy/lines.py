"""In strict text a statement is a line. These rules cut and join pasted lines until that holds."""

from __future__ import annotations

import re
from dataclasses import dataclass

from rcm.language.grammar.names import is_reserved
from rcm.language.tidy.rules import (
    COMPARISON,
    GROUP,
    HIDDEN,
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
    compiled,
    has,
    words_of,
)

_CONSTANT = rf"\A({WORD}){_}=((?:[^<>=\n])*)\Z"
# A constraint, an objective, a shape or a product of intervals.
_STANDS_ALONE = rf"{COMPARISON}|\Am(?:in|ax)\b|(?<![\\a-z]){LETTER}+\{{|\A\[.*,.*\] ?[×^]"
# A wide gap between operands, a sign, a separator, an opening or closing bracket, or a name.
_PARTS = (
    rf"(?<={OPERAND_END})(\t)(?=[\w(\[{{|\\√]|-\S)(?!(?:and|or|for|in)\b)|({COMPARISON}=?)"
    rf"|([\n;,:]|\b(?:and|or|for)\b)|([(\[{{])|([)\]}}])|{WORD}"
)

# A formula on one line, with no list or bracket in it, has nothing to cut or join.
_PUNCTUATION = r"[;,(\[{}\t\n](?<!\A\n)(?!\Z)"

CUTTING = Table(_PUNCTUATION)


@CUTTING.together("x; { x > 0\ny > 0 ⟹ x; x > 0; y > 0", "[{}]")
def _lone_brace(draft: Draft, braces: list[Match]) -> Edits:
    """A brace with no partner, at the edge of some constraints, only gathers them."""
    lone: list[Match] = []
    for brace in braces:
        if brace[0] == "}" and lone and lone[-1][0] == "{":
            lone.pop()
        else:
            lone.append(brace)
    for brace in lone[:1] if has(COMPARISON, draft.text) else ():
        around = draft.text[brace.start() - 1 : brace.end() + 1]
        if (
            around[0] in "\n\t"
            or around[1:] == "{\n"
            or draft.text.endswith((": ", "; "), 0, brace.start())
        ):
            yield brace, "\n"


@CUTTING.each("(x\n+ 1)^2 ⟹ (x + 1)^2", f"{HIDDEN}++", outside=True)
def _lines_within_brackets(draft: Draft, match: Match) -> str | None:
    return draft.group(match).replace("\n", "\t") if "\n" in draft.group(match) else None


CUTTING.add(
    "labels within a line",
    "x; (1) x > 0, (2) x < 1 ⟹ x; x > 0; x < 1",
    rf"([<>=][^,;\n<>=]{{1,200}}?)(?:(?:,| and\b)(?={_}(?:\(\d+\){_}[\w(]|{LETTER}\w++{_}:))"
    rf"|([ \t]\([\w.]++\))(?:,| and\b)(?!\n))",
    "§1§2;",
)
CUTTING.add("semicolons", "x; 1) x > 0 ⟹ x; x > 0", rf"{_};\s*+", ";\n", outside=True)
CUTTING.add(
    "boxes among constraints",
    "x; [0, 1]^2, x > y ⟹ x; [0, 1]^2; x > y",
    rf"(?:,{_}|(?<=\n)|(?<=\bon )|(?<=\bover ))(\[{HIDDEN}++\](?:\^\d|(?:{_}×{_}{GROUP})++)){_}"
    r"(?:,|(?=[.;\n]))",
    "\n§1\n",
    outside=True,
)
CUTTING.add(
    "blanks at the ends of lines",
    "x s.t. 1) x > 0 ⟹ x; subject to; x > 0",
    r"[ \t]++\n\s*+|\n\s++",
    "\n",
)
CUTTING.add(
    "open ends",
    "x +\ny ⟹ x + y",
    rf"\n(?<=[{OPERATORS}<>=_∪]\n)(?!\Z|subject to\n)|\n(?<=\b(?:or|in)\n)(?!\Z)",
    " ",
)

JOINING = Table(_PUNCTUATION, "(?i)and")


def _has_variable(text: str) -> bool:
    return not all(is_reserved(word) or word in ("in", "e") for word in words_of(text))


def _splits_a_sum(before: str, line: str) -> bool:
    """Whether no comparison stands between a line's end and the nearest comma on one side."""
    (*earlier, tail), (head, *later) = (re.split(r",|\band\b", text) for text in (before, line))
    starts_a_list = has(rf"\A\+{_}\w+\Z", head)  # As "+ x, y >= 0" does.
    return any(
        is_cut and _has_variable(part) and not has(COMPARISON, part)
        for is_cut, part in ((earlier, tail), (later and not starts_a_list, head))
    )


def _carries_on(draft: Draft, match: Match, before: str, signs: set[str], is_first: bool) -> bool:
    """`before` is the last line, `signs` its statement's comparisons, `is_first` its first line."""
    line, is_constraint = match[1], match.start() >= draft.head_end
    if before.endswith(","):  # "0 <= x," and "y <= 1" are one list.
        lists_on = has(rf"[<>]=?{_}{WORD},\Z|,{_}{WORD},\Z", before) and has(
            rf"\A{WORD}{_}[<>,]", line
        )
        return not signs or (is_constraint and lists_on and _signs(line) <= signs)
    if has(r"\A(?:[*/^·×<>=,∪_]|->|(?:or|in)\b)", line):
        return True
    if line[0] not in "+-":
        if is_constraint or has(_STANDS_ALONE, draft.group(match, 1)):
            return False
        if multiplies := not signs or (signs == {"="} and has(r"\Am(?:in|ax)\b", before)):
            draft.notice("A line that starts without a sign multiplies the line before it.")
        return multiplies
    if not _signs(line):
        constant = compiled(_CONSTANT).match(before) if is_first and not is_constraint else None
        if constant and not _has_variable(constant[2]):  # It is a parameter if the rest uses it.
            name = constant[1]
            return not any(
                n > (word == name) for word, n in draft.usage.counts.items() if name in word
            )
        return line[0] == "+" or not has(INEQUALITY, " ".join(signs))
    if is_constraint and not signs:
        return True
    quoted = draft.quote(match, 1)
    if line[0] == "+" and is_constraint and _splits_a_sum(before, line):
        draft.notice(f"The line {quoted} was read as the rest of the line before it.")
        return True
    if line[0] == "+" or not signs:
        draft.notice(
            f"The line {quoted} was read as a constraint of its own, not as the rest of the line "
            "before it."
        )
    return False


def _signs(line: str) -> set[str]:
    return set(compiled(rf"{COMPARISON}=?").findall(line))


@JOINING.together("x\n+ y ⟹ x + y", r"\n(?=(.+))", outside=True)
def _lines_that_carry_on(draft: Draft, matches: list[Match]) -> Edits:
    before, signs, is_first = ";", set[str](), True
    for match in matches:
        is_cut = before.endswith(";") or SUBJECT_TO.strip() in (before, match[1].rstrip(";"))
        is_first = is_cut or not _carries_on(draft, match, before, signs, is_first)
        before, signs = match[1], _signs(match[1]) | (set() if is_first else signs)
        if not is_first:
            yield match, " "


@dataclass
class _Level:
    """What has been read of a constraint, within one pair of brackets."""

    compares: bool = False
    name_before_sign: bool = False
    name_after_sign: bool = False
    gap: Match | None = None


@JOINING.together("x; x > 0\tx < 1 ⟹ x; x > 0 and x < 1", r"\t")
def _constraints_side_by_side(draft: Draft, _gaps: list[Match]) -> Edits:
    """A wide gap between two whole comparisons is an "and"."""
    levels, cuts = [_Level()], []
    for match in compiled(_PARTS).finditer(draft.text) if has(COMPARISON, draft.text) else ():
        level, (gap, sign, separator, opening, closing) = levels[-1], match.groups()
        if gap:
            is_minus = draft.text[match.end()] == "-"
            has_name = level.name_before_sign or (level.name_after_sign and not is_minus)
            if level.compares and has_name and not level.gap:
                level.gap = match
        elif sign:
            if level.gap:
                if not level.name_before_sign and draft.text[level.gap.start() - 1].isalpha():
                    draft.notice(
                        "A wide gap was read as the end of a constraint, not as a product."
                    )
                if has(r"\A\(\d+\)", draft.text[level.gap.end() : level.gap.end() + 5]):
                    raise draft.error("A label after a wide gap must start a line.", level.gap)
                cuts.append(level.gap)
            levels[-1] = _Level(True, level.name_after_sign)
        elif separator:
            levels[-1] = level if separator == "," and level.gap else _Level()
        elif opening:
            levels.append(_Level())
        elif closing and levels[1:]:
            levels.pop()
            levels[-1].name_after_sign |= level.name_after_sign
        elif not closing:
            level.name_after_sign = True
    return ((gap, " and ") for gap in sorted(cuts, key=lambda gap: gap.start()))


@JOINING.each(
    "x; {x > 0}{x < 1} ⟹ x; {x > 0} and {x < 1}", rf"(?<![_\w])({GROUP}){_}(?=[{{(])", outside=True
)
def _bracketed_constraints(draft: Draft, match: Match) -> str | None:
    inner = draft.group(match, 1)
    return "§1 and " if has(r"[<>]", inner) and not has(r"\bfor\b|_\{", inner) else None


JOINING.add(
    "names under one bound",
    "x; x, y and z >= 0 ⟹ x; x, y, z >= 0",
    rf"((?:[\n,]|\band\b){_}{WORD}),? (?i:and)\b(?={_}{WORD}{_}(?:,|{COMPARISON}|and\b))",
    "§1,",
    repeats=True,
)


@JOINING.each("a = 1, b = 2\na x + b ⟹ a = 1; b = 2; a x + b", rf"\n{WORD}{_}[=(].*", outside=True)
def _definitions_in_a_row(draft: Draft, match: Match) -> str | None:
    parts = list(filter(None, re.split(rf"(?:,|\band\b){_}", match[0][1:].rstrip(";"))))
    if not parts[1:] or not all(
        has(rf"\A{WORD}(?:{GROUP})?{_}=(?!.*\bor\b)", part) for part in parts
    ):
        return None
    text = list(draft.group(match))
    for separator in re.finditer(r",|\band\b", match[0]):  # Of one length, to keep the places.
        text[separator.start() : separator.end()] = "\n".ljust(len(separator[0]))
    return "".join(text)


FINISH = Table()
FINISH.add(
    "ends of lines",
    "x.\n\nx > 0; ⟹ x; x > 0",
    r"(?:(?<!\.)\.|[,;? \t]|\band\b|(?=\n\s))[,; \t]{0,9}+\n[\s;]*+|\n[\s;,]++",
    "\n",
)
FINISH.add("leading plus", "+x ⟹ x", r"\n\+[ \t]?(?=[\w(])", "\n")
FINISH.add("gaps within lines", "x\t+ 1 ⟹ x + 1", r"\t[ \t]*+| [ \t]++", " ")


@FINISH.each("x st x > 0 where x < 1 ⟹ x; subject to; x > 0; x < 1", r"\nsubject to(?=\n)")
def _repeated_subject_to(draft: Draft, match: Match) -> str | None:
    return None if 0 < match.start() == draft.head_end else ""
