"""A study: the settings and holdings behind a set of results, and its file format."""

import json
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path
from typing import Any, ClassVar

from dq_core.checks import look_up
from dq_core.data.files.formats import File, load
from dq_core.data.files.limits import MOST_ASSETS
from dq_core.data.files.reader import check_read_options
from dq_core.data.frequency import FREQUENCIES
from dq_core.data.holdings import Holdings
from dq_core.data.price_data import check_period
from dq_core.declared import check_settings, declarations, same_as, setting
from dq_core.errors import DataError
from dq_core.measures.registry import ModelType, check_model, get_model
from dq_core.measures.standard_laws import StandardLaw
from dq_core.portfolio.backtest import check_strategies
from dq_core.portfolio.constraints import Constraints
from dq_core.portfolio.plan import Plan
from dq_core.portfolio.problem import Tuning
from dq_core.storage import write_atomically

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
    currency: str | None = setting(
        None,
        "The currency to convert downloads to, such as USD",
        if_empty="As listed",
        topic="Data",
    )
    tickers: tuple[str, ...] | None = None
    holdings: Holdings | None = None
    since: date | None = None
    end: date | None = None
    alpha: float = same_as(Plan, "alpha")
    window: int = same_as(Plan, "window")
    model: str = same_as(Plan, "model")
    df: float | None = setting(
        None,
        "The t model's ν",
        "Its degrees of freedom. Lower means heavier tails.",
        if_empty="Fitted to each window",
        topic="Measure",
    )
    strategies: tuple[str, ...] = ("dq_expectile", "equal_weight")
    start: date | None = same_as(Plan, "start")
    rebalance: str = same_as(Plan, "rebalance")
    cost_bps: float = same_as(Plan, "cost_bps")
    risk_free: float = same_as(Plan, "risk_free")
    convention: str = same_as(Plan, "convention")
    constraints: Constraints = field(default_factory=Constraints)
    tuning: Tuning = field(default_factory=Tuning)
    frequency: str | None = setting(
        None, "The frequency of returns", choices=FREQUENCIES, if_empty="Every row", topic="Data"
    )
    benchmark: str | None = setting(
        None, "The benchmark", "An asset, or any ticker if the source is Yahoo.", topic="Backtest"
    )
    sample: str = setting("stocks", "The demonstration sample", choices=SAMPLES, topic="Data")
    constituents: dict[str, dict[str, float]] = field(default_factory=dict)
    most_constituents: int = setting(
        50,
        "The number of a fund's companies to download",
        least=1,
        most_in_link=MOST_ASSETS,
        topic="Holdings",
    )
    free_advice: bool = setting(
        False, "Let the recommendation change the risk taken", "This affects the report's advice."
    )

    def __post_init__(self) -> None:
        look_up(SOURCES, self.source, "data source")
        check_settings(self)
        check_read_options(self.read_options)
        check_period(self.since, self.end)
        check_model(self.model, self.df)
        StandardLaw(self.df).stop_loss(0)  # all three measures are shown, and two need a mean
        check_strategies(self.strategies)
        self.plan()

    @property
    def model_type(self) -> ModelType:
        return get_model(self.model)

    def plan(self) -> Plan:
        """The backtest's settings."""
        shared = {name: getattr(self, name) for name in declarations(Plan)}
        return Plan(**shared, constraints=self.constraints, tuning=self.tuning)

    def settings(self) -> dict[str, Any]:
        """The value of each of `SETTINGS`."""
        values = vars(self) | vars(self.constraints) | vars(self.tuning)
        return {name: values[name] for name in SETTINGS}

    def to_json(self) -> str:
        from pydantic import TypeAdapter

        values, defaults = TypeAdapter(list[Study]).dump_python([self, Study()], mode="json")
        for part in ("constraints", "tuning"):
            values[part] = _written(values[part], defaults[part])
        stored = {"format": _MARK, "format_version": FORMAT_VERSION} | _written(values, defaults)
        return json.dumps(stored, indent=2, ensure_ascii=False) + "\n"

    def save(self, path: str | Path) -> None:
        write_atomically(path, self.to_json().encode())


# Every declared setting of a study, by its field's name. Flags, links and controls come from here.
SETTINGS = declarations(Study) | declarations(Constraints) | declarations(Tuning)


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
