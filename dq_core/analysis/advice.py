"""What DQ Lab recommends: a proposal that holds up, or no trade and what else could help."""

from collections import Counter
from dataclasses import dataclass
from itertools import chain, permutations
from typing import Literal, TypeAlias

import pandas as pd

from dq_core.analysis.proposals import Proposal, inverse_pairs, propose
from dq_core.analysis.windows import with_candidates
from dq_core.case import Case
from dq_core.measures.drivers import rank_candidates
from dq_core.portfolio.optimize import make_problem
from dq_core.progress import Progress, silent

# To trade: for a "gain" beyond chance, or to get inside the user's "limits". Not to: there is
# "little" to gain, the gain is within "chance", the proposal is "untested" for lack of rows, or
# it holds a fund with its "inverse", which lowers DQ by investing in nothing.
Reason: TypeAlias = Literal["gain", "limits", "little", "chance", "untested", "inverse"]
_TO_TRADE = "gain", "limits"

# The share of the portfolio that is tried in an asset that is not held.
POSITION = 0.05
# DQ moves by several times this share of itself in an ordinary year, so it pays for no trade.
_LITTLE = 0.05
# A smaller fall in DQ does not show in two decimals.
_NOTICEABLE = 0.01
_MOST_HELPERS = 3


@dataclass(frozen=True)
class Advice:
    """Whether to follow a `proposal`. If not, `helpers` ranks other assets that would lower DQ."""

    proposal: Proposal
    reason: Reason
    helpers: pd.DataFrame

    @property
    def is_to_trade(self) -> bool:
        return self.reason in _TO_TRADE


def recommended_strategy(case: Case) -> str:
    """Smoothed DQ, which keeps the risk taken unless the study sets the advice free."""
    return "dq_smoothed" if case.study.free_advice else "dq_same_risk"


def advise(case: Case, strategy: str | None = None, progress: Progress = silent) -> Advice:
    """The `Advice` on the proposal of `strategy`, by default the recommended one."""
    proposal = propose(case, strategy or recommended_strategy(case), progress)
    reason = _reason(case, proposal)
    return Advice(proposal, reason, pd.DataFrame() if reason in _TO_TRADE else helpers(case))


def helpers(case: Case) -> pd.DataFrame:
    """The few other assets of which a small position would lower DQ most, and not raise volatility.

    DQ alone would favour the wildest single stocks, and inverse funds.
    """
    losses = with_candidates(case)[0]
    pooled = losses[case.shares.index] @ case.shares
    volatility = (POSITION * losses).add((1 - POSITION) * pooled, axis=0).std()
    ranking = rank_candidates(losses, case.weights, case.study.alpha, position=POSITION)
    pairs = inverse_pairs(losses)
    mirrors = Counter(chain(*pairs))
    # Of a pair, the inverse fund is the one that mirrors more assets. In a tie, it may be either.
    unfit = {
        one
        for pair in pairs
        for one, other in permutations(pair)
        if other in case.shares or mirrors[one] >= mirrors[other]
    }
    fit = set(volatility.index[volatility <= pooled.std()]) - unfit
    return ranking[ranking.index.isin(fit) & (ranking["change"] <= -_NOTICEABLE)][:_MOST_HELPERS]


def with_position(case: Case, asset: str, position: float = POSITION) -> dict[str, float]:
    """The holdings of `case`, with `position` of the portfolio moved into `asset`."""
    kept = case.shares * (1 - position)
    return dict(zip(map(str, kept.index), kept, strict=True)) | {asset: position}


def mirrored_holding(case: Case, losses: pd.DataFrame, asset: str) -> str | None:
    """The holding of `case` that `asset` is the inverse of, if any, going by their `losses`."""
    pairs = inverse_pairs(losses[[*case.shares.index, asset]])
    return next((held for held, other in pairs if other == asset), None)


def _reason(case: Case, proposal: Proposal) -> Reason:
    held = proposal.held
    if not proposal.has_trades:
        return "little"
    is_large = held and held.is_gain and held.held_out <= (1 - _LITTLE) * held.current
    if is_large and not proposal.inverses:
        return "gain"
    if _breaks_limits(case):
        return "limits"
    if is_large:
        return "inverse"
    if held is None:
        return "untested"
    is_little = held.is_gain or held.in_sample > (1 - _LITTLE) * held.current
    return "little" if is_little else "chance"


def _breaks_limits(case: Case) -> bool:
    """Limits are for long-only weights, so holdings with a short position are not held to them."""
    inputs = case.optimiser_inputs
    problem = make_problem(
        inputs["losses"], inputs["alpha"], inputs["constraints"], case.weights, None, case.periods
    )
    return bool(case.weights.min() >= 0) and not problem.region.holds(problem.holdings)
