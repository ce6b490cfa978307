"""DQ Lab's library: how diversified a portfolio is, by the diversification quotient.

Losses are minus simple returns, with a row per observation and a column per asset. α is the small
tail level everywhere: 0.05, not 0.95.
"""

from dq_core.data import (
    Holdings,
    NamedBytes,
    PriceData,
    coverage,
    download_prices,
    periods_per_year,
    price_warnings,
    read_holdings,
    read_prices,
    sample_prices,
    short_histories,
    to_losses,
)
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
from dq_core.measures.indices import (
    diversification_benefit,
    diversification_quotient,
    diversification_ratio,
    loss_gain_ratio,
    omega_ratio,
)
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
from dq_core.portfolio.frontier import Frontier, expectile_frontier
from dq_core.portfolio.optimize import Optimum, optimize
from dq_core.portfolio.plan import Plan
from dq_core.portfolio.problem import Tuning
from dq_core.portfolio.strategies import STRATEGIES
from dq_core.portfolio.sweep import Sweep, sweep
from dq_core.version import __version__
