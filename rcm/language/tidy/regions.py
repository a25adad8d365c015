"""Regions as books word them, turned into the shapes of the grammar, such as disk{2, (1, 1)}."""

from __future__ import annotations

import re
from itertools import product

from rcm.language.grammar.tokens import SHAPE_NAMES
from rcm.language.tidy.rules import (
    COMPARISON,
    GROUP,
    HIDDEN,
    LETTER,
    OPERAND_END,
    START,
    SUBJECT_TO,
    Draft,
    Match,
    Table,
    _,
    compiled,
    has,
    one_of,
)

_CORNERS = {
    **{"segment": 2, "triangle": 3, "triangular": 3, "tetrahedron": 4, "tetrahedral": 4},
    **dict.fromkeys("square rectangle rectangular parallelogram rhombus diamond".split(), 4),
    **{"quadrilateral": 4, "trapezoid": 4, "trapezium": 4, "pentagon": 5, "hexagon": 6},
    **dict.fromkeys("polygon polygonal polytope polyhedron simplex pyramid prism".split(), 0),
}
# Books list the corners of the others in any order.
_IN_ORDER = r"quadrilateral|trapez|gon"
_HAS_CORNERS = f"box|cube|quarter|{'|'.join(_CORNERS)}"
_CURVES = (
    "circle|sphere|ellipse|ellipsoid|plane|line|curve|surface|parabola|hyperbola|paraboloid|cone"
    "|cylinder|semicircle|hemisphere"
)
_ROUND = "dis[kc]|ball|circle|sphere"
_SOLIDS = (
    rf"dis[kc]|ball|interval|box|cube|annulus|ring|strip|{'|'.join(_CORNERS)}"
    "|(?:half|quarter|semi)[- ]?(?:plane|space|dis[kc])"
)
_AREA = "region|set|domain|solid|plate|lamina|area|part|portion"
NOUN = rf"{START}(?i:{_CURVES}|{_SOLIDS})s?(?!\w)"
SHAPE = rf"{START}(?:{'|'.join(SHAPE_NAMES)})\{{"
_CALL = rf"{SHAPE}{HIDDEN}*+\}}"
_ADJECTIVE = one_of(
    "the, an?, closed, open, bounded(?! by), finite, compact, filled, feasible, convex(?! hull), "
    "solid(?! (?:bounded|enclosed|between)), straight, vertical, horizontal, parabolic, circular, "
    "elliptic(?:al)?, right(?= triang), equilateral, plane(?= region), "
    "(?:part|portion|(?:curve of )?intersection) of"
)
_THE = rf"(?:{_ADJECTIVE}\s){{0,6}}+"
# A set may be given a letter, as in "the triangle T with ...".
_CALLED = rf"(?:\s(?:{_AREA}))?(?:\s(?:[A-Z]|Omega|Ω)(?=,?\s[a-z]{{2}}|:|[.,]?\n))?"
_THAT = one_of("(?:that|which) (?:is|lies|are|lie), lying, located, contained")
_POINT = rf"(?:[A-Z]\d?{_}=?{_})?\({HIDDEN}++\)"
_POINTS = rf"{_POINT}(?:(?:[,;]?\s?(?:and|to)\b|[,;])?\s*+{_POINT})*+"
_LENGTH = rf"(?:r{_}={_})?((?:[\w./√\\^]++(?<!\.)|{GROUP})++|\d++)"
_RADIUS = rf",?\s(?:(?:and|of|with|having)\s)*+(?:a\s)?radius(?:\sof)?\s{_LENGTH}"
_CENTRE = (
    rf",?\s(?:(?:and|of|with|having|its)\s)*+{one_of('cent(?:ered|red|er|re), about, around, at')}"
    rf"(?:\s(?:at|on|in|about))?\s?(?:(?:the\s)?origin|(?:the\spoint\s)?{_POINT})"
)
_SIDES = {
    "inside": "(?:on (?:and|or) )?inside(?: of)?, within, interior (?:of|to), inside (?:and|or) on",
    "outside": "(?:on (?:and|or) )?outside(?: of)?, exterior (?:of|to)",
    "above": "(?:on (?:and|or) )?above, bounded (?:from )?below by, below by",
    "below": "(?:on (?:and|or) )?(?:below|under|beneath), bounded (?:from )?above by, above by",
    "left": "(?:to the )?left of, (?:bounded )?on the right by",
    "right": "(?:to the )?right of, (?:bounded )?on the left by",
    "boundary": "(?:boundary|edge|perimeter|circumference|surface) of",
}
_BOUNDED_BY = one_of("(?:bounded|enclosed|formed|limited|cut off) (?:by|between), cut by")
# Mathematics up to the next comma or word of prose.
_SIDE = (
    rf"(?:[ \t]?(?:(?:sqrt|abs|\\d?frac|pi|(?!by)[a-z]?[xyz]++|{LETTER})(?!{LETTER})"
    r"|[^\s,;:<>=.!a-zA-Z]"
    r"|\.\d))++"
)
_CURVE = (
    rf"{_THE}(?:{one_of('graphs? of, two, three, four')}\s)?(?:{NOUN}(?:\s(?:given\sby"
    r"|with\sequation))?\s)?"
    rf"({_CALL}|{_SIDE}{_}={_SIDE})"
)
_AND = r"(?:,?\sand|,)\s?(?:by\s)?"
_TO_CORNERS = one_of(
    "with, whose, having, has, of, the, its, opposite, vertices, corners?, points, end ?points, "
    "are, at, from, joining, connecting, between, spanned by, defined by, given by, determined by, "
    "formed by, three, four"
)
_GIVEN_BY = (
    rf"(?:,?\s{one_of('(?:given|defined|described) by, (?:with|of) equation')}|{_}:"
    rf"|\s[A-Z]{_}=(?={_}[{{\[]))?[ \t]?"
)
_ORTHANTS = {"first": "1, 1", "second": "-1, 1", "third": "-1, -1", "fourth": "1, -1"}
_HALVES = {"upper": "0, 1", "lower": "0, -1", "left": "-1, 0", "right": "1, 0"}
_SQUARE = r"([-+]?)\s?([\d./]*)\*?\s?(?:[^\W\d]\w*|\([^()]*\))(?:\^|\*\*)2(/[\d.]+)?"
_NORM = r"\|\||norm|sum|'|\|\w\||\.\.\."
# A sum of squares or a norm, bounded by a number.
_ROUND_FORMULA = (
    rf"(?:(?:[\s+]*(?:\w+|\([^()]*\))(?:\^|\*\*)2){{2,}}|.*(?:{_NORM}).*?)\s?[<=]+\s?([\d.]+)"
)

