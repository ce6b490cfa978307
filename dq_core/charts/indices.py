"""Charts of indices through time and across levels."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from dq_core.charts import base
from dq_core.charts.base import DATE, Axis, Chart, Part, line_chart
from dq_core.charts.style import GREY, RED, VIOLET, Pen, faint, nth_pen, pen
from dq_core.measures.profiles import PooledRisk
from dq_core.measures.registry import DQ_LABELS, INDEX_LABELS, MEASURES, MODELS

# Peak to trough of US stocks.
CRISES = {
    "LTCM": ("1998-07-17", "1998-08-31"),
    "Dot-com": ("2000-03-24", "2002-10-09"),
    "Financial crisis": ("2007-10-09", "2009-03-09"),
    "Euro debt": ("2011-04-29", "2011-10-03"),
    "China and oil": ("2015-08-10", "2016-02-11"),
    "COVID-19": ("2020-02-19", "2020-03-23"),
    "Rate rises": ("2022-01-03", "2022-10-12"),
    "Tariffs": ("2025-02-19", "2025-04-08"),
}

INDEX = Axis("Index (lower is better)", from_zero=True)
DQ = Axis("DQ (lower is better)", from_zero=True)
LEVEL = Axis("Risk level α", numbers=".0%")


def index_lines(names: Sequence[str]) -> dict[str, tuple[str, Pen]]:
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
    """Columns of `rolling_indices`. `bands` come from `rolling_intervals`; `top` fixes the axis."""
    reading = "DQ of 1 means that pooling gains nothing, and 0 that it removes the tail risk."
    shaded = []
    drawn = (
        pd.concat([rolling[list(names)], bands], axis=1, sort=True)
        if bands is not None
        else rolling[list(names)]
    )
    layout = _time_layout(drawn, crises, top)
    if "loss_gain" in names:
        reading += " The loss-gain ratio is expected loss over expected gain."
    if bands is not None:
        reading += " Coloured bands are 90% intervals."
        for name in (each for each in names if each in DQ_LABELS):
            shaded += base.band(bands[f"{name}_low"], bands[f"{name}_high"], pen(name).colour)
    y = DQ if set(names) <= DQ_LABELS.keys() else INDEX
    title = f"Diversification over time, α = {alpha:g}"
    chart = line_chart(
        title, reading, rolling, index_lines(names), DATE, y, shaded, height=height, **layout
    )
    if bands is None:
        return chart
    ends = {
        f"{name}_{end}": f"{label}, {end}"
        for name, label in DQ_LABELS.items()
        for end in ("low", "high")
    }
    return replace(chart, data=chart.data.join(bands.rename(columns=ends)))


def side_by_side(
    tables: Sequence[tuple[float, pd.DataFrame]], names: Sequence[str], crises: bool = True
) -> list[Chart]:
    """A `rolling_chart` per level, all on the same scale."""
    top = max(_highest(table[list(names)]) for _, table in tables)
    return [rolling_chart(table, alpha, names, None, crises, top, 420) for alpha, table in tables]


def portfolios_chart(
    rolling: Mapping[str, pd.DataFrame], measure: str, crises: bool = True
) -> Chart:
    """One DQ of several portfolios."""
    index = f"dq_{measure}"
    table = pd.concat({name: each[index] for name, each in rolling.items()}, axis=1, sort=True)
    lines = {name: (name, nth_pen(number)) for number, name in enumerate(rolling)}
    reading = "The lowest line is the best diversified portfolio at that date."
    layout = _time_layout(table, crises)
    chart = line_chart(
        f"{DQ_LABELS[index]} by portfolio", reading, table, lines, DATE, DQ, **layout
    )
    chart.figure.update_traces(connectgaps=True)  # portfolios may keep different holidays
    return chart


def models_chart(rolling: Mapping[str, pd.DataFrame], measure: str, crises: bool = True) -> Chart:
    """One DQ under each model type."""
    index = f"dq_{measure}"
    table = pd.DataFrame({model: each[index] for model, each in rolling.items()})
    lines = {
        model: (MODELS[model], pen(index if model == "empirical" else model)) for model in rolling
    }
    reading = "A model below the empirical line promises more diversification than the data show."
    layout = _time_layout(table, crises)
    return line_chart(
        f"{DQ_LABELS[index]} by model type", reading, table, lines, DATE, DQ, **layout
    )


def level_chart(by_level: pd.DataFrame, alpha: float) -> Chart:
    """The result of `dq_by_level`."""
    reading = "Further left is deeper in the tail. The dotted line is the chosen α."
    lines = index_lines(list(DQ_LABELS))
    return line_chart(
        "DQ against α", reading, by_level, lines, LEVEL, DQ, shapes=[base.rule(alpha)]
    )


def gap_chart(risk: PooledRisk, in_money: bool = False) -> Chart:
    """The pooled risk curve, with DQ as a horizontal and DR as a vertical gap."""
    noun, alpha, capital = MEASURES[risk.measure].noun, risk.alpha, risk.capital
    marked = {"mode": "lines+markers", "marker": {"size": 8}}
    across = pd.Series([capital, capital], [risk.pooled_level, alpha])
    down = pd.Series([risk.pooled, capital], [alpha, alpha])
    gaps = [
        base.line(across, f"Stricter level: DQ = {risk.dq:.2f}", Pen(RED), **marked),
        base.line(down, f"Less capital: DR = {risk.dr:.2f}", Pen(VIOLET), **marked),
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
    x = Axis("Risk level", numbers=".0%", from_zero=True)
    title = "Two ways to spend the gain from pooling"
    return line_chart(
        title, reading, table, lines, x, loss_axis(noun, in_money), on_top=gaps, hovermode="closest"
    )


def loss_axis(what: str, in_money: bool) -> Axis:
    """An axis for losses, which are shares of the portfolio unless the data are amounts."""
    return (
        Axis(f"{what} (money)") if in_money else Axis(f"{what} (% of the portfolio)", numbers=".0%")
    )


def _time_layout(table: pd.DataFrame, crises: bool, top: float | None = None) -> Part:
    """The vertical range and, if wanted, the crises, named in a strip above the lines."""
    top = top or _highest(table)
    layout: Part = {"yaxis": {"range": [-0.01 * top, (1.17 if crises else 1.03) * top]}}
    shapes: list[Part] = []
    labels: list[Part] = []
    first, last = table.index[0], table.index[-1]
    for name, period in CRISES.items() if crises else ():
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
        place = {
            "x": x,
            "xref": "paper",
            "xanchor": side,
            "y": 1,
            "yref": "paper",
            "yanchor": "top",
        }
        # Neighbours take different rows, so that they stay apart on a narrow screen.
        text = {
            "text": name,
            "yshift": -13 * (len(labels) % 2),
            "font": {"size": 11, "color": GREY},
        }
        labels.append(place | text | {"showarrow": False})
    return layout | {"shapes": shapes, "annotations": labels}


def _highest(table: pd.DataFrame) -> float:
    values = table.to_numpy()
    return float(values[np.isfinite(values)].max(initial=0)) or 1.0
