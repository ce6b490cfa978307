"""A proposal in words and tables. What was held out comes first, and the fitted figure second."""

from collections.abc import Mapping

import pandas as pd

from dq_core.analysis.advice import POSITION, Advice
from dq_core.analysis.proposals import Proposal, before_and_after
from dq_core.case import Case
from dq_core.checks import list_names
from dq_core.measures.registry import DQ_LABELS, INDEX_LABELS
from dq_core.portfolio.frontier import compare_weights
from dq_core.portfolio.held_out import NO_TRADE
from dq_core.portfolio.optimize import FITTED_ZERO, Optimum
from dq_core.portfolio.strategies import STRATEGIES, own_index
from dq_core.presentation.backtests import backtest_sentence as backtest_sentence
from dq_core.presentation.backtests import tie_sentence as tie_sentence
from dq_core.presentation.formatted import Table
from dq_core.presentation.wording import figure, rounded, zero_note

TRADES_READING = "Weights are shares of the portfolio. A trade above zero is a purchase."
ONE_HOLDING = "One holding leaves nothing to rebalance."
KEY_FIGURES = {
    "Tested DQ": "DQ on expectiles, held out: each fifth of the window gets the weights chosen "
    "from the rest. Lower is better.",
    "Volatility": "The standard deviation of the window's returns, a year.",
    "Past return": "The window's mean return, a year. It is history, and no forecast.",
}

# Beyond this share of the risk taken, a proposal suits another kind of investor.
_RISK_CHANGE = 0.25
# A sale of less than this share of what is moved is one of many, and is not singled out.
_NOTABLE_SALE = 0.25
_STATUS = {
    "optimal": "No allowed weights do better in this window.",
    "fast search": "This is the fast search, which is usually within one tail day of the best.",
    "node limit": "The exact search reached its node limit.",
    "gradient descent": "This was found by projected gradient descent.",
    "approximate": "This comes from a search, and better weights may exist.",
    "fixed rule": "This is a fixed rule, which ignores the constraints.",
}
# These strategies do not minimise the figure that is reported for them.
_BLURRED = "Each row was blurred before minimising, so as not to fit the few worst."
_AIMS = {
    "dq_smoothed": f"{_BLURRED} On US stocks, least DR on standard deviation held up as well.",
    "dq_same_risk": f"{_BLURRED} The holdings carry as much risk, one by one, as yours do.",
    "risk_parity": "The holdings' shares of the variance are as even as the limits allow.",
}


def advice_sentence(advice: Advice) -> str:
    """The recommendation: what to trade, or why not to."""
    proposal = advice.proposal
    move = f"Move {_share(proposal.moved)} of the portfolio"
    if advice.reason == "gain":
        trades = proposal.trades["trade"]
        if -trades.min() < _NOTABLE_SALE * proposal.moved:
            return f"{move}, above all into {trades.idxmax()}."
        return f"{move}: more {trades.idxmax()}, less {trades.idxmin()}."
    return {
        "limits": f"{move} to meet your limits.",
        "little": "Do not trade: these holdings leave little to gain.",
        "chance": "Do not trade: the gain found is within chance.",
        "inverse": "Do not trade: the gain comes from an inverse fund.",
        "untested": "Do not trade: the data are too few to test a proposal.",
    }[advice.reason]


def advice_label(advice: Advice) -> str:
    """The name under which the proposal behind `advice` is shown."""
    return "Recommended" if advice.is_to_trade else "Best found"


def returns_note(case: Case) -> str:
    """What the window's returns are not."""
    return (
        "Returns are history, and no forecast."
        + " Dividends are left out." * case.loaded.lacks_dividends
    )


def gains_sentence(proposals: Mapping[str, Proposal]) -> str:
    """Which of `proposals`, by label, lower DQ on unseen rows by more than chance."""
    gains = [label for label, each in proposals.items() if each.held and each.held.is_gain]
    if not gains:
        return "On unseen data, none of these lowers DQ by more than chance."
    return f"On unseen data, DQ falls by more than chance with {list_names(gains)}."


def tested_words(proposal: Proposal) -> str:
    """In a few words, whether `proposal` holds up."""
    if not proposal.has_trades:
        return "Nothing to trade."
    if proposal.held is None:
        return "Not tested."
    return "A gain beyond chance." if proposal.held.is_gain else "No clear gain."


def helpers_sentence(advice: Advice) -> str:
    """Which other assets would help, if `advice` is not to trade among the held ones."""
    return "" if advice.is_to_trade else adding_sentence(advice.helpers)


