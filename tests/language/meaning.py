"""What a text was read as, in a form that does not depend on how it was typed."""

import hashlib
from fractions import Fraction

from rcm.language import tree
from rcm.language.conditions import pieces_of
from rcm.language.reader import read_problem
from rcm.model.polynomial import Polynomial


def _constraint(variables, relation):
    if tree.expanded_size(relation.excess)[0] > 2000:
        return relation.is_equality, frozenset([(relation.text, Fraction(1))])
    terms = Polynomial(variables, relation.excess).terms
    if not terms:
        return None
    leading = terms[max(terms)]
    scale = leading if relation.is_equality else abs(leading)
    return relation.is_equality, frozenset((key, value / scale) for key, value in terms.items())


def meaning_of(reading):
    """The sense, variables, objective and constraints."""
    variables = reading.variables or ("x", "y")
    pieces = {
        frozenset(filter(None, (_constraint(variables, relation) for relation in piece)))
        for piece in pieces_of(reading.condition)
    }
    sense = reading.sense[0] if reading.sense else "min"
    objective = Polynomial(variables, reading.objective)
    if tree.expanded_size(reading.objective)[0] > 2000:  # Multiplying it out would be slow.
        return sense, variables, {str(objective): Fraction(1)}, pieces
    return sense, variables, objective.terms, pieces


def read(*texts):
    """The meaning, and apart from it the notices."""
    reading = read_problem(*texts)
    return meaning_of(reading), reading.notices


def _listed(terms):
    return sorted((key, hex(value.numerator), hex(value.denominator)) for key, value in terms)


def digest(meaning):
    sense, variables, objective, pieces = meaning
    region = sorted(sorted((equal, _listed(terms)) for equal, terms in piece) for piece in pieces)
    text = repr((sense, tuple(variables), _listed(objective.items()), region))
    return hashlib.sha256(text.encode()).hexdigest()[:10]
