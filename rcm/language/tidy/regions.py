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
    r"dis[kc]|ball|interval|box|cube|annulus|ring|strip|(?:half|quarter|semi)[- ]?(?:plane|space"
    r"|dis[kc])"
    rf"|{'|'.join(_CORNERS)}"
)
_AREA = "region|set|domain|solid|plate|lamina|area|part|portion"
NOUN = rf"{START}(?i:{_CURVES}|{_SOLIDS})s?(?!\w)"
SHAPE = rf"{START}(?:{'|'.join(SHAPE_NAMES)})\{{"
_CALL = rf"{SHAPE}{HIDDEN}*+\}}"
_ADJECTIVE = (
    one_of(
        "the, an?, closed, bounded(?! by), finite, compact, solid(?= "
        "[a-z]+(?<!bounded)(?<!enclosed)"
        "(?<!between)), filled, convex(?! hull), straight, vertical, horizontal, parabolic, "
        "elliptic(?:al)?, circular, right(?= triang), equilateral, plane(?= region), feasible, "
        "open, (?:part|portion|(?:curve of )?intersection) of"
    )
    + r"\s"
)
_THE = rf"(?:{_ADJECTIVE}){{0,6}}+"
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
_ORTHANTS = {"first": "1, 1", "second": "-1, 1", "third": "-1, -1", "fourth": "1, -1"}
_HALVES = {"upper": "0, 1", "lower": "0, -1", "left": "-1, 0", "right": "1, 0"}
_SQUARE = r"([-+]?)\s?([\d./]*)\*?\s?(?:[^\W\d]\w*|\([^()]*\))(?:\^|\*\*)2(/[\d.]+)?"

REGIONS = Table(
    r",[^()]{1,40}\)\s?(?:[,;]|and)?\s?[A-Z]?\(|±",
    rf"(?i:{_CURVES}|{_SOLIDS}|{_AREA}|{'|'.join(SHAPE_NAMES)}|ant\b|half|axis|bounded|by|side|hull"
    "|within|terior|under|beneath|from)",
)
REGIONS.add(
    "limits in brackets",
    "xy (first quadrant) ⟹ xy; subject to; orthant{1, 1}",
    r"\(([a-z ]{0,20}(?:quadrant|octant|(?:unit|upper|lower) [a-z -]{3,12})(?<!cost)(?<!price))\)",
    lambda _, match: " §1" if has(rf"quadrant|octant|{NOUN}", match[1]) else None,
)


@REGIONS.each("x; the open unit disk ⟹ x; disk{1}", rf"{one_of('open')}\s(?=(?:unit\s)?{NOUN})")
def _open_sets(draft: Draft, _: Match) -> None:
    draft.notice("An open set was closed, so that an optimum can exist.")


def _points(draft: Draft, match: Match, group: int) -> list[str]:
    """The points in a group, with (±1, 0) written out."""
    start = match.start(group)
    points = [
        draft.text[start + point.start() : start + point.end()]
        for point in re.finditer(GROUP, match[group])
    ]
    return [
        point.replace("±", "{}").format(*signs) if signs else point
        for point in points
        for signs in product(
            ("", "-"), repeat=point.count("±") * (point.count("±") < 4 and "{" not in point)
        )
    ]