REGIONS = Table(
    r",[^()]{1,40}\)\s?(?:[,;]|and)?\s?[A-Z]?\(|±",
    rf"(?i:{_CURVES}|{_SOLIDS}|{_AREA}|{'|'.join(SHAPE_NAMES)}|ant\b|half|axis|bounded|by|side|hull"
    "|within|terior|under|beneath|from)",
    outside=True,
)
REGIONS.add(
    "limits in brackets",
    "xy (first quadrant) ⟹ xy; subject to; orthant{1, 1}",
    r"\(([a-z ]{0,20}(?:quadrant|octant|(?:unit|upper|lower) [a-z -]{3,12}))\)",
    lambda _, match: " §1" if has(rf"quadrant|octant|{NOUN}", match[1]) else None,
    outside=False,
)


@REGIONS.each("x; the open unit disk ⟹ x; disk{1}", rf"{one_of('open')}\s(?=(?:unit\s)?{NOUN})")
def _open_sets(draft: Draft, _: Match) -> None:
    draft.notice("An open set was closed, so that an optimum can exist.")


def _points(draft: Draft, match: Match, group: int) -> list[str]:
    """The points in a group, with (±1, 0) written out."""
    found = compiled(GROUP).finditer(draft.outside, *match.span(group))
    points = [draft.group(point).split("±", 3) for point in found]
    return [
        first + "".join(map(str.__add__, signs, rest))
        for first, *rest in points
        for signs in product(("", "-"), repeat=len(rest))
    ]


@REGIONS.each(
    "xy; segment from (0, 0) to (1, 2) ⟹ xy; conv{(0, 0), (1, 2)}",
    rf"{_THE}(?:line\s(?=segment))?({START}(?i:{_HAS_CORNERS}|{_AREA}|(?:convex\s)?hull|conv))"
    rf"(?!\w){_CALLED}(?:\s[A-Z]{{3,4}}\b)?"
    rf"(?:\sin\sthe\s(?:xy[- ])?plane)?(?:,?\s{_TO_CORNERS})*+"
    rf":?\s?(?:({_POINTS})|[{{(\[]({HIDDEN}++)[}})\]])",
)
def _shapes_by_corners(draft: Draft, match: Match) -> str | None:
    name = match[1].lower()
    points = _points(draft, match, 2) if match[2] else []
    if len(points) < 2:
        inner = draft.group(match, 3) or "".join(points)[1:-1]
        is_list = has(r"\A[\s{]*\(.*,.*\)[\s}]*\Z", inner) and not has(COMPARISON, inner)
        is_named = has("conv|hull|vertices|corners", match[0])
        return f"conv{{{inner.strip('{}')}}}" if is_list and is_named else None
    if not all("," in point for point in points):
        return None
    if len(points) == 2 and has("rectang|square|box|cube", name):
        return f"box{{{', '.join(points)}}}"
    if _CORNERS.get(name, 0) not in (0, len(points)):
        raise draft.error(f"%s needs {_CORNERS[name]} corners, but has {len(points)}.", match, 1)
    return f"{'polygon' if has(_IN_ORDER, name) else 'conv'}{{{', '.join(points)}}}"


