"""The parts that every chart is built from. All text passes through `safe` here."""

import html
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from numpy.typing import ArrayLike

from dq_core.charts.style import GREY, SYMBOLS, Pen, faint

Part: TypeAlias = dict[str, Any]


@dataclass(frozen=True)
class Chart:
    """A figure, how to read it, and its numbers. Pages set the title as text, which wraps.

    `details` are for the reader who asks: pages keep them behind a help icon.
    """

    title: str
    reading: str
    figure: go.Figure
    data: pd.DataFrame
    details: str = ""

    def titled(self) -> go.Figure:
        """A copy of the figure with the title inside it, for a notebook."""
        title = {"text": safe(self.title), "subtitle": {"text": safe(self.reading)}, "y": 0.95}
        below = {"yref": "container", "y": 0, "yanchor": "bottom"}
        copy, room = go.Figure(self.figure), 80
        top, height = copy.layout.margin.t + room, copy.layout.height + room
        return copy.update_layout(title=title, legend=below, margin_t=top, height=height)


class Axis(NamedTuple):
    """`kind` is Plotly's axis type, and `numbers` a d3 format for ticks and hover labels.

    The kind "names" is a category axis whose labels speak for themselves, so its title takes no
    room. On a log axis, a `step` of 1 marks the powers of ten, and "D2" their doubles and fivefolds
    too.
    """

    title: str
    kind: str = "linear"
    numbers: str = ""
    from_zero: bool = False
    step: int | str | None = None

    def layout(self) -> Part:
        part: Part = {"title": {"text": safe(self.title)}, "type": self.kind, "automargin": True}
        if self.kind in ("linear", "log"):
            part |= {"hoverformat": self.numbers.replace(".0%", ".2%") or ".4~g"}
            part |= {"tickformat": self.numbers.replace(".0%", ".4~p"), "exponentformat": "power"}
        if self.kind == "log":
            part |= {"minorloglabels": "complete"} | ({"dtick": self.step} if self.step else {})
        if self.kind == "names":
            part["type"] = "category"
            part["title"] |= {"font": {"size": 1, "color": "rgba(0,0,0,0)"}, "standoff": 0}
        if self.kind == "date":
            part["hoverformat"] = "%e %b %Y"
        return part | ({"rangemode": "tozero"} if self.from_zero else {})


# Plotly would otherwise offer to upload the chart, and its data, to its own service.
PLOTLY_CONFIG = {"displaylogo": False, "showSendToCloud": False}
DATE = Axis("Date", "date")


def safe(text: Hashable) -> str:
    """Text that Plotly shows as typed, though it reads HTML in titles, legends and ticks."""
    return html.escape(str(text), quote=False).replace("$", "&#36;").replace("%{", "&#37;{")


def points(values: ArrayLike) -> Any:
    """Coordinates in the form that travels fastest: dates become milliseconds."""
    array = np.asarray(values)
    if array.dtype.kind == "M":
        return array.astype("datetime64[ms]").astype(float)
    if array.dtype.kind in "fiu":
        return np.where(np.isfinite(array), array, np.nan)
    return [safe(each) for each in array]


def line(series: "pd.Series[float]", name: Hashable, pen: Pen, **extra: Any) -> Part:
    drawn = {"color": pen.colour, "dash": pen.dash, "width": 2 if pen.dash == "solid" else 1.6}
    mode = "lines" if len(series) > 1 else "markers"
    trace = {"type": "scatter", "mode": mode, "name": safe(name), "line": drawn}
    return trace | {"x": points(series.index), "y": points(series)} | extra


def band(low: "pd.Series[float]", high: "pd.Series[float]", colour: str) -> list[Part]:
    edge = {"line": {"width": 0}, "showlegend": False, "hoverinfo": "skip"}
    return [
        line(low, "", Pen(colour), **edge),
        line(high, "", Pen(colour), fill="tonexty", fillcolor=faint(colour), **edge),
    ]


def markers(
    x: ArrayLike, y: ArrayLike, name: str, colour: str, symbol: str = "circle", size: int = 11
) -> Part:
    drawn = {"color": colour, "size": size, "symbol": symbol}
    trace = {"type": "scatter", "mode": "markers", "name": safe(name), "marker": drawn}
    return trace | {"x": points(x), "y": points(y)}


def bars(series: "pd.Series[float]", name: Hashable, pen: Pen, **extra: Any) -> Part:
    drawn = {"color": pen.colour, "pattern": {"shape": "" if pen.dash == "solid" else "/"}}
    trace = {"type": "bar", "name": safe(name), "marker": drawn}
    return trace | {"x": points(series.index), "y": points(series)} | extra


def lying(trace: Part) -> Part:
    """Bars on their sides."""
    return trace | {"x": trace["y"], "y": trace["x"], "orientation": "h"}


def labels(texts: Iterable[str]) -> Part:
    """What bars need to carry these `texts` at their ends."""
    return {"text": [safe(each) for each in texts], "textposition": "outside", "cliponaxis": False}


