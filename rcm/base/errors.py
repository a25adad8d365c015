"""The one exception that bad input raises."""

from __future__ import annotations

_CONTEXT = 30


class InputError(ValueError):
    """Input that cannot be used: the cause, the place in the text, and what to type instead.

    `field` names the input at fault ("objective", "region", "start", ...), `position` is an
    index into `text`, and `cause` is the message without the excerpt.
    """

    def __init__(
        self, cause: str, field: str = "", text: str = "", position: int | None = None
    ) -> None:
        super().__init__(cause, field, text, position)
        self.cause = cause
        self.field = field
        self.text = text
        self.position = position

    @property
    def place(self) -> str:
        """The line and column of the fault, or "" when it has no single place."""
        if self.position is None:
            return ""
        line = self.text.count("\n", 0, self.position) + 1
        column = self.position - self.text.rfind("\n", 0, self.position)
        return f"line {line}, column {column}" if "\n" in self.text else f"column {column}"

    @property
    def excerpt(self) -> str:
        """The text around the fault, with a caret under it."""
        if self.position is None:
            return ""
        before = self.text[: self.position].rpartition("\n")[2][-_CONTEXT:]
        after = self.text[self.position :].partition("\n")[0][:_CONTEXT]
        shown = "".join(c if c.isprintable() else " " for c in before + after)
        return f"{shown}\n{' ' * len(before)}^"

    def __str__(self) -> str:
        if self.position is None:
            return self.cause
        return f"{self.cause}\nAt {self.place}:\n{self.excerpt}"
