"""A whole problem from its texts: an LP file by `lp`, and all else by `tidy` and then `grammar`."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace

from rcm.base.errors import InputError
from rcm.language import limits, lp, tree
from rcm.language.conditions import joined
from rcm.language.grammar.doubts import lost_powers
from rcm.language.grammar.problem import Reading, StandIn, read_strict
from rcm.language.grammar.tokens import check_size
from rcm.language.limits import LimitError
from rcm.language.parameters import Texts
from rcm.language.piecewise import Pieces
from rcm.language.source import Source
from rcm.language.tidy import tidy
from rcm.language.tree import Node

_BLANKS = str.maketrans("", "", " \t\r\n;")


def _read_pasted(texts: Texts, known: Sequence[str], stand_in: StandIn | None) -> Reading:
    sources = [Source(*field) for field in texts._asdict().items()]
    for source in sources:
        check_size(source)
    tidy(sources)
    strict = Texts(*(source.strict.strip() for source in sources))
    is_same = all(
        a.translate(_BLANKS) == b.translate(_BLANKS) for a, b in zip(texts, strict, strict=True)
    )
    return replace(read_strict(sources, known, stand_in), tidied=None if is_same else strict)


def read_problem(
    objective: str,
    region: str = "",
    parameters: str = "",
    *,
    known: Sequence[str] = (),
    stand_in: StandIn | None = None,
) -> Reading:
    """Read the texts. `known` lists variables that came from elsewhere, such as SymPy."""
    texts = Texts(objective, region, parameters)
    if not lp.is_lp_file(objective):
        return _read_pasted(texts, known, stand_in)
    try:
        model = lp.read(Source("objective", objective))
    except InputError:
        if lp.has_marks_of_its_own(objective):
            raise
        return _read_pasted(texts, known, stand_in)
    rest = _read_pasted(texts._replace(objective="0"), [*known, *model.names.values()], stand_in)
    for name in rest.parameters.keys() & set(model.names.values()):
        raise InputError(f"{name} is a variable of the LP file, not a parameter.", "parameters")
    return replace(
        rest,
        objective=model.objective,
        condition=joined("and", [*model.constraints, rest.condition]),
        notices=(*model.notices, *rest.notices),
        sense=model.sense,
        tidied=None,
    )


def with_lost_powers(texts: Texts, variables: Sequence[str], listed: Sequence[str]) -> Texts | None:
    powers = {} if lp.is_lp_file(texts.objective) else lost_powers(variables, listed)
    raised = (
        re.sub(r"[^\W\d_]\d+", lambda name: powers.get(name[0], name[0]), text) for text in texts
    )
    return mended if powers and (mended := Texts(*raised)) != texts else None


def check_sizes(objective: Node, pieces: Pieces) -> None:
    """Refuse what would be too large once multiplied out."""
    name = "objective"
    try:
        tree.check_expansion(objective)
        name = "region"
        total = 0
        for piece in pieces:
            for relation in piece:
                total += tree.check_expansion(relation.excess)
                if total > limits.EXPANDED_TERMS:
                    raise LimitError(
                        f"The region passes the limit of {limits.EXPANDED_TERMS:,} terms."
                    )
    except LimitError as error:
        raise InputError(str(error), name) from None
