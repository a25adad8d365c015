"""The first stage: comments, LaTeX's layout and look-alike characters are taken out.

The result is as long as the text, so positions still match what was typed. What is taken out
leaves only its spacing behind: nothing, a space, a wide gap or a new line.
"""

from __future__ import annotations

import re
import unicodedata
from bisect import bisect

from rcm.language.source import Source

NOTHING, WIDE_GAP = "\0", "\t"
# A written-out matrix: its brackets, and what stands between two entries of a row.
MATRIX_OPEN, MATRIX_CLOSE, NEXT_ENTRY = "⟦", "⟧", "\x1f"

_SAME = {
    **dict.fromkeys("−–—‐‑‒﹣➖", "-"),
    **dict.fromkeys("·⋅∙∗✕⨯\u2062", "*"),
    **dict.fromkeys("◦▪▫■□●○‣⁃►▶➢➤✓✔◆❖\uf0b7\uf0a7\uf0d8", "•"),
    **dict.fromkeys("÷⁄∕", "/"),
    **dict.fromkeys("\u200b\u200c\u200d\u200e\u200f\u2060\u2061\ufeff\u00ad\f\v▒", " "),
    **dict.fromkeys("⎧⎨⎩⎪\u2003", WIDE_GAP),
    **dict.fromkeys("\r\u2028\u2029\x85", "\n"),
    **dict.fromkeys((NOTHING, NEXT_ENTRY, MATRIX_OPEN, MATRIX_CLOSE), "\ufffd"),
    **dict(zip("ˆ∣∥〖〗【】┬、。’′Σ", "^|‖()[]_,.''∑", strict=True)),
}
_FONTS = (
    "text(?:rm|it|bf|sf|tt|normal|up)?|math(?:rm|it|bf|bb|cal|sf|scr|op|rel)|operatorname\\*?"
    "|boldsymbol|bm|[mh]box|vec|emph|boxed|substack|(?:short)?intertext|rm|bf|it|cal|Bbb"
)
_SIZES = (
    "middle|[bB]igg?[lrm]?|(?:display|text|script)style|(?:no)?limits|nonumber|notag|hline"
    "|noindent|centering|allowbreak"
)
# _MARKUP is tried at each of these, since one search of a long text would hold the GIL throughout.
_MAY_START_MARKUP = re.compile(r"[\\{}#%/(.$`~&€£¥₹nmsM]")
_MARKUP = re.compile(
    rf"""
    (?P<comment>(?!(?<![^\n])\#\d+[:.)]?\ [^\n]{{0,200}}?[<>=≤≥])\#[^\n]*
      | (?<![^\n])(?:%|//)[^\n]*
      | //(?=[^\n]{{0,40}}?[^\W\d_]{{3}})[^\n]*
      | /\*(?:(?!/\*|\*/).)*+\*/ | \(\*(?![*)])(?:(?!\(\*|\*\)).)*+\*\))
  | (?P<percent>%)
  | (?P<row>\\\\\*?(?:\ ?\[\ *-?[\d.]*\ *(?:pt|mm|cm|em|ex|in|\\[a-z]+skip|\\jot)\ *\])? | \\cr\b)
  | (?P<line>\\(?:newline|par)\b | \\item\b(?:\[[^\]\n]{{0,40}}\])?
      | \\[\[\]] | \$\$ | ```(?:[a-z]+(?=\n))?)
  | (?P<environment>\\(?P<edge>begin|end)\ *\{{(?P<name>[A-Za-z]+)\*?\}})
  | (?P<fence>\\(?P<side>left|right)(?![a-zA-Z])\ ?(?P<mark>\.|\\[{{}}]|\\[lr]brace)?)
  | (?P<font>(?<![_^}}a-z])\{{\\(?:rm|bf|it|cal)\b\ *
      | \\(?:{_FONTS}|textcolor\{{\w+\}})(?![a-zA-Z])\ *\{{?)
  | (?P<hidden>\\(?:label|tag|[hv]space|[hv]?phantom|color)\*?(?=\ *\{{))
  | (?P<nothing>\\(?:{_SIZES})(?![a-zA-Z]) | \\! | (?<![a-z_^])\{{\}}
      | \\(?=%) | \\?[$€£¥₹](?=\ ?\.?\d) | [€£¥₹]
      | \\\$ | (?<![^\W\d])(?:(?:np|numpy)\.(?:linalg\.|array(?=\()|(?=[a-zA-Z]))
      | (?:[mM]ath|sp|sympy)\.(?=[a-zA-Z])))
  | (?P<space>\\[,;:\ \t] | ~(?!=) | \\\n+ | (?<![.,])\.\.\.[\ \t]*\n+)
  | (?P<gap>\\(?:q?quad|hfill|enspace|eqno)(?![a-zA-Z]) | \\[()] | [$`])
  | (?P<ampersand>&+)
  | (?P<escaped>\\[{{}}&\#])
  | (?P<brace>[{{}}])
    """,
    re.VERBOSE | re.DOTALL,
)
_SPACING = {"comment": " ", "nothing": NOTHING, "space": " ", "gap": WIDE_GAP, "line": "\n"}
_ROWS_OF_TEXT = re.compile(
    "(?:fl)?align(?:ed)?(?:at)?|(?:eqn|sub)?array|d?cases|(?:sub)?equations?|gather(?:ed)?|split"
    "|multlined?|(?:display)?math|tabular|itemize|enumerate|center|[pbB]?(?:small)?matrix"
)
_TAKES_COLUMNS = re.compile(".*at|(?:sub)?array|tabular")
_POSITION = re.compile(r"\[[tbc]\]")
_OPENING, _BRACE = re.compile(r"\s*\{"), re.compile(r"[{}]")
_NEXT_ENVIRONMENT = re.compile(r"\\(?:begin|end)|\Z")
_COMPARISON = re.compile(r"[<>=≤≥⩽⩾≦≧∈]|\\(?:[lg]eq?q?|[lg]eqslant|[lg]t|in)(?![a-zA-Z])")
_BOLD = re.compile(r"(?m)(?<![^\s])\*\*([^\W\d][^\W\d_]*(?:[ .:]+[^\W\d_]*){0,5}+)\*\*(?!\S)")
_LP_END = re.compile(r"(?im)^[ \t]*end[ \t]*$")
_LP_COMMENT = re.compile(r"(?m)^\\(?:\*.*|[ A-Z][^\\\n]*)$")
_PROSE = re.compile(r"[^\n]{0,40}?[^\W\d_]{3}")
_NUMBER_BEFORE = re.compile(r"(?<![\w^.])[\d.]*[1-9][\d.]*[ \t]*\Z")
_ONE_WORD = re.compile(r"[ \t]*\w{1,40}[ \t]*(?:\n|\Z)")
# A formula goes on, and not a sentence: that would start with two words, or "of the".
_GOES_ON = re.compile(
    r"[ \t]*+(?:of\b(?! the\b)|(?![^\W\d]++ [^\W\d]{2})[^\n]{0,80}?(?:[*+%^<>=≤≥]| - ))"
)
# How far to look back for the last character that is no space, and for the line's start.
_NEARBY, _LINE = 20, 200


