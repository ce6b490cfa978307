"""Charts of optimised weights, backtests and sweeps."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import isotonic_regression

from dq_core.analysis.comparison import LOWER_IS_BETTER, sweep_gaps
from dq_core.charts import base
from dq_core.charts.base import DATE, Axis, Chart, line_chart
from dq_core.charts.drivers import MOST_SHOWN
from dq_core.charts.style import BLUE, GREY, HATCHES, PINK, RED, SEQUENCE, SYMBOLS, Pen, faint, pen
from dq_core.portfolio import statistics
from dq_core.portfolio.backtest import HINDSIGHT, Backtest
from dq_core.portfolio.frontier import Frontier
from dq_core.portfolio.statistics import PERCENT_STATISTICS, STATISTICS
from dq_core.portfolio.strategies import get_strategy
from dq_core.portfolio.walk_forward import HORIZON
from dq_core.presentation.wording import rounded

_Lines = Mapping[str, tuple[str, Pen]]
_WEIGHT = Axis("Weight", numbers=".0%")
# In pixels: a line of text, and what the legend and the dates take of a chart's height.
_LINE_HEIGHT, _AROUND_CURVES = 15, 100
_DASHES = ("solid", "dash", "dot", "dashdot", "longdash")


def weights_chart(
    current: "pd.Series[float]", proposals: pd.DataFrame, labels: Mapping[str, str]
) -> Chart:
    """The current weights beside those of each strategy, a column of `proposals` each."""
    table = proposals.rename(columns=labels).rename(index=str)
    table.insert(0, "Current", current.to_numpy())
    shown = table.loc[table.abs().max(axis=1).nlargest(MOST_SHOWN).index]
    shown = shown.sort_values(shown.columns[1], ascending=False, kind="stable")
    pens = [Pen("#B8BCC4"), *map(pen, proposals.columns)]
    traces = [base.bars(shown[label], label, each) for label, each in zip(table, pens, strict=True)]
    reading = "The gap between the pale bar and a coloured one is the trade."
    if len(table) > MOST_SHOWN:
        reading += f" The {MOST_SHOWN} largest positions are drawn."
    drawn = base.bar_figure(traces, "Asset", _WEIGHT, 360)
    return Chart("Current and proposed weights", reading, drawn, table.rename_axis("Asset"))


def trading_chart(curves: Mapping[str, pd.DataFrame], labels: Mapping[str, str]) -> Chart:
    """Each strategy's `trading_curve`: solid for held out, and dotted for in the window."""
    kinds = {"held_out": ("held out", "solid"), "in_sample": ("in the window", "dot")}
    traces = [
        base.line(curve[kind], f"{labels[name]}, {words}", Pen(pen(name).colour, dash))
        | {"mode": "lines+markers"}
        for name, curve in curves.items()
        for kind, (words, dash) in kinds.items()
    ]
    x = Axis("Share of the portfolio moved", numbers=".0%", from_zero=True)
    drawn = base.figure(traces, x, Axis("DQ on expectiles"), 360, hovermode="closest")
    data = pd.concat(
        {labels[name]: each for name, each in curves.items()}, names=["Strategy", x.title]
    )
    reading = (
        "Each point is the strategy's best when only so much may be moved. Go by the solid lines. "
        "To get a point's trades, set the greatest turnover to twice its share."
    )
    headings = {kind: f"DQ {words}" for kind, (words, _) in kinds.items()}
    return Chart("What each trade buys", reading, drawn, data.rename(columns=headings))


def frontier_chart(frontier: Frontier, in_money: bool = False) -> Chart:
    """The expectile frontier, and the ray from the origin that touches it at the least DQ."""
    curve, marks = frontier.curve.set_index("cushion"), frontier.marks
    cushions, excesses, quotients = (marks[name].tolist() for name in ("cushion", "excess", "dq"))
    reach = 1.05 * max(curve.index.max(), *cushions)
    ray = pd.Series([0, reach * excesses[0] / cushions[0]], [0, reach])
    extras = [
        base.line(ray, "Tangent from the origin", Pen(GREY, "dot")),
        base.markers(
            cushions[:1], excesses[:1], f"Best: DQ = {quotients[0]:.2f}", BLUE, "star", 15
        ),
        base.markers(cushions[1:], excesses[1:], f"Current: DQ = {quotients[1]:.2f}", RED),
    ]
    unit, numbers = ("money", "") if in_money else ("% of the portfolio", ".0%")
    return line_chart(
        "The expectile frontier",
        "The cushion is how far the summed expectiles stand above the mean loss, and the excess is "
        "the mean loss beyond them. The flatter the line from the origin, the lower the DQ.",
        curve,
        {"excess": ("Least excess for each cushion", pen("dq_expectile"))},
        Axis(f"Cushion ({unit})", numbers=numbers, from_zero=True),
        Axis(f"Excess ({unit})", numbers=numbers, from_zero=True),
        on_top=extras,
        hovermode="closest",
    )


