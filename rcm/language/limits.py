"""How large a problem may be. docs/input.md lists these, and a test keeps the two in step."""

LENGTH = 1_500_000
NESTING = 64
DEGREE = 100
VARIABLES = 200
PARAMETERS = 50
TYPED_TERMS = 60_000
EXPANDED_TERMS = 200_000
# Tokens or nodes that sums, matrices and definitions may add to those that were typed.
WRITTEN_OUT = 300_000
CONSTRAINTS = 2_000
PIECES = 64
CORNERS = 60
CURVES = 12
NAME_LENGTH = 40
# Numbers lie between 10^-EXPONENT and 10^EXPONENT, or are zero.
EXPONENT = 100
DIGITS = 1_000
# No coefficient may pass 10^EXPANDED_EXPONENT once brackets are multiplied out.
EXPANDED_EXPONENT = 250


class LimitError(Exception):
    """A tree cannot be built. The parser adds the place and raises an InputError."""
