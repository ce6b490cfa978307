"""A proposal's trades, at a glance."""

from collections.abc import Mapping
from dataclasses import replace

import pandas as pd

from dq_core.analysis.proposals import Proposal
from dq_core.charts.base import Chart
from dq_core.charts.portfolio import weights_chart


def trades_chart(proposals: Mapping[str, Proposal], most: int = 10, height: int = 260) -> Chart:
    """Current weights beside those of `proposals`, by label, for the `most` traded assets."""
    trades = next(iter(proposals.values())).trades
    weights = pd.DataFrame({p.optimum.strategy: p.optimum.weights for p in proposals.values()})
    labels = {each.optimum.strategy: label for label, each in proposals.items()}
    largest = weights.sub(trades["current"], axis=0).abs().max(axis=1).nlargest(most).index
    chart = weights_chart(trades["current"][largest], weights.loc[largest], labels)
    if chart.figure.data[0].orientation != "h":
        chart.figure.update_layout(height=height, margin={"t": 32, "b": 52})
    data = pd.concat([trades["current"].rename("Current"), weights.rename(columns=labels)], axis=1)
    reading = "The gap between the bars is the trade."
    if len(trades) > most:
        reading += " Only the largest trades are drawn."
    return replace(chart, reading=reading, data=data.rename_axis("Asset"))
