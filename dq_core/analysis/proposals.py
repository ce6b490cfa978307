"""A strategy's proposal for a case: the trades, what they do to risk, and whether it holds up."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from dq_core.analysis.money import money
from dq_core.case import Case
from dq_core.checks import gross_shares
from dq_core.data import PriceData
from dq_core.data.holdings import Holdings, last_prices
from dq_core.errors import DQError
from dq_core.measures.risk import expected_shortfall
from dq_core.portfolio.frontier import compare_weights, trades
from dq_core.portfolio.held_out import NO_TRADE, HeldOut, held_out, trading_curve
from dq_core.portfolio.optimize import Optimum
from dq_core.progress import Progress, silent, within

# Bonds against stocks reach about −0.7 in a flight to safety. Only an inverse fund goes further.
_MIRRORED = -0.85
_LEAST_HOLDING = 0.01


@dataclass(frozen=True)
class History:
    """A portfolio in the last window, a year. `risk_taken` is Σ|wᵢ|σᵢ, its risk before pooling."""

    mean_return: float
    volatility: float
    risk_taken: float


@dataclass(frozen=True)
class Proposal:
    """`held` is None if nothing can be held out, and the last of the `notes` then says why.

    `before` and `after` are the window under the current and the proposed weights. `inverses` are
    the pairs among the proposed holdings that mirror each other.
    """

    optimum: Optimum
    held: HeldOut | None
    trades: pd.DataFrame
    notes: list[str]
    before: History
    after: History
    inverses: list[tuple[str, str]]

    @property
    def has_trades(self) -> bool:
        return self.moved >= NO_TRADE

    @property
    def moved(self) -> float:
        """The share of the portfolio that changes hands: half of purchases plus sales."""
        return float(self.trades["trade"].abs().sum() / 2)


def propose(case: Case, strategy: str, progress: Progress = silent) -> Proposal:
    """Optimise the last window, and test the strategy on rows that it did not see."""
    optimum = case.optimize(strategy, within(progress, 0, 2))
    held, notes = None, list(optimum.notes)
    try:
        held = held_out(
            strategy=strategy,
            progress=within(progress, 1, 2),
            proposed=optimum.weights,
            **case.optimiser_inputs,
        )
    except DQError as error:
        notes.append(str(error))
    return Proposal(
        optimum=optimum,
        held=held,
        trades=sized_trades(case, optimum.weights),
        notes=notes,
        before=history(case, case.weights),
        after=history(case, optimum.weights),
        inverses=inverse_pairs(case.latest.loc[:, optimum.weights >= _LEAST_HOLDING]),
    )


def history(case: Case, weights: "pd.Series[float]") -> History:
    """The return is as observed, and the risks are as the model type of `case` sees them."""
    shares, losses = gross_shares(np.asarray(weights)), case.model_window.to_numpy()
    year = np.sqrt(case.periods)
    return History(
        mean_return=-float(np.mean(case.latest.to_numpy() @ shares)) * case.periods,
        volatility=float((losses @ shares).std(ddof=1) * year),
        risk_taken=float(np.abs(shares) @ losses.std(axis=0, ddof=1) * year),
    )


def inverse_pairs(losses: pd.DataFrame) -> list[tuple[str, str]]:
    """The pairs of assets in `losses` that mirror each other, the closest first."""
    with np.errstate(divide="ignore", invalid="ignore"):  # cash has no correlation
        correlations = np.atleast_2d(np.corrcoef(losses.to_numpy(), rowvar=False))
    pairs = sorted(
        map(tuple, np.argwhere(np.triu(correlations < _MIRRORED))), key=correlations.item
    )
    return [(str(losses.columns[a]), str(losses.columns[b])) for a, b in pairs]


def with_weights(case: Case, weights: Mapping[str, float], loaded: PriceData | None = None) -> Case:
    """`case` holding `weights`, with as much money as before. `loaded` must have any new assets."""
    data, value, own = loaded or case.loaded, money(case).value, case.study.holdings
    named = dict(zip(data.find(list(weights)), weights.values(), strict=True))
    gross = sum(map(abs, named.values())) or 1.0
    sizes = dict.fromkeys(case.data.assets, 0.0) | named
    holdings = Holdings(
        {name: size / gross * (value or 100) for name, size in sizes.items()},
        unit="amounts" if value else "weights",
        funds=tuple(case.funds),
        warnings=[
            *(own.warnings if own else ()),
            "These are tried weights, picked with hindsight.",
        ],
    )
    groups = {name: data.sectors[name] for name in named if name in data.sectors} | case.groups
    limits = replace(case.study.constraints, groups=groups)
    study = replace(case.study, tickers=tuple(sizes), holdings=holdings, constraints=limits)
    return Case(study, data)


def curve(case: Case, strategy: str, progress: Progress = silent) -> pd.DataFrame:
    """`trading_curve` for the last window."""
    return trading_curve(strategy=strategy, progress=progress, **case.optimiser_inputs)


def sized_trades(case: Case, proposed: "pd.Series[float]") -> pd.DataFrame:
    """`trades`, with the `money` for holdings in amounts, and `shares` too for share counts."""
    table, holdings = trades(case.weights, proposed), case.study.holdings
    if holdings is None or holdings.unit == "weights":
        return table
    table["money"] = table["trade"] * (money(case).value or 0)
    if holdings.unit == "shares":
        prices = last_prices(case.data, case.weights)
        table["shares"] = table["money"] / prices.where(prices > 0)
    return table


def before_and_after(case: Case, proposals: Mapping[str, "pd.Series[float]"]) -> pd.DataFrame:
    """Every index, then risk and concentration, with a row for "Current" and each proposal."""
    study, losses = case.study, case.model_window
    shares = {
        name: gross_shares(np.asarray(each))
        for name, each in {"Current": case.weights, **proposals}.items()
    }
    pooled = pd.DataFrame({name: losses @ each for name, each in shares.items()})
    return compare_weights(losses, shares, study.alpha, case.window_model, study.df).assign(
        mean_return=-(case.latest @ pd.DataFrame(shares, losses.columns)).mean() * case.periods,
        volatility=pooled.std() * np.sqrt(case.periods),
        expected_shortfall=expected_shortfall(pooled, study.alpha),
        largest_weight=[np.abs(each).max() for each in shares.values()],
        effective_holdings=[1 / float(each @ each) for each in shares.values()],
    )
