"""Charts of optimised weights, backtests and sweeps."""

from collections.abc import Mapping

import pandas as pd

from dq_core.charts import base
from dq_core.charts.base import DATE, Axis, Chart, line_chart
from dq_core.charts.drivers import MOST_SHOWN
from dq_core.charts.style import BLUE, GREY, PINK, RED, SEQUENCE, Pen, faint, pen
from dq_core.portfolio import statistics
from dq_core.portfolio.backtest import Backtest
from dq_core.portfolio.frontier import Frontier
from dq_core.portfolio.statistics import PERCENT_STATISTICS, STATISTICS
from dq_core.portfolio.strategies import get_strategy

_WEIGHT = Axis("Weight", numbers=".0%")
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


def wealth_chart(result: Backtest, log: bool = False) -> Chart:
    reading = "What 1 invested at the start would have become, after trading costs."
    y = _wealth_axis(log)
    return line_chart("Wealth", reading, result.wealth, _lines(result), DATE, y)


def drawdown_chart(result: Backtest) -> Chart:
    reading = "How far wealth stood below its earlier peak."
    table, y = statistics.drawdowns(result.wealth), Axis("Drawdown", numbers=".0%")
    return line_chart("Drawdowns", reading, table, _lines(result), DATE, y, height=340)


def yearly_chart(result: Backtest) -> Chart:
    table, lines = statistics.yearly_returns(result.wealth).rename(index=str), _lines(result)
    traces = [base.bars(table[name], *each) for name, each in lines.items()]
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
    return line_chart(
        "Sorted cumulative weights", reading, table, _lines(result), x, y, height=340, xaxis=ticks
    )


def history_chart(result: Backtest, strategy: str) -> Chart:
    """A strategy's weights at each rebalance, stacked."""
    weights = result.weights[strategy]
    largest = weights.mean().nlargest(len(SEQUENCE) - 1).index
    layers = [(name, weights[name]) for name in largest]
    if weights.shape[1] > len(largest):
        layers.append(("All others", weights.drop(columns=largest).sum(axis=1)))
    traces = [
        base.line(layer, name, Pen(colour), stackgroup="all", fillcolor=faint(colour, 0.85))
        | {"line": {"width": 0, "shape": "hv", "color": colour}}
        for (name, layer), colour in zip(layers, SEQUENCE, strict=False)
    ]
    drawn = base.figure(traces, DATE, _WEIGHT, 360, yaxis={"range": [0, 1]})
    title = f"Weights over time: {result.labels[strategy]}"
    return Chart(title, "The weights chosen at each rebalance.", drawn, weights.rename_axis("Date"))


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
        "t₀ is the equal-weight portfolio's mean return in each window. Lines of one colour that "
        "stay close together mean that the setting matters little."
    )
    y = _wealth_axis(log)
    return line_chart("Omega's threshold against DQ's α", reading, result.wealth, lines, DATE, y)


def sweep_charts(cells: pd.DataFrame, statistic: str) -> list[Chart]:
    """A heat map of α against window for each strategy of a sweep, all on one colour scale."""
    values = cells[statistic]
    numbers = ".1%" if statistic in PERCENT_STATISTICS else ".2f"
    scale = {"zmin": values.min(), "zmax": values.max()} if values.notna().any() else {}
    charts = []
    for strategy, part in values.groupby(level="strategy", sort=False):
        table = part.droplevel("strategy").unstack("alpha").rename(columns="{:g}".format)
        trace = base.heat(table, numbers, ("#E8F1F8", BLUE), **scale)
        axes = Axis("α", "category"), Axis("Window", "category")
        drawn = base.figure([trace], *axes, 300, hovermode="closest")
        title = f"{STATISTICS[statistic]}: {get_strategy(str(strategy)).label}"
        reading = "An even colour is a robust result. One cell that stands out is a lucky setting."
        charts.append(Chart(title, reading, drawn, table.rename_axis("Window")))
    return charts


def _wealth_axis(log: bool) -> Axis:
    return Axis("Wealth (start = 1)", "log" if log else "linear", ",.3~r")


def _lines(result: Backtest) -> dict[str, tuple[str, Pen]]:
    return {name: (label, pen(name)) for name, label in result.labels.items()}
