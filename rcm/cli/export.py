"""rcm export: presets and problem files as one live HTML file."""

from __future__ import annotations

import argparse
import difflib
import os
from pathlib import Path

from rcm.base.errors import InputError
from rcm.cli.sources import PROBLEM_SUFFIXES, load
from rcm.player.export import live_file
from rcm.storage import lesson, presets
from rcm.storage.presets import failures
from rcm.storage.setup import Setup
from rcm.storage.writing import write_whole

_LESSONS = {"lesson": lesson.scenes, "failures": failures.lesson}


def _scenes(source: str) -> list[Setup]:
    if source in _LESSONS:
        return _LESSONS[source]()
    if setup := load(source):
        return [setup]
    close = difflib.get_close_matches(source[:40], [*presets.NAMES, *_LESSONS], 1)
    hint = f" Did you mean {close[0]}?" if close else ""
    raise InputError(f"'{source[:60]}' is neither a preset nor a file.{hint}", "file")


def _is_problem_file(path: str) -> bool:
    """By its name, even if it has a typing error, or else by its content."""
    if not os.path.isfile(path):
        return False
    resolved = os.path.realpath(path)
    try:
        return resolved.lower().endswith(PROBLEM_SUFFIXES) or load(resolved) is not None
    except InputError:
        return False


def export(options: argparse.Namespace) -> None:
    output = options.output
    if _is_problem_file(output):
        raise InputError(
            f"{output} is a problem file, and would be lost. Choose another output.", "output"
        )
    setups = [setup for source in options.sources for setup in _scenes(source)]
    page = live_file(setups)
    try:
        write_whole(Path(output), page)
    except OSError as error:
        raise InputError(f"Cannot write {output}: {error.strerror}.", "output") from None
    print(f"Wrote {output}, with {len(setups)} scene{'s' * (len(setups) > 1)}.")
