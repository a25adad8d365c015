"""Pasted text to strict text, by named rules. Every guess that the reader makes is one of them."""

from __future__ import annotations

from collections.abc import Sequence

from rcm.language.source import Source
from rcm.language.tidy import headings, labels, lines, markup, notation, regions, words
from rcm.language.tidy.rules import Draft, Table, Usage

# Enough for a formula on its own, such as a start point.
SPELLING = (markup.CHARACTERS, markup.MARKUP, markup.BLANKS, notation.SIGNS, notation.FORMULAE)
TABLES = (
    *SPELLING[:-1],
    words.KEYWORDS,
    regions.REGIONS,
    lines.CUTTING,
    headings.CODE,
    labels.LABELS,
    labels.IN_BRACKETS,
    headings.OPENINGS,
    words.CONNECTIVES,
    lines.JOINING,
    headings.ENDINGS,
    words.SETS,
    notation.FORMULAE,
    lines.FINISH,
)


def tidy(sources: Sequence[Source], tables: Sequence[Table] = TABLES) -> list[str]:
    """Give each source its strict text, and return the names of the rules that applied."""
    usage = Usage(sources)
    drafts = [Draft(source, usage) for source in sources if source.text]
    for table in tables:
        for draft in drafts:
            table.apply(draft)
    return [name for draft in drafts for name in draft.applied]