@REGIONS.each(
    "xy; segment from (0, 0) to (1, 2) ⟹ xy; conv{(0, 0), (1, 2)}",
    rf"{_THE}(?:line\s(?=segment))?({START}(?i:{'|'.join(_CORNERS)}|box|cube|{_AREA}|(?:convex\s)?hull|conv)(?!\w)){_CALLED}(?:\s[A-Z]{{3,4}}\b)?"
    rf"(?:\sin\sthe\s(?:xy[- ])?plane)?(?:,?\s{_TO_CORNERS})*+"
    rf":?\s?(?:({_POINTS})|[{{(\[]({HIDDEN}++)[}})\]])",
    outside=True,
)
def _shapes_by_corners(draft: Draft, match: Match) -> str | None:
    name = match[1].lower()
    points = _points(draft, match, 2) if match[2] else []
    if len(points) < 2:
        inner = draft.group(match, 3) or "".join(points)[1:-1]
        is_list = has(r"\A[\s{]*\(.*,.*\)[\s}]*\Z", inner) and not has(COMPARISON, inner)
        return (
            f"conv{{{inner.strip('{}')}}}"
            if is_list and (has("conv|hull", name) or "s" in match[0])
            else None
        )
    if not all("," in point for point in points):
        return None
    if len(points) == 2 and has("rectang|square|box|cube", name):
        return f"box{{{', '.join(points)}}}"
    if _CORNERS.get(name, 0) not in (0, len(points)):
        raise draft.error(f"%s needs {_CORNERS[name]} corners, but has {len(points)}.", match, 1)
    return f"{'polygon' if has(_IN_ORDER, name) else 'conv'}{{{', '.join(points)}}}"


@REGIONS.each(
    "xy; (0,0), (1,0), (0,1) ⟹ xy; polygon{(0,0), (1,0), (0,1)}",
    rf"(?:(?<=[\n;])|(?<=\bon)|(?<=\bover)|(?<=\band))(\s?)(?:(?i:vertices|corners):?\s?)?({_POINTS})(?=[.,;\n]|\s{LETTER}{{2}})",
    outside=True,
)
def _bare_corners(draft: Draft, match: Match) -> str | None:
    points = _points(draft, match, 2)
    is_list = len(points) > 1 and all("," in p and not has(COMPARISON, p) for p in points)
    if is_list and len(points) == 2:
        raise draft.error(
            "Two points could be a segment or a rectangle. Say which, as in 'segment from (0, 0) "
            "to (1, 2)'.",
            match,
            2,
        )
    return f"§1polygon{{{', '.join(points)}}}" if is_list else None


def _check_formula(draft: Draft, match: Match, name: str, formula: str, radius: str = "") -> bool:
    """Whether the formula is one of a shape of this name. A notice says where the two disagree."""
    squares = re.findall(_SQUARE, formula)
    is_norm = has(r"\|\||norm|sum|'|\|\w\||\.\.\.", formula)
    if has(_ROUND, name) and not (squares[1:] or is_norm or (squares and not radius)):
        return False
    sizes = {(sign == "-", factor, divisor) for sign, factor, divisor in squares}
    is_round = len(sizes) == 1 or is_norm
    is_equation = not has("[<>]", formula)
    bound = re.search(r"[<=]\s?([\d.]+)\Z", formula)
    if radius and not (is_round and (bound or not is_norm) and not has(r"[<>=].*[xyz]", formula)):
        return False
    if (
        (has(_ROUND, name) and not is_round)
        or (is_equation != has(rf"\A(?:{_CURVES})", name) and has(COMPARISON, formula))
        or (has("dis[kc]|ball", name) and has(r"\^2.*>|<.*\^2", formula))
        or (name == "line" and bool(squares))
        or (radius == "1" and bool(bound and bound[1] != "1" and sizes == {(False, "", "")}))
    ):
        draft.notice(f"{draft.quote(match)} disagrees with its formula. The formula was used.")
    return True


def _name_gone(draft: Draft, match: Match) -> str:
    """A plain "in" would make the formula before it a member of a set."""
    return "the " * draft.text.endswith("in ", 0, match.start())


def _formula_after(draft: Draft, match: Match) -> str:
    """The constraint that follows a name at once, if one does."""
    after = draft.text[match.end() : match.end() + 300].removeprefix("\n").partition("\n")[0]
    formula = re.split(r";|\band\b|\bin the\b|(?<=[\d)])[,.](?=\s|\Z)(?![^(\[]*[)\]])", after)[
        0
    ].strip()
    is_prose = has(
        rf"\A(?:[,.]|(?!sum|norm|sqrt|abs|max|[xyz]+\b){LETTER}{{2,}}\s|{SHAPE})", formula
    )
    return formula if has(rf"{COMPARISON}|\A[\[(].*,", formula) and not is_prose else ""


