"""The settings of a backtest, apart from its prices and strategies."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Self

from dq_core.checks import check_alpha
from dq_core.data.price_data import Day, check_period
from dq_core.declared import check_settings, setting
from dq_core.measures.registry import MODELS
from dq_core.portfolio.constraints import Constraints
from dq_core.portfolio.problem import Tuning
from dq_core.portfolio.strategies import get_strategy

REBALANCING = {"weekly": "W", "monthly": "M", "quarterly": "Q", "yearly": "Y"}
_REBALANCING_LABELS = {name: name.capitalize() for name in REBALANCING}
CONVENTIONS = {"compound": "Compound", "papers": "As in the DQ papers"}


@dataclass(frozen=True)
class Plan:
    """See `backtest` for the meaning of each setting."""

    alpha: float = setting(0.05, "The small tail level α", topic="Measure")
    window: int = setting(500, "The window", unit="observations", least=2, topic="Measure")
    start: Day | None = setting(
        None,
        "The start of the backtest",
        label="Start",
        if_empty="As early as the window allows",
        topic="Backtest",
    )
    end: Day | None = None
    rebalance: str = setting(
        "monthly",
        "The rebalancing frequency",
        label="Rebalance",
        choices=_REBALANCING_LABELS,
        topic="Backtest",
    )
    cost_bps: float = setting(
        0.0,
        "The trading cost",
        "Charged on purchases and on sales. 100 basis points are 1%.",
        unit="basis points",
        least=0,
        most=1000,
        step=5,
        link_key="cost",
        topic="Backtest",
    )
    risk_free: float = setting(
        0.0,
        "The risk-free rate",
        is_share=True,
        unit="a year",
        least=-0.2,
        most=1,
        step=0.25,
        topic="Backtest",
    )
    convention: str = setting(
        "compound",
        "The convention for return and volatility",
        label="Return and volatility",
        choices=CONVENTIONS,
        topic="Backtest",
    )
    model: str = setting("empirical", "The model type", choices=MODELS, topic="Measure")
    constraints: Constraints = field(default_factory=Constraints)
    tuning: Tuning = field(default_factory=Tuning)
    holdings: Mapping[str, float] | None = None

    def __post_init__(self) -> None:
        check_alpha(self.alpha, below=0.5)
        check_settings(self)
        check_period(self.start, self.end)

    def for_strategy(self, name: str) -> Self:
        """Without the holdings, unless the strategy reads them. Results are stored under this."""
        reads_them = name == "holdings" or get_strategy(name).obeyed(self.constraints).keep_risk
        return self if reads_them else replace(self, holdings=None)