@REGIONS.each(
    "xy; (0,0), (1,0), (0,1) ⟹ xy; polygon{(0,0), (1,0), (0,1)}",
    rf"(?:(?<=[\n;])|(?<=\bon)|(?<=\bover)|(?<=\band))(\s?)(?:(?i:vertices|corners):?\s?)?"
    rf"({_POINTS})(?=[.,;\n]|\s{LETTER}{{2}})",
)
def _bare_corners(draft: Draft, match: Match) -> str | None:
    points = _points(draft, match, 2)
    is_list = len(points) > 1 and all("," in p and not has(COMPARISON, p) for p in points)
    if is_list and len(points) == 2:
        raise draft.error(
            "Two points are unclear. Type 'segment' or 'rectangle' before them.", match, 2
        )
    return f"§1polygon{{{', '.join(points)}}}" if is_list else None


def _disagrees(name: str, formula: str) -> bool:
    """Whether a formula is plainly not that of a shape of this name."""
    squares = re.findall(_SQUARE, formula)
    sizes = {(sign == "-", factor, divisor) for sign, factor, divisor in squares}
    is_equation = has(r"\A[^<>]*=[^<>]*\Z", formula)
    return (
        is_equation != has(rf"\A(?:{_CURVES})", name)
        or (has(_ROUND, name) and len(sizes) > 1)
        or (has("dis[kc]|ball", name) and has(r"\A[^<]*\^2.*>|\A[\d. ]+<", formula))
        or (name == "line" and bool(squares))
    )


def _formula_after(draft: Draft, match: Match) -> str:
    """The constraint that follows a name at once, if one does."""
    after = draft.after(match.end()) or draft.after(match.end() + 1)
    formula = re.split(r";|\b(?:and|with|for|in the)\b|(?<=[\d)])[,.](?!\S|[^(\[]*[)\]])", after)[0]
    prose = rf"\A(?:[,.]|(?!sum|norm|sqrt|abs|max|[xyz]+\b){LETTER}{{2,}}\s|{SHAPE})"
    is_formula = has(rf"{COMPARISON}|\A[\[(].*,", formula) and not has(prose, formula)
    return formula.strip() * is_formula


def _formula_instead(draft: Draft, match: Match, disagrees: bool) -> str:
    """What is left of a name whose formula follows. A bare "in" would mean a member of a set."""
    if disagrees:
        draft.notice(f"{draft.quote(match)} disagrees with its formula. The formula was used.")
    return "the " * draft.text.endswith("in ", 0, match.start())


@REGIONS.each(
    "xy; the disk of radius 2 about (1, 0) ⟹ xy; disk{2, (1, 0)}",
    rf"{_THE}({START}(?i:unit)\s{_THE})?{START}((?i:{_ROUND}))(?!\w){_CALLED}"
    rf"(?:{_RADIUS}({_CENTRE})?|({_CENTRE})(?:{_RADIUS})?)?{_GIVEN_BY}",
)
def _round_shapes(draft: Draft, match: Match) -> str | None:
    name = match[2].lower().replace("disc", "disk")
    radius = draft.group(match, 3) or draft.group(match, 6) or (match[1] and "1")
    if not radius:
        return None
    centre = [*_points(draft, match, 4), *_points(draft, match, 5)]
    formula = _formula_after(draft, match)
    # Any other formula is a further constraint, as in "the unit disk x >= 0".
    if own := re.fullmatch(_ROUND_FORMULA, formula):
        square = f"{float(radius) ** 2:g}" if has(r"\A\d{1,3}\Z", radius) else own[1]
        is_moved = not has(_NORM, formula) and (
            own[1] != square or ("(" in formula) != bool(centre)
        )
        return _formula_instead(draft, match, is_moved or _disagrees(name, formula))
    return f"{name}{{{', '.join([radius, *centre])}}} "