def adding_sentence(helpers: pd.DataFrame) -> str:
    """The assets that `helpers` ranks, as a suggestion."""
    if helpers.empty:
        return "Load other kinds of asset to see what could help."
    *first, last = helpers.index
    either = " or ".join(filter(None, [list_names(first), str(last)]))
    return f"Adding {POSITION:.0%} of {either} would have helped."


def candidates_sentence(ranking: pd.DataFrame, position: float) -> str:
    """What a `position` in the best asset of `ranking`, from `rank_candidates`, does to DQ."""
    after, change = ranking[["dq", "change"]].to_numpy()[0]
    if round(after, 2) >= round(after - change, 2):
        return f"No {position:.0%} position in another loaded asset would lower DQ noticeably."
    ends = f"from {figure(after - change)} to {figure(after)}"
    return f"{position:.0%} in {ranking.index[0]} would have taken DQ {ends}."


def alerts(proposal: Proposal) -> list[str]:
    """What must be said before anything else: a change in the risk taken, and inverse funds."""
    before, after, said = proposal.before.risk_taken, proposal.after.risk_taken, []
    if before and abs(after / before - 1) > _RISK_CHANGE:
        size = rounded(1 - after / before) if after < before else f"{after / before - 1:,.0%}"
        way = "less" if after < before else "more"
        said.append(f"This takes {size} {way} risk than you do, holding by holding.")
    return said + [inverse_sentence(*pair) for pair in proposal.inverses[:1]]


def inverse_sentence(one: str, other: str) -> str:
    return f"This pairs {one} with its inverse, {other}, which cancels risk and return alike."


def history_sentence(case: Case, proposal: Proposal) -> str:
    """The window's return beside its volatility, now and as proposed."""
    before, after = proposal.before, proposal.after
    shown, a_year = _amount(case), " a year" * case.data.is_dated
    return (
        f"The window's return goes from {before.mean_return:{shown}} to "
        f"{after.mean_return:{shown}}{a_year}, and its volatility from {before.volatility:{shown}} "
        f"to {after.volatility:{shown}}. {returns_note(case)}"
    )


def lead_sentence(case: Case, proposal: Proposal) -> str:
    """What the trades do to DQ on rows that the optimiser did not see, and then on those it saw."""
    held = proposal.held
    if held is None or not proposal.has_trades:
        return proposal_sentence(case, proposal.optimum, proposal.trades)
    outcome = "That gain is more than chance explains"
    if not held.is_gain:
        is_lower = round(held.held_out, 2) < round(held.current, 2)
        outcome = (
            "Chance can explain that gain" if is_lower else "That is no better than not trading"
        )
    is_zero = round(held.in_sample, 2) == 0 and FITTED_ZERO not in proposal.notes
    return (
        f"On {case.period}s that the optimiser did not see, its weights had a DQ of "
        f"{held.held_out:.2f}, against {held.current:.2f} for the current ones. {outcome}. "
        f"In the window that it saw, moving {_share(proposal.moved)} of the portfolio takes DQ to "
        f"{held.in_sample:.2f}." + (f" {FITTED_ZERO}" if is_zero and held.held_out >= 0.005 else "")
    )


def key_figures(case: Case, proposals: Mapping[str, Proposal]) -> Table:
    """The three figures to decide by, for the current weights and each of `proposals`."""
    now = next((each.held.current for each in proposals.values() if each.held), None)
    rows = {"Current": (now, next(iter(proposals.values())).before)} | {
        label: (each.held and each.held.held_out, each.after) for label, each in proposals.items()
    }
    frame = pd.DataFrame(
        [[quotient, past.volatility, past.mean_return] for quotient, past in rows.values()],
        pd.Index(list(rows), name="Portfolio"),
        list(KEY_FIGURES),
        dtype=float,
    )
    return Table("Key figures", frame, {"Tested DQ": ".2f"}, _amount(case))


def key_reading(case: Case) -> str:
    """How to read the `key_figures` of `case`."""
    return (
        "Tested DQ is from data that the optimiser did not see, and lower is better. Volatility "
        f"and return are the window's. {returns_note(case)}"
    )


def proposal_sentence(case: Case, optimum: Optimum, trades: pd.DataFrame) -> str:
    """What the trades do in the window to the strategy's own index, or else to DQ on expectiles."""
    study, index = case.study, own_index(optimum.strategy)
    portfolios = {"before": case.weights, "after": optimum.weights}
    found = compare_weights(case.model_window, portfolios, study.alpha, case.window_model, study.df)
    (before, after), label = found[index], INDEX_LABELS[index]
    if (moved := trades["trade"].abs().sum() / 2) < NO_TRADE:
        return f"There is nothing to trade: {label} stays at {after:.2f}."
    return (
        f"In the window that the optimiser saw, moving {_share(moved)} of the portfolio takes "
        f"{label} from {before:.2f} to {after:.2f}. That figure is fitted, and no forecast."
    )


