"""Results as labelled tables. The pages, the HTML report and the workbook show the same ones."""

from collections.abc import Mapping

import pandas as pd

from dq_core.case import Case
from dq_core.checks import row_name
from dq_core.data import PriceData
from dq_core.declared import declarations
from dq_core.measures.intervals import Interval
from dq_core.measures.registry import DQ_LABELS, INDEX_LABELS, MEASURES, MODELS
from dq_core.portfolio.constraints import Constraints
from dq_core.portfolio.plan import CONVENTIONS
from dq_core.portfolio.problem import EXPECTILE_METHODS, VAR_METHODS
from dq_core.portfolio.statistics import STATISTICS
from dq_core.portfolio.sweep import Cell
from dq_core.presentation.backtests import backtest_table as backtest_table
from dq_core.presentation.formatted import Table
from dq_core.presentation.headline import Headline
from dq_core.presentation.proposal import trades_table as trades_table
from dq_core.version import __version__


def indices_table(found: Headline) -> Table:
    ends = {
        label: pd.Series(
            {f"dq_{name}": getattr(each, end) for name, each in found.intervals.items()},
            dtype=float,
        )
        for label, end in (("90% interval from", "low"), ("90% interval to", "high"))
    }
    frame = pd.DataFrame({"Today": found.today, **ends, "Change over a year": found.change})
    frame = frame.loc[list(INDEX_LABELS)].rename(index=INDEX_LABELS).rename_axis("Index")
    return Table("Indices", frame, {"Change over a year": "+.3f"})


def difference_table(title: str, differences: Mapping[str, Interval], heading: str) -> Table:
    """A row per named difference in DQ, saying whether it is more than chance."""
    rows = {
        name: [each.value, each.low, each.high, "Yes" if each.excludes_zero else "No"]
        for name, each in differences.items()
    }
    columns = ["Difference in DQ", "90% interval from", "90% interval to", "More than chance"]
    frame = pd.DataFrame.from_dict(rows, orient="index", columns=columns)
    return Table(title, frame.rename_axis(heading), numbers="+.3f")


def by_measure(differences: Mapping[str, Interval]) -> dict[str, Interval]:
    return {DQ_LABELS[f"dq_{name}"]: differences[name] for name in MEASURES}


def effects_table(effects: pd.DataFrame) -> Table:
    labels = {
        "weight": "Weight",
        "one_point_more": "DQ change, one point more",
        "removed": "DQ change if removed",
    }
    frame = effects.rename(columns=labels).rename_axis("Holding")
    return Table("Holdings", frame, {"Weight": ".1%"}, "+.4f")


def candidates_table(ranking: pd.DataFrame) -> Table:
    frame = ranking.rename(columns={"dq": "DQ with it", "change": "Change"}).rename_axis(
        "Candidate"
    )
    return Table("Candidates", frame, {"Change": "+.4f"})


def days_table(days: pd.DataFrame, in_money: bool) -> Table:
    labels = {
        "loss": "Loss",
        "excess": "Beyond the capital",
        "share": "Share of all excess",
        "worst": "Worst holding",
    }
    dated = isinstance(days.index, pd.DatetimeIndex)
    frame = days.rename(columns=labels).rename_axis("Date" if dated else "Scenario")
    if not dated:
        frame.index += 1
    title = f"The {'days' if dated else 'scenarios'} that went past the capital"
    return Table(title, frame, {labels["share"]: ".1%"}, ",.2f" if in_money else ".2%")


def comparison_table(title: str, indices: pd.DataFrame) -> Table:
    """The result of `compare_weights`, with a column per portfolio."""
    return Table(title, indices.T.rename(index=INDEX_LABELS).rename_axis("Index"))


def sweep_table(cells: pd.DataFrame) -> Table:
    """The main figures of each cell of a sweep."""
    names = [str(Cell(*each)) for each in cells.index]
    frame = cells[["annual_return", "volatility", "sharpe", "max_drawdown"]].rename(
        columns=STATISTICS
    )
    return Table(
        "Sweep", frame.set_axis(pd.Index(names, name="Cell")), {STATISTICS["sharpe"]: ".2f"}, ".1%"
    )


def coverage_table(coverage: pd.DataFrame, data: PriceData, sectors: dict[str, str]) -> Table:
    frame = coverage.rename(columns=str.capitalize).rename_axis("Asset")
    if not data.is_dated:
        frame = frame.drop(columns=["First", "Last"])
    frame = frame.assign(Sector=frame.index.map(sectors), Currency=frame.index.map(data.currencies))
    return Table("Coverage", frame.dropna(axis=1, how="all"))


def settings_table(case: Case) -> Table:
    study, limits, tuning = case.study, case.study.constraints, case.study.tuning
    rows = case.data.table.index
    caps = limits.caps()
    settings = {
        "Data source": case.data.source,
        "History": f"{row_name(rows[0])} to {row_name(rows[-1])}" if case.data.is_dated else None,
        "Risk level α": f"{study.alpha:g}",
        "Window": f"{case.window:,} {case.period}s",
        "Model type": MODELS[study.model],
        "Degrees of freedom ν": (f"{study.df:g}" if study.df else "Fitted")
        if study.model_type.has_df
        else None,
        "Rebalancing": study.rebalance.capitalize(),
        "Trading cost": f"{study.cost_bps:g} basis points",
        "Risk-free rate": f"{study.risk_free:.2%}",
        "Return and volatility": CONVENTIONS[study.convention],
        "Group caps": ", ".join(f"{group} {cap:.1%}" for group, cap in caps.items()) or None,
        "Group floors": ", ".join(f"{g} {x:.1%}" for g, x in limits.floors().items()) or None,
        "Bounds": ", ".join(f"{n} {a:.1%} to {b:.1%}" for n, (a, b) in limits.bounds.items())
        or None,
        **_changed(limits),
        "Benchmark": study.benchmark,
    }
    by_strategy = {
        "dq_expectile": ("Method for DQ on expectiles", EXPECTILE_METHODS[tuning.expectile_method]),
        "dq_var": ("Method for DQ on VaR", VAR_METHODS[tuning.var_method]),
        "omega": (
            "Omega's threshold",
            f"{tuning.omega_scale:g} × the mean return"
            if tuning.omega_threshold is None
            else f"{tuning.omega_threshold:g}",
        ),
        "dq_smoothed": (
            "Smoothing h",
            f"{tuning.smoothing:g}" if tuning.smoothing else "Chosen in each window",
        ),
        "markowitz": ("Markowitz's target", f"{tuning.target_return:.1%} a year"),
    }
    by_strategy["dq_same_risk"] = by_strategy["dq_smoothed"]
    settings |= dict(by_strategy[name] for name in study.strategies if name in by_strategy)
    frame = pd.DataFrame({"Value": settings | {"DQ Lab version": __version__}}).dropna()
    return Table("Settings", frame.rename_axis("Setting"))


def _changed(limits: Constraints) -> dict[str, str]:
    """Each declared limit that is not at its default, by its name in words."""
    return {
        each.what.removeprefix("The ").capitalize(): (
            "Yes" if value is True else format(value, ".1%" if each.is_share else "g")
        )
        for name, each in declarations(Constraints).items()
        if (value := getattr(limits, name)) != each.default
    }
