"""How much of an optimiser's gain is left on rows that it did not see."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy import special

from dq_core.checks import Floats, Losses, Weights, check_count, weight_vector
from dq_core.errors import DQError
from dq_core.measures.risk import expectile
from dq_core.portfolio import riskless
from dq_core.portfolio.constraints import Constraints
from dq_core.portfolio.folds import excess_quotient, folds, joined, spread_of_gap
from dq_core.portfolio.optimize import choose_weights, make_problem, model_losses
from dq_core.portfolio.problem import Problem, Tuning
from dq_core.portfolio.strategies import Strategy, get_strategy
from dq_core.progress import Progress, silent, within

N_BLOCKS = 5
# Moving less than this share of the portfolio is no trade.
NO_TRADE = 0.0005
# The shares of the portfolio at which the trading curve is drawn.
_MOVED = (0.05, 0.1, 0.2, 0.35, 0.6)
_LEVEL = 0.9


@dataclass(frozen=True)
class HeldOut:
    """DQ on expectiles of the `current` weights, and a strategy's `in_sample` and `held_out`.

    `low` and `high` are the ends of a 90% interval for `held_out` less `current`.
    """

    current: float
    in_sample: float
    held_out: float
    low: float = np.nan
    high: float = np.nan

    @property
    def is_gain(self) -> bool:
        """Whether the held-out DQ is lower by more than chance explains."""
        return bool(self.high < 0)


def held_out(
    losses: Losses,
    strategy: str = "dq_expectile",
    alpha: float = 0.05,
    constraints: Constraints | None = None,
    current: Weights = None,
    model: str = "empirical",
    tuning: Tuning | None = None,
    periods: float | None = None,
    progress: Progress = silent,
    proposed: Weights = None,
) -> HeldOut:
    """Test a strategy on rows that it did not choose its weights from.

    The window is cut into five consecutive blocks. Each block gets the weights chosen from the
    other four, and DQ on expectiles is worked out once from the joined blocks, with each asset's
    expectile over the whole window. The figure is still a little hopeful, as markets change.
    A strategy that proposes no trade for the whole window gains nothing.

    Parameters
    ----------
    losses : table of shape (n_rows, n_assets)
        One window of losses, as fractions. At least 10 rows.
    strategy, alpha, constraints, current, model, tuning, periods, progress
        As for `optimize`. A least return that four blocks cannot reach becomes their highest.
        Under a normal or t model the weights are the model's, and DQ is still the observed one.
    proposed : mapping or array of shape (n_assets,), optional
        The weights that `optimize` gave for the same arguments, which saves finding them again.

    Returns
    -------
    HeldOut
        The strategy helps on these data only if `is_gain`.

    Examples
    --------
    >>> import dq_core as dq
    >>> found = dq.held_out(dq.sample_prices().losses().tail(500))
    >>> round(found.current, 2), round(found.in_sample, 2), round(found.held_out, 2)
    (0.2, 0.08, 0.18)
    >>> found.is_gain
    False
    """
    rule, table = get_strategy(strategy), model_losses(losses, model)
    whole = make_problem(table, alpha, rule.obeyed(constraints), current, tuning, periods)
    weights = None if proposed is None else weight_vector(proposed, whole.assets)
    return _Trial(rule, whole, model).run(whole.constraints.max_turnover, progress, weights)[1]


def trading_curve(
    losses: Losses,
    strategy: str = "dq_expectile",
    alpha: float = 0.05,
    constraints: Constraints | None = None,
    current: Weights = None,
    model: str = "empirical",
    tuning: Tuning | None = None,
    periods: float | None = None,
    progress: Progress = silent,
) -> pd.DataFrame:
    """DQ `in_sample` and `held_out` by the share of the portfolio `moved`: half the turnover.

    `losses`, `strategy`, `alpha`, `constraints`, `current`, `model`, `tuning`, `periods` and
    `progress` are those of `held_out`. The first row is the current weights and the last the whole
    proposal. Those between are the strategy's best under a limit on turnover, where the other
    limits can be met with so little.
    """
    rule, table = get_strategy(strategy), model_losses(losses, model)
    whole = make_problem(table, alpha, rule.obeyed(constraints), current, tuning, periods)
    trial, n_steps = _Trial(rule, whole, model), len(_MOVED) + 1
    last = trial.run(whole.constraints.max_turnover, within(progress, 0, n_steps))
    now = last[1].current
    points = [(0.0, HeldOut(now, now, now))]
    for step, share in enumerate(() if rule.benchmark else _MOVED, 1):
        if share < last[0] - 0.01 and trial.whole.limited(max_turnover=2 * share).is_feasible:
            points.append(trial.run(2 * share, within(progress, step, n_steps)))
    rows = [(moved, each.in_sample, each.held_out) for moved, each in [*points, last]]
    return pd.DataFrame(rows, columns=["moved", "in_sample", "held_out"]).set_index("moved")


class _Trial:
    """A window and its folds, ready to be solved under any limit on turnover."""

    def __init__(self, rule: Strategy, whole: Problem, model: str) -> None:
        n_rows = check_count(len(whole.losses), "The number of rows to hold out from", 2 * N_BLOCKS)
        self._rule, self._model = rule, model
        self.whole = whole = riskless.judged(whole)
        self._problems = [whole] + [
            replace(whole, losses=whole.losses[seen], gives_way=True)
            for seen in folds(n_rows, N_BLOCKS)
        ]
        self._settled: dict[int, Problem] = {}
        held = whole.losses * whole.holdings
        self._current_excess = np.asarray((held - expectile(held, whole.alpha)).sum(axis=1))

    def run(
        self, turnover: float | None, progress: Progress, proposed: Floats | None = None
    ) -> tuple[float, HeldOut]:
        """The share moved, and what that does to DQ."""
        whole = self.whole
        proposed = self._weights(0, turnover, progress) if proposed is None else proposed
        moved = float(np.abs(proposed - whole.holdings).sum() / 2)
        now = float(excess_quotient(self._current_excess, whole.alpha))
        if moved < NO_TRADE:
            return moved, HeldOut(now, now, now, low=0.0, high=0.0)
        try:
            found = [self._weights(fold, turnover, progress) for fold in range(1, N_BLOCKS + 1)]
        except DQError as error:
            raise type(error)(
                f"Nothing can be held out, as four fifths of the window give no weights. {error}"
            ) from error
        excess = joined(whole.losses - whole.own_risks("expectile"), found)
        then = float(excess_quotient(excess, whole.alpha))
        pairs, length = np.c_[excess, self._current_excess], round(np.cbrt(len(excess)))
        spread = spread_of_gap(pairs, length, lambda drawn: excess_quotient(drawn, whole.alpha))
        margin = float(spread * special.ndtri((1 + _LEVEL) / 2))
        fitted = whole.quotient(proposed, "expectile")
        return moved, HeldOut(now, fitted, then, low=then - now - margin, high=then - now + margin)

    def _weights(self, number: int, turnover: float | None, progress: Progress) -> Floats:
        """For the whole window, which is number 0, or for a fold."""
        progress(number, len(self._problems), "")
        steps = within(progress, number, len(self._problems))
        if number not in self._settled:
            problem = replace(self._problems[number], progress=steps)
            if (risky := riskless.is_risky(problem)).sum() > 1:
                problem = replace(problem, tuning=self._rule.settle(problem.only(risky)).tuning)
            self._settled[number] = problem
        limited = replace(self._settled[number].limited(max_turnover=turnover), progress=steps)
        return choose_weights(self._rule, limited, self._model).weights