def heat(table: pd.DataFrame, numbers: str, scale: Sequence[str], **extra: Any) -> Part:
    stops = [[number / (len(scale) - 1), colour] for number, colour in enumerate(scale)]
    trace = {
        "type": "heatmap",
        "x": [safe(each) for each in table.columns],
        "y": [safe(each) for each in table.index],
        "z": table.to_numpy(dtype=float),
        "colorscale": stops,
        "colorbar": {"thickness": 12, "tickformat": numbers, "outlinewidth": 0},
        "hovertemplate": f"%{{x}}, %{{y}}: %{{z:{numbers}}}<extra></extra>",
        "hoverongaps": False,
        "xgap": 1,
        "ygap": 1,
    }
    shows_numbers = table.shape[1] <= 8 and table.shape[0] <= 12
    return trace | ({"texttemplate": f"%{{z:{numbers}}}"} if shows_numbers else {}) | extra


def rule(x: float) -> Part:
    """A thin upright line through the whole chart."""
    drawn = {"color": GREY, "width": 1, "dash": "dot"}
    return {"type": "line", "yref": "paper", "x0": x, "x1": x, "y0": 0, "y1": 1, "line": drawn}


def note(text: str, x: float, y: float, **extra: Any) -> Part:
    """Words at the shares `x` and `y` of a chart's width and height."""
    place = {"x": x, "y": y, "xref": "paper", "yref": "paper"}
    return {"text": safe(text), "showarrow": False} | place | extra


def figure(traces: Iterable[Part], x: Axis, y: Axis, height: int = 400, **layout: Any) -> go.Figure:
    """The traces on two named axes. Further `layout` entries are merged over the defaults."""
    data = list(traces)
    has_legend = sum(trace.get("showlegend", True) for trace in data) > 1
    parts: Part = {
        "template": {},
        "height": height,
        # Room for the usual labels. Each time that Plotly must widen a margin, it draws again.
        "margin": {"l": 72, "r": 12, "t": 48 if has_legend else 16, "b": 68},
        "font": {"size": 13},
        "hovermode": "x unified",
        "hoverlabel": {"namelength": -1},
        "showlegend": has_legend,
        "legend": {
            "orientation": "h",
            "x": 0,
            "y": 1.02,
            "yanchor": "bottom",
            "traceorder": "normal",
        },
        "xaxis": x.layout(),
        "yaxis": y.layout(),
    }
    for key, value in layout.items():
        parts[key] = parts[key] | value if isinstance(parts.get(key), dict) else value
    # Plotly's check of every property takes longer than the rest of a page. The tests run it.
    return go.Figure(data, parts, _validate=False)


def line_chart(
    title: str,
    reading: str,
    table: pd.DataFrame,
    lines: Mapping[Any, tuple[str, Pen]],
    x: Axis,
    y: Axis,
    behind: Sequence[Part] = (),
    on_top: Sequence[Part] = (),
    **layout: Any,
) -> Chart:
    """A line for each column in `lines`, which gives its label and pen. Empty ones are left out."""
    shown = {key: each for key, each in lines.items() if key in table and table[key].notna().any()}
    pens = [pen for _, pen in shown.values()]
    traces = [
        line(table[key], label, pen) | _symbols(pen, pens) for key, (label, pen) in shown.items()
    ]
    if x.kind == "date" and len(table) > 1:  # Plotly would otherwise pad the axis for the symbols
        layout["xaxis"] = {"range": points(table.index[[0, -1]]).tolist()} | layout.get("xaxis", {})
    data = pd.DataFrame({label: table[key] for key, (label, _) in shown.items()}, table.index)
    drawn = figure([*behind, *traces, *on_top], x, y, **layout)
    return Chart(title, reading, drawn, data.rename_axis(x.title))


def _symbols(pen: Pen, pens: Sequence[Pen]) -> Part:
    """A few symbols along a line that only its colour would tell from another of `pens`."""
    if sum(each.dash == pen.dash for each in pens) == 1:
        return {}
    number = list(dict.fromkeys(each.colour for each in pens)).index(pen.colour)
    marker = {"symbol": list(SYMBOLS)[number % len(SYMBOLS)], "size": 8, "maxdisplayed": 9}
    return {"mode": "lines+markers", "marker": marker, "cliponaxis": False}


def bar_figure(traces: Sequence[Part], names: str, values: Axis, height: int) -> go.Figure:
    """Bars by name. Many of them lie on their sides, so that every name fits even on a phone.

    Such a chart can be taller than the screen, so its scale stands on top.
    """
    n_names, axis = len(traces[0]["x"]), Axis(names, "category")
    if n_names <= 10:
        return figure(traces, axis, values, height)
    height = 130 + n_names * max(17, 6 * len(traces))
    return figure(
        map(lying, traces),
        values,
        axis,
        height,
        hovermode="y unified",
        margin={"t": 92 if len(traces) > 1 else 60, "b": 12},
        legend={"yref": "container", "y": 1, "yanchor": "top"},
        xaxis={"side": "top"},
        yaxis={"autorange": "reversed", "dtick": 1},
    )
