"""Charts of what is possible when the dependence is unknown."""

import pandas as pd

from dq_core.bounds.comparisons import COMPARABLE_LEVELS, RANGE_LABELS, RearrangedSum
from dq_core.charts import base
from dq_core.charts.base import Axis, Chart, line_chart
from dq_core.charts.indices import DQ, loss_axis
from dq_core.charts.style import GREY, RED, VIOLET, Pen, faint, pen
from dq_core.measures.registry import MEASURES

_WIDER = {"any_best": "Best at any volatility", "any_worst": "Worst at any volatility"}


def risk_range_chart(
    risks: pd.DataFrame, in_money: bool = False, wider: pd.DataFrame | None = None
) -> Chart:
    """The `risks` of `portfolio_ranges`, or of `volatility_ranges` in front of the `wider` ones.

    They are amounts if `in_money`.
    """
    reading = "The further the diamond is from the right end, the more a change could cost."
    title, x = "Risk, from best to worst", loss_axis("Risk", in_money)
    return _range_chart(title, reading, risks, list(MEASURES), x, "Measure", wider)


def dq_range_chart(quotients: pd.DataFrame, wider: pd.DataFrame | None = None) -> Chart:
    """The result of `dq_ranges`, or the `quotients` of a portfolio in front of the `wider` ones."""
    reading = "The margins fix the capital, so DQ can only move within these bars."
    measures = [name for name, measure in MEASURES.items() if measure.coherent]
    return _range_chart("DQ, from best to worst", reading, quotients, measures, DQ, "Index", wider)


def knowledge_chart(ranges: pd.DataFrame, measure: str) -> Chart:
    """The `ranges` of `measure` from `nested_ranges`."""
    reading = "From the best dependence to the worst. The shorter, the more the knowledge is worth."
    x, measures = Axis(f"{MEASURES[measure].noun} of the sum"), [measure] * len(ranges)
    return _range_chart("What knowing more is worth", reading, ranges, measures, x, "Known")


def _range_chart(
    title: str,
    reading: str,
    ranges: pd.DataFrame,
    measures: list[str],
    x: Axis,
    y: str,
    wider: pd.DataFrame | None = None,
) -> Chart:
    """A bar from `best` to `worst` per row, in its measure's colour, with what was seen on it."""
    names = [base.safe(name).replace(" and ", "<br>and ") for name in ranges.index]
    colours = [pen(f"dq_{measure}").colour for measure in measures]

    def bars(table: pd.DataFrame, name: str, width: float, look: base.Part) -> base.Part:
        ends = table[["best", "worst"]].to_numpy(float)
        span = {"y": names, "base": ends[:, 0], "x": ends[:, 1] - ends[:, 0], "customdata": ends}
        hover = {"hovertemplate": "%{customdata[0]:.4g} to %{customdata[1]:.4g}<extra></extra>"}
        trace = {"type": "bar", "orientation": "h", "name": name, "width": width, "marker": look}
        return trace | span | hover | {"showlegend": wider is not None}

    look = {"color": [faint(c, 0.5) for c in colours], "line": {"color": colours, "width": 1.5}}
    traces = [bars(ranges, "Best to worst" if wider is None else "At this volatility", 0.55, look)]
    if wider is not None:
        traces.insert(0, bars(wider, "At any volatility", 0.16, {"color": faint(GREY, 0.6)}))
        ranges = ranges.join(wider[["best", "worst"]].astype(float).add_prefix("any_"))
    for column, symbol in (("observed", "diamond"), ("attained", "circle")):
        if column in ranges and ranges[column].notna().any():
            found = base.markers(
                ranges[column].to_numpy(float), [], RANGE_LABELS[column], RED, symbol, 14
            )
            traces.append(found | {"y": names})
    layout = {
        "hovermode": "closest",
        "barmode": "overlay",
        "yaxis": {"autorange": "reversed"},
        "showlegend": len(traces) > 1,
    }
    drawn = base.figure(traces, x, Axis(y, "names"), 130 + 55 * len(ranges), **layout)
    data = ranges.dropna(axis=1, how="all").rename(columns=RANGE_LABELS | _WIDER).rename_axis(y)
    return Chart(title, reading, drawn, data)


def sd_chart(curve: pd.DataFrame, measure: str, widest: float | None = None) -> Chart:
    """The `curve` from `sd_curve`, for `measure`, with a line at `widest_two_points`, `widest`."""
    lines = {
        "margins": ("Worst from the margins", Pen(GREY, "dot")),
        "moment": ("Moment bound", Pen(VIOLET, "dash")),
        "attained": (RANGE_LABELS["attained"], pen(f"dq_{measure}")),
        "best": ("Best from the margins", Pen(GREY, "dashdot")),
    }
    reading = (
        "The true worst case is no lower than what rearrangement reached, and no higher than the "
        "moment bound or the worst from the margins."
    )
    marks = []
    if widest is not None and curve.index[0] <= widest <= curve.index[-1]:
        reading += " Right of the upright line, these margins cannot add up to the two-point sum."
        marks = [base.rule(widest)]
    x, y = Axis("Standard deviation of the sum"), Axis(f"{MEASURES[measure].noun} of the sum")
    # At a small α the moment bound soars, and would flatten everything else.
    low, high = curve["best"].min(), curve["margins"].max()
    span = {"range": [low - 0.05 * (high - low), high + 0.3 * (high - low)]}
    title = "The bounds against standard deviation"
    return line_chart(title, reading, curve, lines, x, y, shapes=marks, yaxis=span)


def rearranged_sum_chart(found: RearrangedSum, sd: float, measure: str) -> Chart:
    """What `rearranged_sum` has `found` for `measure`, within the standard deviation `sd`."""
    reading = (
        f"Allowed a standard deviation of {sd:.4g}, the rearranged sum has {found.sd:.4g}. The "
        "dotted lines are the two values of the sum that would reach the moment bound."
    )
    return line_chart(
        "The distribution of the rearranged sum",
        reading,
        found.chances.to_frame(),
        {"chance": ("Chance of no larger a sum", pen(f"dq_{measure}"))},
        Axis("Sum of the losses"),
        Axis("Chance of no larger a sum", numbers=".0%", from_zero=True),
        shapes=[base.rule(each) for each in found.two_points],
    )


def two_point_chart(curve: "pd.Series[float]", alpha: float) -> Chart:
    """The `curve` from `two_point_curve`, at level `alpha`."""
    return line_chart(
        "The expectile of a two-point loss",
        "With mean 0 and standard deviation 1. The peak, at 1 − α, is the moment bound.",
        curve.to_frame(),
        {"expectile": ("Expectile", pen("dq_expectile"))},
        Axis("Chance of the smaller value", numbers=".0%"),
        Axis("Expectile", from_zero=True),
        shapes=[base.rule(1 - alpha)],
    )


def spread_chart(curve: pd.DataFrame, relative: bool = False) -> Chart:
    """The `curve` from `spread_curve`, which may be `relative` to the worst ES."""
    lines = {
        name: (f"{MEASURES[name].noun} at {alpha:g}", pen(f"dq_{name}"))
        for name, alpha in COMPARABLE_LEVELS.items()
    }
    reading = "Worst less best, for copies of one margin."
    if curve.shape[1] > 1:
        reading += (
            " The lowest line depends least on the unknown dependence. The three levels ask about "
            "the same capital of a normal loss."
        )
    y = Axis("Spread over the worst ES" if relative else "Spread per risk", from_zero=True)
    title = "The spread against the number of risks"
    return line_chart(title, reading, curve, lines, Axis("Number of risks"), y)
