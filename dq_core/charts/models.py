"""Charts of DQ under probability models."""

from functools import partial

import numpy as np
import pandas as pd

from dq_core.charts import base
from dq_core.charts.base import Axis, Chart, Part, line_chart
from dq_core.charts.indices import DQ, INDEX, LEVEL, index_lines, loss_axis
from dq_core.charts.style import BLUE, GREY, RED, VIOLET, Pen, pen
from dq_core.measures.registry import DQ_LABELS, MEASURES, MODELS
from dq_core.models.fitting import FIT_LABELS
from dq_core.models.shocks import SHOCK_MODELS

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
_SHOCKS = {name: (label, pen(name)) for name, label in SHOCK_MODELS.items()}
_LIMIT = ("Limit as α → 0", Pen(GREY, "dot"))


def elliptical_charts(
    curve: pd.DataFrame, mark: float | None, marked: str = "your setting"
) -> list[Chart]:
    """The normal and the t half of the `curve` from `elliptical_curve`, on one scale, with a line
    at `mark`, which is called `marked`."""
    lines = index_lines(list(DQ_LABELS)) | {
        "dr": ("DR, with zero means", pen("dr_sd")),
        "limit": _LIMIT,
    }
    readings = {
        "normal": "DQ tends to 0 as α does, unless the assets move as one.",
        "t": "DQ never falls below its limit.",
    }
    x, marks = _AXES[str(curve.index.name)], [] if mark is None else [base.rule(mark)]
    pointer = "" if mark is None else f" The upright line is {marked}."
    draw = partial(line_chart, lines=lines, x=x, y=INDEX, shapes=marks, yaxis={"range": [0, 1.03]})
    return [
        draw(f"{MODELS[model]} model", reading + pointer, pd.DataFrame(curve[model]))
        for model, reading in readings.items()
    ]


def tail_fit_chart(table: pd.DataFrame, in_money: bool = False) -> Chart:
    """The `table` from `tail_fit`, with losses as amounts if `in_money`."""
    observed = base.markers(table.index, table["empirical"], "Observed", BLUE, size=6)
    lines = {"normal": ("Normal fit", Pen(GREY, "dash")), "t": (FIT_LABELS["t"], pen("t"))}
    reading = "A line below the dots makes large losses look rarer than they were."
    x, y = loss_axis("Loss", in_money), Axis("Chance of a larger loss (log scale)", "log", ".0%")
    span = {"range": [np.log10(table["empirical"].min()) - 1, -0.5]}
    chart = line_chart(
        "How each model fits the tail", reading, table, lines, x, y, [observed], yaxis=span
    )
    chart.data["Observed"] = table["empirical"].to_numpy()
    return chart


def shock_charts(curve: pd.DataFrame, measure: str, alpha: float) -> list[Chart]:
    """DQ and DR on `measure` along the `curve` from `shock_curve`, with a line at `alpha`."""
    label, by_index = MEASURES[measure].label, curve.swaplevel(axis=1)
    quotients, ratios = pd.DataFrame(by_index["dq"]), pd.DataFrame(by_index["dr"])
    draw = partial(line_chart, lines=_SHOCKS, x=_LOG_LEVEL, shapes=[base.rule(alpha)])
    dq, dr = (
        Axis("DQ (log scale, cut at 10⁻¹²)", "log"),
        Axis("DR (lower is better)", from_zero=True),
    )
    cut = quotients.clip(lower=1e-12)
    blind = "DR gives the common shock exactly the score of independent normal losses."
    return [
        draw(f"DQ on {label} against α", _highest_reading(quotients), cut, y=dq),
        draw(f"DR on {label} against α", blind, ratios, y=dr),
    ]


def _highest_reading(quotients: pd.DataFrame) -> str:
    highest = quotients[quotients.max(axis=1) > 1e-12].idxmax(axis=1)
    if highest.nunique() == 1:
        return f"{SHOCK_MODELS[str(highest.iloc[0])]} has the highest DQ at every α drawn."
    starts = highest[highest != highest.shift()]
    order = ", then ".join(
        f"{SHOCK_MODELS[str(name)].lower()} from about {alpha:.2g}"
        for alpha, name in starts.items()
    )
    return f"Which has the highest DQ depends on α: {order}."


def shock_ratio_chart(curve: pd.DataFrame, measure: str, alpha: float) -> Chart:
    """The common shock's DQ and DR on `measure` over the independent t's, along the `curve` from
    `shock_curve`, with a line at `alpha`."""
    alone = pd.DataFrame(curve["independent"])
    table = (curve["common"] / alone.where(alone > 0)).add_suffix(f"_{measure}").assign(equal=1.0)
    lines = index_lines([f"dq_{measure}", f"dr_{measure}"]) | {"equal": ("Equal", Pen(GREY, "dot"))}
    reading = "Above 1, the index counts the common shock as less diversified. Below 1, as more."
    title, y = "Common-shock t over independent t", Axis("Ratio (log scale)", "log")
    return line_chart(title, reading, table, lines, _LOG_LEVEL, y, shapes=[base.rule(alpha)])


