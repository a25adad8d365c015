"""Problem files: versioned TOML, read however an editor saved it."""

from __future__ import annotations

import codecs
import difflib
import re
import tomllib
from contextlib import suppress
from typing import Any

from rcm.errors import InputError
from rcm.storage.setup import (
    ALWAYS_WRITTEN,
    DEFAULT,
    FIELDS,
    SETTINGS,
    VERSION,
    Setup,
    check_version,
    checked,
)

LARGEST_FILE = 8_000_000
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_ALWAYS_WRITTEN = ("title", "notes", *ALWAYS_WRITTEN)
_SYNONYMS = {about.link_key: name for name, about in SETTINGS.items() if about.link_key}
# What Windows-1252 and its sister code pages agree on, among the characters that formulae use.
_SAFE_IN_FORMULAE = set("²³·×÷½¼¾–—\u00a0")


def _decoded_line(line: bytes) -> str:
    """Line by line, so that one stray byte in a title cannot turn x² into xÂ²."""
    try:
        return line.decode("utf-8")
    except UnicodeDecodeError:
        return line.decode("cp1252", errors="replace")


def decode(data: bytes) -> tuple[str, bool]:
    """The text with plain line ends, and whether its code page had to be assumed."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8")
    if encoding == "utf-8" and b"\0" in data:
        # UTF-16 without a mark: the zero bytes of ASCII letters give the order away.
        encoding = "utf-16-le" if data[1::2].count(0) > data[::2].count(0) else "utf-16-be"
    try:
        text, assumed = data.decode(encoding), False
    except UnicodeDecodeError:
        if encoding != "utf-8":
            raise InputError(
                "This is not a text file. Save the problem as UTF-8 TOML.", "file"
            ) from None
        text, assumed = "".join(map(_decoded_line, data.splitlines(keepends=True))), True
    text = text.lstrip("\ufeff").rstrip("\x1a")
    return re.sub(r"\r*\n|\r", "\n", text), assumed


def _parse(text: str) -> dict[str, Any]:
    # Text pasted from a web page brings its code fence and its no-break spaces.
    text = re.sub(r"\A\s*```\w*(\n.*\n)```\s*\Z", r"\1", text, flags=re.DOTALL)
    try:
        with suppress(ValueError):
            return tomllib.loads(text)
        return tomllib.loads(text.replace("\u00a0", " "))
    except (ValueError, RecursionError) as error:
        raise InputError(
            f"This is not a valid problem file: {str(error)[:120]}. Write each entry as "
            "key = value, with text in straight quotes and a point for decimals: objective = "
            '"x^2".',
            "file",
        ) from None


def _value(name: str, value: Any) -> Any:
    """Lists are natural for constraints and for points."""
    if isinstance(value, list) and name == "region" and all(isinstance(v, str) for v in value):
        value = "\n".join(value)
    elif isinstance(value, list) and name in ("start", "shown"):
        value = ", ".join(map(str, value))
    if (
        name in ("objective", "region")
        and isinstance(value, str)
        and re.search(r"[\f\x08]|\times|\right", value)
    ):
        raise InputError(
            f"In {name}, a backslash inside double quotes was read as an escape. "
            "Put LaTeX in single quotes.",
            "file",
        )
    return checked(name, value)


def read_file(data: bytes) -> tuple[Setup, list[str]]:
    """The setup, and any notices."""
    if len(data) > LARGEST_FILE:
        raise InputError(f"The file passes the limit of {LARGEST_FILE // 10**6} MB.", "file")
    text, assumed = decode(data)
    entries: dict[str, Any] = {}
    for key, value in _parse(text).items():
        name = re.sub(r"[- ]", "_", key.strip().lower())
        name = _SYNONYMS.get(name, name)
        if name in entries:
            raise InputError(f"The key '{name[:40]}' is given twice. Keep one.", "file")
        entries[name] = value
    check_version(entries.pop("version", VERSION), "file")
    for name in entries:
        if name not in FIELDS:
            close = difflib.get_close_matches(name[:40], FIELDS, 1)
            hint = (
                f"Did you mean '{close[0]}'?"
                if close
                else f"The main keys are {', '.join(_ALWAYS_WRITTEN)}."
            )
            raise InputError(f"Unknown key '{name[:40]}' in the file. {hint}", "file")
    if "objective" not in entries:
        raise InputError('The file has no objective. Add a line such as objective = "x^2".', "file")
    setup = Setup(**{name: _value(name, value) for name, value in entries.items()})
    if not assumed:
        return setup, []
    formulae = re.sub("#.*", "", f"{setup.objective}\n{setup.region}\n{setup.start}")
    # ð is the Greek code page's π.
    doubtful = [
        c
        for c in formulae
        if not (
            c.isascii()
            or c in _SAFE_IN_FORMULAE
            or c.encode() in data
            or (c.isalpha() and c != "ð")
        )
    ]
    if doubtful:
        raise InputError(
            f"The file is not UTF-8, and '{doubtful[0]}' in a formula depends on its code page. "
            "Save it as UTF-8.",
            "file",
        )
    return setup, ["The file is not UTF-8, so it was read as Windows-1252. Check any accents."]


def _toml(value: Any) -> str:
    if not isinstance(value, str):
        return repr(value).lower()
    escaped = re.sub(r'["\\]', r"\\\g<0>", value)
    escaped = re.sub(r"[\x00-\x09\x0b-\x1f\x7f]", lambda m: f"\\u{ord(m[0]):04X}", escaped)
    return f'"""\n{escaped}"""' if "\n" in value else f'"{escaped}"'


def write_file(setup: Setup) -> str:
    names = [n for n in FIELDS if n in _ALWAYS_WRITTEN or getattr(setup, n) != getattr(DEFAULT, n)]
    return f"version = {VERSION}\n" + "".join(f"{n} = {_toml(getattr(setup, n))}\n" for n in names)
