"""The public test problems, for benchmarks and tests."""

from __future__ import annotations

import tomllib
from pathlib import Path
from typing import Any


def _load(name: str) -> dict[str, dict[str, Any]]:
    return tomllib.loads(Path(__file__).with_name(name).read_text("utf-8"))


PUBLIC = _load("public_problems.toml")
LIBRARY = _load("library_problems.toml")


def is_solved(value: float, minimum: float, tolerance: float = 1e-6) -> bool:
    return abs(value - minimum) <= tolerance * max(1.0, abs(minimum))
