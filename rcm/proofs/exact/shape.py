"""What the typed shape of a formula proves: squares are not negative, and so on."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from itertools import accumulate, islice

from rcm.language import tree
from rcm.language.tree import Call, Node, Power, Product, Sum, Variable
from rcm.model.budget import Budget

Interval = tuple[float, float]
Box = dict[str, Interval]
EVERYTHING = (-math.inf, math.inf)
# More than any one operation rounds by, as a share of its result.
_ROUNDING = 1e-13
# Ends stay clear of overflow and underflow, where rounding is no longer a share.
_HUGE, _TINY = 1e300, 1e-300
_SMALLEST_DIVISOR = 1e-290
# Bounds are passed through formulae of so many nodes in all, so many times.
_MOST_NODES, _PASSES = 8000, 6


def _outward(low: float, high: float) -> Interval:
    low, high = (min(low, _HUGE), max(high, -_HUGE))
    return (
        -math.inf if math.isnan(low) else low - _ROUNDING * abs(low) - (_TINY if low else 0.0),
        math.inf if math.isnan(high) else high + _ROUNDING * abs(high) + (_TINY if high else 0.0),
    )


def _product(a: float, b: float) -> float:
    return (a * b or math.copysign(_TINY, a * b)) if a and b else 0.0


def _times(parts: Iterable[Interval]) -> Interval:
    result = (1.0, 1.0)
    for part in parts:
        corners = [_product(a, b) for a in result for b in part]
        result = _outward(min(corners), max(corners))
    return result


def _plus(a: Interval, b: Interval) -> Interval:
    return _outward(a[0] + b[0], a[1] + b[1])


def _root(value: float, order: int) -> float:
    return math.copysign(abs(value) ** (1 / order), value)


def enclose(node: Node, box: Box) -> Interval:
    """An interval that holds the formula's values on the box."""
    if not node.degree:
        value = float(tree.value_of(node))
        return _outward(value, value)
    if isinstance(node, Variable):
        return box.get(node.name, EVERYTHING)
    if isinstance(node, Call):
        return (0.0, math.inf) if node.name in ("abs", "sqrt") else EVERYTHING
    parts = [enclose(child, box) for child in tree.children(node)]
    if isinstance(node, Product):
        return _times([enclose(tree.number(node.coefficient), box), *parts])
    if isinstance(node, Power):
        low, high = parts[0]
        if node.exponent % 2 == 0:
            low, high = max(low, -high, 0.0), max(-low, high)
        return _times([(low, low)] * node.exponent)[0], _times([(high, high)] * node.exponent)[1]
    total = (0.0, 0.0)
    for part in parts:
        total = _plus(total, part)
    return total


def _others(parts: Sequence[Interval]) -> list[Interval]:
    """For each part, the sum of the rest."""
    before, after = [(0.0, 0.0)], [(0.0, 0.0)]
    for first, last in zip(parts[:-1], parts[:0:-1], strict=True):
        before.append(_plus(before[-1], first))
        after.append(_plus(after[-1], last))
    return list(map(_plus, before, after[::-1]))


def narrow(node: Node, target: Interval, box: Box) -> None:
    """Shrink the box, keeping every point at which the formula lies in `target`."""
    if target == EVERYTHING or not node.degree:
        return
    low, high = target
    if isinstance(node, Variable):
        known = box.get(node.name, EVERYTHING)
        if max(low, known[0]) <= min(high, known[1]):
            box[node.name] = max(low, known[0]), min(high, known[1])
    elif isinstance(node, Power):
        top = _root(high, node.exponent)
        bottom = _root(low, node.exponent) if node.exponent % 2 else -top
        narrow(node.base, _outward(bottom, top), box)
    elif isinstance(node, Sum):
        rests = _others([enclose(term, box) for term in node.terms])
        for term, rest in zip(node.terms, rests, strict=True):
            narrow(term, _plus(target, (-rest[1], -rest[0])), box)
    elif isinstance(node, Product):
        parts = [enclose(factor, box) for factor in (tree.number(node.coefficient), *node.factors)]
        for k, factor in enumerate(node.factors, start=1):
            a, b = _times(parts[:k] + parts[k + 1 :])
            if a > _SMALLEST_DIVISOR or b < -_SMALLEST_DIVISOR:
                narrow(factor, _times([target, _outward(1 / b, 1 / a)]), box)


def _shortest(nodes: Sequence[Node]) -> list[int]:
    """The places of as many of the formulae as there is time for. Fewer only prove less."""
    sizes = [sum(1 for _ in islice(tree.walk(node), _MOST_NODES)) for node in nodes]
    order = sorted(range(len(nodes)), key=sizes.__getitem__)
    totals = accumulate(sorted(sizes))
    return [k for k, total in zip(order, totals, strict=True) if total < _MOST_NODES]