def _folded(text: str) -> str:
    table = {}
    for char in set(text):
        same = unicodedata.normalize("NFKC", char)
        if char.isdecimal():
            same = str(unicodedata.decimal(char))
        elif re.match("(?:DINGBAT.*)?(?:CIRCLED|PARENTHESIZED) ", unicodedata.name(char, "")):
            same = WIDE_GAP if char.isnumeric() else char
        elif len(same) > 1 or unicodedata.decomposition(char).startswith(("<super>", "<sub>")):
            same = char
        table[ord(char)] = _SAME.get(char) or _SAME.get(same, same)
    return text.translate(table)


class _Stripper:
    """Each group of _MARKUP leaves a fixed spacing, or what the method of its name returns."""

    def __init__(self, source: Source, text: str) -> None:
        self.source, self.text = source, text
        self.is_latex = "\\" in text
        self.comparisons = [m.start() for m in _COMPARISON.finditer(text)] if self.is_latex else []
        self.pieces: list[str] = []
        self.at = self.last_per_cent = 0
        self.brace_is_a_font: list[bool] = []
        self.environment_is_a_matrix: list[bool] = []
        self.fences: list[tuple[re.Match[str], int]] = []

    def stripped(self) -> str:
        for start in map(re.Match.start, _MAY_START_MARKUP.finditer(self.text)):
            if start < self.at or not (match := _MARKUP.match(self.text, start)):
                continue
            self.pieces.append(self.text[self.at : match.start()])
            self.at = match.end()
            group = match.lastgroup or ""
            kept = _SPACING.get(group) or getattr(self, "_" + group)(match)
            self.pieces.append(kept.rjust(self.at - match.start(), NOTHING))
        return "".join(self.pieces) + self.text[self.at :]

    def _before(self, match: re.Match[str]) -> str:
        return self.text[max(0, match.start() - _NEARBY) : match.start()].rstrip(" \t")[-1:]

    def _compares(self, start: int, end: int) -> bool:
        return bisect(self.comparisons, start) < bisect(self.comparisons, end)

    def _in_matrix(self) -> bool:
        return self.environment_is_a_matrix[-1:] == [True]

    def _skip_argument(self) -> None:
        if not _OPENING.match(self.text, self.at):
            return
        depth = 0
        for brace in _BRACE.finditer(self.text, self.at):
            depth += 1 if brace[0] == "{" else -1
            if not depth:
                self.at = brace.end()
                return
        raise self.source.error("This bracket '{' is not closed. Add '}'.", self.at)

    def _percent(self, match: re.Match[str]) -> str:
        """Per cent, or a comment as MATLAB and LaTeX have it."""
        touching, before = self.text[match.start() - 1], self._before(match)
        line = self.text.rfind("\n", max(0, self.at - _LINE), self.at)
        follows_one = self.last_per_cent > max(line + 1, self.at - _LINE)
        self.last_per_cent = self.at
        if touching == "\\" or (before.strip() and not _PROSE.match(self.text, self.at)):
            return "%"
        if _NUMBER_BEFORE.search(self.text, max(0, match.start() - _NEARBY), match.start()):
            if touching == before or follows_one or _GOES_ON.match(self.text, self.at):
                return "%"
            if _ONE_WORD.match(self.text, self.at):
                self.source.notice("A % after a number and a space starts a comment. 5% is 0.05.")
        end = self.text.find("\n", self.at)
        self.at = end if end >= 0 else len(self.text)
        return " "

    def _row(self, _: re.Match[str]) -> str:
        return ";" if self._in_matrix() else "\n"

    def _environment(self, match: re.Match[str]) -> str:
        name = match["name"]
        if not _ROWS_OF_TEXT.fullmatch(name):
            raise self.source.error(
                f"The LaTeX environment '{name[:20]}' is not read. Use align or array.",
                match.start(),
            )
        if match["edge"] == "end":
            was_matrix = self.environment_is_a_matrix and self.environment_is_a_matrix.pop()
            return MATRIX_CLOSE if was_matrix else "\n"
        if name.endswith("cases") and self._before(match) == "=":
            raise self.source.error(
                "A function that is defined by cases is not a polynomial. Solve each case on its "
                "own region.",
                match.start(),
            )
        if position := _POSITION.match(self.text, self.at):
            self.at = position.end()
        if _TAKES_COLUMNS.fullmatch(name):
            self._skip_argument()
        end = _NEXT_ENVIRONMENT.search(self.text, self.at).start()  # type: ignore[union-attr]
        is_bracketed = name.endswith("matrix") or self._before(match) in ("(", "[")
        self.environment_is_a_matrix.append(is_bracketed and not self._compares(self.at, end))
        return MATRIX_OPEN if self._in_matrix() else "\n"

    def _fence(self, match: re.Match[str]) -> str:
        """A brace with no partner only gathers the constraints beside it."""
        mark = (match["mark"] or "").strip(".")
        brace = mark and ("{" if mark in (r"\{", r"\lbrace") else "}")
        if match["side"] == "left":
            self.fences.append((match, len(self.pieces)))
        elif self.fences:
            left, piece = self.fences.pop()
            if "." in (left["mark"], match["mark"]) and self._compares(left.end(), self.at):
                self.pieces[piece] = WIDE_GAP * len(self.pieces[piece])
                return WIDE_GAP
        return brace

    def _font(self, match: re.Match[str]) -> str:
        if match[0].endswith("{") or match[0].startswith("{"):
            self.brace_is_a_font.append(True)
        is_words = match[0].startswith((r"\text", r"\mbox")) and self._before(match) not in "_^"
        return " " if is_words else ""

    def _hidden(self, _: re.Match[str]) -> str:
        self._skip_argument()
        return " "

    def _ampersand(self, match: re.Match[str]) -> str:
        """The next entry of a matrix, a column of a table, or "and"."""
        if self._in_matrix():
            return NEXT_ENTRY
        after = self.text[self.at : self.at + _NEARBY].lstrip(" \t")[:1]
        aligns = self._before(match) in "\n+-*<>=≤≥" or after in "\n+*<>=≤≥"
        return WIDE_GAP if self.is_latex or aligns else "∧"

    def _escaped(self, match: re.Match[str]) -> str:
        return "∧" if match[0] == r"\&" else match[0][1]

    def _brace(self, match: re.Match[str]) -> str:
        if match[0] == "{":
            self.brace_is_a_font.append(False)
        elif self.brace_is_a_font and self.brace_is_a_font.pop():
            return ""
        return match[0]


def without_layout(source: Source) -> str:
    text = _BOLD.sub(r"  \1  ", _folded(source.text))
    if _LP_END.search(text):
        text = _LP_COMMENT.sub(lambda match: " " * len(match[0]), text)
    return _Stripper(source, text.replace("  ", " " + WIDE_GAP)).stripped()
