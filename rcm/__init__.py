"""Random coordinate minimisation of polynomials (Calafiore and Possieri, 2018)."""

from rcm import views
from rcm.errors import InputError
from rcm.method.descent import descend, steps
from rcm.method.line_search import Step, line_search
from rcm.method.result import Status
from rcm.model.problem import Problem
from rcm.proofs.diagnose import diagnose
from rcm.solver.minimize import minimize, optimize
from rcm.solver.scipy_method import scipy_method
from rcm.studies.reach_bounds import reach_bounds
from rcm.studies.sweep import sweep

views.install()

__version__ = "1.1.0"
__all__ = [
    "InputError",
    "Problem",
    "Status",
    "Step",
    "descend",
    "diagnose",
    "line_search",
    "minimize",
    "optimize",
    "reach_bounds",
    "scipy_method",
    "steps",
    "sweep",
]
