"""A backtest at a glance: a row per strategy, and a labelled bar for each of a few figures."""

import math
from collections.abc import Mapping

import pandas as pd
import plotly.graph_objects as go

from dq_core.charts import base
from dq_core.charts.base import Axis, Chart, Part
from dq_core.charts.style import GREY, faint, pen
from dq_core.portfolio.backtest import Backtest
from dq_core.portfolio.differences import yardstick
from dq_core.portfolio.walk_forward import HORIZON

ROW_HEIGHT = 26
# The share of the width that is left empty after each column of bars.
_GUTTER = 0.04
# The width of a figure that stands before its bar, as a share of the longest bar.
_ROOM = 0.25


def realised_chart(result: Backtest, found: pd.DataFrame | None) -> Chart:
    """The DQ that followed each strategy's trades, with the intervals that were `found`."""
    realised = result.summary.loc[list(result.records), "dq_realised"]
    table, whiskers = realised.to_frame("Realised DQ (lower is better)"), []
    reading = "The DQ that followed each rebalance, on average."
    if realised.isna().all():
        reading = "The history is too short to measure the DQ that followed a rebalance."
    data = table
    if found is not None:
        gaps = found.xs("dq_realised", level="statistic")[["low", "high"]].dropna()
        # The intervals are for differences, so they are measured from the yardstick's line.
        ends = gaps + realised[yardstick(result)]
        data = table.join(ends.set_axis(["90% interval from", "90% interval to"], axis=1))
        whiskers = [_whisker(result.labels[str(name)], each) for name, each in ends.iterrows()]
        if whiskers:
            reading = "A whisker crossing the dotted line could be chance."
    drawn = _columns_of_bars(result, table, dict.fromkeys(table.columns, ".2f"), whiskers)
    details = (
        f"Realised DQ is the DQ on expectiles of the chosen weights over the next "
        f"{min(result.window, HORIZON)} observations, averaged over the rebalances. A whisker is "
        "the 90% interval of the gap to the dotted line."
    )
    return Chart("Did it diversify?", reading, drawn, _by_label(result, data), details)


def earnings_chart(result: Backtest, reading: str = "") -> Chart:
    """Each strategy's return beside the risk that it ran. The `reading` goes under it."""
    summary = result.summary
    table = pd.DataFrame(
        {
            "Return": summary["annual_return"],
            "Volatility": summary["volatility"],
            "Worst fall": summary["max_drawdown"].abs(),
        }
    )
    drawn = _columns_of_bars(
        result, table, {"Return": ".1%", "Volatility": ".1%", "Worst fall": ".0%"}, []
    )
    details = "Return and volatility are yearly. The worst fall is from a peak to a later low."
    return Chart("Return and risk", reading, drawn, _by_label(result, table), details)


def _columns_of_bars(
    result: Backtest, table: pd.DataFrame, formats: Mapping[str, str], on_top: list[Part]
) -> go.Figure:
    """Each column of `table` on its own scale, with a dotted line at the yardstick."""
    names = [base.safe(result.labels[name]) for name in table.index]
    look = {"color": [faint(pen(name).colour, 0.4) for name in table.index]}
    traces, rules, axes = [], [], {}
    for place, (heading, numbers) in enumerate(formats.items()):
        values, suffix = table[heading], str(place + 1) if place else ""
        common = {"y": names, "xaxis": f"x{suffix}", "name": heading, "showlegend": False}
        bars = {"type": "bar", "orientation": "h", "x": base.points(values), "marker": look}
        # Figures stand at the left edge, where they fit however short the bar or narrow the screen.
        # Whiskers could cross them there, so then the bars make room.
        edge = min(-_ROOM * values.max() if on_top else 0.0, 0.0, values[values > -math.inf].min())
        texts = [" –" if pd.isna(each) else f" {each:{numbers}}" for each in values]
        figures = {"type": "scatter", "mode": "text", "x": [edge] * len(names), "text": texts}
        traces += [
            common | bars | {"hovertemplate": "%{y}: %{x}<extra></extra>"},
            common | figures | {"textposition": "middle right", "hoverinfo": "skip"},
        ]
        if pd.notna(usual := values.get(yardstick(result), math.nan)):
            rules.append(base.rule(float(usual)) | {"xref": f"x{suffix}"})
        axes[f"xaxis{suffix}"] = Axis(heading, numbers=numbers).layout() | {
            "domain": [place / len(formats), (place + 1) / len(formats) - _GUTTER],
            "autorangeoptions": {"minallowed": edge},
            "title": {"text": heading, "standoff": 6, "font": {"size": 13}},
            "side": "top",
            "showticklabels": False,
            "showgrid": False,
            "zeroline": False,
        }
    return base.figure(
        [*traces, *on_top],
        Axis(""),
        Axis("Strategy", "names"),
        34 + ROW_HEIGHT * len(result.labels),
        hovermode="closest",
        dragmode=False,
        margin={"t": 30, "b": 4, "r": 0},
        shapes=rules,
        yaxis={"range": [len(names) - 0.5, -0.5], "dtick": 1, "showgrid": False},
        **axes,
    )


def _whisker(label: str, ends: "pd.Series[float]") -> Part:
    line = {"color": GREY, "width": 2}
    tips = {"symbol": "line-ns", "size": 8, "line": line}
    trace = {"type": "scatter", "mode": "lines+markers", "line": line, "marker": tips}
    hover = {"hovertemplate": "90% interval: %{x}<extra></extra>", "showlegend": False}
    return trace | hover | {"x": base.points(ends.clip(lower=0)), "y": [base.safe(label)] * 2}


def _by_label(result: Backtest, table: pd.DataFrame) -> pd.DataFrame:
    return table.rename(index=result.labels).rename_axis("Strategy")
