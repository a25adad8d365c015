"""What stands around the objective: "Maximize the profit", "f(x, y) =", "→ min" and their kin."""

from __future__ import annotations

import re
from dataclasses import dataclass, field

from rcm.language import limits
from rcm.language.grammar import is_decimal_comma
from rcm.language.names import split_word
from rcm.language.source import Place
from rcm.language.statements import Statement
from rcm.language.tokens import (
    CLOSING,
    COMPARISONS,
    STARTS_OPERAND,
    Token,
    Tokens,
    find,
    group_end,
    inside,
    is_enclosed,
    kind_at,
    kinds_in,
    shape,
    split,
    trimmed,
)
from rcm.language.words import BEFORE_OBJECTIVE, WORDS, Usage, sense_of, spelling

# Zmax, z_min, maxZ, MaxProfit and max_profit.
_NAME_WITH_SENSE = re.compile(
    r"(?P<before>.|.+_|.*[a-z](?=M))(?P<last>(?i:min|max))"
    r"|(?P<first>(?i:min|max))(?P<after>.|_.+|[A-Z].*)"
)
# In tokens: room for every variable in f(x1, x2, ...).
_LONGEST_HEADING = 3 * limits.VARIABLES + 20
# "The absolute maximum" is just the maximum, but "the absolute value" is not just the value.
_ONLY_BEFORE_A_SENSE = frozenset(("a", "absolute"))


@dataclass
class Objective:
    """`listed` are the names in "f(x, y) =", and `under` those below "min"."""

    statement: Statement
    senses: dict[str, Place] = field(default_factory=dict)
    name: Token | None = None
    listed: list[str] = field(default_factory=list)
    under: list[str] = field(default_factory=list)
    constraints: list[Tokens] = field(default_factory=list)
    unknown_words: Tokens = field(default_factory=list)


def listed_names(tokens: Tokens) -> list[str] | None:
    """The names in "x, y" or Mathematica's "x_, y_"; None if anything else is there."""
    items, _ = split([token for token in tokens if token.kind != "_"], (",",))
    if not all(len(item) == 1 and item[0].kind in ("word", "indexed", "dots") for item in items):
        return None
    return [] if "dots" in kinds_in(tokens) else [spelling(item[0]) for item in items]


def condition_cut(tokens: Tokens) -> int | None:
    """Where the colon of {a : b} is. A bar without a partner stands for it."""
    if cuts := find(tokens, (":", "such that")):
        return cuts[0]
    bars = find(tokens, ("|",))
    return bars[0] if len(bars) % 2 else None


