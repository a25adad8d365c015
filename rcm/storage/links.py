"""A setup as the query of an address, and back. A damaged link keeps what it can."""

from __future__ import annotations

import base64
import json
import zlib
from collections.abc import Mapping
from typing import Any, NamedTuple
from urllib.parse import urlencode

from rcm.base.errors import InputError
from rcm.language import limits
from rcm.storage import presets
from rcm.storage.setup import (
    ALWAYS_WRITTEN,
    DEFAULT,
    FIELDS,
    SETTINGS,
    VERSION,
    Scope,
    Setup,
    check_version,
    checked,
    names_in,
)

_KEYS = {name: about.link_key or name for name, about in SETTINGS.items()}
_NAMES = {key: name for name, key in _KEYS.items()}
_PROSE = names_in(Scope.PROSE)
_PACKED = tuple(_KEYS[name] for name in FIELDS if isinstance(getattr(DEFAULT, name), str))
_LONGEST_PLAIN, _LONGEST = 6_000, 30_000
# The address of a setup that no address can hold.
TOO_LONG = {"v": str(VERSION), "too_long": "1"}
# Added by Streamlit and by sites that pass links on.
_FOREIGN = ("embed", "utm_", "fbclid", "gclid")


class Link(NamedTuple):
    setup: Setup
    preset: str
    faults: list[str]
    names_problem: bool
    names_p: bool


def pack(entries: Mapping[str, str]) -> str:
    packed = zlib.compress(json.dumps(entries).encode())
    return base64.urlsafe_b64encode(packed).decode().rstrip("=")


def _unpacked(text: str) -> dict[str, Any]:
    try:
        stream = zlib.decompressobj()
        data = stream.decompress(base64.urlsafe_b64decode(text + "=="), 2 * limits.LENGTH)
        entries = json.loads(data) if stream.eof else None
    except (ValueError, zlib.error, RecursionError):
        entries = None
    if not isinstance(entries, dict):
        raise InputError("Its packed formula (z) is cut short or damaged.")
    return entries


def read_link(query: Mapping[str, str], fallback: str = presets.FIRST) -> Link:
    """`fallback` is the preset to use when the link names no problem."""
    entries: dict[str, Any] = {key.lower(): value for key, value in query.items()}
    faults = []
    for key in ("v", "version", "z"):
        try:
            if key == "z" and key in entries:
                entries.update(_unpacked(entries.pop(key)))
            elif key in entries:
                check_version(entries.pop(key), "link")
        except InputError as error:
            faults.append(error.cause)
    if entries.pop("too_long", ""):
        faults.append("Its problem was too long for an address, and needs a problem file.")
    preset = str(entries.pop("preset", ""))
    if preset and preset not in presets.NAMES:
        faults.append(f"There is no preset called '{preset[:40]}'.")
        preset = ""
    names_problem = bool(preset) or "f" in entries
    preset = preset if names_problem else fallback
    values = {}
    for key, value in entries.items():
        try:
            if key in _NAMES:
                values[_NAMES[key]] = checked(_NAMES[key], value)
            elif not key.startswith(_FOREIGN):
                faults.append(f"It has an unknown part, '{key[:40]}'.")
        except InputError as error:
            faults.append(error.cause)
    setup = (presets.load(preset) if preset else DEFAULT).changed(**values)
    if preset and not presets.matches(preset, setup):
        # The preset's lesson is about another problem.
        setup, preset = setup.changed(**{name: values.get(name, "") for name in _PROSE}), ""
    names_problem |= not set(values).isdisjoint(ALWAYS_WRITTEN)
    return Link(setup, preset, faults[:8], names_problem, "p" in values or "replay" in values)


def _text(value: Any) -> str:
    return str(int(value)) if isinstance(value, bool) else str(value)


def link_query(setup: Setup, preset: str = "") -> dict[str, str]:
    """The problem is spelled out even for a preset, so the link outlives changes to the preset."""
    base = presets.load(preset) if preset else DEFAULT
    query = {"v": str(VERSION), **({"preset": preset} if preset else {})}
    for name in FIELDS:
        value = getattr(setup, name)
        is_set = value != getattr(DEFAULT, name) and name not in _PROSE
        if name in ALWAYS_WRITTEN or is_set or value != getattr(base, name):
            query[_KEYS[name]] = _text(value)
    return query


def write_link(setup: Setup, preset: str = "") -> dict[str, str] | None:
    """None if it would be too long for an address."""
    query = link_query(setup, preset)
    if len(urlencode(query)) > _LONGEST_PLAIN:
        query["z"] = pack({key: query.pop(key) for key in _PACKED if key in query})
    return query if len(urlencode(query)) <= _LONGEST else None
