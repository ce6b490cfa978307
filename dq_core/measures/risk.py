"""Risk measures of a sample of losses, at the small tail level α."""

from typing import Any

import numpy as np
import pandas as pd

from dq_core.checks import Losses, check_alpha, loss_table
from dq_core.measures.registry import get_measure
from dq_core.measures.samples import SortedSamples


def risk(losses: Losses, alpha: float = 0.05, measure: str = "expectile") -> Any:
    """The named risk measure: a float for one sample, else a value per column, labels kept."""
    table = loss_table(losses, least_assets=1)
    values = get_measure(measure).risk(SortedSamples(table.to_numpy()), check_alpha(alpha))
    if np.ndim(losses) == 1:
        return float(values[0])
    return pd.Series(values, table.columns) if isinstance(losses, pd.DataFrame) else values


def value_at_risk(losses: Losses, alpha: float = 0.05) -> Any:
    """The (⌊αN⌋ + 1)-th largest of N losses, with no interpolation.

    >>> value_at_risk([1, 2, 3, 4, 10], alpha=0.2)
    4.0
    """
    return risk(losses, alpha, "var")


def expected_shortfall(losses: Losses, alpha: float = 0.05) -> Any:
    """The mean of the αN largest losses, the last of them counted in part.

    >>> expected_shortfall([1, 2, 3, 4, 10], alpha=0.4)
    7.0
    """
    return risk(losses, alpha, "es")


def expectile(losses: Losses, alpha: float = 0.05) -> Any:
    """The e that solves (1 − α)·E(X − e)₊ = α·E(e − X)₊, found exactly.

    This is `scipy.stats.expectile` at 1 − α.

    >>> round(expectile([1, 2, 3, 4, 10], alpha=0.2), 10)
    6.25
    """
    return risk(losses, alpha, "expectile")
