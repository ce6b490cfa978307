"""The settings that several pages share.

Their keys are part of users' links, and must not change. Percentages are kept as typed: 10 is 10%.
"""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any, TypeVar

import streamlit as st

from dq_app.dashboard import url_state
from dq_core import PriceData, Study, Tuning
from dq_core.data.files.reader import READ_OPTIONS, TEXT_OPTIONS
from dq_core.data.frequency import FREQUENCIES
from dq_core.data.holdings import UNITS
from dq_core.data.presets import DEFAULT_START, DEFAULT_TICKERS, YAHOO_PRESETS
from dq_core.measures.registry import MEASURES, MODELS
from dq_core.names import match_names, match_notes
from dq_core.portfolio.plan import CONVENTIONS, REBALANCING
from dq_core.portfolio.problem import EXPECTILE_METHODS, VAR_METHODS
from dq_core.portfolio.strategies import STRATEGIES, strategy_label
from dq_core.study import SAMPLES, SOURCES

T = TypeVar("T")

_STUDY = Study()
_READ_LABELS = {
    "": "Work it out",
    "returns": "Returns as fractions",
    "percent": "Returns in percent",
    "losses": "Losses, in money",
    "profits": "Profits, in money",
    "point": "Decimal point: 1,234.5",
    "comma": "Decimal comma: 1.234,5",
    "day-first": "Day first: 31/01/2024",
    "month-first": "Month first: 01/31/2024",
}

SOURCE = url_state.choice("source", SOURCES)
SAMPLE = url_state.choice("sample", SAMPLES)
STOCKS = url_state.names("stocks", DEFAULT_TICKERS)
TICKERS = url_state.text("tickers", ", ".join(YAHOO_PRESETS["Five sectors"]))
COLUMNS = url_state.names("columns")
CURRENCY = url_state.text("currency")
READING = {
    option: url_state.choice(
        option, {key: _READ_LABELS.get(key, key.capitalize()) for key in ("", *keys)}
    )
    for option, keys in READ_OPTIONS.items()
}
TEXT_READING = {option: url_state.text(option) for option in TEXT_OPTIONS}
ENCODING = TEXT_READING["encoding"]
SINCE, END = url_state.day("since", date.fromisoformat(DEFAULT_START)), url_state.day("end")
FILE_SINCE, FILE_END = url_state.day("file_since"), url_state.day("file_end")

UNIT = url_state.choice("unit", {"equal": "Equal weights"} | UNITS)
SIZES = url_state.numbers_by_name("sizes")
OWN_SECTORS = url_state.rows("sectors", width=2)
MOST_CONSTITUENTS = url_state.number(
    "most_constituents", _STUDY.most_constituents, 1, url_state.MOST_ENTRIES
)

FREQUENCY = url_state.choice("frequency", FREQUENCIES)
ALPHA = url_state.number("alpha", _STUDY.alpha)
WINDOW = url_state.number("window", _STUDY.window)
MODEL = url_state.choice("model", MODELS)
DF = url_state.optional_number("df")
MEASURE = url_state.choice("measure", {name: measure.noun for name, measure in MEASURES.items()})
BANDS = url_state.switch("bands")
MODEL_DF = url_state.number("nu", 3.0, 0.5, 200)

STRATEGY_LABELS = {name: strategy.label for name, strategy in STRATEGIES.items()}
STRATEGY_LIST = url_state.choices(
    "strategies", STRATEGY_LABELS, ["dq_expectile", "dq_smoothed", "equal_weight"]
)
BENCHMARK = url_state.text("benchmark")
START = url_state.day("start")
REBALANCE = url_state.choice(
    "rebalance", {name: name.capitalize() for name in REBALANCING}, _STUDY.rebalance
)
COST = url_state.number("cost", 0.0, 0, 1000)
RISK_FREE = url_state.number("risk_free", 0.0, -20, 100)
CONVENTION = url_state.choice("convention", CONVENTIONS)

MIN_WEIGHT = url_state.number("min_weight", 0.0, 0, 100)
MAX_WEIGHT = url_state.number("max_weight", 100.0, 0, 100)
MIN_RETURN = url_state.optional_number("min_return")
CAPS, FLOORS = url_state.numbers_by_name("caps"), url_state.numbers_by_name("floors")
AT_LEAST, AT_MOST = url_state.numbers_by_name("at_least"), url_state.numbers_by_name("at_most")
MAX_TURNOVER = url_state.optional_number("max_turnover", 0, 200)
FREE_ADVICE = url_state.switch("free_advice")

