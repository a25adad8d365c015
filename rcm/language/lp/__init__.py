"""The CPLEX LP format. A name is whatever the format allows, and nothing is tidied."""

from rcm.language.lp.model import read
from rcm.language.lp.tokens import has_marks_of_its_own, is_lp_file

__all__ = ["has_marks_of_its_own", "is_lp_file", "read"]
