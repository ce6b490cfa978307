"""A backtest in words and tables. A difference is claimed only if its interval excludes zero."""

from collections.abc import Sequence

import pandas as pd

from dq_core.analysis.comparison import LOWER_IS_BETTER, MUCH_RISK
from dq_core.checks import row_name
from dq_core.portfolio.backtest import Backtest
from dq_core.portfolio.differences import COMPARED, yardstick
from dq_core.portfolio.statistics import PERCENT_STATISTICS, STATISTICS
from dq_core.portfolio.strategies import get_strategy
from dq_core.presentation.formatted import Table

# Headings with which all statistics fit across a laptop's screen.
SHORT = STATISTICS | {
    "final_wealth": "Wealth",
    "annual_return": "Return",
    "sharpe": "Sharpe",
    "max_drawdown": "Drawdown",
    "turnover": "Turnover",
    "effective_holdings": "Holdings",
    "dq_in_sample": "DQ promised",
    "tie_share": "Ties",
}
DIFFERENCES_READING = (
    "In brackets are 90% intervals, from resampling the history in blocks. One that spans zero "
    "could be chance."
)
NO_DIVIDENDS = "These prices leave out dividends, so returns are understated."
RISK_TAKEN = (
    "The risk taken is each holding's volatility times its weight, added up and averaged over the "
    "rebalances. It falls when calmer assets are bought, and not when they are pooled better."
)

# A headline counts any more strategies than these, instead of naming them.
_MOST_NAMED = 2
# What a statistic is called, and what a strategy did that is below the yardstick, or above it.
_WORDS = {
    "annual_return": ("return", "earned less", "earned more"),
    "volatility": ("volatility", "swung less", "swung more"),
    "dq_realised": ("realised DQ", "diversified better", "diversified worse"),
}


def headline(result: Backtest, found: pd.DataFrame | None, risk: "pd.Series[float]") -> str:
    """Whether the strategies diversified, and which of them took a very different risk.

    `found` and `risk` are the `differences` and the `risk_taken` of `analysis.comparison`.
    """
    if found is None:
        is_alone = yardstick(result) in result.records
        missing = "another strategy" if is_alone else "equal weight or your holdings"
        return f"Add {missing} for a comparison."
    better, worse = _clear(found, "dq_realised")
    subject, rival = better or worse, _rival(result)
    if subject:
        how = "better" if better else "worse"
        sentence = f"{_few(result, subject)} diversified {how} than {rival}"
    elif found.xs("dq_realised", level="statistic")["low"].isna().all():
        sentence = "The history is too short to tell a gain from chance"
    else:
        sentence = f"No strategy clearly diversified better than {rival}"
    # Riskier assets that were pooled into a calmer whole need no warning, nor does the reverse.
    volatility = result.summary["volatility"]
    is_calmer = volatility[risk.index] < volatility[yardstick(result)]
    less, more = (risk < 1 - MUCH_RISK) & is_calmer, (risk > 1 + MUCH_RISK) & ~is_calmer
    for amount, chosen in (("less", less), ("more", more)):
        if names := list(risk.index[chosen]):
            link = ", but" if better else ", and"
            joint = link if names == subject else f". {_few(result, names)}"
            sentence, subject = f"{sentence}{joint} took much {amount} risk", []
    return f"{sentence}."


def sweep_sentence(gaps: pd.DataFrame, statistic: str, against: str) -> str:
    """In how many settings each strategy did better in a `statistic` than the one `against`.

    `gaps` are from `sweep_gaps`.
    """
    gaps, rival = gaps.dropna(axis=1, how="all"), get_strategy(against).label.lower()
    if gaps.columns.empty:
        return f"No strategy has this figure to compare with {rival}."
    # A gap that the charts show as zero is no win.
    gaps = gaps.round(3 if statistic in PERCENT_STATISTICS else 2)
    wins = (gaps < 0 if statistic in LOWER_IS_BETTER else gaps > 0).sum()
    counts = {get_strategy(n).label: f"{wins[n]} of {gaps[n].count()}" for n in gaps.columns}
    if len(counts) > 1 and len(shared := set(counts.values())) == 1:
        counts = {"Every strategy": shared.pop()}
    (first, count), *others = counts.items()
    rest = "".join(f", {label} in {each}" for label, each in others)
    return f"{first} beat {rival} in {count} settings{rest}."