@REGIONS.each(
    "xy; unit square ⟹ xy; box{(0, 0), (1, 1)}",
    rf"{_THE}{one_of('unit')}\s((?i:square|cube|interval))(?!\w){_CALLED}{_GIVEN_BY}",
)
def _unit_boxes(draft: Draft, match: Match) -> str:
    count = ("interval", "square", "cube").index(match[1].lower()) + 1
    after = draft.after(match.end())
    is_box = has(r"[\])]\s?[×^]|\A-?\d\s?<=?\s?\w+,[\w, ]+<|\A\[", after)
    if is_box or after.count("<") >= 2 * count:
        numbers = re.findall(r"(?<![\w^])-?[\d.]*\d", after)
        return _formula_instead(draft, match, set(numbers) != {"0", "1"})
    return f"box{{({', '.join('0' * count)}), ({', '.join('1' * count)})}} "


@REGIONS.each(
    "xy; the first quadrant ⟹ xy; orthant{1, 1}",
    rf"{_THE}{START}(?i:({'|'.join(_ORTHANTS)}|1st|positive|non-?negative)[\s-]"
    r"(quadrant|octant|orthant)|quadrant\s[I1])(?!\w)",
)
def _quadrants(draft: Draft, match: Match) -> str:
    signs = _ORTHANTS.get((match[1] or "").lower(), "1, 1")
    name = (match[2] or "quadrant").lower()
    if name != "quadrant" and "-" in signs:
        raise draft.error("Books number octants in several ways. Type the signs instead.", match)
    signs = {"octant": "1, 1, 1", "orthant": "1"}.get(name, signs)
    return f"orthant{{{signs}}}"


@REGIONS.each(
    "xy; the upper half-plane ⟹ xy; orthant{0, 1}",
    rf"{_THE}{START}(?i:({'|'.join(_HALVES)})[\s-]half(?:[\s-]?(plane)|\sof\s|[\s-]?(?=dis[kc])))",
)
def _halves(_: Draft, match: Match) -> str:
    return f"orthant{{{_HALVES[match[1].lower()]}}} " + ("" if match[2] else "the ")


@REGIONS.each(
    "xy; the x-axis ⟹ xy; axes{1}",
    rf"{_THE}{START}(?:([xyz])\s?[-\s]\s?axis|([xyz])-?\sand\s([xyz])[-\s]axes|(xy|xz|yz)[-\s]plane"
    r"|(?:(?:three|two)\s)?(?:coordinate\s(planes)|(?:coordinate\s)?axes(?!\{)))(?!\w)",
)
def _axes(_: Draft, match: Match) -> str:
    every = ["yz", "xz", "xy"] if match[5] else ["x", "y"]
    named = list(filter(None, match.groups()[:4])) or every
    numbers = (", ".join(each).translate(str.maketrans("xyz", "123")) for each in named)
    return ", ".join(f"axes{{{each}}}" for each in numbers)


REGIONS.add(
    "from and to",
    "x from x = 0 to x = 1 ⟹ x; subject to; 0 <= x <= 1",
    rf",?\sfrom\s([xyz]){_}={_}({_SIDE})\sto\s\1{_}={_}({_SIDE})",
    f"{SUBJECT_TO}§2 <= §1 <= §3",
)


@REGIONS.each(
    "xy; the region bounded by y = x^2 and the line y = 4 ⟹ xy; enclosed{y = x^2, y = 4}",
    rf"({_BOUNDED_BY}|{one_of('between')}):?\s({_CURVE}(?:{_AND}{_CURVE})*+)",
)
def _boundaries(draft: Draft, match: Match) -> str:
    found = compiled(rf"(?:{_AND})?{_CURVE}").finditer(draft.outside, *match.span(2))
    curves = ", ".join(draft.group(curve, 1).strip() for curve in found)
    curves = re.sub(r"([xyz]) ?= ?± ?([^,]+)", r"\1 = \2, \1 = -(\2)", curves)
    return f"{'between' if match[1].lower() == 'between' else 'enclosed'}{{{curves}}}"


@REGIONS.each(
    "xy; above y = x^2 ⟹ xy; above{y = x^2}",
    rf"{_THE}({one_of(', '.join(_SIDES.values()))})\s({_CURVE}|{_THE}(?:{NOUN}\s)?"
    rf"({_SIDE}{_}[<>]=?{_SIDE}(?![ \t]?[<>])))",
    repeats=True,
)
def _sides(draft: Draft, match: Match) -> str | None:
    side = next(name for name, words in _SIDES.items() if re.fullmatch(one_of(words), match[1]))
    if match[4] and side not in ("outside", "boundary"):  # As in "under x + y <= 1".
        return "the §4" if side == "inside" and has(NOUN, match[2]) else None
    return f"{side}{{§3§4}}"


