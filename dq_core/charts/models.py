"""Charts of DQ under probability models."""

import numpy as np
import pandas as pd

from dq_core.charts import base
from dq_core.charts.base import Axis, Chart, Part, line_chart
from dq_core.charts.indices import DQ, INDEX, LEVEL, index_lines, loss_axis
from dq_core.charts.style import BLUE, GREY, RED, VIOLET, Pen, pen
from dq_core.measures.registry import DQ_LABELS, MODELS

_LOG_LEVEL = Axis("Risk level α (log scale)", "log", ".0%", step=1)
_ASSETS = Axis("Number of assets (log scale)", "log", ",d", step="D2")
_WEIGHT = Axis("Weight of the first asset", numbers=".0%")
_AXES = {
    "alpha": _LOG_LEVEL,
    "df": Axis("Degrees of freedom ν (log scale)", "log", ".3~g", step="D2"),
    "correlation": Axis("Correlation"),
    "n_assets": _ASSETS,
    "weight": _WEIGHT,
}
_SHOCKS = {
    "normal": ("Independent normal", pen("normal")),
    "independent": ("Independent t", pen("independent")),
    "common": ("Common-shock t", pen("t")),
}
_LIMIT = ("Limit as α → 0", Pen(GREY, "dot"))


def elliptical_charts(
    curve: pd.DataFrame, mark: float | None, marked: str = "your setting"
) -> list[Chart]:
    """The normal and the t half of an `elliptical_curve`, on one scale, with a line at `mark`."""
    lines = index_lines(list(DQ_LABELS)) | {"dr": ("DR", pen("dr_sd")), "limit": _LIMIT}
    readings = {
        "normal": "Thin tails: DQ falls to 0 as α does, whatever the correlation short of 1.",
        "t": "Heavy tails: DQ stays above its limit, while DR is the same as for the normal.",
    }
    layout: Part = {
        "shapes": [] if mark is None else [base.rule(mark)],
        "yaxis": {"range": [0, 1.03]},
    }
    x = _AXES[str(curve.index.name)]
    pointer = "" if mark is None else f" The upright line is {marked}."
    return [
        line_chart(
            f"{MODELS[model]} model",
            reading + pointer,
            pd.DataFrame(curve[model]),
            lines,
            x,
            INDEX,
            **layout,
        )
        for model, reading in readings.items()
    ]


def tail_fit_chart(table: pd.DataFrame, in_money: bool = False) -> Chart:
    """The result of `tail_fit`."""
    observed = base.markers(table.index, table["empirical"], "Observed", BLUE, size=6)
    lines = {model: (f"{MODELS[model]} fit", pen(model)) for model in ("normal", "t")}
    reading = "A line below the dots makes large losses look rarer than they were."
    x, y = loss_axis("Loss", in_money), Axis("Chance of a larger loss (log scale)", "log", ".0%")
    span = {"range": [np.log10(table["empirical"].min()) - 1, -0.5]}
    chart = line_chart(
        "How each model fits the tail", reading, table, lines, x, y, [observed], yaxis=span
    )
    chart.data["Observed"] = table["empirical"].to_numpy()
    return chart


def shock_charts(curve: pd.DataFrame, measure: str, alpha: float) -> list[Chart]:
    """DQ and DR from `shock_curve`."""
    label, layout = DQ_LABELS[f"dq_{measure}"], {"shapes": [base.rule(alpha)]}
    by_index = curve.swaplevel(axis=1)
    lines = _SHOCKS | {"common": ("Common-shock t", Pen(RED, "dash"))}
    return [
        line_chart(
            f"{label} tells the three apart",
            "Heavy tails raise DQ, and a shock that hits all assets at once raises it most.",
            pd.DataFrame(by_index["dq"]).clip(lower=1e-12),
            _SHOCKS,
            _LOG_LEVEL,
            Axis("DQ (log scale, cut at 10⁻¹²)", "log"),
            **layout,
        ),
        line_chart(
            f"{label.replace('DQ', 'DR')} does not",
            "DR gives the common shock exactly the score of independent normal losses.",
            pd.DataFrame(by_index["dr"]),
            lines,
            _LOG_LEVEL,
            Axis("DR (lower is better)", from_zero=True),
            **layout,
        ),
    ]


