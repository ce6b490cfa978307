"""The portfolio in each crisis, and each holding in one."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from dq_core.analysis.crises import APART, CUSHIONED, GAINED, LOST, TOGETHER, Episode
from dq_core.analysis.money import Money
from dq_core.charts import base
from dq_core.charts.base import Axis, Chart
from dq_core.charts.drivers import both_ends
from dq_core.charts.style import BLUE, GREY, ORANGE, RED, Pen
from dq_core.presentation.wording import cost

# A colour and a hatching for each role.
_LOOKS = {
    TOGETHER: (RED, ""),
    LOST: (RED, ""),
    APART: (ORANGE, "/"),
    CUSHIONED: (BLUE, "."),
    GAINED: (BLUE, "."),
}
_CRISIS = Axis("Crisis", "names")


def crises_charts(episodes: Sequence[Episode], money: Money, details: str = "") -> list[Chart]:
    """The loss in each of `episodes`, in `money` if known, and DQ before and during it."""
    table = pd.DataFrame(
        {each.label: [each.loss, each.before, each.during] for each in episodes},
        ["Loss", "Before", "During"],
        dtype=float,
    ).T.rename_axis(_CRISIS.title)
    look: base.Part = {
        "height": 120 + 30 * len(table),
        "hovermode": "y unified",
        "margin": {"t": 28, "b": 48, "l": 110, "r": 64},
        "yaxis": {"range": [len(table) - 0.5, -0.5], "categoryarray": base.points(table.index)},
    }
    texts = base.labels(cost(loss, money) for loss in table["Loss"]) | {"textposition": "auto"}
    bars = base.lying(base.bars(table["Loss"], "Loss", Pen(RED))) | texts
    axis = Axis("Loss (money)") if money.is_given else Axis("Loss", numbers=".0%")
    losses = base.figure([bars], axis, _CRISIS, **look)
    # A DQ of 0 says only that there were too few extreme days.
    quotients = table[["Before", "During"]].where(table > 0)
    dots = [
        base.markers(quotients["Before"], table.index, "Before", GREY, "circle-open"),
        base.markers(quotients["During"], table.index, "During", BLUE),
    ]
    shift = base.figure(
        dots, Axis("DQ (lower is better)"), _CRISIS, xaxis={"range": [0, 1]}, **look
    )
    reading = "Further right, the holdings fell more as one."
    if quotients.isna().any(axis=None):
        reading += " A missing mark had too little data."
    return [
        Chart("Loss in each crisis", "Below zero is a gain.", losses, table[["Loss"]], details),
        Chart("DQ before and during", reading, shift, quotients),
    ]


def episode_chart(found: Episode, in_money: bool = False) -> Chart:
    """Each holding's own loss in `found`, coloured by its role. It is a share unless `in_money`."""
    holdings = found.holdings.sort_values("loss", ascending=False, kind="stable")
    shown, cut = both_ends(holdings["loss"])
    roles = holdings["role"][shown.index]
    # Every trace lists every holding, so that the bars keep their order.
    traces = [
        base.bars(shown.where(roles == role, np.nan).rename(index=str), role, Pen(colour))
        | {"marker": {"color": colour, "pattern": {"shape": shape, "fillmode": "overlay"}}}
        for role, (colour, shape) in _LOOKS.items()
        if (roles == role).any()
    ]
    axis = Axis("Loss (money)") if in_money else Axis("Loss (% of the holding)", numbers=".0%")
    drawn = base.bar_figure(traces, "Holding", axis, 320)
    drawn.update_layout(barmode="overlay", hovermode="closest")
    reading = (
        "Below zero is a gain. Holdings fell together if they lost on most of the portfolio's "
        f"worst tenth of the period.{cut}"
    )
    labels = {"loss": "Own loss", "contribution": "Part of the portfolio's loss", "role": "Role"}
    data = pd.DataFrame(holdings.rename(columns=labels).rename_axis("Holding"))
    return Chart(f"Each holding's loss, {found.name}", reading, drawn, data)