def wealth_chart(result: Backtest, log: bool = False, height: int = 400) -> Chart:
    """What 1 became under each strategy, perhaps on a `log` scale. `height` is in pixels."""
    compact: base.Part = {
        "margin": {"l": 60, "t": 30, "b": 48},
        "xaxis": {"title": {"text": DATE.title, "standoff": 8}},
    }
    reading, lines = f"History, not a forecast.{_gaps_reading(result)}", _lines(result)
    chart = _wealth_curves("Wealth", reading, result, lines, log, height=height, **compact)
    return replace(chart, details=f"What 1 would have become, after any trading costs. {HINDSIGHT}")


def promise_chart(result: Backtest) -> Chart:
    """The DQ of each rebalance's weights: in their window, and on the rows that followed."""
    columns, lines = {}, {}
    for name, record in result.records.items():
        label, colour = result.labels[name], pen(name).colour
        columns[name], lines[name] = record["dq_realised"], (label, Pen(colour))
        if not get_strategy(name).benchmark:
            columns[f"{name} promised"] = record["dq_in_sample"]
            lines[f"{name} promised"] = f"{label}, promised", Pen(colour, "dot")
    if not any(each.notna().any() for each in columns.values()):
        columns = {name: record["dq_in_sample"] for name, record in result.records.items()}
        lines = {
            name: (f"{lines[name][0]}, promised", Pen(pen(name).colour, "dot")) for name in columns
        }
    reading = (
        "Dotted: the DQ that the chosen weights had in their window. Solid: the same weights' DQ "
        f"on the next {min(result.window, HORIZON)} observations. Lower is better."
    )
    x, y = Axis("Date of the rebalance", "date"), Axis("DQ on expectiles", from_zero=True)
    chart = line_chart("Promised and realised DQ", reading, pd.DataFrame(columns), lines, x, y)
    chart.figure.update_traces(showlegend=False, selector=lambda trace: trace.line.dash == "dot")
    return chart


def drawdown_chart(result: Backtest) -> Chart:
    """A strip per strategy on one scale, as such lines cross too often to share a chart."""
    table, y = statistics.drawdowns(result.wealth), Axis("Drawdown", numbers=".0%")
    traces, names, axes = [], [], {}
    for row, (name, (label, own)) in enumerate(_lines(result).items()):
        suffix = str(row + 1) if row else ""
        area = {"yaxis": f"y{suffix}", "fill": "tozeroy", "fillcolor": faint(own.colour)}
        traces.append(base.line(table[name].dropna(), label, own, showlegend=False, **area))
        names.append(base.note(label, 0, 1, yref=f"y{suffix} domain", yanchor="bottom"))
        axes[f"yaxis{suffix}"] = y.layout() | {"range": [min(1.05 * table.min().min(), -0.01), 0]}
    strips = {"rows": len(traces), "columns": 1, "ygap": 0.28}
    layout = {"grid": strips, "annotations": names, "hoversubplots": "axis", "margin": {"t": 28}}
    drawn = base.figure(traces, DATE, y, 80 + 105 * len(traces), **layout, **axes)
    reading = f"How far wealth stood below its earlier peak.{_gaps_reading(result)}"
    return Chart(
        "Drawdowns", reading, drawn, table.rename(columns=result.labels).rename_axis("Date")
    )


def yearly_chart(result: Backtest) -> Chart:
    table, lines = statistics.yearly_returns(result.wealth).rename(index=str), _lines(result)
    traces = [
        base.bars(table[name], label, each, marker={"color": each.colour, "pattern": _hatch(shape)})
        for (name, (label, each)), shape in zip(lines.items(), cycle(HATCHES))
    ]
    drawn = base.figure(traces, Axis("Year", "category"), Axis("Return", numbers=".0%"), 340)
    reading = "The first and the last bar may cover only part of a year."
    return Chart(
        "Returns by year", reading, drawn, table.rename(columns=result.labels).rename_axis("Year")
    )


def concentration_chart(result: Backtest) -> Chart:
    reading = "The share held by the largest positions, on average. A steep start means few bets."
    table = statistics.cumulative_weights(result.weights)
    x = Axis("Number of largest positions", numbers="d")
    y = Axis("Cumulative weight", numbers=".0%", from_zero=True)
    ticks = {"dtick": 1} if len(table) <= 12 else {}
    title = "Sorted cumulative weights"
    return line_chart(title, reading, table, _lines(result), x, y, height=360, xaxis=ticks)


def history_chart(result: Backtest, strategy: str) -> Chart:
    """A strategy's weights at each rebalance, stacked."""
    weights = result.weights[strategy]
    largest = weights.mean().nlargest(len(SEQUENCE) - 1).index
    layers = [(name, weights[name]) for name in largest]
    if weights.shape[1] > len(largest):
        layers.append(("All others", weights.drop(columns=largest).sum(axis=1)))
    traces = [
        base.line(layer, name, Pen(colour), stackgroup="all", fillcolor=faint(colour, 0.85))
        | {"line": {"width": 0, "shape": "hv", "color": colour}, "fillpattern": _hatch(shape)}
        for (name, layer), colour, shape in zip(layers, SEQUENCE, cycle(HATCHES))
    ]
    drawn = base.figure(traces, DATE, _WEIGHT, 360, yaxis={"range": [0, 1]})
    title = f"Weights over time: {result.labels[strategy]}"
    reading = "Each rebalance's weights, stacked from the bottom in the legend's order."
    return Chart(title, reading, drawn, weights.rename_axis("Date"))


