"""Charts of indices through time and across levels."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from dq_core.analysis.crises import CRISES as CRISES
from dq_core.analysis.standing import grade_bands
from dq_core.charts import base
from dq_core.charts.base import DATE, Axis, Chart, Part, line_chart
from dq_core.charts.lines import thinned
from dq_core.charts.style import GREY, RED, VIOLET, Pen, faint, nth_pen, pen
from dq_core.measures.profiles import PooledRisk
from dq_core.measures.registry import DQ_LABELS, INDEX_LABELS, MEASURES, get_model

# DR on variance is compared between portfolios only, and is no column of `rolling_indices`.
PORTFOLIO_INDICES = INDEX_LABELS | {"dr_variance": "DR on variance"}

INDEX = Axis("Index (lower is better)", from_zero=True)
DQ = Axis("DQ (lower is better)", from_zero=True)
LEVEL = Axis("Risk level α", numbers=".0%")


def index_lines(names: Sequence[str]) -> dict[str, tuple[str, Pen]]:
    """The label and pen of each index in `names`."""
    return {name: (INDEX_LABELS[name], pen(name)) for name in names}


def rolling_chart(
    rolling: pd.DataFrame,
    alpha: float,
    names: Sequence[str] = tuple(DQ_LABELS),
    bands: pd.DataFrame | None = None,
    crises: bool = True,
    top: float | None = None,
    height: int = 350,
) -> Chart:
    """The columns `names` of `rolling`, which `rolling_indices` gave at level `alpha`.

    `bands` come from `rolling_intervals`. `crises` shades those, `top` fixes the axis, and
    `height` is in pixels.
    """
    reading, shaded = "At a DQ of 1, pooling gains nothing.", []
    details = _zero_reading(rolling[list(names)])
    if "loss_gain" in names:
        details += " The loss-gain ratio is expected loss over expected gain."
    top = top or max(_highest(rolling[list(names)]), 0 if bands is None else _highest(bands))
    if bands is not None:
        reading += " Coloured bands are 90% intervals for each window."
        for name in (each for each in names if each in DQ_LABELS):
            shaded += base.band(bands[f"{name}_low"], bands[f"{name}_high"], pen(name).colour)
    y = DQ if set(names) <= DQ_LABELS.keys() else INDEX
    title = f"Diversification over time, α = {alpha:g}"
    chart = _time_chart(title, reading, rolling, index_lines(names), y, crises, top, shaded, height)
    ends = {f"{n}_{end}": f"{DQ_LABELS[n]}, {end}" for n in DQ_LABELS for end in ("low", "high")}
    data = chart.data if bands is None else chart.data.join(bands.rename(columns=ends))
    return replace(chart, data=data, details=details.strip())


def trend_chart(
    rolling: pd.DataFrame,
    alpha: float,
    bands: pd.DataFrame | None = None,
    before: "pd.Series[float] | None" = None,
) -> Chart:
    """DQ on expectiles from `rolling`, on its whole scale with the grades at level `alpha`.

    `bands` come from `rolling_intervals`, and `before` is an earlier portfolio's DQ by date.
    """
    chart = rolling_chart(rolling, alpha, ["dq_expectile"], bands, top=1.0, height=260)
    if before is not None:
        chart.figure.add_trace(
            base.line(thinned(before.to_frame(), 1.0).iloc[:, 0], "Before", Pen(GREY, "dot"))
        )
        chart.figure.update_layout(showlegend=True, margin={"t": 30})
        chart = replace(chart, data=chart.data.assign(Before=before))
    scale, layout = grade_bands(alpha), chart.figure.layout
    across = base.rule(0) | {"xref": "paper", "yref": "y", "x1": 1}
    beside = {"yref": "y", "xanchor": "left", "xshift": 4, "font": {"size": 11}}
    grades = [
        base.note(name, 1, (low + high) / 2) | beside
        for name, low, high in scale
        if high - low > 0.06  # or the names would overlap
    ]
    last = rolling["dq_expectile"].tail(1)
    today = base.markers(last.index, last, "Today", pen("dq_expectile").colour, size=9)
    chart.figure.add_trace(today | {"showlegend": False, "hoverinfo": "skip", "cliponaxis": False})
    chart.figure.update_layout(
        shapes=[*layout.shapes, *(across | {"y0": y, "y1": y} for _, y, _ in scale[1:])],
        margin={"r": 68, "b": 56},
        yaxis={"showgrid": False, "tickvals": [0, 0.25, 0.5, 0.75, 1]},
    )
    chart.figure.layout.annotations = [*layout.annotations, *grades]
    reading = "Lower is better. Shaded periods are crises."
    return replace(chart, reading=f"{reading} {chart.details}".strip(), details="")


def side_by_side(
    tables: Sequence[tuple[float, pd.DataFrame]], names: Sequence[str], crises: bool = True
) -> list[Chart]:
    """A `rolling_chart` of `names`, with `crises`, for each α in `tables`, on one scale."""
    top = max(_highest(table[list(names)]) for _, table in tables)
    charts = [rolling_chart(table, alpha, names, None, crises, top, 420) for alpha, table in tables]
    # Far in the tail zeros are common, and would pass for the better result.
    return [replace(each, reading=_zero_reading(each.data) or each.reading) for each in charts]


def portfolios_chart(
    rolling: Mapping[str, pd.DataFrame], measure: str, crises: bool = True
) -> Chart:
    """One index of several portfolios, from the `rolling` table of each by its name.

    `measure` is a risk measure, for its DQ, or a key of `PORTFOLIO_INDICES`. `crises` marks those.
    """
    index = f"dq_{measure}" if measure in MEASURES else measure
    table = pd.concat({name: each[index] for name, each in rolling.items()}, axis=1, sort=True)
    lines = {name: (name, nth_pen(number)) for number, name in enumerate(rolling)}
    reading = "The lowest line is the best diversified portfolio at that date, by this index."
    if index == "loss_gain":
        reading = "Expected loss over expected gain. Below 1, gains outweighed losses."
    y, title = INDEX, f"{PORTFOLIO_INDICES[index]} by portfolio"
    if index in DQ_LABELS:
        y, reading = DQ, reading + _zero_reading(table)
    chart = _time_chart(title, reading, table, lines, y, crises)
    chart.figure.update_traces(connectgaps=True)  # portfolios may keep different holidays
    return chart


def models_chart(rolling: Mapping[str, pd.DataFrame], measure: str, crises: bool = True) -> Chart:
    """DQ on `measure` from the `rolling` table of each model type, with any `crises` shaded."""
    index = f"dq_{measure}"
    table = pd.DataFrame({model: each[index] for model, each in rolling.items()})
    kinds = {model: get_model(model) for model in rolling}
    lines = {
        model: (kind.label, pen(index if kind.is_observed else model))
        for model, kind in kinds.items()
    }
    reading = (
        "Below the empirical line, a normal or t model promises more diversification than the "
        "window showed. Filtered rescales the window to the volatility of its last date."
    ) + _zero_reading(table)
    return _time_chart(f"{DQ_LABELS[index]} by model type", reading, table, lines, DQ, crises)


def level_chart(by_level: pd.DataFrame, alpha: float) -> Chart:
    """The table `by_level` from `dq_by_level`, with `alpha` marked."""
    reading = "Further left is deeper in the tail. The dotted line is the chosen α."
    reading += _zero_reading(by_level)
    lines = index_lines(list(DQ_LABELS))
    return line_chart(
        "DQ against α", reading, by_level, lines, LEVEL, DQ, shapes=[base.rule(alpha)]
    )


def gap_chart(risk: PooledRisk, in_money: bool = False) -> Chart:
    """The pooled `risk`, with DQ as a horizontal and DR as a vertical gap, perhaps `in_money`."""
    noun, alpha, capital = MEASURES[risk.measure].noun, risk.alpha, risk.capital
    dotted = {"mode": "lines+markers", "marker": {"size": 8}}
    across = pd.Series([capital, capital], [risk.pooled_level, alpha])
    down = pd.Series([risk.pooled, capital], [alpha, alpha])
    gaps = [
        base.line(across, f"Stricter level: DQ = {risk.dq:.2f}", Pen(RED), **dotted),
        base.line(down, f"Less capital: DR = {risk.dr:.2f}", Pen(VIOLET), **dotted),
    ]
    table = pd.DataFrame({"pooled": risk.curve, "capital": capital})
    lines = {
        "pooled": (f"{noun} of the portfolio", pen(f"dq_{risk.measure}")),
        "capital": ("Capital held one by one", Pen(GREY, "dot")),
    }
    reading = (
        "Start where the two gaps meet. Going left, the same capital buys a stricter level, which "
        "gives DQ. Going down, the same level needs less capital, which gives DR."
    )
    if risk.measure == "expectile":
        reading += " An expectile's level is a weight, and does not say how often it is passed."
    if risk.dq == 0:
        reading += (
            " No loss passed the capital, so there are too few extreme days to tell DQ from 0."
        )
    x = Axis("Risk level", numbers=".0%", from_zero=True)
    title = "Two ways to spend the gain from pooling"
    return line_chart(
        title, reading, table, lines, x, loss_axis(noun, in_money), on_top=gaps, hovermode="closest"
    )


def loss_axis(what: str, in_money: bool) -> Axis:
    """An axis for losses called `what`: shares of the portfolio, unless they are `in_money`."""
    return (
        Axis(f"{what} (money)") if in_money else Axis(f"{what} (% of the portfolio)", numbers=".0%")
    )


def _zero_reading(quotients: pd.DataFrame) -> str:
    at_zero = (quotients == 0).any(axis=None)
    return " Where DQ is 0, the window has too few extreme days to tell." if at_zero else ""


def _time_chart(
    title: str,
    reading: str,
    table: pd.DataFrame,
    lines: Mapping[str, tuple[str, Pen]],
    y: Axis,
    crises: bool,
    top: float | None = None,
    behind: Sequence[Part] = (),
    height: int = 400,
) -> Chart:
    """A `line_chart` by date that is quick to redraw. Its data keep the rows that it leaves out."""
    shown = table[list(lines)].dropna(axis=1, how="all")
    top = top or _highest(shown)
    # With both ranges and the margins given, Plotly need not measure its labels and draw again.
    layout: Part = {
        "xaxis": {"automargin": False},
        "yaxis": {"range": [-0.01 * top, (1.17 if crises else 1.03) * top], "automargin": False},
    } | (_crisis_marks(table) if crises else {})
    few = thinned(shown, top)
    chart = line_chart(title, reading, few, lines, DATE, y, behind, height=height, **layout)
    return replace(chart, data=shown.set_axis(chart.data.columns, axis=1).rename_axis(DATE.title))


def _crisis_marks(table: pd.DataFrame) -> Part:
    """The crises within the dates of `table`, shaded, and named in a strip above the lines."""
    shapes: list[Part] = []
    labels: list[Part] = []
    first, last = table.index[0], table.index[-1]
    for name, period in CRISES.items():
        start, end = max(pd.Timestamp(period[0]), first), min(pd.Timestamp(period[1]), last)
        if start >= end:
            continue
        span = {"x0": f"{start:%Y-%m-%d}", "x1": f"{end:%Y-%m-%d}", "y0": 0, "y1": 1}
        look = {"fillcolor": faint(GREY, 0.14), "line": {"width": 0}, "layer": "below"}
        shapes.append({"type": "rect", "yref": "paper"} | span | look)
        left, right = ((day - first) / (last - first) for day in (start, end))
        middle = (left + right) / 2
        side = "left" if middle < 0.1 else "right" if middle > 0.9 else "center"
        x = {"left": left, "center": middle, "right": right}[side]
        # Neighbours take different rows, so that they stay apart on a narrow screen.
        place = {"xanchor": side, "yanchor": "top", "yshift": -13 * (len(labels) % 2)}
        labels.append(base.note(name, x, 1, font={"size": 11, "color": GREY}) | place)
    return {"shapes": shapes, "annotations": labels}


def _highest(table: pd.DataFrame) -> float:
    values = table.to_numpy()
    return float(values[np.isfinite(values)].max(initial=0)) or 1.0
