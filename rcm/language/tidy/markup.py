"""Look-alike characters, comments, and the layout of LaTeX, Markdown and Word."""

from __future__ import annotations

import re
import unicodedata
from functools import lru_cache

from rcm.language.tidy.rules import HIDDEN, LETTER, Draft, Match, Table, _, braces, has

# Markup that takes no room leaves this, so that the words on either side stay apart.
_NOTHING = "\0"
_SAME = {
    **dict.fromkeys("−–—‐‑‒﹣➖", "-"),
    **dict.fromkeys("∗✕⨯\u2062", "*"),
    **dict.fromkeys("⋅∙", "·"),
    **dict.fromkeys("◦▪▫■□●○‣⁃►▶➢➤✓✔◆❖\uf0b7\uf0a7\uf0d8", "•"),
    **dict.fromkeys("÷⁄∕", "/"),
    **dict.fromkeys("\u200b\u200c\u200d\u200e\u200f\u2060\u2061\ufeff\u00ad\f\v▒", " "),
    **dict.fromkeys("⎧⎨⎩⎪\u2003", "\t"),
    **dict.fromkeys("\r\u2028\u2029\x85", "\n"),
    **dict.fromkeys((_NOTHING, HIDDEN, "§"), "\ufffd"),
    **dict(zip("ˆ∣∥〖〗【】┬、。’′Σ", "^|‖()[]_,.''∑", strict=True)),
}
_FONTS = (
    r"text(?:rm|it|bf|sf|tt|normal|up)?|math(?:rm|it|bf|bb|cal|sf|scr|op|rel)|operatorname\*?|bm"
    r"|boldsymbol|[mh]box|vec|emph|boxed|substack|(?:short)?intertext|rm|bf|it|cal|Bbb"
    r"|textcolor\{\w+\}"
)
_SIZES = (
    r"middle|[bB]igg?[lrm]?|(?:display|text|script)style|(?:no)?limits|nonumber|notag|hline"
    r"|noindent|centering|allowbreak|left|right"
)
_ROWS_OF_TEXT = (
    "(?:fl)?align(?:ed)?(?:at)?|(?:eqn|sub)?array|d?cases|(?:sub)?equations?|gather(?:ed)?|split"
    "|multlined?|(?:display)?math|tabular|itemize|enumerate|center|[pbB]?(?:small)?matrix"
)
_ROW = r"\\\\\*?(?: ?\[ *+-?[\d.]*+ *+(?:pt|mm|cm|em|ex|in|\\[a-z]+skip|\\jot) *\])?|\\cr\b"
_COLUMNS = rf"(?:\[[tbc]\])?\s*+\{{{braces()}\}}"
_COMPARES = r"[<>=≤≥⩽⩾≦≧∈]|\\(?:[lg]eq?q?|[lg]eqslant|[lg]t|in)(?![a-zA-Z])"
# A formula goes on, and not a sentence: that would start with two words, or "of the".
_GOES_ON = rf"\A{_}(?:of\b(?! the\b)|(?![^\W\d]++ [^\W\d]{{2}}).{{0,80}}?(?:[*+%^<>=≤≥]| - ))"


@lru_cache(maxsize=4096)
def _plain(char: str) -> str:
    same = unicodedata.normalize("NFKC", char)
    if char.isdecimal():
        same = str(unicodedata.decimal(char))
    elif re.match("(?:DINGBAT.*)?(?:CIRCLED|PARENTHESIZED) ", unicodedata.name(char, "")):
        same = "\t" if char.isnumeric() else char
    elif len(same) > 1 or unicodedata.decomposition(char).startswith(("<super>", "<sub>")):
        same = char
    return _SAME.get(char) or _SAME.get(same, same)


CHARACTERS = Table()
CHARACTERS.add("look-alikes", "ｘ − 𝑦 ⟹ x - y", r"[^ -~\n\t]", lambda _, char: _plain(char[0]))
CHARACTERS.add("wide gaps", "x; x > 0  y > 0 ⟹ x; x > 0 and y > 0", "  +", "\t")

MARKUP = Table(r"[\\{#%$`~&€£¥₹]|/[/*]|\(\*|\*\*|\.[^\d]")
MARKUP.add(
    "comments",
    "x /* a */ + y # b ⟹ x + y",
    r"(?<!\\)(?!(?<=\n)#\d+[:.)]? .{0,200}?[<>=≤≥])#.*|(?<=\n)(?:%|//).*"
    rf"|//(?=.{{0,40}}?{LETTER}{{3}}).*|/\*(?s:(?!/\*|\*/).)*+\*/"
    r"|\(\*(?![*)])(?s:(?!\(\*|\*\)).)*+\*\)",
    " ",
)


@MARKUP.each("5% x % a remark ⟹ 5% x", r"(?<!\\)%(?=(.{0,200}))")
def _per_cent_or_comment(draft: Draft, match: Match) -> str | None:
    """A comment, as MATLAB and LaTeX have it, is marked for the next rule."""
    before, after = draft.before(match.start()), match[1]
    if before.strip() and not has(rf"\A.{{0,40}}?{LETTER}{{3}}", after):
        return None
    if has(r"(?<![\w^.])[\d.]*[1-9][\d.]*[ \t]*\Z", before[-20:]):
        if before[-1] not in " \t" or "%" in before or has(_GOES_ON, after):
            return None
        if re.fullmatch(r"\s*\w+\s*", after):
            draft.notice("A % after a number and a space starts a comment. 5% is 0.05.")
    return HIDDEN


