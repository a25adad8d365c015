"""The command line: rcm app, solve, diagnose, export and bench.

Each command has a module with a function of its name, which is loaded only when it is wanted.
"""

from __future__ import annotations

import os
import signal
import sys
from collections.abc import Sequence
from importlib import import_module

from rcm.base.errors import InputError
from rcm.cli import console

ANSWERED, UNUSABLE_INPUT, INTERRUPTED = 0, 2, 128 + signal.SIGINT


def _run(arguments: list[str]) -> int:
    if arguments[:1] == ["app"]:
        from rcm.ui.serving import serve

        return serve(arguments[1:])
    from rcm.cli.flags import parse

    options = parse(arguments)
    getattr(import_module(f"rcm.cli.{options.command}"), options.command)(options)
    return ANSWERED


def main(arguments: Sequence[str] | None = None) -> int:
    """Returns the exit status. An answer of any kind, such as "unbounded", counts as ANSWERED."""
    console.prepare()
    try:
        try:
            return _run(sys.argv[1:] if arguments is None else list(arguments))
        finally:
            # A closed pipe shows only when the output is flushed.
            sys.stdout.flush()
    except InputError as error:
        print(f"rcm: {error}", file=sys.stderr)
        return UNUSABLE_INPUT
    except KeyboardInterrupt:
        return INTERRUPTED
    except BrokenPipeError:
        # The reader, such as `head`, has all that it wants. Python flushes once more as it ends.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return ANSWERED