_GIVEN_BY = (
    rf"(?:,?\s{one_of('(?:given|defined|described) by, (?:with|of) equation')}|{_}:|\s[A-Z]{_}="
    rf"(?={_}[{{\[]))?[ \t]?"
)


@REGIONS.each(
    "xy; the disk of radius 2 about (1, 0) ⟹ xy; disk{2, (1, 0)}",
    rf"{_THE}({START}(?i:unit)\s{_THE})?{START}((?i:{_ROUND}))(?!\w){_CALLED}"
    rf"(?:{_RADIUS}({_CENTRE})?|({_CENTRE})(?:{_RADIUS})?)?{_GIVEN_BY}",
    outside=True,
)
def _round_shapes(draft: Draft, match: Match) -> str | None:
    name = match[2].lower().replace("disc", "disk")
    radius = draft.group(match, 3) or draft.group(match, 6) or (match[1] and "1")
    if not radius:
        return None
    formula = _formula_after(draft, match)
    if (
        formula
        and not (match[4] or match[5])
        and _check_formula(draft, match, name, formula, radius)
    ):
        return _name_gone(draft, match)
    centre = _points(draft, match, 4 if match[4] else 5) if match[4] or match[5] else []
    return f"{name}{{{', '.join([radius, *centre])}}} "


@REGIONS.each(
    "xy; unit square ⟹ xy; box{(0, 0), (1, 1)}",
    rf"{_THE}{one_of('unit')}\s((?i:square|cube|interval))(?!\w){_CALLED}{_GIVEN_BY}",
)
def _unit_boxes(draft: Draft, match: Match) -> str:
    count = ("interval", "square", "cube").index(match[1].lower()) + 1
    after = draft.text[match.end() : match.end() + 80].partition("\n")[0]
    if (
        has(r"[\])]\s?[×^]|\A-?\d\s?<=?\s?\w+,[\w, ]+<|\A\[", after)
        or after.count("<") >= 2 * count
    ):
        if set(re.findall(r"-?[\d.]*\d", re.sub(r"[a-z_^]\d", "", after))) != {"0", "1"}:
            draft.notice(f"{draft.quote(match)} disagrees with its formula. The formula was used.")
        return _name_gone(draft, match)
    return f"box{{({', '.join('0' * count)}), ({', '.join('1' * count)})}} "


@REGIONS.each(
    "xy; the first quadrant ⟹ xy; orthant{1, 1}",
    rf"{_THE}{START}(?i:(first|second|third|fourth|1st|positive|non-?negative)[\s-](quadrant|octant|orthant)"
    rf"|(upper|lower|left|right)[\s-]half(?:[\s-]?plane|\sof(?=\s)|[\s-]?(?=dis[kc]))|quadrant\s(I|1))(?!(?!dis)\w)",
    outside=False,
)
def _quadrants(draft: Draft, match: Match) -> str:
    order, name = (match[1] or "").lower(), (match[2] or "quadrant").lower()
    if match[3]:
        return f"orthant{{{_HALVES[match[3].lower()]}}} " + "the " * (
            not match[0].endswith("plane")
        )
    if name != "quadrant" and order in ("second", "third", "fourth"):
        raise draft.error(
            "Books number octants in several ways. Type the signs, as in x <= 0.", match
        )
    signs = {"quadrant": _ORTHANTS.get(order, "1, 1"), "octant": "1, 1, 1", "orthant": "1"}[name]
    return f"orthant{{{signs}}}"


@REGIONS.each(
    "xy; the x-axis ⟹ xy; axes{1}",
    rf"{_THE}{START}(?:([xyz])\s?[-\s]\s?axis|([xyz])-?\sand\s([xyz])[-\s]axes|(xy|xz|yz)[-\s]plane"
    r"|(?:(?:three|two)\s)?(?:coordinate\s(planes)|(?:coordinate\s)?axes(?!\{)))(?!\w)",
)
def _axes(_: Draft, match: Match) -> str:
    named = list(filter(None, match.groups()[:4])) or (
        ["yz", "xz", "xy"] if match[5] else ["x", "y"]
    )
    return ", ".join(
        f"axes{{{', '.join(str('xyz'.index(c) + 1) for c in each)}}}" for each in named
    )