def bernoulli_chart(curve: pd.DataFrame, probability: float) -> Chart:
    reading = (
        "The dotted line is the default probability. Left of it, VaR and ES ask for a whole loan "
        "each, so their DQ is 0. Right of it, a loan's VaR is 0, so any default is an exceedance."
    )
    marks = [base.rule(probability)] if probability < 0.5 else []
    lines = index_lines(list(DQ_LABELS))
    return line_chart("DQ of independent loans", reading, curve, lines, LEVEL, DQ, shapes=marks)


def small_sample_chart(experiment: pd.DataFrame, measure: str) -> Chart:
    """One measure of `small_sample_experiment`."""
    table, colour = pd.DataFrame(experiment.loc[measure]), pen(f"dq_{measure}").colour
    lines = {"true": ("True", Pen(GREY, "dash")), "mean": ("Mean estimate", Pen(colour))}
    chart = line_chart(
        DQ_LABELS[f"dq_{measure}"],
        "The band holds 90% of the simulated estimates.",
        table,
        lines,
        _AXES["correlation"],
        DQ,
        base.band(table["low"], table["high"], colour),
        height=340,
        yaxis={"range": [-0.02, 1.05 * max(1, experiment["high"].max())]},
    )
    chart.data[["5% point", "95% point", "Standard error"]] = table[
        ["low", "high", "error"]
    ].to_numpy()
    return chart


def large_portfolio_chart(curve: pd.DataFrame, measure: str, bound: float | None) -> Chart:
    lines = {
        "normal": ("Normal, correlated", pen("normal")),
        "common": ("Common-shock t, correlated", pen("t")),
        "independent": _SHOCKS["independent"],
        "bound": ("Bound on the t limit", Pen(VIOLET, "dot")),
    }
    reading = "Independent assets drive DQ to 0. A shared correlation leaves a floor."
    table = curve.assign(bound=np.nan if bound is None else bound)
    return line_chart(
        f"{DQ_LABELS[f'dq_{measure}']} as assets are added", reading, table, lines, _ASSETS, DQ
    )


def extreme_chart(scenarios: pd.DataFrame, title: str, reading: str) -> Chart:
    """One table of `extreme_dependence`."""
    table = scenarios.T.rename(index=lambda i: i + 1, columns=lambda i: i + 1)
    trace = base.heat(
        table, ".0f", (BLUE, "rgba(138,143,152,0.15)", RED), showscale=False, zmin=-1, zmax=1
    )
    axes = Axis("Scenario", "category"), Axis("Asset", "category")
    layout: Part = {
        "hovermode": "closest",
        "xaxis": {"dtick": 4, "tickangle": 0},
        "yaxis": {"autorange": "reversed"},
    }
    return Chart(
        title, reading, base.figure([trace], *axes, 260, **layout), table.rename_axis("Asset")
    )


def convergence_chart(curve: pd.DataFrame, limit: float) -> Chart:
    lines = index_lines(list(DQ_LABELS)) | {"limit": _LIMIT}
    reading = "Deep in the tail, on the left, all three measures agree on one number."
    return line_chart(
        "DQ closing in on its limit", reading, curve.assign(limit=limit), lines, _LOG_LEVEL, DQ
    )


def limit_chart(curve: "pd.Series[float]", best: float | None) -> Chart:
    reading = "The other assets share the rest equally."
    if best is not None:
        reading += " The upright line is the first asset's weight in the best portfolio."
    marks = [] if best is None else [base.rule(best)]
    lines = {"limit": (_LIMIT[0], Pen(BLUE))}
    return line_chart(
        "The limit against the weights", reading, curve.to_frame(), lines, _WEIGHT, DQ, shapes=marks
    )


def hill_chart(estimates: pd.DataFrame, chosen: int) -> Chart:
    """The result of `hill_estimates`."""
    return line_chart(
        "Hill plot",
        "Trust a stretch where the line is level. Lower means heavier tails. The band is 90%, "
        "and treats days as independent.",
        estimates,
        {"tail_index": ("Tail index", Pen(BLUE))},
        Axis("Number of extreme days"),
        Axis("Tail index"),
        base.band(estimates["low"], estimates["high"], BLUE),
        shapes=[base.rule(chosen)],
        yaxis={"range": [0, min(2.2 * float(estimates["tail_index"].median()), 400)]},
    )
