"""The table of strategies. The dashboard, the commands and the report all read it."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from dq_core.checks import Floats, list_names, look_up
from dq_core.errors import InputError
from dq_core.measures.indices import ratio
from dq_core.measures.registry import INDEX_LABELS, get_model
from dq_core.portfolio.constraints import Constraints
from dq_core.portfolio.optimisers import omega, quadratic, quotients, ratios, smoothed, var
from dq_core.portfolio.optimisers.risk_parity import risk_parity
from dq_core.portfolio.problem import Problem, Solution, Tuning


@dataclass(frozen=True)
class Strategy:
    """A way to choose weights. `score` recomputes the `objective` from any weights.

    An `elliptical` strategy takes the elliptical optimum under a normal or t model. A `benchmark`
    ignores constraints and keeps riskless assets. One that is not `rebalanced` buys only once.
    `settle` makes the choices that no constraint affects, so that related problems can share them.
    One that `keeps_risk` does so whatever the constraints say. One that `aims_at_return` counts
    what any cash earns. `about` is a line for help texts.
    """

    label: str
    solve: Callable[[Problem], Solution]
    objective: str
    score: Callable[[Problem, Floats], float]
    elliptical: bool = False
    benchmark: bool = False
    rebalanced: bool = True
    settle: Callable[[Problem], Problem] = lambda problem: problem
    keeps_risk: bool = False
    aims_at_return: bool = False
    about: str = ""

    def obeyed(self, constraints: Constraints | None) -> Constraints:
        """The limits that the strategy works under, given the user's."""
        given = Constraints() if constraints is None or self.benchmark else constraints
        return replace(given, keep_risk=True) if self.keeps_risk else given


def _dq(measure: str) -> Callable[[Problem, Floats], float]:
    return lambda problem, weights: problem.quotient(weights, measure)


def _dr(measure: str) -> Callable[[Problem, Floats], float]:
    return lambda problem, weights: float(ratios.diversification_ratio(problem, weights, measure))


def _dr_sd(problem: Problem, weights: Floats) -> float:
    return float(ratio((problem.losses @ weights).std(), weights @ problem.losses.std(axis=0)))


def _volatility(problem: Problem, weights: Floats) -> float:
    return float((problem.losses @ weights).std(ddof=1) * np.sqrt(problem.periods))


def _equal(problem: Problem) -> Solution:
    return Solution(np.full(problem.n_assets, 1 / problem.n_assets), "fixed rule")


def _unchanged(problem: Problem) -> Solution:
    check_long(problem.holdings, problem.assets)
    return Solution(problem.holdings, "fixed rule")


def check_long(weights: Floats, assets: pd.Index) -> None:
    """Refuse short positions as weights to hold."""
    if (weights < 0).any():
        raise InputError(
            f"The holdings are short in {list_names(assets[weights < 0])}. Strategies are "
            "long-only, since margin and the cost of borrowing are unknown. Remove the short "
            "positions to hold the rest."
        )


def _least(index: str, label: str, solve: Callable[[Problem], Solution], about: str) -> Strategy:
    """The strategy that minimises an index, such as "dq_es"."""
    kind, measure = index.split("_")
    score = _dq(measure) if kind == "dq" else _dr_sd if measure == "sd" else _dr(measure)
    return Strategy(label, solve, INDEX_LABELS[index], score, elliptical=True, about=about)


def _by_variance(label: str, solve: Callable[[Problem], Solution], about: str) -> Strategy:
    return Strategy(label, solve, "Annual volatility", _volatility, about=about)


def _fixed(label: str, solve: Callable[[Problem], Solution], about: str) -> Strategy:
    return Strategy(label, solve, "DQ on expectiles", _dq("expectile"), benchmark=True, about=about)


_SMOOTHED = replace(
    _least(
        "dq_expectile",
        "Smoothed mix",
        smoothed.least_dq_smoothed,
        "The least DQ on expectiles once each loss is blurred, so as not to fit the few worst.",
    ),
    settle=smoothed.settled,
)

STRATEGIES = {
    "dq_expectile": _least(
        "dq_expectile",
        "Papers' optimum",
        quotients.least_dq_expectile,
        "The least DQ on expectiles in the window, as in the DQ papers.",
    ),
    "dq_var": _least(
        "dq_var", "Papers' VaR optimum", var.least_dq_var, "The least DQ on VaR in the window."
    ),
    "dq_es": _least(
        "dq_es", "Papers' ES optimum", quotients.least_dq_es, "The least DQ on ES in the window."
    ),
    "omega": Strategy(
        "Omega mix",
        omega.greatest_omega,
        "Omega ratio",
        omega.omega,
        aims_at_return=True,
        about="The most gain above a threshold for each unit of shortfall below it.",
    ),
    "dr_sd": _least(
        "dr_sd", "Low-DR mix", quadratic.least_dr_sd, "The least DR on standard deviation."
    ),
    "dr_es": _least("dr_es", "Low-DR ES mix", ratios.least_dr_es, "The least DR on ES."),
    "dr_expectile": _least(
        "dr_expectile",
        "Low-DR expectile mix",
        ratios.least_dr_expectile,
        "The least DR on expectiles.",
    ),
    "dr_var": _least(
        "dr_var", "Low-DR VaR mix", ratios.least_dr_var, "A low DR on VaR, by a random search."
    ),
    "markowitz": Strategy(
        "Markowitz mix",
        quadratic.markowitz,
        "Annual volatility",
        _volatility,
        aims_at_return=True,
        about="The least volatility that reaches a target return.",
    ),
    "equal_weight": _fixed("Equal weight", _equal, "The same share in every asset, each time."),
    "buy_and_hold": replace(
        _fixed("Buy and hold", _equal, "Equal shares, bought once and left to drift."),
        rebalanced=False,
    ),
    "dq_smoothed": _SMOOTHED,
    "dq_same_risk": replace(
        _SMOOTHED,
        label="Same-risk mix",
        keeps_risk=True,
        about="The smoothed mix, among weights that take as much risk as your holdings do.",
    ),
    "risk_parity": _by_variance(
        "Risk parity", risk_parity, "Every holding adds the same to the portfolio's variance."
    ),
    "min_variance": _by_variance(
        "Calmest mix", quadratic.least_variance, "The least volatility, whatever the return."
    ),
    "holdings": _fixed("Your holdings", _unchanged, "Your own weights, restored each time."),
}


def get_strategy(name: str) -> Strategy:
    """The strategy called `name`."""
    return look_up(STRATEGIES, name, "strategy")


def own_index(name: str) -> str:
    """The index that a strategy minimises, or else DQ on expectiles."""
    return name if name in INDEX_LABELS else "dq_expectile"


def strategy_label(name: str, tuning: Tuning | None = None, model: str = "empirical") -> str:
    """A strategy's name on screen, which says so if its weights may not be the best."""
    label = get_strategy(name).label
    if get_model(model).is_elliptical:
        return label
    if name == "dq_var" and (tuning or Tuning()).var_method == "fast":
        return f"{label} (fast search)"
    return f"{label} (approximate)" if name == "dr_var" else label