def backtest_sentence(result: Backtest) -> str:
    """What became of 1 under the first strategy, and under the yardstick or else the last."""
    final, names = result.summary["final_wealth"], list(result.records)
    last = yardstick(result) if yardstick(result) in names[1:] else names[-1]
    ends = [f"{final[n]:,.2f} with {result.labels[n]}" for n in dict.fromkeys([names[0], last])]
    first, end = row_name(result.wealth.index[0]), row_name(result.wealth.index[-1])
    return f"From {first} to {end}, 1 became {', and '.join(ends)}."


def promise_sentence(result: Backtest) -> str:
    """The DQ that the first strategies promised, and what followed."""
    known = result.summary.loc[list(result.records)].dropna(subset="dq_realised")
    if known.empty:
        return "The backtest is too short to measure the DQ that followed a rebalance."
    parts = [
        f"{result.labels[str(name)]} promised a DQ of {row['dq_in_sample']:.2f} and realised "
        f"{row['dq_realised']:.2f}."
        for name, row in known.head(2).iterrows()
    ]
    if (name := yardstick(result)) in known.index[2:]:
        parts.append(f"{result.labels[name]} realised {known['dq_realised'][name]:.2f}.")
    return " ".join(parts)


def verdict(result: Backtest, found: pd.DataFrame | None, statistic: str) -> str:
    """Which strategies differ from the yardstick in a statistic by more than chance explains."""
    if found is None:
        return ""
    noun, *words = _WORDS[statistic]
    if found.xs(statistic, level="statistic")["low"].isna().all():
        return f"These data cannot tell a gap in {noun} from chance."
    clear = zip(_clear(found, statistic), words, strict=True)
    parts = [f"{_few(result, names)} clearly {how}" for names, how in clear if names]
    if not parts:
        return f"The strategies' gaps in {noun} could be chance."
    return f"{', and '.join(parts)} than {_rival(result)}."


def tie_sentence(result: Backtest) -> str:
    """How often each strategy's optimum was not unique."""
    counts = [
        f"{record['tied'].sum()} of {len(record)} rebalances for {result.labels[name]}"
        for name, record in result.records.items()
        if record["tied"].any()
    ]
    if not counts:
        return "The tie-break never had to decide."
    return (
        f"The tie-break, which takes the weights nearest the holdings, decided {'; '.join(counts)}."
    )


def backtest_table(result: Backtest, short: bool = False) -> Table:
    labels = SHORT if short else STATISTICS
    frame = result.summary.rename(index=result.labels, columns=labels).rename_axis("Strategy")
    formats = {labels[name]: ".1%" for name in PERCENT_STATISTICS}
    return Table("Backtest", frame, formats | {labels["effective_holdings"]: ".1f"}, ".2f")


def differences_table(
    result: Backtest, found: pd.DataFrame, risk: "pd.Series[float] | None" = None
) -> Table:
    """The differences `found` with their intervals, and the change in any `risk` taken."""

    def text(row: "pd.Series[float]") -> str | None:
        numbers = "+.1%" if row.name[1] in PERCENT_STATISTICS else "+.3f"  # type: ignore[index]
        value, low, high = (format(each, numbers) for each in row)
        if pd.isna(row["low"]):
            return None if pd.isna(row["value"]) else f"{value} (no interval)"
        return f"{value} ({low} to {high})"

    cells = pd.Series([text(row) for _, row in found.iterrows()], found.index, dtype=object)
    frame = cells.unstack(sort=False)[list(COMPARED)]
    if risk is not None:
        frame["Risk taken"] = risk.round(2) - 1  # or a kept risk could read −0%
    frame = frame.rename(index=result.labels, columns=STATISTICS)
    title = f"Difference from {_rival(result)}"
    return Table(title, frame.rename_axis(index="Strategy", columns=None), numbers="+.0%")


def _rival(result: Backtest) -> str:
    return result.labels[yardstick(result)].lower()


def _clear(found: pd.DataFrame, statistic: str) -> tuple[list[str], list[str]]:
    """The strategies that are below the yardstick by more than chance, and those above it."""
    rows = found.xs(statistic, level="statistic")
    return list(rows.index[rows["high"] < 0]), list(rows.index[rows["low"] > 0])


def _few(result: Backtest, names: Sequence[str]) -> str:
    if len(names) <= _MOST_NAMED:
        return " and ".join(result.labels[name] for name in names)
    is_all = len(names) == len(result.records) - 1
    return "Every strategy" if is_all else f"{len(names)} strategies"
