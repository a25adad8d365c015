"""The pictures in space: the scene, its slice, f as a surface, and the sphere of directions.

`space.py` fills the scene for a still figure. In the browser, scene.js, slice.js, surface.js and
sphere.js in rcm/player/js/plots/ fill them.
"""

from __future__ import annotations

from dataclasses import replace

from rcm.figures import marks, plane
from rcm.figures.picture import Picture, merged
from rcm.figures.style import BANDS, Spec, Style

# Plotly paints what is see-through in the order of the traces, and all else by depth. With this
# opacity a mark is on top of the surfaces, and never half buried in the one that it lies on.
_ON_TOP = 0.99
# In a scene, these multiples of a flat picture's width and size look the same.
_LINE_WIDTH = 2.2
_MARKER_SIZES = {"circle": 0.6, "circle-open": 0.65, "cross": 0.7, "diamond": 0.4, "square": 0.5}
# Plotly's "x" in a scene is an emoji, which many fonts lack.
_STAND_INS = {"x": "cross", "star-open": "circle-open"}
_STARS = {"star": "★", "star-open": "☆"}
_FLAT_PLACE, _PLACE = "(%{x:.6~g}, %{y:.6~g})", "(%{x:.6~g}, %{y:.6~g}, %{z:.6~g})"
_INSET_SCALE = 0.65
_LEGEND_ROW = 22
# The share of a band's colours that its contour takes. Plotly keeps 256 colours in all.
_CONTOUR_SHARE = BANDS / 256
_MATT = {"ambient": 0.95, "diffuse": 0.15, "specular": 0, "fresnel": 0, "vertexnormalsepsilon": 0}
_GLOSSY = {**_MATT, "ambient": 0.7, "diffuse": 0.8, "specular": 1, "roughness": 0.5}


def _in_space(flat: Spec) -> Spec:
    """The scatter3d twin of a scatter trace. A scene has fewer dashes, markers and fonts."""
    twin = {**flat, "type": "scatter3d", "opacity": _ON_TOP * flat.get("opacity", 1)}
    if line := flat.get("line"):
        dash = "solid" if line["dash"] == "solid" else "longdash"
        twin["line"] = {"color": line["color"], "width": _LINE_WIDTH * line["width"], "dash": dash}
    if font := flat.get("textfont"):
        twin["textposition"] = "middle center"
        twin["textfont"] = {key: value for key, value in font.items() if key != "shadow"}
    marker = twin.pop("marker", None)
    if marker is None:
        return twin
    colour, size, symbol = marker["color"], marker["size"], marker["symbol"]
    if symbol == "arrow":
        return {**twin, "mode": "lines"}
    if symbol in _STARS:
        # The small marker under the glyph is for the legend and the hover.
        star = {"text": _STARS[symbol], "textfont": {"color": colour, "size": 1.7 * size}}
        twin |= {"mode": "markers+text", "textposition": "middle center", **star}
        size /= 2.5
    symbol = symbol if symbol in _MARKER_SIZES else _STAND_INS.get(symbol, "diamond")
    rim = {"color": colour, "width": 3 * symbol.endswith("open")}
    shape = {"symbol": symbol, "size": _MARKER_SIZES[symbol] * size, "line": rim}
    return {**twin, "marker": {"color": colour, **shape}}


def _mesh(style: Style, meaning: str, opacity: float, lighting: Spec = _MATT) -> Spec:
    look = {"color": style.colour(meaning), "opacity": opacity, "lighting": lighting}
    return {"type": "mesh3d", "hoverinfo": "skip", **look}


def _sheet(style: Style, hover: str) -> Spec:
    """A surface in the colours of a map. Its contours are dark stripes in its colour scale."""
    scale = []
    for k, shade in enumerate(style.shades):
        top = k + 1 - _CONTOUR_SHARE * (k + 1 < BANDS)
        stops = [(k, shade), (top, shade), *[(at, style.colour("muted")) for at in (top, k + 1)]]
        scale += [[at / BANDS, colour] for at, colour in stops[: 2 if top == BANDS else 4]]
    return {
        "type": "mesh3d",
        "opacity": _ON_TOP,
        "lighting": _MATT,
        "colorscale": scale,
        "cmin": 0,
        "cmax": BANDS,
        "showscale": False,
        "hovertemplate": f"{hover}<br>f = %{{customdata:.6~g}}<extra></extra>",
    }


def _picture(style: Style, traces: dict[str, Spec], axis: Spec, has_legend: bool) -> Picture:
    """A scene has no filled outlines, and needs no halos: it is paler than a map."""
    unseen = {**marks.dots(style, "ink", 12, hoverinfo="text"), "opacity": 0}
    twins = {
        name: _in_space(each) if each["type"] == "scatter" else each
        for name, each in {**traces, "hover": unseen}.items()
        if "fill" not in each and name != "halo"
    }
    axis = {"type": "linear", "showbackground": False, "showspikes": False, **axis}
    scene = {
        **{f"{letter}axis": axis for letter in "xyz"},
        "aspectmode": "manual",
        # A straight line stays one, and equal lengths look equal at any depth.
        "camera": {"projection": {"type": "orthographic"}},
    }
    note = {"x": 0, "y": 1, "yanchor": "top", "pad": {"t": 4}, "font": style.font(13, "muted")}
    frame = {"margin": style.margin(0, 0, 0, _LEGEND_ROW * has_legend), "title": note}
    key = {"showlegend": has_legend, "legend": style.key()}
    return Picture(twins, style.layout({}, {}, scene=scene, **frame, **key))


