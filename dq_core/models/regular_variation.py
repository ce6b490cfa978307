"""DQ as α → 0 when losses have power-law tails. The limit is the same for all three measures."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import optimize

from dq_core.checks import (
    Floats,
    Losses,
    Weights,
    check_count,
    check_number,
    list_names,
    loss_table,
    weight_vector,
)
from dq_core.errors import InputError, SolverError
from dq_core.measures.indices import ratio
from dq_core.models.independent import check_loadings


@dataclass(frozen=True)
class TailModel:
    """Losses with power-law tails, which give DQ a limit as α → 0.

    Parameters
    ----------
    tail_index : float
        γ, above 0 and up to 200. ES and expectiles need γ > 1.
    directions : table of shape (directions, assets)
        How an extreme loss is split among the assets.
    masses : array of shape (directions,)
        How likely each direction is, up to a common factor.

    Examples
    --------
    >>> round(TailModel(3, pd.DataFrame(np.eye(2)), np.ones(2)).limit(), 6)
    0.25
    """

    tail_index: float
    directions: pd.DataFrame
    masses: Floats

    def __post_init__(self) -> None:
        if not 0 < check_number(self.tail_index, "The tail index") <= 200:
            raise InputError(f"The tail index is {self.tail_index:g}. Give one above 0, up to 200.")
        object.__setattr__(self, "directions", loss_table(self.directions))
        object.__setattr__(self, "masses", np.asarray(self.masses, dtype=float))
        fits = self.masses.shape == (len(self.directions),) and np.isfinite(self.masses).all()
        if not fits or self.masses.min() < 0 or not self.masses.any():
            raise InputError("Each direction needs one mass of 0 or more, and not all may be 0.")

    @classmethod
    def independent(cls, n_assets: int, tail_index: float) -> Self:
        """`n_assets` independent copies with this `tail_index`. Equal weights give n^(1 − γ)."""
        return cls.of_factors(np.eye(check_count(n_assets, "The number of assets", 2)), tail_index)

    @classmethod
    def of_factors(cls, loadings: ArrayLike, tail_index: float) -> Self:
        """X = AZ for the `loadings` A on independent, symmetric factors with this `tail_index`."""
        columns = check_loadings(loadings).T
        return cls(
            tail_index, pd.DataFrame(np.vstack([columns, -columns])), np.ones(2 * len(columns))
        )

    @classmethod
    def estimate(cls, losses: Losses, n_extremes: int) -> Self:
        """Hill's γ and directions from the `n_extremes` days with the largest `losses` in size."""
        table = loss_table(losses)
        estimates = hill_estimates(table, n_extremes)
        sizes = np.abs(table.to_numpy()).sum(axis=1)
        days = np.argsort(-sizes, kind="stable")[:n_extremes]
        directions = table.iloc[days] / sizes[days, None]
        return cls(float(estimates["tail_index"].iloc[-1]), directions, np.ones(n_extremes))

    def limit(self, weights: Weights = None) -> float:
        """At these `weights`, η(w) / (Σ η(wᵢeᵢ)^(1/γ))^γ with η(x) = ∫ (xᵀs)₊^γ dΨ(s)."""
        vector = weight_vector(weights, self.directions.columns)
        pooled = self._norms(self.directions.to_numpy() @ vector[:, None])[0]
        own = np.abs(vector) * np.where(vector > 0, *self._own_norms)
        return float(ratio(pooled, own.sum()) ** self.tail_index)

    def best_weights(self) -> pd.Series[float]:
        """The long-only weights with the lowest limit: a convex problem when γ > 1."""
        if self.tail_index <= 1:
            raise InputError(
                f"With a tail index of {self.tail_index:g}, the search for the best weights is not "
                "convex, so none are given. That needs a tail index above 1."
            )
        own = self._own_norms[0]
        if not own.all():
            raise InputError(
                f"{list_names(self.directions.columns[own == 0])} loses in no extreme direction, "
                "and would win trivially. Use more extreme days, or remove it."
            )
        scaled = self.directions.to_numpy() / own

        def objective(shares: Floats) -> tuple[float, Floats]:
            # Half the squared norm less the sum has the same best direction, with no constraint.
            pooled = np.maximum(scaled @ shares, 0)
            norm = self._norms(pooled[:, None])[0]
            slope = (self.masses * ratio(pooled, norm) ** (self.tail_index - 1)) @ scaled
            return norm**2 / 2 - shares.sum(), norm * slope - 1

        start, options = np.full(len(own), 1 / len(own)), {"ftol": 1e-15, "gtol": 1e-9}
        limits = optimize.Bounds(0, 1e6)  # with which SciPy chooses L-BFGS-B
        found = optimize.minimize(objective, start, jac=True, bounds=limits, options=options)
        if found.status == 1:
            raise SolverError("The search for the lowest limit did not settle. Use fewer assets.")
        return pd.Series(found.x / own / (found.x / own).sum(), self.directions.columns)

    @cached_property
    def _own_norms(self) -> tuple[Floats, Floats]:
        """Of one unit of each asset, held long and held short."""
        return self._norms(self.directions.to_numpy()), self._norms(-self.directions.to_numpy())

    def _norms(self, columns: Floats) -> Floats:
        """η^(1/γ) of each column, scaled first so that high powers stay in range."""
        positive = np.maximum(columns, 0)
        top = positive.max(axis=0)
        powers = ratio(positive, top) ** self.tail_index
        return np.asarray(top * (self.masses @ powers) ** (1 / self.tail_index))


def hill_estimates(losses: Losses, most: int) -> pd.DataFrame:
    """Hill's estimate of the tail index, from the days with the largest sum of absolute losses.

    Parameters
    ----------
    losses : table of shape (observations, assets)
        Minus the returns, or losses in money.
    most : int
        The greatest number of days to use, two or more.

    Returns
    -------
    DataFrame with a row for each number of days from 2 to `most`
        The `tail_index`, and a 90% band from `low` to `high` that treats days as independent.

    Examples
    --------
    >>> losses = 1 + np.random.default_rng(0).pareto(3, 20_000)
    >>> round(hill_estimates(losses, 1000)["tail_index"].iloc[-1])
    3
    """
    sizes = np.sort(np.abs(loss_table(losses, least_assets=1).to_numpy()).sum(axis=1))[::-1]
    if check_count(most, "The number of extreme days", least=2) >= (sizes > 0).sum():
        raise InputError(
            f"{most:,} extreme days were asked for, but only {(sizes > 0).sum():,} days have any "
            "move. Use fewer, or a longer history."
        )
    logs, counts = np.log(sizes[: most + 1]), np.arange(1, most + 1)
    index = ratio(1, np.cumsum(logs[:-1]) / counts - logs[1:])
    margin = 1.645 / np.sqrt(counts)
    columns = {"tail_index": index, "low": index * np.exp(-margin), "high": index * np.exp(margin)}
    return pd.DataFrame(columns, pd.Index(counts, name="extreme days")).iloc[1:]
