"""Random coordinate minimisation of polynomials (Calafiore and Possieri, 2018)."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from rcm.base.errors import InputError as InputError
    from rcm.method.descent import descend as descend
    from rcm.method.descent import steps as steps
    from rcm.method.line_search import Step as Step
    from rcm.method.line_search import line_search as line_search
    from rcm.method.ramp import Ramp as Ramp
    from rcm.method.result import Status as Status
    from rcm.model.problem import Problem as Problem
    from rcm.proofs.diagnose import diagnose as diagnose
    from rcm.solver.minimize import minimize as minimize
    from rcm.solver.minimize import optimize as optimize
    from rcm.solver.scipy_method import scipy_method as scipy_method
    from rcm.studies.decrease import expected_decrease as expected_decrease
    from rcm.studies.reach_bounds import reach_bounds as reach_bounds
    from rcm.studies.sweep import sweep as sweep

__version__ = "1.2.0"
# Each name is loaded at its first use, so that a page or a command waits only for what it needs.
_HOMES = {
    "InputError": "base.errors",
    "Problem": "model.problem",
    "Ramp": "method.ramp",
    "Status": "method.result",
    "Step": "method.line_search",
    "descend": "method.descent",
    "diagnose": "proofs.diagnose",
    "expected_decrease": "studies.decrease",
    "line_search": "method.line_search",
    "minimize": "solver.minimize",
    "optimize": "solver.minimize",
    "reach_bounds": "studies.reach_bounds",
    "scipy_method": "solver.scipy_method",
    "steps": "method.descent",
    "sweep": "studies.sweep",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'rcm' has no attribute {name!r}")
    globals()[name] = value = getattr(import_module(f"rcm.{_HOMES[name]}"), name)
    return value


def __dir__() -> list[str]:
    return sorted({*globals(), *_HOMES})
