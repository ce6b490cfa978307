"""The pictures of a verdict: DQ on its scale, bad days and their cost, and what is held."""

from collections.abc import Mapping

import pandas as pd
import plotly.graph_objects as go

from dq_core.analysis.funds import Inside
from dq_core.analysis.headline import Headline
from dq_core.analysis.standing import BadDays, Standing, grade_bands
from dq_core.charts import base
from dq_core.charts.base import Axis, Chart, Part
from dq_core.charts.style import BLUE, GREY, ORANGE, Pen, faint
from dq_core.presentation.wording import cost, figure, percent, short

_MOST_HOLDINGS = 7
_HEIGHT = 200
# A grade's name needs this much of the scale.
_NAMED_BAND = 0.1


def scale_chart(
    found: Headline,
    stands: Standing,
    window: str,
    inside: Inside | None = None,
    before: Standing | None = None,
) -> Chart:
    """DQ of `found`, over the `window` named, among the grades of `stands`.

    A year ago is marked too, or the portfolio `before` a trial, and any DQ `inside` the funds.
    """
    marks = {"Today": (stands.quotient, "circle")}
    if before:
        marks = {"Tried": marks["Today"], "Before": (before.quotient, "circle-open")}
    elif found.story:
        marks["A year ago"] = stands.quotient - found.change["dq_expectile"], "circle-open"
    if inside:
        marks["Through funds"] = inside.seen.through, "diamond"
    data = pd.DataFrame({"DQ": {name: value for name, (value, _) in marks.items()}})
    traces, first, reading = [], data.index[0], f"{window}."
    if interval := found.intervals.get("expectile"):
        ends = pd.Series(first, [interval.low, interval.high])
        thick = {"color": faint(BLUE, 0.45), "width": 9}
        traces.append(base.line(ends, "90% interval", Pen(BLUE), line=thick))
        data.loc[first, ["90% interval from", "90% interval to"]] = interval.low, interval.high
        reading += " The bar is the 90% interval."
    for name, (value, symbol) in marks.items():
        dot = base.markers([value], [name], name, BLUE, symbol, 16)
        dot["marker"]["line"] = {"width": 2 * symbol.endswith("open")}
        # Pages give the other figures beside the chart.
        label = (
            {} if name in (first, "Before") else {"mode": "markers+text", "text": [figure(value)]}
        )
        side = "middle left" if value > 0.85 else "middle right"
        traces.append(dot | label | {"textposition": side, "cliponaxis": False})
    drawn = base.figure(
        traces,
        Axis("DQ (lower is better)"),
        Axis("Portfolio", "names"),
        84 + 28 * len(marks),
        showlegend=False,
        hovermode="closest",
        margin={"t": 22, "b": 48, "l": 96},
        xaxis={"range": [0, 1], "showgrid": False, "dtick": 0.25},
        yaxis={"range": [len(marks) - 0.5, -0.5], "showgrid": False},
        **_grade_bands(stands.alpha),
    )
    return Chart("How far they offset each other", reading, drawn, data.rename_axis("Portfolio"))


def bad_days_chart(stands: Standing, before: Standing | None = None) -> Chart:
    """The bad days of `stands`, alone and pooled, beside those `before` a trial."""
    unit, pooled = short(stands.days.period), _pooled(stands, before)
    counts = {"Alone": round(stands.days.alone)} | {k: v.pooled for k, v in pooled.items()}
    details = (
        f"A holding's bad {unit}s are its worst {percent(stands.alpha)}, on which it lost more "
        "than its value at risk (VaR). The portfolio has one when it loses more than all those "
        "limits together. A count ignores size, and pooling can make losses more frequent."
    )
    drawn = _columns(counts, [f"{each:,}" for each in counts.values()], f"{unit.capitalize()}s")
    return Chart(
        f"Bad {unit}s", f"{unit.capitalize()}s that broke the loss limit.", *drawn, details
    )


