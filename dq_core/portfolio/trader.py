"""What a strategy does at one rebalance, given what it holds and what can be traded."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dq_core.checks import Floats, by_position, gross_shares, list_names, weight_vector
from dq_core.errors import DQError, InputError
from dq_core.measures.filtered import standardised
from dq_core.measures.registry import get_model
from dq_core.portfolio import riskless
from dq_core.portfolio.easing import choose_within_reach, without_strategy
from dq_core.portfolio.market import Market
from dq_core.portfolio.optimize import sample_notes
from dq_core.portfolio.plan import Plan
from dq_core.portfolio.problem import Problem, Solution
from dq_core.portfolio.strategies import check_long, get_strategy
from dq_core.progress import Progress

# The status of a rebalance at which the strategy found no weights.
FAILED = "failed"


class Trader:
    """A halted holding keeps its share of the portfolio, and the strategy allots the rest."""

    def __init__(self, strategy: str, market: Market, plan: Plan) -> None:
        self._name, self._rule = strategy, get_strategy(strategy)
        self._market, self._plan = market, plan
        self._limits = self._rule.obeyed(plan.constraints)
        self._limits.region(market.assets)  # a conflict is named before the first trade
        self._bounded = by_position({name: name for name in self._limits.bounds}, market.assets)[0]
        self._own = gross_shares(weight_vector(plan.for_strategy(strategy).holdings, market.assets))
        self._was_risky: Mapping[Any, bool] = {}
        if strategy == "holdings":
            check_long(self._own, market.assets)

    def opening_notes(self, day: str) -> list[str]:
        """What holds for the whole run, which starts on `day`."""
        plan, market = self._plan, self._market
        notes = self._limits.notes(market.assets)
        if self._name == "holdings":
            if plan.holdings is None:
                notes.append("No holdings were given, so they are taken to be equal.")
            if (absent := self._own * ~market.tradable(market.rebalances[0])).any():
                notes.append(
                    f"There is no price for {list_names(market.assets[absent > 0])} at the start. "
                    f"Until there is, that {absent.sum():.0%} is spread over the other holdings."
                )
        too_short = sample_notes(self._name, plan.alpha, plan.window, plan.model)
        return too_short + [f"{day}: {note}" for note in notes]

    def decide(
        self, row: int, assets: NDArray[np.intp], losses: Floats, held: Floats, progress: Progress
    ) -> Solution:
        """Weights for all assets. `losses` are the window of `assets`, and `held` is 0 at first."""
        is_first, frozen = not held.any(), held * self._market.status.halted[row]
        if is_first:
            kept = np.isin(np.arange(len(held)), assets) / len(assets)
        else:
            kept = self._after_forced_sales(row, held, frozen)
        if not self._rule.rebalanced or np.array_equal(kept, frozen):
            return Solution(kept)
        try:
            if self._name == "holdings":
                return Solution(frozen + (1 - frozen.sum()) * self._own_weights(row))
            problem = self._problem(row, assets, losses, kept, frozen, progress)
        except DQError as error:
            return _failure(kept, error, is_first)
        if (limit := self._limits.max_turnover) is not None:
            # The first purchase is no turnover. Sales that the window forces are.
            forced = np.abs(kept - held).sum() + kept.sum() - frozen.sum() - kept[assets].sum()
            problem = problem.limited(max_turnover=None if is_first else max(limit - forced, 0))
        try:
            solution = choose_within_reach(self._rule, problem, self._plan.model)
        except DQError as error:
            if (mended := without_strategy(problem)) is None:
                return _failure(kept, error, is_first)
            solution = _failure(mended, error, is_first, ", and moved towards the other limits")
        weights, notes = frozen.copy(), list(solution.notes)
        weights[assets] = (1 - frozen.sum()) * solution.weights
        if solution.gap:
            notes.append(
                f"The node limit was reached. The least DQ may be up to {solution.gap:.2f} lower."
            )
        return solution._replace(weights=weights, notes=(*notes, *self._unmet_bounds(weights)))

    def _own_weights(self, row: int) -> Floats:
        available = self._own * self._market.tradable(row)
        if not available.any():
            raise InputError("None of the holdings can be traded.")
        return np.asarray(available / available.sum())

    def _problem(
        self,
        row: int,
        assets: NDArray[np.intp],
        losses: Floats,
        kept: Floats,
        frozen: Floats,
        progress: Progress,
    ) -> Problem:
        market, plan = self._market, self._plan
        if len(assets) < (1 if self._rule.benchmark else 2):
            raise InputError("Fewer than two assets can be traded and have a full window.")
        if get_model(plan.model).is_filtered and not self._rule.benchmark:
            shocks, volatility = standardised(market.history(row, assets), plan.window)
            losses = shocks[-plan.window :] * volatility[-1]
        fixed = sorted({*np.flatnonzero(frozen).tolist(), *self._bounded} - {*assets.tolist()})
        problem = Problem(
            losses=losses,
            assets=market.assets if len(assets) == len(kept) else market.assets[assets],
            alpha=plan.alpha,
            holdings=kept[assets] / (1 - frozen.sum()),
            constraints=self._limits,
            tuning=plan.tuning,
            periods=market.window_periods(row, assets),
            aside={market.assets[asset]: float(frozen[asset]) for asset in fixed},
            progress=progress,
            was_risky=self._was_risky,
        )
        if self._limits.keep_risk:
            if not self._own[assets].any():
                raise InputError("None of the holdings has a full window, to measure their risk.")
            problem = replace(problem, anchor=gross_shares(self._own[assets]))
        if self._rule.benchmark:
            return problem
        problem = riskless.judged(problem)
        self._was_risky = problem.was_risky
        return problem

    def _after_forced_sales(self, row: int, held: Floats, frozen: Floats) -> Floats:
        """The holdings less what has no prices any more, with the proceeds spread pro rata."""
        tradable = self._market.tradable(row)
        if not (held * self._market.status.ended[row]).any() or not tradable.any():
            return held
        buyers = held * tradable if (held * tradable).any() else 1.0 * tradable
        return np.asarray(frozen + (1 - frozen.sum()) * buyers / buyers.sum())

    def _unmet_bounds(self, weights: Floats) -> list[str]:
        bounds = self._limits.bounds
        unmet = [
            name
            for asset, name in self._bounded.items()
            if not bounds[name][0] - 1e-8 <= weights[asset] <= bounds[name][1] + 1e-8
        ]
        cause = "as it cannot be traded or has no full window"
        return [f"{list_names(unmet)} is outside its bounds, {cause}."] if unmet else []


def _failure(weights: Floats, error: DQError, is_first: bool, how: str = "") -> Solution:
    outcome = "equal weights were bought" if is_first else "the holdings were kept"
    return Solution(weights, FAILED, notes=(f"No weights were found, so {outcome}{how}. {error}",))
