"""A problem as the browser computes with it: `Tape` in js/geometry/field.js."""

from __future__ import annotations

from typing import Any

from rcm.language import tree
from rcm.language.printing import unicode_name
from rcm.model.compile import compile_tape
from rcm.model.problem import Problem


def field_data(problem: Problem) -> dict[str, Any]:
    """Parameters that occur polynomially stay registers of the tape, for a slider to set."""
    region, typed = problem.region, problem.parametric
    parameters = problem.parameters if typed else {}
    if typed:
        pieces = typed.pieces if all(typed.pieces) else []
        objective = tree.multiply([tree.number(problem.sense.sign), typed.objective])
        excesses = [relation.excess for piece in pieces for relation in piece]
        tape = compile_tape(typed.names, [objective, *excesses])
    else:
        kept = [] if region.is_whole_space else region.pieces
        pieces = [[constraint.relation for constraint in piece.constraints] for piece in kept]
        tape = problem.engine.tape
    return {
        "n": problem.n,
        "names": [unicode_name(name) for name in problem.variables],
        "sign": problem.sense.sign,
        "parameterNames": list(parameters),
        "parameters": list(parameters.values()),
        "constants": tape.constants,
        "code": tape.code.ravel(),
        "starts": tape.starts,
        "degrees": tape.degrees,
        "pieces": [[relation.is_equality for relation in piece] for piece in pieces],
        "anchors": [interior.point for interior in region.interiors] if pieces else [],
    }