def bernoulli_chart(curve: pd.DataFrame, probability: float) -> Chart:
    """The `curve` from `bernoulli_curve`, for loans with this default `probability`."""
    below = "VaR and ES ask for a whole loan each, so their DQ is 0."
    above = "a loan's VaR is 0, so any default is an exceedance."
    marks = []
    if probability > curve.index[-1]:
        reading = f"Every α drawn is below the default probability: {below}"
    elif probability <= curve.index[0]:
        reading = f"No α drawn is below the default probability: {above}"
    else:
        reading = (
            f"The dotted line is the default probability. Left of it, {below} From it on, {above}"
        )
        marks = [base.rule(probability)]
    lines = index_lines(list(DQ_LABELS))
    return line_chart("DQ of independent loans", reading, curve, lines, LEVEL, DQ, shapes=marks)


def small_sample_chart(experiment: pd.DataFrame, measure: str) -> Chart:
    """One `measure` of the `experiment` from `small_sample_experiment`."""
    table, colour = pd.DataFrame(experiment.loc[measure]), pen(f"dq_{measure}").colour
    lines = {"true": ("True", Pen(GREY, "dash")), "mean": ("Mean estimate", Pen(colour))}
    chart = line_chart(
        DQ_LABELS[f"dq_{measure}"],
        "The band runs from the 5% to the 95% point of the simulated estimates.",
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


def fits_beside(curve: pd.DataFrame, bound: float) -> bool:
    """Whether `bound` can be drawn with `curve` and leave it two thirds of the chart."""
    return bool(bound <= 1.5 * curve.max().max())


def large_portfolio_chart(curve: pd.DataFrame, measure: str, bound: float | None) -> Chart:
    """The `curve` from `large_portfolio_curve`, on `measure`, with its `bound` if that fits."""
    lines = {
        "normal": ("Normal, correlated", pen("normal")),
        "common": ("Common-shock t, correlated", pen("t")),
        "independent": _SHOCKS["independent"],
        "bound": ("Bound on the t limit", Pen(VIOLET, "dot")),
    }
    reading = _large_reading(curve)
    table = curve.assign(bound=bound if bound is not None and fits_beside(curve, bound) else np.nan)
    return line_chart(
        f"{DQ_LABELS[f'dq_{measure}']} as assets are added", reading, table, lines, _ASSETS, DQ
    )


def _large_reading(curve: pd.DataFrame) -> str:
    first, last = curve["independent"].iloc[[0, -1]]
    if np.isnan(first):
        return "Only the normal model has this measure."
    if abs(last - first) < 1e-4 * first:
        return "With tails this heavy, adding independent assets leaves DQ where it is."
    if last > first:
        return "With tails this heavy, every independent asset that is added raises DQ."
    return "Independent t assets take DQ towards 0. Any positive correlation leaves a floor."


def extreme_chart(scenarios: pd.DataFrame, title: str, reading: str) -> Chart:
    """One table of `scenarios` from `extreme_dependence`, with its `title` and `reading`."""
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
    """The `curve` from `convergence_curve` or `mixed_tail_curve`, beside its `limit`."""
    lines, reading = (
        index_lines(list(DQ_LABELS)) | {"limit": _LIMIT},
        "Further left is deeper in the tail.",
    )
    x = _LOG_LEVEL if curve.index[0] >= 1e-6 else Axis(_LOG_LEVEL.title, "log", step=2)
    return line_chart("DQ and its limit", reading, curve.assign(limit=limit), lines, x, DQ)


def limit_chart(
    curve: "pd.Series[float]", best: float | None, finite: pd.DataFrame | None = None
) -> Chart:
    """The `curve` from `limit_curve`, a line at the `best` weight, and DQ at `finite` levels."""
    reading = "The rest is shared equally among the other assets."
    if best is not None:
        reading += " The upright line is the first asset's weight where the limit is lowest of all."
    marks = [] if best is None else [base.rule(best)]
    colour, levels = pen("dq_var").colour, [] if finite is None else list(finite.columns)
    lines: dict[object, tuple[str, Pen]] = {
        level: (f"DQ on VaR at {level:g}", Pen(colour, dash))
        for level, dash in zip(levels, ("solid", "dash", "dashdot"), strict=False)
    }
    lines["limit"] = _LIMIT if levels else (_LIMIT[0], Pen(BLUE))
    table = curve.to_frame() if finite is None else finite.assign(limit=curve)
    title = f"{'DQ' if levels else 'The limit'} against the weights"
    return line_chart(title, reading, table, lines, _WEIGHT, DQ, shapes=marks)


def hill_chart(estimates: pd.DataFrame, chosen: int) -> Chart:
    """The `estimates` from `hill_estimates`, with a line at the `chosen` number of days."""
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