# Words that only lead from one part of a region to the next.
_LINK = (
    rf"(?:(?:{_ADJECTIVE}|{_THAT}|{one_of('on, over, in, of, but, is, for, intersected with')})\s"
    rf"|{START}(?i:{_AREA}|{_SOLIDS})(?!\w){_CALLED}\s|∩\s?)"
)
REGIONS.add(
    "the name of a region",
    "xy on D, where D is the unit disk ⟹ xy; subject to; disk{1}",
    rf"(?:\s(?:on|over|in)\s(?:the\s(?:{_AREA})\s)?[A-Z])?[,.]?(?: ?{SUBJECT_TO}|\s|(?<=\n))(?:"
    r"(?i:let)\s)?(?:[A-Z]|Omega|Ω)"
    rf"(?:\s(?:is|be)\s|{_}[:=]{_})(?={_LINK}{{0,16}}+(?:{SHAPE}|{NOUN}\s))",
    SUBJECT_TO,
)


@REGIONS.each(
    "x on the circle x^2 + y^2 = 1 ⟹ x; subject to; x^2 + y^2 = 1",
    rf"{_THE}(?:{START}unit\s)?({NOUN})(?!\{{){_CALLED}{_GIVEN_BY}",
)
def _names_before_formulae(draft: Draft, match: Match) -> str | None:
    """A name may be left out only where a formula says the same."""
    name, formula = match[1].lower(), _formula_after(draft, match)
    after, is_bare = draft.text[match.end() : match.end() + 200], match[0].rstrip() == match[1]
    leads = has(r"(?:\A|[;:,]|\b(?:on|over|in|and|of))\s?\Z", draft.before(match.start()))
    is_named = (leads or match.start(1) > match.start()) and not draft.usage.is_name(match[1])
    is_label = match[0].rstrip().endswith(":") or (is_bare and has(r"\A\w+\s?[:)]", after))
    is_label = is_label and not has(r"\b(?:on|over|in)\s\Z", draft.before(match.start()))
    if is_label and not has(f"unit|{_ROUND}", match[0]):
        return None
    if not is_named or has(rf"\A{_LINK}{{0,16}}+{SHAPE}", after):
        return None
    if formula and (not has(_ROUND, name) or has(rf"[*^]|{_NORM}", formula)):
        if is_bare or after[0] == "\n":
            draft.left_out(match)
        # Each sign, bar, bracket and name in a list under one bound may stand for a side.
        sides = len(re.findall(r"[<>|\[\]^]|\w, ?[^\W\d]\w* ?(?=[<>,])|\bin\b", after))
        needed = 2 if has("interval|half.?d|semi", name) else 3 * has(_HAS_CORNERS, name)
        return _formula_instead(draft, match, sides < needed or _disagrees(name, formula))
    if name == "plane" and match[0].startswith("the"):
        return "the "
    if is_label or (is_bare and has(r"\A(?:[,(\d]|in\b)", after)):
        return None
    raise draft.error(
        "%s names a set only in words. Give its formula, its corners, or its radius and centre, as "
        "in 'disk of radius 2 centred at (1, 0)'.",
        match,
    )


REGIONS.add(
    "points of a shape",
    "xy; (x, y) in the unit disk ⟹ xy; disk{1}",
    rf"\({LETTER}\w?(?:, ?{LETTER}\w?)++\)\s(?:lies\s|is\s)?(?:in|on)\s(?={SHAPE})",
    "",
    outside=False,
)


@REGIONS.each(
    "x in the unit disk x > 0 ⟹ x; subject to; disk{1}; x > 0",
    rf"((?:{OPERAND_END}|,)[ \t]?)?((?:\b(?:and|or)\s)?)({_LINK}{{0,16}}+)({_CALL}){_}",
)
def _shapes_as_constraints(draft: Draft, match: Match) -> str | None:
    before = draft.before(match.start(2))
    if has(r"(?:\b(?:or|not)|∪)\s?\Z", before + match[2]):
        return "§1§2§4 "
    is_continued = has(r"\A(?:or\b|∪|[,.;]|\(\d+\)|\Z)", draft.after(match.end()))
    lead = f"§1{SUBJECT_TO}" if before.rpartition(";")[2].strip() else "§1\n"
    return f"{lead}§4 " if is_continued else f"{lead}§4\n"
