"""A problem as the browser computes with it: `Tape` in js/field.js."""

from __future__ import annotations

from typing import Any

from rcm.language.printing import unicode_name
from rcm.model.problem import Problem


def field_data(problem: Problem) -> dict[str, Any]:
    tape, region = problem.engine.tape, problem.region
    pieces = [] if region.is_whole_space else region.pieces
    return {
        "n": problem.n,
        "names": [unicode_name(name) for name in problem.variables],
        "sign": 1,
        "parameters": [],
        "constants": tape.constants,
        "code": tape.code.ravel(),
        "starts": tape.starts,
        "degrees": tape.degrees,
        "pieces": [[c.is_equality for c in piece.constraints] for piece in pieces],
        "anchors": [interior.point for interior in region.interiors] if pieces else [],
    }
