"""From a command's arguments to its setup: a formula, a preset or a file, and the flags."""

from __future__ import annotations

import argparse
import os
from pathlib import Path

from rcm.base.errors import InputError
from rcm.cli.console import notify
from rcm.experiments.playing import problem_of
from rcm.model.problem import Problem
from rcm.storage import presets
from rcm.storage.files import LARGEST_FILE, read_file
from rcm.storage.setup import DEFAULT, Scope, Setup, names_in

PROBLEM_SUFFIXES = (".toml", ".lp")


def load(source: str) -> Setup | None:
    """A preset or a problem file; None for any other text."""
    if source in presets.NAMES:
        return presets.load(source)
    if not (source.lower().endswith(PROBLEM_SUFFIXES) or os.path.isfile(source)):
        return None
    try:
        with Path(source).open("rb") as file:
            setup, notices = read_file(file.read(LARGEST_FILE + 1), source)
    except OSError as error:
        raise InputError(f"Cannot read {source}: {error.strerror}.", "file") from None
    notify(notices)
    return setup


def setup_from(options: argparse.Namespace) -> Setup:
    """Flags override the file. Each has the name of its setting."""
    setup = load(options.problem) or Setup(objective=options.problem, max_steps=1000)
    given = {name: getattr(options, name, None) for name in names_in(Scope.PROBLEM | Scope.RUN)}
    if given["seed"] is not None:
        given["run_seed"] = DEFAULT.run_seed  # A run picked from a sweep would override the flag.
    return setup.changed(**{name: value for name, value in given.items() if value is not None})


def problem_from(setup: Setup) -> Problem:
    problem = problem_of(setup)
    notify(problem.notices)
    return problem