def omega_chart(result: Backtest, log: bool = False) -> Chart:
    """The wealth of the runs in `omega_against_dq`."""
    omegas = [name for name in result.labels if name.startswith("Omega")]
    others = [name for name in result.labels if name not in omegas]
    lines = {
        name: (name, Pen(colour, _DASHES[number % len(_DASHES)]))
        for names, colour in ((omegas, PINK), (others, BLUE))
        for number, name in enumerate(names)
    }
    reading = (
        "t₀ is the equal-weight portfolio's mean return in each window. Where a strategy's lines "
        "stay close together, its setting matters little."
    )
    return _wealth_curves("Omega's threshold against DQ's α", reading, result, lines, log)


def sweep_charts(cells: pd.DataFrame, statistic: str, against: str = "equal_weight") -> list[Chart]:
    """A heat map of α against window per strategy, less the one `against` if the sweep has it."""
    values = cells[statistic].unstack("strategy", sort=False)
    numbers = ".1%" if statistic in PERCENT_STATISTICS else ".2f"
    colours, versus = ["#E8F1F8", BLUE], ""
    reading = "Like numbers are a robust result. One that stands out is a lucky setting."
    if against in values and len(values.columns) > 1:
        values, lower = sweep_gaps(cells, statistic, against), statistic in LOWER_IS_BETTER
        colours, numbers = [RED, "#F4F4F4", BLUE][:: -1 if lower else 1], f"+{numbers}"
        versus = f" less {get_strategy(against).label.lower()}"
        reading = f"{'Below' if lower else 'Above'} zero is better."
    grids = {
        str(strategy): column.unstack("alpha").rename(columns="{:g}".format)
        for strategy, column in values.items()
    }
    known = pd.concat(grids).stack().dropna()
    reach = known.abs().max() or 1e-9
    ends = (-reach, reach) if versus else (known.min(), known.max())
    scale = {"zmin": ends[0], "zmax": ends[1]} if len(known) else {}
    charts = []
    for strategy, table in grids.items():
        trace = base.heat(table, numbers, colours, **scale)
        trace["showscale"] = "texttemplate" not in trace  # cells that show their numbers need none
        axes = Axis("α", "category"), Axis("Window", "category")
        drawn = base.figure([trace], *axes, 300, hovermode="closest")
        title = f"{STATISTICS[statistic]}: {get_strategy(strategy).label}{versus}"
        charts.append(Chart(title, reading, drawn, table.rename_axis("Window")))
    return charts


def _wealth_curves(
    title: str, reading: str, result: Backtest, lines: _Lines, log: bool, **layout: Any
) -> Chart:
    y = Axis("Wealth (start = 1)", "log" if log else "linear", ",.3~r")
    chart = line_chart(title, reading, result.wealth, lines, DATE, y, **layout)
    for trace in chart.figure.data:  # a benchmark runs through the dates that it has
        is_known = pd.notna(trace.y)
        trace.x, trace.y = trace.x[is_known], trace.y[is_known]
    chart.figure.update_layout(annotations=_final_values(chart, log), margin={"r": 64})
    return chart


def _final_values(chart: Chart, log: bool) -> list[base.Part]:
    """Each curve's symbol and last value beside its end, moved apart where they would overlap."""
    traces, positive = (
        sorted(chart.figure.data, key=lambda each: each.y[-1]),
        chart.data[chart.data > 0],
    )
    ends = [positive.min().min(), positive.max().max(), *(each.y[-1] for each in traces)]
    low, high, *heights = np.log10(np.maximum(ends, ends[0])) if log else ends
    pixels = chart.figure.layout.height - _AROUND_CURVES
    steps = np.arange(len(traces)) * (high - low) * _LINE_HEIGHT / pixels
    spread = isotonic_regression(heights - steps).x + steps
    notes = []
    for each, y in zip(traces, spread.tolist(), strict=True):
        look = f"color:{each.line.color};font-size:18px"
        text = (
            f'<span style="{look}">{SYMBOLS.get(each.marker.symbol, "")}</span> {each.y[-1]:,.2f}'
        )
        notes.append(base.note("", 1, y, yref="y", xanchor="left", xshift=4) | {"text": text})
    return notes


def _gaps_reading(result: Backtest) -> str:
    if "benchmark" not in result.wealth or not result.wealth["benchmark"].hasnans:
        return ""
    share = result.wealth["benchmark"].isna().mean()
    return f" The benchmark has no price on {rounded(share)} of the dates."


def _hatch(shape: str) -> base.Part:
    return {"shape": shape, "fillmode": "overlay", "size": 7, "solidity": 0.2}


def _lines(result: Backtest) -> _Lines:
    return {name: (label, pen(name)) for name, label in result.labels.items()}
