"""What moved DQ between two windows."""

import pandas as pd

from dq_core.analysis.change import Change
from dq_core.charts import base
from dq_core.charts.base import Axis, Chart
from dq_core.charts.style import BLUE, GREY, RED, faint
from dq_core.checks import row_name
from dq_core.presentation.wording import figure, short, signed


def change_chart(change: Change) -> Chart:
    """DQ on expectiles, in steps from the first window of `change` to the second."""
    row, units = change.parts.T["expectile"], f"{short(change.period)}s"
    moves = {"Volatilities": row["volatility"]} if row["volatility"] else {}
    moves |= {f"Old {units} left": row["left"], f"New {units} came": row["entered"]}
    first, last = row_name(change.start), row_name(change.end)
    steps = pd.Series({first: row["before"], **moves, last: row["after"]}, name="DQ")
    trace = {
        "type": "waterfall",
        "x": base.points(steps.index),
        "y": base.points(steps),
        "measure": ["absolute", *["relative"] * len(moves), "absolute"],
        "increasing": {"marker": {"color": RED}},
        "decreasing": {"marker": {"color": BLUE}},
        "totals": {"marker": {"color": faint(GREY, 0.55)}},
        "connector": {"line": {"color": GREY, "width": 1}},
        "hoverinfo": "skip",
    } | base.labels([figure(row["before"]), *map(signed, moves.values()), figure(row["after"])])
    axes = Axis("Step", "names"), Axis("DQ on expectiles", from_zero=True)
    drawn = base.figure([trace], *axes, 260, margin={"t": 24, "b": 32})
    reading = f"Only new {units} say anything about today."
    data = steps.rename_axis("Step").to_frame()
    return Chart("What moved DQ", reading, drawn, data)
