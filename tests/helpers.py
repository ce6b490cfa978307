"""Slow definitions to test against, and made-up files."""

from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import dq_core as dq

MEASURES = ("expectile", "var", "es")


def printed(text):
    """Equal to the digits shown."""
    return pytest.approx(float(text), abs=0.5001 * 10.0 ** Decimal(text).as_tuple().exponent, rel=0)


def slow_var(sample, alpha):
    return np.sort(sample)[::-1][min(int(Fraction(str(alpha)) * len(sample)), len(sample) - 1)]


def slow_es(sample, alpha):
    """Rockafellar and Uryasev's minimum, which is reached at one of the losses."""
    return (sample + np.maximum(sample[None] - sample[:, None], 0).mean(axis=1) / alpha).min()


def slow_expectile(sample, alpha):
    return stats.expectile(sample, 1 - alpha)


SLOW = {"var": slow_var, "es": slow_es, "expectile": slow_expectile}


def random_prices(n_rows=60, names=("AAA", "BBB", "CCC"), seed=0, start="2021-03-01", level=100):
    steps = np.random.default_rng(seed).normal(0, 0.015, (n_rows, len(names)))
    dates = pd.bdate_range(start, periods=n_rows, name="Date").as_unit("us")
    return pd.DataFrame(level * np.exp(steps.cumsum(axis=0)), dates, list(names)).round(2)


def file(content, name="prices.csv"):
    return dq.NamedBytes(name, content.encode() if isinstance(content, str) else content)


def assert_same(found, expected):
    pd.testing.assert_frame_equal(
        found, expected, check_freq=False, check_names=False, check_column_type=False, rtol=1e-12
    )
