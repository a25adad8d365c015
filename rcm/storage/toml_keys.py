"""A check on a TOML text's keys, before `tomllib` sees them.

It takes a kilobyte for each table, and memory quadratic in the parts of a dotted key: a.a.a... of
40 kB would take over a gigabyte.
"""

from __future__ import annotations

import re

# Far more than a problem file has use for. Its deepest key is of the kind parameters.c.
_MOST_KEYS, _MOST_PARTS = 10_000, 4
# A string that is never closed still matches, so that nothing is scanned twice.
_PART = r"""(?: [\w-]++ | "(?:[^"\\\n]++|\\.)*+"? | '[^'\n]*+'? )"""
_DOTTED = rf"[\ \t]*+ \. [\ \t]*+ {_PART}"
_TOKEN = re.compile(
    rf"""
    "{{3}} (?:[^"\\]++ | \\. | "(?!""))*+ "{{0,5}}
  | '{{3}} (?:[^']++ | '(?!''))*+ '{{0,5}}
  | \#[^\n]*
  | [^\w"'\#-]{{1,4096}}  # The rest, in pieces, since one search holds the GIL throughout.
  | {_PART} (?:{_DOTTED}){{0,{_MOST_PARTS - 1}}} (?: (?P<deep>{_DOTTED}) | (?P<key>[\ \t]*+[=\]]) )?
    """,
    re.VERBOSE | re.DOTALL,
)


def check_keys(text: str) -> None:
    """Raises ValueError, as `tomllib` does."""
    keys = 0
    for token in _TOKEN.finditer(text):
        keys += token.lastgroup == "key"
        if keys > _MOST_KEYS:
            raise ValueError(f"It has over {_MOST_KEYS:,} keys and lists")
        if token.lastgroup == "deep":
            line = text.count("\n", 0, token.start()) + 1
            raise ValueError(f"Too many dots outside quotes (at line {line})")
