"""DQ Lab's library: how diversified a portfolio is, by the diversification quotient.

Losses are minus simple returns, with a row per observation and a column per asset. α is the small
tail level everywhere: 0.05, not 0.95.
"""

from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING

from dq_core import moved
from dq_core.case import Case, load_data
from dq_core.data import (
    Holdings,
    NamedBytes,
    PriceData,
    coverage,
    download_prices,
    periods_per_year,
    price_warnings,
    read_constituents,
    read_holdings,
    read_prices,
    sample_prices,
    short_histories,
    to_losses,
)
from dq_core.data.yahoo.search import Match, search_tickers
from dq_core.errors import (
    AmbiguityError,
    DataError,
    DownloadError,
    DQError,
    InputError,
    OfflineError,
    RateLimitError,
    ServerError,
    SolverError,
)
from dq_core.measures.drivers import excess_days, holding_effects, pairwise_dq, rank_candidates
from dq_core.measures.filtered import filtered_window
from dq_core.measures.indices import (
    diversification_benefit,
    diversification_quotient,
    diversification_ratio,
    loss_gain_ratio,
    omega_ratio,
)
from dq_core.measures.inside import LookThrough, group_dq, look_through
from dq_core.measures.intervals import (
    Interval,
    confidence_interval,
    confidence_intervals,
    difference_intervals,
    rolling_intervals,
)
from dq_core.measures.profiles import PooledRisk, dq_by_level, pooled_risk
from dq_core.measures.risk import expected_shortfall, expectile, value_at_risk
from dq_core.measures.rolling import rolling_df, rolling_indices, sample_indices
from dq_core.portfolio.backtest import Backtest, backtest
from dq_core.portfolio.constraints import Constraints
from dq_core.portfolio.differences import backtest_differences
from dq_core.portfolio.frontier import Frontier, expectile_frontier
from dq_core.portfolio.held_out import HeldOut, held_out, trading_curve
from dq_core.portfolio.optimize import Optimum, optimize
from dq_core.portfolio.plan import Plan
from dq_core.portfolio.problem import Tuning
from dq_core.portfolio.strategies import STRATEGIES
from dq_core.portfolio.sweep import Sweep, sweep
from dq_core.study import Study, read_study
from dq_core.version import __version__

if TYPE_CHECKING:
    from dq_core import bounds, models, report

__all__ = [
    "STRATEGIES",
    "AmbiguityError",
    "Backtest",
    "Case",
    "Constraints",
    "DQError",
    "DataError",
    "DownloadError",
    "Frontier",
    "HeldOut",
    "Holdings",
    "InputError",
    "Interval",
    "LookThrough",
    "Match",
    "NamedBytes",
    "OfflineError",
    "Optimum",
    "Plan",
    "PooledRisk",
    "PriceData",
    "RateLimitError",
    "ServerError",
    "SolverError",
    "Study",
    "Sweep",
    "Tuning",
    "__version__",
    "backtest",
    "backtest_differences",
    "bounds",
    "confidence_interval",
    "confidence_intervals",
    "coverage",
    "difference_intervals",
    "diversification_benefit",
    "diversification_quotient",
    "diversification_ratio",
    "download_prices",
    "dq_by_level",
    "excess_days",
    "expected_shortfall",
    "expectile",
    "expectile_frontier",
    "filtered_window",
    "group_dq",
    "held_out",
    "holding_effects",
    "load_data",
    "look_through",
    "loss_gain_ratio",
    "models",
    "omega_ratio",
    "optimize",
    "pairwise_dq",
    "periods_per_year",
    "pooled_risk",
    "price_warnings",
    "rank_candidates",
    "read_constituents",
    "read_holdings",
    "read_prices",
    "read_study",
    "report",
    "rolling_df",
    "rolling_indices",
    "rolling_intervals",
    "sample_indices",
    "sample_prices",
    "search_tickers",
    "short_histories",
    "sweep",
    "to_losses",
    "trading_curve",
    "value_at_risk",
]


moved.install()


def __getattr__(name: str) -> ModuleType:
    """Import the heavy sub-packages when they are first used."""
    if name in ("bounds", "models", "report"):
        return import_module(f"{__name__}.{name}")
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