def _axis(style: Style) -> Spec:
    lines = {"gridcolor": style.colour("grid"), "zeroline": False, "nticks": 5, "tickangle": 0}
    return {**lines, "tickfont": style.font(12, "muted"), "title": {"font": style.font(16)}}


def scene_picture(style: Style, traces: dict[str, Spec], has_legend: bool = True) -> Picture:
    """A region in space and a level surface of f, under the traces that a flat map would have."""
    ticks = {**marks.words(style, "muted", 13), "mode": "markers+text"}
    ground = {
        "frame": marks.stroke(style, "muted", 1, opacity=0.4),
        "region": _mesh(style, "region", 0.07),
        "sheet": _sheet(style, _PLACE),
        "region-edges": marks.stroke(style, "region", 2.6),
        "axes": marks.stroke(style, "muted", 1.2, opacity=0.8),
        "ticks": {**ticks, "marker": style.marker("muted", 4)},
        "level": _mesh(style, "optimum", 0.22, _GLOSSY),
        # Thin veils, or they would hide the level surface behind them.
        "caps": _mesh(style, "optimum", 0.16),
        "level-edges": marks.stroke(style, "optimum", 1.5),
        "level-curves": marks.stroke(style, "optimum", 5),
        "slice": _mesh(style, "muted", 0.16),
        "slice-edges": marks.stroke(style, "ink", 1.3, opacity=0.6),
        "axis-names": marks.words(style, "ink", 17, 700),
    }
    picture = _picture(style, {**ground, **traces}, {**_axis(style), "visible": False}, has_legend)
    for each in picture.traces.values():
        if each.get("hovertemplate") == _FLAT_PLACE:
            each["hovertemplate"] = _PLACE
    return picture


def _slice(style: Style, traces: dict[str, Spec], is_inset: bool) -> Picture:
    beside = marks.dots(style, "optimum", 16, "star-open")
    level = {**marks.level_traces(style), "minimizers-beside": beside}
    picture = plane.map_picture(style, {**level, **traces}, False, not is_inset)
    # Beside the inset it is narrow, and its legend takes one more row than a map's.
    changes: Spec = {"margin": {"b": picture.layout["margin"]["b"] + _LEGEND_ROW * style.scale}}
    if is_inset:
        unseen = {"visible": False}
        changes = {"xaxis": unseen, "yaxis": unseen, "margin": style.margin(0, 0, 0, 0)}
    return replace(picture, layout=merged(picture.layout, changes))


def _sphere(style: Style) -> Picture:
    """Its near half, seen from the side from which the scene is, as a flat picture."""

    def named(meaning: str, size: float, symbol: str, text: Spec) -> Spec:
        dots = marks.dots(style, meaning, size, symbol, hoverinfo="text", cliponaxis=False)
        return {**text, **dots, "mode": "markers+text", "textposition": "bottom center"}

    traces = {
        "disk": marks.area(style, "muted", 0.1, 1.5),
        "patches": marks.area(style, "optimum", 0.7),
        "specks": marks.dots(style, "optimum", 8),
        "equators": marks.stroke(style, "muted", 1, opacity=0.5),
        "axes": named("axis", 10, "square", marks.words(style, "ink", 14, 700)),
        "next": named("ink", 17, "circle-open", marks.words(style, "ink", 13)),
    }
    axis = {"type": "linear", "visible": False, "range": [-1.06, 1.06]}
    layout = style.layout(axis, {**axis, "scaleanchor": "x"}, margin=style.margin(0, 0, 0, 0))
    return Picture(traces, layout)


def _run_traces(style: Style) -> dict[str, Spec]:
    """All that the player draws of a run in space. A trace added here is in the scene and slice."""
    return {**marks.run_traces(style), **marks.tool_traces(style)}


def space_pictures(style: Style) -> dict[str, Picture]:
    """The player's, for three variables."""
    small = replace(style, scale=_INSET_SCALE * style.scale)
    inset = scene_picture(small, _run_traces(small), has_legend=False)
    del inset.traces["ticks"]
    return {
        "scene": scene_picture(style, _run_traces(style)),
        "scene-inset": inset,
        "slice": _slice(style, _run_traces(style), is_inset=False),
        "slice-inset": _slice(small, _run_traces(small), is_inset=True),
        "sphere": _sphere(style),
    }


def surface_pictures(style: Style) -> dict[str, Picture]:
    """The player's, for two variables. Its heights are f compressed, so no hover tells them."""
    ground = {"sheet": _sheet(style, _FLAT_PLACE), "region-edges": marks.stroke(style, "region", 3)}
    axis = {**_axis(style), "showgrid": False, "showline": True, "linecolor": style.colour("muted")}
    picture = _picture(style, {**ground, **marks.run_traces(style)}, axis, has_legend=True)
    layout = merged(picture.layout, {"scene": {"zaxis": {"title": {"text": "f"}}}})
    return {"surface": replace(picture, layout=layout)}
