"""The settings that several pages share.

Their keys are part of users' links, and must not change. Percentages are kept as typed: 10 is 10%.
"""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any, TypeVar

import streamlit as st

from dq_app.dashboard import url_state
from dq_app.dashboard.derived import LINKED
from dq_app.dashboard.url_state import Setting
from dq_core import PriceData, Tuning
from dq_core.data.files.reader import READ_OPTIONS, TEXT_OPTIONS
from dq_core.data.holdings import UNITS
from dq_core.data.presets import DEFAULT_START, DEFAULT_TICKERS, YAHOO_PRESETS
from dq_core.measures.registry import MEASURES
from dq_core.names import match_names, match_notes
from dq_core.portfolio.strategies import STRATEGIES, strategy_label
from dq_core.study import SOURCES

T = TypeVar("T")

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

# The names below are for those of the declared settings that pages read or draw on their own.
ALPHA: Setting[float] = LINKED["alpha"]
WINDOW: Setting[int] = LINKED["window"]
MODEL: Setting[str] = LINKED["model"]
DF: Setting[float | None] = LINKED["df"]
FREQUENCY: Setting[str] = LINKED["frequency"]
SAMPLE: Setting[str] = LINKED["sample"]
CURRENCY: Setting[str] = LINKED["currency"]
BENCHMARK: Setting[str] = LINKED["benchmark"]
MOST_CONSTITUENTS: Setting[int] = LINKED["most_constituents"]
FREE_ADVICE: Setting[bool] = LINKED["free_advice"]

SOURCE = url_state.choice("source", SOURCES)
STOCKS = url_state.names("stocks", DEFAULT_TICKERS)
TICKERS = url_state.text("tickers", ", ".join(YAHOO_PRESETS["Five sectors"]))
COLUMNS = url_state.names("columns")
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

MEASURE = url_state.choice("measure", {name: measure.noun for name, measure in MEASURES.items()})
BANDS = url_state.switch("bands")
MODEL_DF = url_state.number("nu", 3.0, 0.5, 200)

STRATEGY_LABELS = {name: strategy.label for name, strategy in STRATEGIES.items()}
STRATEGY_LIST = url_state.choices(
    "strategies", STRATEGY_LABELS, ["dq_expectile", "dq_smoothed", "equal_weight"]
)
CAPS, FLOORS = url_state.numbers_by_name("caps"), url_state.numbers_by_name("floors")
AT_LEAST, AT_MOST = url_state.numbers_by_name("at_least"), url_state.numbers_by_name("at_most")


def period() -> tuple[Setting[date | None], Setting[date | None]]:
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
    choices: list[Setting[Any]] = [COLUMNS, FILE_SINCE, FILE_END]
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
    return strategy_label(name, Tuning(var_method=LINKED["var_method"].get()), MODEL.get())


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
