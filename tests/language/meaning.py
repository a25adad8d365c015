"""What a text was read as, in a form that does not depend on how it was typed."""

from rcm.language.conditions import pieces_of
from rcm.language.reader import read_problem
from rcm.model.polynomial import Polynomial


def _constraint(variables, relation):
    terms = Polynomial(variables, relation.excess).terms
    if not terms:
        return None
    leading = terms[max(terms)]
    scale = leading if relation.is_equality else abs(leading)
    return relation.is_equality, frozenset((key, value / scale) for key, value in terms.items())


def read(*texts):
    """The sense, variables, objective and constraints, and apart from them the notices."""
    reading = read_problem(*texts)
    variables = reading.variables or ("x", "y")
    pieces = {
        frozenset(filter(None, (_constraint(variables, relation) for relation in piece)))
        for piece in pieces_of(reading.condition)
    }
    sense = reading.sense[0] if reading.sense else "min"
    objective = Polynomial(variables, reading.objective).terms
    return (sense, variables, objective, pieces), reading.notices