MARKUP.add("comments after %", "x % a remark ⟹ x", f"{HIDDEN}.*", " ")
MARKUP.add(
    "bold",
    "**max** x ⟹ max x",
    rf"(?<!\S)\*\*({LETTER}++(?:[ .:]++{LETTER}*+){{0,5}}+)\*\*(?!\S)",
    "\t§1\t",
)
MARKUP.add(
    "tags",
    r"x \tag{1} ⟹ x",
    rf"\\(?:label|tag|[hv]space|[hv]?phantom|color)\*?{_}\{{{braces()}\}}",
    " ",
)
MARKUP.refuse(
    "cases",
    r"f = \begin{cases} ⟹ ! by cases",
    rf"={_}\\begin{_}\{{d?cases",
    "A function that is defined by cases is not a polynomial. Solve each case on its own region.",
)


@MARKUP.each(
    r"\begin{pmatrix} 1 & 2 \end{pmatrix} x ⟹ [1 , 2] x",
    rf"\\begin{_}\{{(?:[pbB]?(?:small)?matrix\*?\}}|(array)\}}{_COLUMNS})\s*+"
    rf"((?s:(?!\\begin|\\end).)*+)\\end{_}\{{\w+\*?\}}",
)
def _matrices(draft: Draft, match: Match) -> str | None:
    is_bracketed = not match[1] or draft.before(match.start()).rstrip().endswith(("(", "["))
    if not is_bracketed or has(_COMPARES, match[2]):
        return None
    return f" [{' '.join(re.sub(_ROW, ';', match[2]).replace('&', ',').split())}]"


@MARKUP.each(
    r"\begin{array}{l} x \end{array} ⟹ x",
    rf"\\begin{_}\{{(?:\w*at|(?:sub)?array|tabular)\*?\}}{_COLUMNS}"
    rf"|\\(?:begin|end){_}\{{([A-Za-z]+)\*?\}}(?:\[[tbc]\])?",
)
def _environments(draft: Draft, match: Match) -> str:
    if match[1] and not re.fullmatch(_ROWS_OF_TEXT, match[1]):
        raise draft.error("The LaTeX environment %s is not read. Use align or array.", match, 1)
    return "\n"


MARKUP.add(
    "rows",
    r"$$x \\ x > 0$$ ⟹ x; x > 0",
    rf"{_ROW}|\\(?:newline|par)\b|\\item\b(?:\[[^\]\n]{{0,40}}\])?|\\[\[\]]|\$\$|```(?:[a-z]+\n)?",
    "\n",
)


@MARKUP.each(
    r"\text{max} \mathbf{x}_1 ⟹ max x_1",
    rf"\\(?:{_FONTS})(?![a-zA-Z]) *+(?:\{{({braces()})\}})?"
    rf"|(?<![_^}}a-z])\{{\\(?:rm|bf|it|cal)\b *+({braces()})\}}",
    repeats=True,
)
def _fonts(draft: Draft, match: Match) -> str:
    is_script = draft.text[match.start() - 1] in "_^"
    is_words = match[0].startswith((r"\text", r"\mbox")) and not is_script
    return f"{' ' if is_words else _NOTHING}§1§2{_NOTHING}"


MARKUP.add(
    "sizes, currency and modules",
    r"\left(np.pi x - $3\right) ⟹ (pi x - 3)",
    rf"\\(?:left|right) ?\.|\\(?:{_SIZES})(?![a-zA-Z])|\\!|(?<![a-z_^])\{{\}}|\\(?=[%{{}}#])"
    r"|\\?\$(?= ?\.?\d)|\\?[€£¥₹]|\\\$|(?<![^\W\d])(?:(?:np|numpy)\.(?:linalg\.|array(?=\())?"
    r"|(?:[mM]ath|sp|sympy)\.)(?=[a-zA-Z(])",
    _NOTHING,
)
MARKUP.add("spaces", r"2\,x ⟹ 2 x", r"\\[,;: \t\n]|~(?!=)|(?<![.,])\.\.\.[ \t]*+\n+", " ")


@MARKUP.each("x; x > 0 & y > 0 ⟹ x; x > 0 and y > 0", r"\\?&++")
def _ampersands(draft: Draft, match: Match) -> str:
    """A column of a table, or "and"."""
    before = draft.before(match.start()).rstrip(" \t")[-1:]
    after = draft.after(match.end()).lstrip(" \t")[:1]
    is_column = draft.is_latex or before in "+-*<>=≤≥" or after in "+*<>=≤≥"
    if match[0][0] == "\\" or not is_column:
        return " and "
    # In alignat a coefficient has a column of its own, which must not pass for a line's number.
    return " " if draft.before(match.start()).strip().isdecimal() else "\t"


MARKUP.add(
    "gaps",
    r"$x$ \quad + 1 ⟹ x + 1",
    r"\\(?:q?quad|hfill|enspace|eqno)(?![a-zA-Z])|\\[()]|[$`]",
    "\t",
)


@MARKUP.each(r"\mathbf{x}\mathbf{y} ⟹ x y", f"{_NOTHING}++")
def _joints(draft: Draft, match: Match) -> str:
    pair = draft.text[match.start() - 1] + draft.text[match.end()]
    return " " * (pair.isalnum() and (pair[0].isalpha() or pair.isdecimal()))


BLANKS = Table(r"\s\s|\t|_ ")


@BLANKS.each("x \n\n+ y ⟹ x + y", r"[ \t\n]{2,}+")
def _blanks(_: Draft, match: Match) -> str:
    return next(blank for blank in "\n\t " if blank in match[0])


BLANKS.add(
    "gaps before punctuation",
    "$x$, $x > 0$. ⟹ x; subject to; x > 0",
    r"\t(?=[,;:]|\.\s)|(?<=_)[ \t]",
    "",
)