def enclosing_box(conditions: Sequence[tuple[Node, Interval]]) -> Box:
    """A box around the points at which each formula lies in its interval."""
    box: Box = {}
    used = [conditions[k] for k in _shortest([node for node, _ in conditions])]
    for _ in range(_PASSES):
        before = dict(box)
        for node, target in used:
            narrow(node, target, box)
        if box == before:
            break
    return box


def _slope(node: Product) -> tuple[int, Node] | None:
    """The sign of c and u, if the product is c * u."""
    varying = [factor for factor in node.factors if factor.degree]
    scale = node.coefficient * math.prod(tree.value_of(f) for f in node.factors if not f.degree)
    return (1 if scale > 0 else -1, varying[0]) if len(varying) == 1 and scale else None


def as_squares(node: Node, scale: Fraction = Fraction(1)) -> tuple[Fraction, list[Node]] | None:
    """(c, bases) if scale * formula is typed as c plus positive multiples of their even powers."""
    if not node.degree:
        return scale * tree.value_of(node), []
    if isinstance(node, Power):
        return (Fraction(0), [node.base]) if node.exponent % 2 == 0 and scale > 0 else None
    if isinstance(node, Product) and len(node.factors) == 1:
        return as_squares(node.factors[0], scale * node.coefficient)
    if not isinstance(node, Sum):
        return None
    parts = [part for term in node.terms if (part := as_squares(term, scale))]
    if len(parts) < len(node.terms):
        return None
    return sum((c for c, _ in parts), Fraction(0)), [base for _, bases in parts for base in bases]


def is_convex(node: Node, sense: int = 1) -> bool:
    """Whether sense * formula is convex, on a convex domain, by the rules of composition.

    Lemma: affine formulae are convex; so are sums, positive multiples and maxima of convex ones,
    and the negative of a concave one. So is h(u) for a convex h, if u is affine (even powers, abs)
    or if u is convex and h does not fall on its range (any power of a u >= 0). Minima and square
    roots of concave formulae are concave, and such a root's domain {u >= 0} is convex.
    """
    if not node.degree or isinstance(node, Variable):
        return True
    if isinstance(node, Call):
        return _is_convex_call(node, sense)
    if isinstance(node, Sum):
        return all(is_convex(term, sense) for term in node.terms)
    if isinstance(node, Product):
        scaled = _slope(node)
        return scaled is not None and is_convex(scaled[1], sense * scaled[0])
    if not isinstance(node, Power) or sense < 0:
        return False
    if _is_affine(node.base):
        return node.exponent % 2 == 0
    return is_convex(node.base) and enclose(node.base, {})[0] >= 0


def _is_affine(node: Node) -> bool:
    return node.degree <= 1 and not any(isinstance(part, Call) for part in tree.walk(node))


def _is_convex_call(node: Call, sense: int) -> bool:
    if node.name == "abs":
        return sense > 0 and _is_affine(node.arguments[0])
    keeps_shape = node.name in (("max",) if sense > 0 else ("min", "sqrt"))
    return keeps_shape and all(is_convex(part, sense) for part in node.arguments)


def _is_capped(node: Node, sense: int, capped: set[tuple[str, int]]) -> bool:
    """Whether sense * formula is bounded above, given that of these signed variables."""
    if isinstance(node, Variable):
        return (node.name, sense) in capped
    if isinstance(node, Sum):
        return all(_is_capped(term, sense, capped) for term in node.terms)
    if isinstance(node, Product) and (scaled := _slope(node)):
        return _is_capped(scaled[1], sense * scaled[0], capped)
    if isinstance(node, Power) and (node.exponent % 2 or sense < 0):
        return node.exponent % 2 == 0 or _is_capped(node.base, sense, capped)
    if math.isfinite(enclose(node, {})[sense > 0]):
        return True
    return all(_is_capped(child, s, capped) for child in tree.children(node) for s in (1, -1))


def _cap(node: Node, sense: int, capped: set[tuple[str, int]]) -> None:
    """Record what follows from sense * formula being bounded above."""
    if isinstance(node, Variable):
        capped.add((node.name, sense))
    elif isinstance(node, Sum):
        free = [term for term in node.terms if not _is_capped(term, -sense, capped)]
        for term in node.terms if not free else free if len(free) == 1 else ():
            _cap(term, sense, capped)
    elif isinstance(node, Product) and (scaled := _slope(node)):
        _cap(scaled[1], sense * scaled[0], capped)
    elif isinstance(node, Power):
        for inner in (sense,) if node.exponent % 2 else (1, -1) if sense > 0 else ():
            _cap(node.base, inner, capped)


def confines(nodes: Sequence[Node], variables: Sequence[str], budget: Budget | None = None) -> bool:
    """Whether bounding each formula above, by any constant, bounds every variable."""
    capped: set[tuple[str, int]] = set()
    used = [nodes[k] for k in _shortest(nodes)]
    while True:
        known = len(capped)
        for node in budget.each(used) if budget else used:
            _cap(node, 1, capped)
        if len(capped) == known:
            return known == 2 * len(variables)
