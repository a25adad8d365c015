"""Problem files: versioned TOML, read however an editor saved it."""

from __future__ import annotations

import difflib
import re
import tomllib
from contextlib import suppress
from typing import Any

from rcm.base.errors import InputError
from rcm.language.lp import is_lp_file
from rcm.storage.encodings import WESTERN, decode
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
from rcm.storage.toml_keys import check_keys

LARGEST_FILE = 8_000_000
_ALWAYS_WRITTEN = ("title", "notes", *ALWAYS_WRITTEN)
_FORMULAE = ("objective", "region", "parameters")
_SYNONYMS = {about.link_key: name for name, about in SETTINGS.items() if about.link_key}
# What Windows-1252 and its sister code pages agree on, among the characters that formulae use.
_SAFE_IN_FORMULAE = set("²³·×÷½¼¾–—\u00a0")


def _loads(text: str) -> dict[str, Any]:
    check_keys(text)
    return tomllib.loads(text)


def _parse(text: str) -> dict[str, Any]:
    # Text pasted from a web page brings its code fence and its no-break spaces.
    text = re.sub(r"\A\s*```\w*(\n.*\n)```\s*\Z", r"\1", text, flags=re.DOTALL)
    try:
        with suppress(ValueError):
            return _loads(text)
        return _loads(text.replace("\u00a0", " "))
    except (ValueError, RecursionError) as error:
        raise InputError(
            f"This is not a valid problem file: {str(error)[:120]}. Write each entry as "
            "key = value, with text in straight quotes and a point for decimals: objective = "
            '"x^2".',
            "file",
        ) from None


def _as_text(name: str, value: Any) -> Any:
    """Lists are natural for constraints, points and weights, and a table for parameters."""
    if isinstance(value, dict) and name == "parameters":
        return "\n".join(f"{key} = {entry}" for key, entry in value.items())
    if not isinstance(value, list):
        return value
    if name in ("region", "parameters") and all(isinstance(line, str) for line in value):
        return "\n".join(value)
    if name == "aimed" and all(isinstance(direction, list) for direction in value):
        return "; ".join(", ".join(map(str, direction)) for direction in value)
    is_flat_list = name in ("start", "shown", "weights", "methods")
    return ", ".join(map(str, value)) if is_flat_list else value


def _value(name: str, value: Any) -> Any:
    value = _as_text(name, value)
    if name in _FORMULAE and isinstance(value, str) and re.search(r"[\f\x08]|\times|\right", value):
        raise InputError(
            f"In {name}, a backslash inside double quotes was read as an escape. "
            "Put LaTeX in single quotes.",
            "file",
        )
    return checked(name, value)


def read_file(data: bytes, file_name: str = "") -> tuple[Setup, list[str]]:
    """The setup, and any notices. An LP file is a problem as it stands."""
    if len(data) > LARGEST_FILE:
        raise InputError(f"The file passes the limit of {LARGEST_FILE // 10**6} MB.", "file")
    text, assumed = decode(data)
    read = _lp_setup if file_name.lower().endswith(".lp") else _setup
    if not assumed:
        return read(text), []
    read_as = f"The file is not UTF-8, so it was read as {assumed}."
    try:
        setup = read(text)
    except InputError as error:
        raise InputError(f"{read_as} {error.cause} Or save it as UTF-8.", error.field) from None
    if assumed == WESTERN:
        _refuse_doubtful_signs(setup, data)
    return setup, [f"{read_as} If any text looks wrong, save the file as UTF-8."]


def _lp_setup(text: str) -> Setup:
    if not is_lp_file(text):
        # As pasted text it would be read without the format's default bounds.
        raise InputError(
            "This is no CPLEX LP file: one starts with Minimize or Maximize, and ends with End.",
            "file",
        )
    return Setup(objective=text)


def _setup(text: str) -> Setup:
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
    return Setup(**{name: _value(name, value) for name, value in entries.items()})


def _refuse_doubtful_signs(setup: Setup, data: bytes) -> None:
    formulae = re.sub("#.*", "", "\n".join(getattr(setup, name) for name in (*_FORMULAE, "start")))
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


def _toml(value: Any) -> str:
    if isinstance(value, int | float):
        return repr(value).lower()
    value = str(value)
    escaped = re.sub(r'["\\]', r"\\\g<0>", value)
    escaped = re.sub(r"[\x00-\x09\x0b-\x1f\x7f]", lambda m: f"\\u{ord(m[0]):04X}", escaped)
    return f'"""\n{escaped}"""' if "\n" in value else f'"{escaped}"'


def write_file(setup: Setup) -> str:
    names = [n for n in FIELDS if n in _ALWAYS_WRITTEN or getattr(setup, n) != getattr(DEFAULT, n)]
    return f"version = {VERSION}\n" + "".join(f"{n} = {_toml(getattr(setup, n))}\n" for n in names)
