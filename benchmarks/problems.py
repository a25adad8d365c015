"""The public test problems, for benchmarks and tests."""

from __future__ import annotations

import tomllib
from pathlib import Path
from typing import Any

PUBLIC: dict[str, dict[str, Any]] = tomllib.loads(
    Path(__file__).with_name("public_problems.toml").read_text("utf-8")
)


def is_solved(value: float, minimum: float) -> bool:
    return abs(value - minimum) <= 1e-6 * max(1.0, abs(minimum))
