"""Random coordinate minimisation of polynomials (Calafiore and Possieri, 2018)."""

from rcm.analysis.diagnose import diagnose
from rcm.analysis.minimize import minimize
from rcm.analysis.reach import reach_bounds
from rcm.analysis.scipy_method import scipy_method
from rcm.analysis.sweep import sweep
from rcm.errors import InputError
from rcm.method.descent import descend, steps
from rcm.method.line_search import Step, line_search
from rcm.method.result import Status
from rcm.model.problem import Problem

__version__ = "1.0.0"
__all__ = [
    "InputError",
    "Problem",
    "Status",
    "Step",
    "descend",
    "diagnose",
    "line_search",
    "minimize",
    "reach_bounds",
    "scipy_method",
    "steps",
    "sweep",
]