EXPECTILE_METHOD = url_state.choice("expectile_method", EXPECTILE_METHODS)
VAR_METHOD = url_state.choice("var_method", VAR_METHODS)
NODE_LIMIT = url_state.number("node_limit", _STUDY.tuning.node_limit, 1, 100_000)
OMEGA_SCALE = url_state.number("omega_scale", 1.0)
OMEGA_THRESHOLD = url_state.optional_number("omega_threshold")
TARGET_RETURN = url_state.number("target_return", 10.0)
SMOOTHING = url_state.optional_number("smoothing", 0.0001, 10)
SEED = url_state.number("seed", 0)


def period() -> tuple[url_state.Setting[date | None], url_state.Setting[date | None]]:
    """Files have dates of their own, so that one which ends before 2012 opens whole."""
    return (FILE_SINCE, FILE_END) if SOURCE.get() == "files" else (SINCE, END)


def frequency() -> str | None:
    """Files and downloads have one row a day at most, so daily returns are the rows as they are."""
    return FREQUENCY.get() if FREQUENCY.is_set else None


def constituents() -> dict[str, dict[str, float]]:
    """Each fund's companies. They are too long for a link, so only the session keeps them."""
    return dict(st.session_state.get("constituents", {}))


def set_constituents(by_fund: dict[str, dict[str, float]]) -> None:
    st.session_state["constituents"] = by_fund


def read_options() -> dict[str, str]:
    chosen = {option: each.get() for option, each in (READING | TEXT_READING).items()}
    return {option: value for option, value in chosen.items() if value}


def forget_file_choices() -> None:
    choices: list[url_state.Setting[Any]] = [COLUMNS, FILE_SINCE, FILE_END]
    for each in choices + list((READING | TEXT_READING).values()):
        each.reset()


def chosen_assets(loaded: PriceData) -> list[str]:
    if SOURCE.get() == "yahoo":
        return loaded.assets
    return loaded.find(STOCKS.get() if SOURCE.get() == "sample" else COLUMNS.get() or loaded.assets)


def choose_assets(names: list[str]) -> None:
    if SOURCE.get() == "yahoo":
        TICKERS.set(", ".join(names))
    else:
        (STOCKS if SOURCE.get() == "sample" else COLUMNS).set(names)


def sizes(assets: list[str]) -> dict[str, float]:
    """Each asset's size. Until one is typed they are all equal, and after that a new one has 0."""
    typed = typed_sizes(assets)
    start = 0.0 if typed else round(100 / max(len(assets), 1), 4)
    return {name: typed.get(name, start) for name in assets}


def typed_sizes(assets: list[str]) -> dict[str, float]:
    """The sizes that were given for these assets, however a link or a study spelled them."""
    return for_assets(SIZES.get(), assets)


def for_assets(by_name: Mapping[str, T], assets: Sequence[str]) -> dict[str, T]:
    """The values under their assets' own names. An exact name, as the tables write it, wins."""
    found = {asset: by_name[name] for name, asset in match_names(by_name, assets).items()}
    return {asset: by_name.get(asset, found[asset]) for asset in assets if asset in found}


def own_sectors() -> dict[str, str]:
    return {row[0]: row[1] for row in OWN_SECTORS.get()}


def sectors(assets: list[str], loaded: PriceData) -> dict[str, str]:
    known = loaded.sectors | for_assets(own_sectors(), loaded.assets)
    return {name: known[name] for name in assets if known.get(name)}


def strategy_name(name: str) -> str:
    """A strategy's label under the current settings."""
    return strategy_label(name, Tuning(var_method=VAR_METHOD.get()), MODEL.get())


def idle_limits(assets: list[str], loaded: PriceData) -> list[str]:
    """The limits that are kept for sectors and assets which are not chosen now."""
    groups, bounded = set(sectors(assets, loaded).values()), AT_LEAST.get() | AT_MOST.get()
    idle = [group for group in CAPS.get() | FLOORS.get() if group not in groups]
    found = match_names(bounded, assets)
    return idle + [name for name in bounded if name not in found]


def guessed_names(assets: list[str]) -> list[str]:
    """A note if a link or a study names an asset by more than another spelling."""
    named = SIZES.get(), AT_LEAST.get(), AT_MOST.get(), own_sectors()
    return match_notes(dict(pair for each in named for pair in match_names(each, assets).items()))


def bounds(assets: list[str]) -> dict[str, tuple[float, float]]:
    """The least and the greatest weight in percent, for those of `assets` that have either."""
    least, most = (for_assets(each.get(), assets) for each in (AT_LEAST, AT_MOST))
    return {name: (least.get(name, 0.0), most.get(name, 100.0)) for name in least | most}
