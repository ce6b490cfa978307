"""A study: the settings and holdings behind a set of results, and its file format."""

import json
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path
from typing import Any, ClassVar

from dq_core.checks import check_count, look_up
from dq_core.data.files.formats import File, load
from dq_core.data.files.reader import check_read_options
from dq_core.data.frequency import FREQUENCIES
from dq_core.data.holdings import Holdings
from dq_core.data.price_data import check_period
from dq_core.errors import DataError
from dq_core.measures.registry import ModelType, check_model, get_model
from dq_core.measures.standard_laws import StandardLaw
from dq_core.portfolio.backtest import check_strategies
from dq_core.portfolio.constraints import Constraints
from dq_core.portfolio.plan import Plan
from dq_core.portfolio.problem import Tuning
from dq_core.storage import IF_SET, unless_default, write_atomically

FORMAT_VERSION = 1
SOURCES = {"sample": "Sample", "yahoo": "Yahoo", "files": "Files"}
SAMPLES = {"stocks": "Stocks", "funds": "Funds"}

_MARK = "dq_lab_study"
# The first release's fields. Any other is written only when set, so older releases open the rest.
_ALWAYS_WRITTEN = """
    source files read_options currency tickers holdings since end alpha window model df strategies
    start rebalance cost_bps risk_free convention constraints tuning min_weight max_weight groups
    group_caps min_return expectile_method var_method node_limit omega_scale omega_threshold
    target_return seed
"""


@dataclass(frozen=True)
class Study:
    """Everything but the prices themselves.

    `tickers` of None means all assets of the data, and `holdings` of None equal weights. Prices run
    from `since` to `end`, and the backtest from `start`. `files` only records the files' names, and
    `read_options` are the arguments of `read_prices`. A `frequency` of "daily", "weekly" or
    "monthly" takes one close per period, and None every row. `benchmark` names an asset or ticker.

    `sample` says which demonstration sample is meant. `constituents` gives each fund's companies
    as shares of the whole fund, and prices are downloaded for the `most_constituents` largest.
    With `free_advice`, the recommendation may change the risk taken.
    """

    __pydantic_config__: ClassVar[dict[str, Any]] = {"extra": "forbid", "allow_inf_nan": False}

    source: str = "sample"
    files: tuple[str, ...] = ()
    read_options: dict[str, str] = field(default_factory=dict)
    currency: str | None = None
    tickers: tuple[str, ...] | None = None
    holdings: Holdings | None = None
    since: date | None = None
    end: date | None = None
    alpha: float = 0.05
    window: int = 500
    model: str = "empirical"
    df: float | None = None
    strategies: tuple[str, ...] = ("dq_expectile", "equal_weight")
    start: date | None = None
    rebalance: str = "monthly"
    cost_bps: float = 0.0
    risk_free: float = 0.0
    convention: str = "compound"
    constraints: Constraints = field(default_factory=Constraints)
    tuning: Tuning = field(default_factory=Tuning)
    frequency: str | None = field(default=None, metadata=IF_SET)
    benchmark: str | None = field(default=None, metadata=IF_SET)
    sample: str = field(default="stocks", metadata=unless_default("stocks"))
    constituents: dict[str, dict[str, float]] = field(default_factory=dict, metadata=IF_SET)
    most_constituents: int = field(default=50, metadata=unless_default(50))
    free_advice: bool = field(default=False, metadata=unless_default(False))

    def __post_init__(self) -> None:
        look_up(SOURCES, self.source, "data source")
        look_up(SAMPLES, self.sample, "sample")
        check_count(self.most_constituents, "The number of companies to download")
        check_read_options(self.read_options)
        if self.frequency is not None:
            look_up(FREQUENCIES, self.frequency, "frequency of returns")
        check_period(self.since, self.end)
        check_count(self.window, "The window", least=2)
        check_model(self.model, self.df)
        StandardLaw(self.df).stop_loss(0)  # all three measures are shown, and two need a mean
        check_strategies(self.strategies)
        self.plan()

    @property
    def model_type(self) -> ModelType:
        return get_model(self.model)

    def plan(self) -> Plan:
        """The backtest's settings."""
        return Plan(
            self.alpha,
            self.window,
            self.start,
            None,
            self.rebalance,
            self.cost_bps,
            self.risk_free,
            self.convention,
            self.model,
            self.constraints,
            self.tuning,
        )

    def to_json(self) -> str:
        from pydantic import TypeAdapter

        values, defaults = TypeAdapter(list[Study]).dump_python([self, Study()], mode="json")
        for part in ("constraints", "tuning"):
            values[part] = _written(values[part], defaults[part])
        stored = {"format": _MARK, "format_version": FORMAT_VERSION} | _written(values, defaults)
        return json.dumps(stored, indent=2, ensure_ascii=False) + "\n"

    def save(self, path: str | Path) -> None:
        write_atomically(path, self.to_json().encode())


def _written(values: dict[str, Any], defaults: dict[str, Any]) -> dict[str, Any]:
    always = _ALWAYS_WRITTEN.split()
    return {name: x for name, x in values.items() if name in always or x != defaults.get(name)}


def read_study(file: File) -> Study:
    """Open the study in `file`, a path or `NamedBytes`. What it leaves out takes its default."""
    from pydantic import TypeAdapter, ValidationError

    name, content = load(file)
    try:
        stored = json.loads(content)
    except (ValueError, RecursionError) as error:
        raise DataError(f"{name} is damaged or is no study ({error}). Save it again.") from error
    if not isinstance(stored, dict) or stored.pop("format", None) != _MARK:
        raise DataError(f"{name} is not a DQ Lab study. Open a file made with Save study.")
    version = stored.pop("format_version", None)
    if type(version) is not int or version < 1:
        raise DataError(f"{name} is damaged: it has no format version. Save it again.")
    if version > FORMAT_VERSION:
        raise DataError(
            f"{name} was saved by a newer DQ Lab, in format {version}; this one reads up to "
            f"format {FORMAT_VERSION}. Upgrade DQ Lab to open it."
        )
    try:
        return TypeAdapter(Study).validate_json(json.dumps(stored), strict=True)
    except ValidationError as error:
        first = error.errors()[0]
        where = f" at “{' / '.join(map(str, first['loc']))}”" if first["loc"] else ""
        cause = first["msg"].removeprefix("Value error, ").rstrip(".")
        raise DataError(
            f"{name} is damaged{where}: {cause}. Correct it, or save it again."
        ) from error
