"""DQ Lab's library: how diversified a portfolio is, by the diversification quotient."""

from dq_core.data import PriceData, sample_prices, to_losses
from dq_core.errors import DataError, DQError, InputError, SolverError
from dq_core.measures.indices import (
    diversification_benefit,
    diversification_quotient,
    diversification_ratio,
    loss_gain_ratio,
    omega_ratio,
)
from dq_core.measures.risk import expected_shortfall, expectile, value_at_risk
from dq_core.measures.rolling import rolling_df, rolling_indices, sample_indices
from dq_core.version import __version__
