"""The one palette, and the layout that every figure shares.

The hues are Okabe and Ito's, which colour-blind readers can tell apart. Each meaning also has a
dash or a marker shape of its own.
"""

from __future__ import annotations

import html
from dataclasses import asdict, dataclass
from typing import Any, NamedTuple

from rcm.language.printing import unicode_name

Spec = dict[str, Any]

_COLOURS = {
    "axis": ("#0072B2", "#56B4E9"),
    "random": ("#D55E00", "#F5A623"),
    "region": ("#00805E", "#2FCB9B"),
    "optimum": ("#B0307A", "#F08CC4"),
    "witness": ("#7A6600", "#F0E442"),
    "aimed": ("#6226B8", "#CDB0FF"),
    "slope": ("#B2182B", "#FF8A80"),
    # Compare's rival methods, and the minima that they end at.
    "lane-1": ("#0097A7", "#7FE7F0"),
    "lane-2": ("#7B4420", "#DDB690"),
    "lane-3": ("#6B8E00", "#B9E04A"),
    "basin-1": ("#E4CF94", "#8C7A45"),
    "basin-2": ("#8FB8C9", "#3F6F82"),
    "basin-3": ("#A9B98A", "#5A6B3F"),
    "basin-4": ("#B3A7D6", "#62588F"),
    "ink": ("#1A1D24", "#F4F5F7"),
    "muted": ("#5F6673", "#A3ABBA"),
    "grid": ("#D9DCE2", "#343A46"),
    "paper": ("#FFFFFF", "#0E1117"),
    "low": ("#FFFBD6", "#B4B093"),
    "middle": ("#C3CCC8", "#515E6E"),
    "high": ("#66759A", "#10162A"),
}
BANDS = 16


class StepLook(NamedTuple):
    colour: str
    dash: str
    symbol: str


# By the kind of step, in Plotly's names.
STEP_LOOKS = {
    "axis": StepLook("axis", "solid", "square"),
    "random": StepLook("random", "dash", "circle"),
    "gradient": StepLook("slope", "dash", "cross"),
    "newton": StepLook("slope", "solid", "diamond"),
    "aimed": StepLook("aimed", "solid", "x"),
    "custom": StepLook("slope", "dash", "circle"),
    "none": StepLook("muted", "dot", "circle"),
}


