"""DQ at two depths: between funds or groups, and among what they hold."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Hashable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from dq_core.checks import (
    MOST_OF_A_FUND,
    Losses,
    Weights,
    by_position,
    check_alpha,
    check_number,
    gross_shares,
    list_names,
    loss_table,
    number_table,
    weight_vector,
)
from dq_core.errors import InputError
from dq_core.measures.drivers import portfolio_quotients
from dq_core.measures.indices import ratio
from dq_core.measures.registry import MEASURES
from dq_core.measures.samples import SortedSamples

UNGROUPED = "Not classified"


@dataclass(frozen=True)
class LookThrough:
    """DQ on expectiles `between` the holdings, and `through` the funds among them.

    `covered` is the share of the portfolio that was seen down to single companies. `routes` has a
    row per company, the largest first, and a column per holding that it is held through. `unseen`
    is what is left of each other holding. `unpriced` companies have no losses, and stay unseen.
    """

    between: float
    through: float
    covered: float
    routes: pd.DataFrame
    unseen: pd.Series[float]
    unpriced: list[str]

    @property
    def exposures(self) -> pd.Series[float]:
        """Each company's share of the portfolio, over all the ways in which it is held."""
        return self.routes.sum(axis=1)


def look_through(
    losses: Losses,
    weights: Weights,
    constituents: Mapping[str, Mapping[str, float]],
    alpha: float = 0.05,
    companies: Collection[str] = (),
) -> LookThrough:
    """DQ with credit for the pooling inside funds.

    The portfolio keeps its real loss, and a fund F has the capital of what it holds::

        Σ vⱼ·ρ(Xⱼ) + (1 − Σ vⱼ)·ρ(F)

    for companies Xⱼ that make up the shares vⱼ of it. The unseen rest earns no credit, so the
    figure errs on the high side.

    Parameters
    ----------
    losses : table of shape (n_rows, n_assets)
        One window of the holdings and of the funds' companies. One fund is enough.
    weights : mapping of str to float
        The holdings.
    constituents : mapping of str to mapping
        For a fund, each company's share of the whole fund, as a fraction. A fund may hold funds.
    alpha : float, optional
        The small tail level.
    companies : collection of str, optional
        Holdings that are single companies. Those that a fund lists need no naming.

    Returns
    -------
    LookThrough

    Examples
    --------
    >>> import dq_core as dq
    >>> losses = dq.sample_prices().losses().tail(500)
    >>> losses["Fund"] = losses[["XOM", "AAPL", "JPM", "WMT", "GE"]].mean(axis=1)
    >>> found = dq.look_through(losses, {"Fund": 1}, {"Fund": {"XOM": 0.2, "AAPL": 0.2}})
    >>> round(found.between, 2), round(found.through, 2), round(found.covered, 2)
    (1.0, 0.57, 0.4)
    """
    given = number_table(losses)
    held = pd.Series(gross_shares(weight_vector(weights, given.columns)), given.columns)
    table = loss_table(given.loc[:, (held != 0) | given.notna().all()], least_assets=1)
    held = held[table.columns]
    funds, unpriced = _priced(constituents, table.columns)
    listed = {name for parts in funds.values() for name in parts} | set(companies)
    routes: dict[Hashable, dict[Hashable, float]] = defaultdict(lambda: defaultdict(float))
    for holding, weight in held[held != 0].items():
        for name, share in _spread(holding, weight, funds):
            routes[holding][name] += share
    parts = pd.DataFrame(routes).fillna(0.0)
    positions = parts.sum(axis=1).sort_values(key=abs, ascending=False, kind="stable")
    is_company = positions.index.isin(listed - funds.keys())
    unseen = positions[~is_company]
    seen = parts.loc[positions.index[is_company]]
    return LookThrough(
        between=_quotient(table, held, held, alpha),
        through=_quotient(table, held, positions, alpha),
        covered=max(1 - float(unseen.abs().sum()), 0.0) if len(seen) else 0.0,
        routes=seen.loc[:, seen.any()],
        unseen=unseen,
        unpriced=unpriced,
    )


