"""What a rule of tidying is, how it is applied, and the pieces that patterns are made of."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache, lru_cache
from typing import NamedTuple

from rcm.base.errors import InputError
from rcm.base.lazy import cached_property
from rcm.base.turns import offer_turn
from rcm.language.grammar.names import spelling, split_word
from rcm.language.source import Run, Source, Span

Match = re.Match[str]

_ = r"[ \t]*+"
LETTER = r"[^\W\d_]"
WORD = rf"{LETTER}++(?:\d++|(?:_[^\W_]++)++)?"
# No letter stands before, though a digit may, as in "2on".
START = r"(?<![^\W\d])"
OPERATORS = r"\-+*/^·×"
OPERAND_END = r"[\w)\]}|%']"
COMPARISON = r"(?:[<=]|(?<!-)>|\bin\b)"
INEQUALITY = r"(?:<|(?<!-)>|!=|\bin\b)"
LINE_END = rf"(?={_}[,.;]?{_}\n)"
# A rule that looks only `outside` brackets sees this in the place of each character within them.
HIDDEN = "░"
GROUP = rf"[(\[{{]{HIDDEN}*+[)\]}}]"
SUBJECT_TO = "\nsubject to\n"
# Brackets within brackets need a pass for each level.
_MOST_PASSES = 66
# In characters: how far a rule looks on either side of a match.
_NEARBY = 200

compiled = cache(re.compile)
_BESIDE_OPERATOR = (
    rf"(?<!\n)[{OPERATORS}<>=]{_}({WORD})|({WORD})(?={_}[+*/^·×<>=]|-|[ \t]-\s)|{WORD}"
)


def has(pattern: str, text: str) -> bool:
    return bool(compiled(pattern).search(text))


def words_of(text: str) -> list[str]:
    return compiled(WORD).findall(text)


def one_of(words: str) -> str:
    """A pattern for whole words or phrases in either case, from a list with commas."""
    choices = sorted(words.split(", "), key=len, reverse=True)
    return rf"{START}(?i:{'|'.join(choices)})(?!\w)".replace(" ", r"\s")


def braces(depth: int = 8) -> str:
    """A pattern for text whose braces match."""
    return rf"(?:[^{{}}]++|\{{{braces(depth - 1)}\}})*+" if depth else r"[^{}]*+"


class Usage:
    """How the words of a whole problem are used, before it is known which of them are names."""

    def __init__(self, sources: Sequence[Source]) -> None:
        self._sources = sources
        self._mentions: dict[str, bool] = {}

    @property
    def text(self) -> str:
        return "\n".join(source.strict for source in self._sources)

    def mentions(self, pattern: str) -> bool:
        if pattern not in self._mentions:
            self._mentions[pattern] = has(pattern, self.text)
        return self._mentions[pattern]

    @cached_property
    def counts(self) -> Counter[str]:
        return Counter(map(spelling, words_of(self.text)))

    @cached_property
    def beside_operators(self) -> set[str]:
        text = re.sub(rf"-(?:>|(?<={LETTER}{{3}}-)(?={LETTER}{{3}}))", " ", self.text)
        return {spelling(a or b) for a, b in set(compiled(_BESIDE_OPERATOR).findall(text))}

    def is_name(self, word: str) -> bool:
        """Whether the word is plainly a variable, or a product of some."""
        stem, known = split_word(word)[0], self.beside_operators
        is_run = 0 < len(stem) < 4 and all(letter in "xyz" or letter in known for letter in stem)
        return is_run or spelling(word) in known

    def from_first_name(self, text: str) -> str:
        """Listed words are names after all if they stand beside an operator, as in 2*set."""
        words = compiled(WORD).finditer(text)
        names = (w for w in words if w[0] in self.beside_operators and w[0] not in ("and", "of"))
        return next((text[name.start() :] for name in names), "")


class Draft:
    """A field on its way to strict text. Each of its lines starts and ends with a new line."""

    def __init__(self, source: Source, usage: Usage) -> None:
        self.source, self.usage, self.notice = source, usage, source.notice
        self.applied: list[str] = []
        self.is_latex = "\\" in source.text
        length = len(source.text)
        self.rewrite([("\n", 0, 1), (source.text, 0, length), ("\n", length - 1, length)])

    def rewrite(self, runs: Iterable[Run]) -> None:
        self.source.rewrite(runs)
        self.text = self.source.strict
        for stale in ("outside", "words"):
            vars(self).pop(stale, None)
        # Where the constraints are known to begin.
        self.head_end = len(self.text.partition(SUBJECT_TO)[0]) * (self.source.name != "region")

    @cached_property
    def words(self) -> str:
        """Each run of letters once."""
        return " ".join(set(compiled(rf"{LETTER}{{2,}}+").findall(self.text)))

    @cached_property
    def outside(self) -> str:
        """The text with whatever is within brackets hidden."""
        pieces, depth, start = [], 0, 0
        for bracket in compiled(r"[()\[\]{}]").finditer(self.text):
            opens = bracket[0] in "([{"
            if opens and not depth:
                pieces.append(self.text[start : bracket.end()])
                start = bracket.end()
            elif not opens and depth == 1:
                pieces.append(HIDDEN * (bracket.start() - start))
                start = bracket.start()
            depth = depth + 1 if opens else max(depth - 1, 0)
        return "".join(pieces) + self.text[start:]

    def group(self, match: Match, number: int = 0) -> str:
        """A group of a match, with nothing hidden."""
        return self.text[match.start(number) : match.end(number)]

    def before(self, at: int, outside: bool = False) -> str:
        """The last of the line up to here."""
        text = self.outside if outside else self.text
        return text[max(0, at - _NEARBY) : at].rpartition("\n")[2]

    def after(self, at: int) -> str:
        return self.text[at : at + _NEARBY].partition("\n")[0]

    def left_out(self, match: Match, number: int = 0) -> None:
        self.notice(f"{self.quote(match, number)} was read as a label, and left out.")

    def quote(self, match: Match, number: int = 0) -> str:
        return self.source.quote(Span("", *match.span(number)))

    def error(self, cause: str, match: Match, number: int = 0) -> InputError:
        cause = cause.replace("%s", self.quote(match, number))
        return self.source.error(cause, match.start(number))


# What a match becomes: text in which §1 stands for its first group, or None to leave it.
Change = Callable[[Draft, Match], str | None]
Changes = Callable[[Draft, list[Match]], Iterable[tuple[Match, str | None]]]
Edits = Iterator[tuple[Match, str]]


@lru_cache(maxsize=256)
def _parts(template: str) -> list[str | int]:
    parts = re.split(r"§(\d)", template)
    return [int(part) if at % 2 else part for at, part in enumerate(parts) if part]


class Rule(NamedTuple):
    """`example` is "pasted ⟹ strict", or "pasted ⟹ ! words of the refusal".

    With `outside` the pattern sees nothing within brackets, with `head_only` it sees only what
    comes before "subject to", and with `repeats` it is applied until nothing changes.
    """

    name: str
    example: str
    pattern: str
    changes: Changes
    outside: bool = False
    head_only: bool = False
    repeats: bool = False

    def apply(self, draft: Draft) -> None:
        for _pass in range(_MOST_PASSES if self.repeats else 1):
            offer_turn()
            text, end = draft.text, draft.head_end + 1 if self.head_only else len(draft.text)
            seen = draft.outside if self.outside else text
            matches = list(compiled(self.pattern).finditer(seen, 0, end))
            runs: list[Run] = []
            done = 0
            for match, template in self.changes(draft, matches) if matches else ():
                offer_turn()
                if template is None or template == match[0]:
                    continue
                runs.append((text[done : match.start()], done, match.start()))
                for part in _parts(template):
                    start, done = match.span(0 if isinstance(part, str) else part)
                    runs.append((part if isinstance(part, str) else text[start:done], start, done))
                done = match.end()
            if not runs:
                return
            draft.applied.append(self.name)
            # The last new line stays, even if a match took it.
            draft.rewrite([*runs, (text[done:] or "\n", min(done, len(text) - 1), len(text))])


class Table:
    """Rules in the order in which they apply.

    For speed, they are skipped unless `cue` is found in the text or `words` among its words.
    `how` is what holds for all of them.
    """

    def __init__(self, cue: str = "", words: str = "", **how: bool) -> None:
        self.cue, self.words, self.how = cue, words, how
        self.rules: list[Rule] = []

    def apply(self, draft: Draft) -> None:
        if has(self.cue, draft.text) or (self.words and has(self.words, draft.words)):
            for rule in self.rules:
                rule.apply(draft)

    def add(self, name: str, example: str, pattern: str, to: str | Change, **how: bool) -> None:
        def changes(draft: Draft, matches: list[Match]) -> Iterator[tuple[Match, str | None]]:
            return ((each, to if isinstance(to, str) else to(draft, each)) for each in matches)

        self.rules.append(Rule(name, example, pattern, changes, **self.how | how))

    def refuse(self, name: str, example: str, pattern: str, cause: str, **how: bool) -> None:
        def refusal(draft: Draft, match: Match) -> str:
            raise draft.error(cause, match)

        self.add(name, example, pattern, refusal, **how)

    def each(self, example: str, pattern: str, **how: bool) -> Callable[[Change], None]:
        """Adds the function below, which is called with each match, as a rule of its name."""
        return lambda change: self.add(_name(change), example, pattern, change, **how)

    def together(self, example: str, pattern: str, **how: bool) -> Callable[[Changes], None]:
        """Likewise, for a function that must see all the matches to decide on any."""
        return lambda rule: self.rules.append(
            Rule(_name(rule), example, pattern, rule, **self.how | how)
        )


def _name(function: Change | Changes) -> str:
    return function.__name__.strip("_").replace("_", " ")
