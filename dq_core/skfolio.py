"""Any of DQ Lab's strategies as a skfolio estimator. It needs the `skfolio` extra."""

from __future__ import annotations

from typing import Any, Self

import numpy as np
import pandas as pd

from dq_core.checks import Losses, Weights, loss_table
from dq_core.errors import InputError
from dq_core.portfolio.constraints import Constraints
from dq_core.portfolio.optimize import optimize
from dq_core.portfolio.problem import Tuning

try:
    from skfolio.optimization import BaseOptimization
    from skfolio.utils.tools import input_to_array
    from sklearn.utils.validation import validate_data
except ImportError as error:
    raise ImportError(
        'This needs skfolio. Install it with pip install ".[skfolio]" in the DQ Lab folder.'
    ) from error


class DQOptimization(BaseOptimization):  # type: ignore[misc]
    """Long-only weights from `dq.optimize`, for skfolio's cross-validation and grid search.

    Like every skfolio estimator it is fitted to returns, where the rest of DQ Lab takes losses.

    Parameters
    ----------
    strategy : str
        A key of `dq.STRATEGIES`.
    alpha : float
        The small tail level, below 0.5.
    constraints : Constraints, optional
        Limits on the weights. With `max_turnover`, a walk forward carries each fold's weights
        into the next.
    model, df, tuning, periods
        As in `dq.optimize`.
    previous_weights : float, mapping or array of shape (n_assets,), optional
        The weights held now, which `dq.optimize` calls `current`. With none, or only zeros, they
        are equal.
    portfolio_params, fallback, raise_on_failure
        As in every skfolio optimiser.
    holdings : mapping or array of shape (n_assets,), optional
        The weights whose risk `keep_risk` keeps, by default `previous_weights`. Give them in a
        walk forward that carries weights from fold to fold, as it overwrites `previous_weights`.

    Attributes
    ----------
    weights_ : array of shape (n_assets,)
        Fractions that sum to 1.
    optimum_ : Optimum or None
        The objective's value, the status and the notes. None if the strategy failed.

    Examples
    --------
    >>> import dq_core as dq
    >>> from skfolio.model_selection import WalkForward, cross_val_predict
    >>> returns = -dq.sample_prices().select(["XOM", "AAPL", "KO"]).losses().tail(1000)
    >>> model = DQOptimization("dq_expectile", alpha=0.1)
    >>> path = cross_val_predict(model, returns, cv=WalkForward(test_size=250, train_size=500))
    >>> len(path), len(path.returns)
    (2, 500)
    """

    def __init__(
        self,
        strategy: str = "dq_expectile",
        alpha: float = 0.05,
        constraints: Constraints | None = None,
        model: str = "empirical",
        df: float | None = None,
        tuning: Tuning | None = None,
        periods: int | None = None,
        previous_weights: Any = None,
        portfolio_params: dict[str, Any] | None = None,
        fallback: Any = None,
        raise_on_failure: bool = True,
        holdings: Weights = None,
    ) -> None:
        super().__init__(
            portfolio_params=portfolio_params,
            fallback=fallback,
            previous_weights=previous_weights,
            raise_on_failure=raise_on_failure,
        )
        self.strategy, self.alpha, self.constraints = strategy, alpha, constraints
        self.model, self.df, self.tuning, self.periods = model, df, tuning, periods
        self.holdings = holdings

    def fit(self, X: Losses, y: object = None) -> Self:
        """Choose weights from `X`, simple returns of shape (n_rows, n_assets). `y` is ignored."""
        self.optimum_ = None
        losses = -loss_table(X)
        validate_data(self, X, skip_check_array=True)
        self.optimum_ = optimize(
            losses,
            self.strategy,
            self.alpha,
            self.constraints,
            self._current(losses.columns),
            self.model,
            self.df,
            self.tuning,
            self.periods,
            anchor=self.holdings,
        )
        self.weights_ = self.optimum_.weights.to_numpy(copy=True)
        return self

    @property
    def needs_previous_weights(self) -> bool:
        """Whether skfolio must fit the folds in order, each from the weights of the one before."""
        is_limited = getattr(self.constraints, "max_turnover", None) is not None
        return is_limited or super().needs_previous_weights

    def _current(self, assets: pd.Index) -> Weights:
        given: Any = self.previous_weights
        if given is None or np.isscalar(given):
            return None
        try:
            weights = input_to_array(
                items=given.to_dict() if isinstance(given, pd.Series) else given,
                n_assets=len(assets),
                fill_value=0,
                dim=1,
                assets_names=assets.to_numpy(),
                name="previous_weights",
            )
        except ValueError as error:
            raise InputError(f"{error}. Give one weight per column of the returns.") from error
        return weights if weights.any() else None