class _HeadingReader:
    def __init__(self, statement: Statement, usage: Usage) -> None:
        self.source, self.usage = statement.source, usage
        self.tokens = statement.tokens
        self.found = Objective(statement)

    def read(self) -> Objective:
        statement = self.found.statement
        for token in statement.remark:
            self._take_sense(token)
        for label in split(statement.label, (":",))[0]:
            self._take_label(label)
        if not self._take_call():
            for _ in range(2):  # As in "f* = min f(x) = ...".
                self._take_leading_sense()
                self._take_name()
            self._take_code()
            self._take_constraints()
            self._take_closing_sense()
        self.found.statement = statement.holding(trimmed(self.tokens))
        return self.found

    def _take_sense(self, token: Token) -> bool:
        if sense := sense_of(token):
            self.found.senses.setdefault(sense, Place(self.source, token.start))
        return bool(sense)

    def _take_label(self, label: Tokens) -> None:
        if label and label[0].text == "lambda":
            self.found.listed = listed_names(label[1:]) or []
        elif not self._take_naming(label):
            for token in label:
                self._take_sense(token)

    def _take_call(self) -> bool:
        """Mathematica's Minimize[f, {x, y}] and Minimize[{f, constraints}, {x, y}]."""
        tokens = self.tokens
        if not re.fullmatch("N?M(?:in|ax)imize", tokens[0].text) or not is_enclosed(tokens[1:]):
            return False
        parts, _ = split(tokens[2:-1], (",",))
        if len(parts) != 2 or (names := listed_names(inside(parts[1]))) is None:
            return False
        self._take_sense(tokens[0])
        self.tokens, self.found.listed = inside(parts[0]), names
        self._take_constraints()
        return True

    def _is_filler(self, at: int) -> bool:
        token, following = self.tokens[at], kind_at(self.tokens, at + 1)
        text = token.text.lower()
        if text in _ONLY_BEFORE_A_SENSE:
            return at + 1 < len(self.tokens) and bool(sense_of(self.tokens[at + 1]))
        if token.kind == "and" or text in ("arg", "of"):
            return True
        is_followed = following in STARTS_OPERAND | {"-", ":"}
        if following in CLOSING and not self.tokens[at + 1].gap:
            return False
        return is_followed and self.usage.is_listed(token, BEFORE_OBJECTIVE)

    def _take_leading_sense(self) -> None:
        """ "Find the maximum value of", with what stands under a "max"."""
        tokens = self.tokens
        at = 0
        while at < len(tokens):
            token = tokens[at]
            if token.text == "underset" and kind_at(tokens, at + 1) == "{":
                middle = group_end(tokens, at + 1)
                end = group_end(tokens, middle)
                if not any(map(self._take_sense, tokens[middle:end])):
                    break
                self._take_subscript(tokens[at + 2 : middle - 1])
                at = end
            elif shape(tokens, at, 3) in (("{", "word", "}"), ("{", "command", "}")) and (
                self._take_sense(tokens[at + 1])
            ):
                at += 3
            elif sense_of(token) and self._states_sense(at):
                self._take_sense(token)
                self.found.under += filter(None, [split_word(token.text)[1].lstrip("_")])
                at += 1
            elif self.found.senses and at and token.kind == "_":
                end = group_end(tokens, at + 1)
                self._take_subscript(inside(tokens[at + 1 : end]))
                at = end
            elif (
                self._is_filler(at)
                or (at and token.kind in (":", ".", ",", "="))
                or (at and token.text == "!")
            ):
                at += 1
            else:
                break
        # Without a sense or a name to come, "value x" has no words to spare.
        if self.found.senses or (at and (tokens[0].text == "return" or find(tokens, ("=",)))):
            self.tokens = tokens[at:]

    def _states_sense(self, at: int) -> bool:
        """Not the function max(x, y), and not a name such as max_speed or lowest."""
        tokens = self.tokens
        following = kind_at(tokens, at + 1)
        if following in ("*", "^", "/") or (following in COMPARISONS and following != "="):
            return False
        if tokens[at].text.endswith("st") and self.usage.is_name(tokens[at]):
            return False
        index = split_word(tokens[at].text)[1]
        if len(index) > 2 and following in ("+", "-", "=", ""):
            return False
        if following not in CLOSING:
            return True
        end = group_end(tokens, at + 1)
        inner = tokens[at + 2 : end - 1]
        is_factor = tokens[at + 1].gap and kind_at(tokens, end) in {
            *STARTS_OPERAND,
            "transposed",
            "*",
            "@",
        }
        return (
            bool(is_factor)
            or not find(inner, (",",))
            or not kinds_in(inner).isdisjoint(COMPARISONS)
        )

    def _take_subscript(self, tokens: Tokens) -> None:
        names = listed_names(inside(split(tokens, ("in",))[0][0]))
        self.found.under += names or []
        if names is None or find(tokens, ("in",)):
            self.found.constraints.append(tokens)

    def _take_naming(self, head: Tokens, formula: Tokens | None = None) -> bool:
        """Words that end in the objective's name, and perhaps its variables."""
        listed: list[str] | None = []
        arguments: Tokens = []
        if shape(head, -3, 2) == ("^", "{") or kind_at(head, len(head) - 1) == "}":
            head = [token for token in head if token.kind not in "{}"]
        is_starred = kind_at(head, len(head) - 1) == "*"
        head = trimmed(head, ("*", "^"))
        opening = next((at for at, token in enumerate(head) if token.kind in CLOSING), None)
        if opening is not None:
            if not is_enclosed(head[opening:]):
                return False
            head, arguments = head[:opening], head[opening + 1 : -1]
            listed = listed_names(
                [t._replace(kind="word") if sense_of(t) else t for t in arguments]
            )
        if listed is None or not kinds_in(head) <= {*WORDS, ",", "^", "in", "for", "and"}:
            return False
        words = [token for token in head if token.kind in WORDS]
        if len(arguments) == 1 and sense_of(arguments[0]):
            words, listed = [*arguments, *words], []
        elif (
            len(listed) == 1
            and formula
            and self._is_prose(words)
            and self._is_alias(arguments[0], formula)
        ):
            words, listed = [*words, *arguments], []
        named = [word for word in words if not sense_of(word) or "_" in word.text]
        if not named or not self._is_prose(named[:-1]) or ("^" in kinds_in(head) and named[1:]):
            return False
        name = named[-1]
        if formula and not listed and any(t.text == name.text for t in formula):
            return is_starred  # As in x* = argmin x^2.
        for word in words:
            self._take_sense(word)
        if match := _NAME_WITH_SENSE.fullmatch(spelling(name)):
            self._take_sense(name._replace(text=match["last"] or match["first"]))
            name = name._replace(text=(match["before"] or match["after"]).strip("_"))
        self.found.name, self.found.listed = name, listed or self.found.listed
        if formula:
            self.found.unknown_words += [
                word for word in named[:-1] if word.text.lower() not in BEFORE_OBJECTIVE
            ]
        return True

    def _is_prose(self, words: Tokens) -> bool:
        return all(len(word.text) > 1 and not self.usage.is_name(word) for word in words)

    def _is_alias(self, argument: Token, formula: Tokens) -> bool:
        """The P of "Profit (P) = 3x + 5y"."""
        letter = split_word(argument.text)[0]
        words = {token.text for token in formula if token.kind in WORDS}
        is_used = any(letter.lower() in word.lower() for word in words)
        return bool(words) and not is_used and letter not in "xy"

    def _take_name(self) -> None:
        cuts = find(self.tokens[:_LONGEST_HEADING], ("=", ":"))
        if not cuts:
            return
        head, rest = self.tokens[: cuts[0]], self.tokens[cuts[0] + 1 :]
        if self.tokens[cuts[0]].kind == ":" and any(map(self.usage.is_name, head[:1])):
            return
        formula = rest[: [*find(rest, (",", "and")), len(rest)][0]]
        if self._take_naming(head, formula):
            self.tokens = rest

    def _take_code(self) -> None:
        """ "@(x, y)", "function(x)", "lambda x, y:" and "(x, y) ->"."""
        tokens = self.tokens
        head = tokens[:_LONGEST_HEADING]
        if kind_at(head, 1) == "(" and head[0].text in ("@", "function"):
            start, end = 1, group_end(head, 1)
        elif head and head[0].text == "lambda" and (cuts := find(head, (":",))):
            start, end = 1, cuts[0]
        elif kind_at(head, end := group_end(head, 0)) == "->" and not sense_of(tokens[-1]):
            start = 0
        else:
            return
        if names := listed_names(inside(head[start:end])):
            self.tokens, self.found.listed = (
                tokens[end + (kind_at(head, end) in (":", "->")) :],
                names,
            )

    def _take_constraints(self) -> None:
        """Those in "x + y, x >= 0" and in "{x + y : x >= 0}"."""
        tokens = self.tokens
        if kinds_in(tokens).isdisjoint(COMPARISONS):
            return
        cuts = find(tokens, (",", "and", ":"))
        if is_enclosed(tokens) and find(tokens[1:-1], COMPARISONS):
            tokens = tokens[1:-1]
            cut = condition_cut(tokens)
            cuts = find(tokens, (",", "and")) if cut is None else [cut]
        if cuts and not is_decimal_comma(tokens, cuts[0]):
            rest = tokens[cuts[0] + 1 :]
            if not kinds_in(rest).isdisjoint(COMPARISONS):
                self.tokens = tokens[: cuts[0]]
                self.found.constraints.append(rest)

    def _take_closing_sense(self) -> None:
        """ "→ max", "= min!" and their kin."""
        tokens = trimmed(self.tokens)
        end = len(tokens) - (len(tokens) > 2 and tokens[-1].text == "!")
        if (
            end > 2
            and tokens[end - 2].kind in ("->", "=", ",")
            and self._take_sense(tokens[end - 1])
        ):
            self.tokens = tokens[: end - 2]


def read_heading(statement: Statement, usage: Usage) -> Objective:
    """The statement as an objective, with the formula alone left in it."""
    return _HeadingReader(statement, usage).read()
