"""Charts of what moves DQ, and of the data's coverage."""

import numpy as np
import pandas as pd

from dq_core.charts import base
from dq_core.charts.base import DATE, Axis, Chart
from dq_core.charts.style import BLUE, GREY, RED, SKY, Pen, nth_pen, pen
from dq_core.measures.registry import DQ_LABELS
from dq_core.presentation.wording import figure

MOST_SHOWN = 40

_LARGEST = 10
_GOOD_TO_BAD = (BLUE, "#EFEFEF", RED)
_HOLDING = Axis("Holding", "category")


def effect_chart(effects: pd.DataFrame, column: str, measure: str) -> Chart:
    """One `column` of the `effects` that `holding_effects` gave for `measure`."""
    title, reading = {
        "one_point_more": (
            "One more percentage point in each holding",
            "Below zero, buying more improves diversification. The other holdings pay for it.",
        ),
        "removed": (
            "Removing each holding",
            "Above zero, the portfolio would be less diversified without it.",
        ),
    }[column]
    return _change_chart(title, reading, effects[column], measure, _HOLDING)


def candidates_chart(ranking: pd.DataFrame, position: float, measure: str) -> Chart:
    """The `ranking` that `rank_candidates` gave for `position` and `measure`."""
    title = f"Putting {position:.0%} into an asset that is not held"
    reading = (
        "The longest bar below zero helps most. This looks back; it does not forecast returns."
    )
    return _change_chart(title, reading, ranking["change"], measure, Axis("Candidate", "category"))


def groups_charts(between: float, groups: pd.DataFrame, unit: str) -> list[Chart]:
    """The `groups`' money and loss on a bad `unit`, then DQ `between` and inside them."""
    shares = {"money": ("Money", Pen(GREY, "dash")), "loss": (f"A bad {unit}'s loss", Pen(RED))}
    shown = groups.head(MOST_SHOWN)
    traces = [base.bars(shown[column], *look) for column, look in shares.items()]
    risk = Chart(
        "Where the risk is",
        "Below zero, a group gained when the portfolio fell most.",
        base.bar_figure(traces, "Group", Axis("Share", numbers=".0%"), 320),
        groups[list(shares)].rename(columns=str.capitalize).rename_axis("Group"),
    )
    quotients = pd.concat([pd.Series({"Between groups": between}), shown["inside"].dropna()])
    trace = base.bars(quotients, "DQ", Pen(BLUE)) | base.labels(map(figure, quotients))
    trace["marker"] = {"color": [BLUE] + [SKY] * (len(quotients) - 1)}
    pooling = Chart(
        "DQ between the groups, and inside each",
        "Lower is better. A group of one has no DQ inside.",
        base.bar_figure([trace], "Group", Axis("DQ on expectiles", from_zero=True), 320),
        quotients.rename_axis("Group").to_frame("DQ"),
    )
    return [risk, pooling]


def exposures_chart(routes: pd.DataFrame) -> Chart:
    """The largest companies in the `routes` of a `LookThrough`, by the way they are held."""
    is_direct = routes.columns.isin(routes.index)
    table = routes.loc[:, ~is_direct].rename(columns="In {}".format)
    if is_direct.any():
        table.insert(0, "Directly", routes.loc[:, is_direct].sum(axis=1))
    shown = table.head(_LARGEST).rename(index=str)
    traces = [
        base.bars(shown[way], way, Pen(nth_pen(number).colour, "dash" if number % 2 else "solid"))
        for number, way in enumerate(shown.columns[shown.any()])
    ]
    drawn = base.bar_figure(traces, "Company", Axis("Share of the portfolio", numbers=".0%"), 300)
    drawn.update_layout(barmode="relative", showlegend=True, margin_t=48)
    data = table.assign(Total=table.sum(axis=1)).rename_axis("Company")
    return Chart("The largest companies", "All the ways in which each is held.", drawn, data)


def pair_charts(quotients: pd.DataFrame, losses: pd.DataFrame, measure: str) -> tuple[Chart, Chart]:
    """Heat maps of the `quotients` from `pairwise_dq` on `measure`, and of `losses.corr()`."""

    def chart(title: str, reading: str, table: pd.DataFrame) -> Chart:
        trace = base.heat(table.mask(np.eye(len(table), dtype=bool)), ".2f", _GOOD_TO_BAD)
        ticks = (
            {"dtick": 1, "tickfont": {"size": 9 if len(table) > 20 else 12}}
            if len(table) <= 25
            else {}
        )
        layout = {
            "xaxis": ticks,
            "yaxis": {"autorange": "reversed", "showgrid": False} | ticks,
            "hovermode": "closest",
        }
        height = 360 if len(table) <= 12 else 520
        return Chart(
            title, reading, base.figure([trace], _HOLDING, _HOLDING, height, **layout), table
        )

    title = f"{DQ_LABELS[f'dq_{measure}']} of each pair"
    return (
        chart(
            title,
            "Blue pairs diversify each other most in the tail, and red ones least.",
            quotients,
        ),
        chart(
            "Correlation of each pair", "This weighs all days alike, calm or not.", losses.corr()
        ),
    )


def coverage_chart(coverage: pd.DataFrame, short: list[str]) -> Chart:
    """Each asset's span in `coverage`, the shortest first, with the `short` ones in red."""
    shown = coverage.dropna().sort_values("observations", kind="stable").head(MOST_SHOWN)
    first, last = base.points(shown["first"]), base.points(shown["last"])
    trace = {
        "type": "bar",
        "orientation": "h",
        "y": base.points(shown.index.astype(str)),
        "base": first,
        "x": last - first,
        "marker": {"color": [RED if name in short else SKY for name in shown.index]},
        "hoverinfo": "y",
    }
    reading = "Results use only the dates that all assets share. A red bar cuts that history short."
    if len(coverage) > MOST_SHOWN:
        reading += f" The {MOST_SHOWN} shortest of {len(coverage):,} are drawn."
    layout = {
        "margin": {"t": 60, "b": 12},
        "xaxis": {"side": "top"},  # the chart can be taller than the screen
        "yaxis": {"autorange": "reversed", "dtick": 1},
        "hovermode": "closest",
    }
    drawn = base.figure([trace], DATE, Axis("Asset", "category"), 110 + 18 * len(shown), **layout)
    return Chart("History of each asset", reading, drawn, coverage.rename(columns=str.capitalize))


def both_ends(ranked: "pd.Series[float]") -> tuple["pd.Series[float]", str]:
    """As much of `ranked` as a chart has room for, and a sentence to add if that is not all."""
    half = MOST_SHOWN // 2
    if len(ranked) <= MOST_SHOWN:
        return ranked, ""
    return pd.concat([ranked.head(half), ranked.tail(half)]), f" The {half} at each end are drawn."


def _change_chart(
    title: str, reading: str, changes: "pd.Series[float]", measure: str, x: Axis
) -> Chart:
    label, ranked = f"Change in {DQ_LABELS[f'dq_{measure}']}", changes.sort_values(kind="stable")
    shown, cut = both_ends(ranked)
    trace = base.bars(shown.rename(index=str), label, Pen(pen(f"dq_{measure}").colour))
    drawn = base.bar_figure([trace], x.title, Axis(label), 300)
    return Chart(title, reading + cut, drawn, ranked.rename_axis(x.title).to_frame(label))