@dataclass(frozen=True)
class Style:
    dark: bool = False
    scale: float = 1.0

    def colour(self, meaning: str, opacity: float = 1.0) -> str:
        red, green, blue = bytes.fromhex(_COLOURS[meaning][self.dark][1:])
        return f"rgba({red},{green},{blue},{opacity:g})"

    @property
    def palette(self) -> dict[str, str]:
        return {meaning: self.colour(meaning) for meaning in _COLOURS}

    @property
    def shades(self) -> list[str]:
        """Of the bands between contours, best first."""
        return [self._blend("low", "middle", "high", k / (BANDS - 1)) for k in range(BANDS)]

    @property
    def look(self) -> Spec:
        """What a widget in the browser needs: `Look` in rcm/player/js/widgets/dom.js."""
        return {"palette": self.palette, "shades": self.shades, **asdict(self)}

    def _blend(self, first: str, middle: str, last: str, at: float, opacity: float = 1.0) -> str:
        end, share = (first, 2 * at) if at < 0.5 else (last, 2 - 2 * at)
        pairs = zip(
            *(bytes.fromhex(_COLOURS[k][self.dark][1:]) for k in (end, middle)), strict=True
        )
        return f"rgba({','.join(str(round(a + (b - a) * share)) for a, b in pairs)},{opacity:g})"

    def between(self, p: float, opacity: float = 1.0) -> str:
        """From the colour of random steps at p = 0, through grey, to that of axis steps at 1."""
        return self._blend("random", "muted", "axis", p, opacity)

    def line(
        self, meaning: str, width: float = 2.5, dash: str = "solid", opacity: float = 1
    ) -> Spec:
        return {"color": self.colour(meaning, opacity), "width": width * self.scale, "dash": dash}

    def marker(self, meaning: str, size: float = 9, symbol: str = "circle") -> Spec:
        outline = {"color": self.colour("paper"), "width": 2 if symbol.endswith("open") else 1}
        return {
            "color": self.colour(meaning),
            "size": size * self.scale,
            "symbol": symbol,
            "line": outline,
        }

    def font(self, size: float = 14, meaning: str = "ink") -> Spec:
        family = '"Source Sans", "Source Sans Pro", system-ui, sans-serif'
        return {"size": size * self.scale, "color": self.colour(meaning), "family": family}

    def axis(self, title: str = "", **options: Any) -> Spec:
        return {
            "title": {"text": title, "standoff": 6, "font": self.font(15)},
            "gridcolor": self.colour("muted", 0.18),
            "linecolor": self.colour("muted", 0.6),
            "zeroline": False,
            "showline": True,
            "exponentformat": "power",
            **options,
        }

    def margin(self, left: float, right: float, top: float, bottom: float) -> Spec:
        return dict(
            zip(
                "lrtb",
                (round(self.scale * side) for side in (left, right, top, bottom)),
                strict=True,
            )
        )

    def key(self) -> Spec:
        """A legend along the foot of a figure, whose margin must leave room for it."""
        place = {"xref": "container", "x": 0.5, "xanchor": "center", "yref": "container", "y": 0}
        row = {"orientation": "h", "yanchor": "bottom", "traceorder": "normal", "indentation": -7}
        return {**place, **row, "font": self.font(12.5)}

    def layout(self, x: Spec, y: Spec, **changes: Any) -> Spec:
        hover = {"bgcolor": self.colour("paper"), "bordercolor": self.colour("muted")}
        bar = {"color": self.colour("muted"), "activecolor": self.colour("ink")}
        return {
            "template": {"layout": {}},
            "font": self.font(),
            "paper_bgcolor": "rgba(0,0,0,0)",
            "plot_bgcolor": "rgba(0,0,0,0)",
            "margin": self.margin(58, 12, 8, 47),
            "showlegend": False,
            "legend": {"orientation": "h", "x": 0, "y": 1.02, "yanchor": "bottom"},
            "modebar": {"bgcolor": self.colour("paper", 0.7), **bar},
            "hoverlabel": {**hover, "font": self.font()},
            "xaxis": x,
            "yaxis": y,
            **changes,
        }

    def figure(self, traces: list[Spec], x: Spec, y: Spec, **layout: Any) -> Spec:
        """With a legend above the plot if any trace has a name."""
        has_legend = any("name" in trace for trace in traces)
        return {
            "data": [{"showlegend": "name" in trace, **trace} for trace in traces],
            "layout": self.layout(x, y, **{"showlegend": has_legend, **layout}),
        }

    def rule(self, axis: str, at: float, meaning: str = "muted", label: str = "") -> Spec:
        """A dotted line across the whole plot, where x or y has this value."""
        other = "y" if axis == "x" else "x"
        text = {
            "text": label,
            "font": self.font(13, meaning),
            "textposition": "end",
            "textangle": 0,
        }
        return {
            "type": "line",
            f"{axis}0": at,
            f"{axis}1": at,
            f"{other}ref": "paper",
            f"{other}0": 0,
            f"{other}1": 1,
            "line": self.line(meaning, 1.5, "dot"),
            "label": {**text, "xanchor": "right", "yanchor": "top" if axis == "x" else "bottom"},
        }


def trace(mode: str, points: Any = None, **options: Any) -> Spec:
    """A scatter trace through the rows of `points`, in two or three dimensions."""
    columns = {} if points is None else dict(zip("xyz", points.T, strict=False))
    kind = "scatter3d" if "z" in columns else "scatter"
    hover = {} if "hovertemplate" in options else {"hoverinfo": "skip"}
    return {"type": kind, "mode": mode, **hover, **columns, **options}


def label(variable: str) -> str:
    return html.escape(unicode_name(variable))


def number(value: float, digits: int = 4) -> str:
    text = f"{value + 0.0:.{digits}g}".replace("e+0", "e").replace("e+", "e").replace("e-0", "e-")
    return text.replace("inf", "∞").replace("-", "−")


def distinct(a: float, b: float) -> int:
    """Enough digits to tell two numbers apart."""
    return next((digits for digits in range(4, 17) if number(a, digits) != number(b, digits)), 4)


def point(coordinates: Any, digits: int = 4) -> str:
    entries = [number(value, digits) for value in coordinates[:6]] + ["…"] * (len(coordinates) > 6)
    return f"({', '.join(entries)})"