REGIONS.add(
    "from and to",
    "x from x = 0 to x = 1 ⟹ x; subject to; 0 <= x <= 1",
    rf",?\sfrom\s([xyz]){_}={_}({_SIDE})\sto\s\1{_}={_}({_SIDE})",
    f"{SUBJECT_TO}§2 <= §1 <= §3",
)


@REGIONS.each(
    "xy; the region bounded by y = x^2 and the line y = 4 ⟹ xy; enclosed{y = x^2, y = 4}",
    rf"({_BOUNDED_BY}|{one_of('between')}):?\s({_CURVE}(?:{_AND}{_CURVE})*+)",
    outside=True,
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
    outside=True,
    repeats=True,
)
def _sides(draft: Draft, match: Match) -> str | None:
    side = next(name for name, words in _SIDES.items() if re.fullmatch(one_of(words), match[1]))
    if match[4] and side not in ("outside", "boundary"):  # As in "under x + y <= 1".
        return "the §4" if side == "inside" and has(NOUN, match[2]) else None
    return f"{side}{{§3§4}}"


# Words that only lead from one part of a region to the next.
_LINK = (
    rf"(?:{_ADJECTIVE}|(?:{_THAT}|{one_of('on, over, in, of, but, is, for, intersected with')})\s"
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
    outside=True,
)
def _names_before_formulae(draft: Draft, match: Match) -> str | None:
    """A name may be left out only where a formula says the same."""
    name, formula = match[1].lower(), _formula_after(draft, match)
    before = draft.text[max(0, match.start() - 12) : match.start()]
    is_named = match.start(1) > match.start() or has(
        r"(?:[\n;:,]|\b(?:on|over|in|and|of))\s?\Z", before
    )
    after = draft.text[match.end() : match.end() + 200]
    is_label = match[0].rstrip().endswith(":") and "unit" not in match[0]
    if not is_named or draft.usage.is_name(match[1]) or has(rf"\A{_LINK}{{0,16}}+{SHAPE}", after):
        return None
    if formula and _check_formula(draft, match, name, formula):
        # Each bar and each name of a list under one bound stands for one more side.
        sides = len(re.findall(r"[<>|\[\]^]|\w, ?[^\W\d]\w* ?(?=[<>,])|\bin\b", after))
        needed = 2 if has("interval|half.?d|semi", name) else 3 * has(_HAS_CORNERS, name)
        if sides < needed:
            draft.notice(
                f"{draft.quote(match)} has more sides than its formula. The formula was used."
            )
        if after[0] == "\n" or (match[0].rstrip() == match[1] and not is_label):
            draft.notice(f"{draft.quote(match)} was read as a label, and left out.")
        return _name_gone(draft, match)
    if name == "plane" and match[0].startswith("the"):
        return "the "
    if is_label or (match[0].rstrip() == match[1] and has(r"\A(?:[,(\d]|in\b|\w+\s?[:)])", after)):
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
)


@REGIONS.each(
    "x in the unit disk x > 0 ⟹ x; subject to; disk{1}; x > 0",
    rf"((?:{OPERAND_END}|,)[ \t]?)?((?:\b(?:and|or)\s)?)({_LINK}{{0,16}}+)({_CALL}){_}(?="
    rf"(.{{0,4}}))",
    outside=True,
)
def _shapes_as_constraints(draft: Draft, match: Match) -> str | None:
    before = draft.text[max(0, match.start() - 40) : match.start(2)].rpartition("\n")[2]
    if has(r"(?:\b(?:or|not)|∪)\s?\Z", before + match[2]):
        return "§1§2§4 "
    is_continued = has(r"\A(?:or\b|∪|[,.;]|\Z)", match[5]) or has(r"\A\(\d", match[5])
    lead = f"§1{SUBJECT_TO}" if before.rpartition(";")[2].strip() else "§1\n"
    return f"{lead}§4{' ' if is_continued else chr(10)}"