def group_dq(
    losses: Losses, groups: Mapping[str, str], alpha: float = 0.05, weights: Weights = None
) -> tuple[float, pd.DataFrame]:
    """DQ on expectiles between `groups`, such as sectors, and a table with a row for each.

    Its columns are the number of `holdings`, DQ `inside` the group if it has several, and its share
    of the `money` and of a bad day's `loss`: the portfolio's mean over its worst `alpha` of rows.
    `losses` and `weights` are as in `diversification_quotient`.
    """
    table = loss_table(losses, least_assets=1)
    held = gross_shares(weight_vector(weights, table.columns))
    named = by_position(groups, table.columns)[0]
    labels = np.array([named.get(n) or UNGROUPED for n in range(len(held))])
    members = pd.DataFrame({name: held * (labels == name) for name in labels[held != 0].tolist()})
    pooled = table.to_numpy() @ members.to_numpy()
    # The worst αN rows, the last of them in part, as in ES.
    in_tail = np.clip(check_alpha(alpha) * len(table) - np.arange(len(table)), 0, 1)
    tail_loss = in_tail @ pooled[np.argsort(-pooled.sum(axis=1), kind="stable")]
    inside = portfolio_quotients(table.to_numpy(), members.T.to_numpy(), alpha, "expectile")
    counts = (members != 0).sum()
    rows = {
        "holdings": counts,
        "inside": np.where(counts > 1, inside, np.nan),
        "money": members.sum(),
        "loss": ratio(tail_loss, tail_loss.sum()),
    }
    between = portfolio_quotients(pooled, np.ones((1, len(counts))), alpha, "expectile")[0]
    return float(between), pd.DataFrame(rows).sort_values("money", ascending=False, kind="stable")


def _priced(
    constituents: Mapping[str, Mapping[str, float]], assets: pd.Index
) -> tuple[dict[Any, dict[Any, float]], list[str]]:
    """Each fund's companies under the names of `assets`, and the companies that are not there."""
    lists, unknown = by_position(constituents, assets)
    if unknown:
        raise InputError(
            f"There are constituents for {list_names(unknown)}, but no losses. Add the fund's own "
            "losses, or leave its constituents out."
        )
    funds, unpriced = {}, []
    for position, listed in lists.items():
        fund, shares = assets[position], dict(listed.items())
        total = sum(check_number(v, f"The share of {name} in {fund}") for name, v in shares.items())
        if total > MOST_OF_A_FUND:
            raise InputError(
                f"The constituents of {fund} add up to {total:.4g} times the fund. Give each one's "
                "share as a fraction, such as 0.07 for 7%."
            )
        placed, lacking = by_position(shares, assets)
        funds[fund] = {assets[each]: share for each, share in placed.items()}
        unpriced += lacking
    return funds, list(dict.fromkeys(unpriced))


def _spread(
    name: Hashable, size: float, funds: Mapping[Any, Mapping[Any, float]]
) -> Iterator[tuple[Hashable, float]]:
    """A position as positions in what it holds, and the rest of itself."""
    parts = funds.get(name, {})
    others = {fund: each for fund, each in funds.items() if fund != name}  # none may hold itself
    for part, share in parts.items():
        yield from _spread(part, size * share, others)
    yield name, size * max(1 - sum(parts.values()), 0)


def _quotient(
    losses: pd.DataFrame, held: pd.Series[float], positions: pd.Series[float], alpha: float
) -> float:
    """DQ of the loss of what is `held`, against the summed capital of `positions`."""
    family, alpha = MEASURES["expectile"], check_alpha(alpha)
    components = losses[positions.index].to_numpy() * positions.to_numpy()
    own_risks = family.risk(SortedSamples(components), alpha)
    pooled = SortedSamples((losses @ held).to_numpy()[:, None])
    return float(family.quotient(pooled, own_risks[:, None], alpha)[0])