def status_sentence(case: Case, optimum: Optimum) -> str:
    """How far the result can be trusted, and how it was reached."""
    rule, is_elliptical = STRATEGIES[optimum.strategy], case.study.model_type.is_elliptical
    parts = [f"{rule.objective} in the window: {optimum.value:.4f}.", _STATUS[optimum.status]]
    if rule.elliptical and is_elliptical:
        parts.append(
            "That is the model's figure, and under it the same weights are best for every DQ and "
            "DR. Held-out figures use the observed losses."
        )
    elif optimum.strategy in _AIMS:
        parts[1] = _AIMS[optimum.strategy]
    if optimum.df is not None and case.study.df is None:
        parts.append(f"All weights are compared at the current portfolio's ν, {optimum.df:.3g}.")
    if optimum.gap is not None:
        parts.append(f"The proven gap to the least DQ is {optimum.gap:.2f}.")
    if optimum.tied:
        near = "close" if optimum.strategy == "dq_var" else "the nearest"
        parts.append(f"Many weights do equally well, and these are {near} to the current ones.")
    return " ".join(parts)


def risk_sentence(case: Case, proposals: Mapping[str, Proposal]) -> str:
    """Which proposals carry more risk than the current weights, whatever their DQ."""
    risks = _before_and_after(case, proposals)[["volatility", "expected_shortfall"]]
    is_higher = risks.iloc[1:] > 1.005 * risks.iloc[0].abs()
    names = pd.Index(["volatility", "ES"])
    raised = [
        f"{label} raises {' and '.join(names[row])}."
        for label, row in is_higher.iterrows()
        if row.any()
    ]
    start = "DQ measures diversification and not risk, so a lower DQ can mean more risk."
    return " ".join([start, *(raised or ["Here no proposal raises volatility or ES."])])


def before_and_after_table(
    case: Case, proposals: Mapping[str, Proposal], title: str = "Before and after"
) -> Table:
    """A column per portfolio: the held-out DQ, risk and concentration, and every index."""
    found, tests = _before_and_after(case, proposals), [each.held for each in proposals.values()]
    now = next((each.current for each in tests if each), None)
    found["held_out"] = pd.Series(
        [now, *(each and each.held_out for each in tests)], found.index, float
    )
    for end in ("low", "high"):
        found[end] = pd.Series(
            [None, *(each and getattr(each, end) for each in tests)], found.index, float
        )
    amount = _amount(case)
    rows = {
        "held_out": ("DQ on expectiles, held out", ".3f"),
        "low": ("Its change, 90% interval from", "+.3f"),
        "high": ("Its change, 90% interval to", "+.3f"),
        "mean_return": ("Past return" + ", a year" * case.data.is_dated, amount),
        "volatility": (
            "Volatility, a year" if case.data.is_dated else "Standard deviation",
            amount,
        ),
        "expected_shortfall": (f"ES of one {case.period}", amount.replace("1%", "2%")),
        "largest_weight": ("Largest weight", ".1%"),
        "effective_holdings": ("Effective holdings", ".1f"),
    } | {name: (label, ".3f") for name, label in INDEX_LABELS.items()}
    frame = found[list(rows)].T.set_axis(
        pd.Index([each[0] for each in rows.values()], name="Figure")
    )
    return Table(title, frame, row_formats=dict(rows.values()))


def zero_sentence(table: Table) -> str:
    """What to add to the reading of a `before_and_after_table` in which some DQ is 0."""
    return zero_note(table.frame.loc[list(DQ_LABELS.values())])


def trades_table(trades: pd.DataFrame, title: str = "Trades") -> Table:
    labels = {"money": "Trade in money", "shares": "Trade in shares"}
    frame = trades.sort_values("trade", ascending=False)
    frame = frame.rename(columns=lambda name: labels.get(name, name.capitalize()))
    formats = {"Trade": "+.1%", labels["money"]: "+,.2f", labels["shares"]: "+,.1f"}
    return Table(title, frame.rename_axis("Asset"), formats, ".1%")


def _before_and_after(case: Case, proposals: Mapping[str, Proposal]) -> pd.DataFrame:
    return before_and_after(case, {name: each.optimum.weights for name, each in proposals.items()})


def _amount(case: Case) -> str:
    return ",.2f" if case.data.in_money else ".1%"


def _share(moved: float) -> str:
    return f"{moved:.0%}" if moved >= 0.01 else f"{moved:.1%}"