def cost_chart(stands: Standing, before: Standing | None = None) -> Chart:
    """What a bad day cost `stands`, alone and pooled, beside the cost `before` a trial."""
    unit, money, pooled = short(stands.days.period), stands.money, _pooled(stands, before)
    losses = {"Alone": stands.days.cost_alone} | {k: v.cost_pooled for k, v in pooled.items()}
    details = (
        f"Expected shortfall (ES): the average loss in the worst {percent(stands.alpha)} of "
        f"{unit}s. Alone, it is worked out for each holding and added up, as if all came at once."
    )
    drawn = _columns(
        {name: loss * (money.value or 100) for name, loss in losses.items()},
        [cost(loss, money) for loss in losses.values()],
        f"Loss ({money.currency or 'money'})" if money.value else "Loss (%)",
    )
    reading = (
        "Below zero is a gain."
        if min(losses.values()) < 0
        else f"The average of the worst {percent(stands.alpha)}."
    )
    return Chart(f"Cost of a bad {unit}", reading, *drawn, details)


def held_chart(stands: Standing, before: Standing | None = None) -> Chart:
    """The largest weights of `stands`, with a tick for each one `before` a trial."""
    columns = {"Weight": stands.weights} | ({"Before": before.weights} if before else {})
    table = pd.DataFrame(columns).fillna(0.0).rename(index=str).rename_axis("Holding")
    table = table.loc[table.abs().max(axis=1).sort_values(ascending=False, kind="stable").index]
    shown, rest = table, table.iloc[_MOST_HOLDINGS - 1 :]
    if len(rest) > 1:
        others = rest.sum().to_frame(f"{len(rest):,} others").T
        shown = pd.concat([table.drop(rest.index), others])
    traces = [base.lying(base.bars(shown["Weight"], "Weight", Pen(BLUE)))]
    if before:
        traces.append(
            base.markers(shown["Before"], shown.index, "Before", ORANGE, "line-ns-open", 16)
        )
        traces[1]["marker"]["line"] = {"width": 3}
    else:
        traces[0] |= base.labels([percent(each) for each in shown["Weight"]])
    drawn = base.figure(
        traces,
        Axis("Weight", numbers=".0%"),
        Axis("Holding", "names"),
        _HEIGHT,
        showlegend=False,
        hovermode="y unified",
        margin={"t": 4, "b": 44, "l": 48, "r": 40},
        yaxis={"autorange": "reversed", "dtick": 1},
    )
    reading = "Ticks mark the old weights." if before else "Shares of the portfolio."
    return Chart("What is held", reading, drawn, table)


def _pooled(stands: Standing, before: Standing | None) -> dict[str, BadDays]:
    return {"Before": before.days, "Tried": stands.days} if before else {"Pooled": stands.days}


def _columns(
    values: Mapping[str, float], texts: list[str], what: str
) -> tuple[go.Figure, pd.DataFrame]:
    """A labelled column for each value, with the last one picked out."""
    series = pd.Series(values, dtype=float, name=what).rename_axis("Held")
    trace = base.bars(series, what, Pen(BLUE)) | base.labels(texts)
    trace["marker"] = {"color": [faint(GREY, 0.55)] * (len(series) - 1) + [BLUE]}
    drawn = base.figure(
        [trace],
        Axis("Held", "names"),
        Axis(what, from_zero=True),
        _HEIGHT,
        margin={"t": 24, "b": 28, "l": 28},
        yaxis={"showticklabels": False, "showgrid": False},
    )
    return drawn, series.to_frame()


def _grade_bands(alpha: float) -> Part:
    """Every other grade shaded, and each named above the scale."""
    bands = grade_bands(alpha)
    shade = {"type": "rect", "yref": "paper", "y0": 0, "y1": 1, "layer": "below"}
    shade |= {"fillcolor": faint(GREY, 0.14), "line": {"width": 0}}
    above = {"y": 1, "yref": "paper", "yanchor": "bottom", "showarrow": False, "font": {"size": 11}}
    return {
        "shapes": [shade | {"x0": low, "x1": high} for _, low, high in bands[::2]],
        "annotations": [
            above | {"x": (low + high) / 2, "text": name}
            for name, low, high in bands
            if high - low > _NAMED_BAND
        ],
    }
