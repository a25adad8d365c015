"""The commands' flags, and their limits."""

from __future__ import annotations

import argparse
import re
from collections.abc import Sequence
from typing import Any

import rcm
from rcm.base.errors import InputError
from rcm.method.ramp import read_p
from rcm.method.rules import RULES

# Far above real use. They stop a slip of the finger from filling the memory or running for weeks.
LIMITS = {"max_steps": 10_000_000, "patience": 1_000_000_000, "samples": 100_000}
# Abbreviations that argparse once took, and that newer flags would make ambiguous.
_ABBREVIATIONS = {"--pa": "patience", "--se": "seed"}


class _Parser(argparse.ArgumentParser):
    def _parse_optional(self, text: str) -> Any:
        # A formula or a start may begin with a minus sign, and every flag but -h has two.
        return super()._parse_optional(text) if re.match("--[a-z]|-h$", text) else None


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="rcm", description=rcm.__doc__)
    parser.add_argument("--version", action="version", version=rcm.__version__)
    commands = parser.add_subparsers(dest="command", required=True)
    commands.add_parser("app", help="open the app; further flags go to Streamlit")
    solve = commands.add_parser("solve", help="minimise or maximise a polynomial")
    diagnose = commands.add_parser("diagnose", help="judge the assumptions of Theorem 1")
    export = commands.add_parser("export", help="write one live HTML file, which needs no server")
    export.add_argument(
        "sources",
        nargs="+",
        metavar="SOURCE",
        help='a preset, a problem file, "lesson" or "failures"',
    )
    export.add_argument("--output", required=True, metavar="FILE.html")
    bench = commands.add_parser("bench", help="run Section V of the paper again")
    for command in (solve, diagnose):
        command.add_argument("problem", help="a formula, a problem file, or a preset's name")
        command.add_argument("--region", help='constraints, such as "x^2 + y^2 <= 1; x >= 0"')
        command.add_argument("--p", help='the probability of an axis step, or a ramp: "0..1:20"')
        command.add_argument("--r", dest="region", help=argparse.SUPPRESS)
        command.add_argument("--parameters", help='constants, such as "c = 2; r = 0.5"')
        command.add_argument("--sense", help="min or max, if the formula does not say")
        command.add_argument("--rule", choices=RULES, help="how directions are chosen (mixed)")
        command.add_argument("--weights", help='proportions of the axes, such as "6, 3, 1"')
        command.add_argument(
            "--adapted", action="store_true", default=None, help="directions follow the region"
        )
    solve.add_argument("--start", "--x0", help='such as "-1.2, 1"')
    solve.add_argument("--seed", type=int)
    solve.add_argument("--max-steps", type=int, help=f"at most {LIMITS['max_steps']:,} (1000)")
    solve.add_argument("--tol", type=float, help="a step shorter than this counts towards a stall")
    solve.add_argument(
        "--patience",
        type=int,
        help=f"short steps in a row that make a stall, at most {LIMITS['patience']:,}",
    )
    for flag, name in _ABBREVIATIONS.items():
        solve.add_argument(flag, dest=name, type=int, help=argparse.SUPPRESS)
    solve.add_argument(
        "--method",
        choices=("descend", "optimize", "minimize"),
        default="descend",
        help="the paper's method (the default), or only the search for the optimum",
    )
    solve.add_argument("--certify", action="store_true", help="find the optimum, and prove a bound")
    bench.add_argument("--n", type=int, nargs="+", help="numbers of variables (1 2 3)")
    bench.add_argument("--degree", type=int, nargs="+", help="even degrees (2 4 6)")
    bench.add_argument(
        "--samples", type=int, help=f"polynomials in each cell, at most {LIMITS['samples']:,} (20)"
    )
    bench.add_argument("--seed", type=int, default=0)
    bench.add_argument("--full", action="store_true", help="the paper's 25 cells of 100")
    bench.add_argument("--method-only", action="store_true", help="skip minimize and the bound")
    bench.add_argument("--no-bound", action="store_true", help="skip the bound")
    for command in (solve, diagnose, bench):
        command.add_argument("--json", action="store_true", help="print JSON")
    return parser


def parse(arguments: Sequence[str]) -> argparse.Namespace:
    options = _parser().parse_args(arguments)
    for name, limit in LIMITS.items():
        if (getattr(options, name, None) or 0) > limit:
            raise InputError(f"--{name.replace('_', '-')} can be at most {limit:,}.", name)
    if getattr(options, "p", None) is not None:
        options.p = read_p(options.p)
    return options
