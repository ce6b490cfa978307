"""Markets that close hours apart. News then lands on different dates, and looks unrelated."""

import re
from collections.abc import Mapping

import numpy as np
import pandas as pd

from dq_core.checks import Floats
from dq_core.data.currencies import major_unit
from dq_core.data.presets import FUNDS
from dq_core.timeline import usual_step

# Yahoo's exchange suffixes, and the currencies, of the parts of the world east of the Americas.
_REGIONS = {
    "Europe": (
        "L IL DE F PA AS BR LS MI MC SW VI IR ST CO OL HE WA PR AT IS JO",
        "GBP EUR CHF SEK DKK NOK PLN CZK HUF TRY ZAR",
    ),
    "Asia": (
        "T HK SS SZ KS KQ TW TWO SI AX NZ NS BO JK BK KL",
        "JPY HKD CNY KRW TWD SGD AUD NZD INR IDR THB MYR",
    ),
}
_MOST_COMPARED = 300
# Stock and bond funds that close together lag each other by up to 0.12 over years, and by more in
# a crisis. So a lag must be larger than that, and show in both halves of the history.
_LEAST_LAG, _LEAST_IN_EACH_HALF = 0.15, 0.1

CHOOSE_WEEKLY = "Choose weekly returns."


def closing_time_warning(prices: pd.DataFrame, currencies: Mapping[str, str]) -> str | None:
    """Suggest weekly returns if the listings, or the daily moves themselves, show a time lag."""
    # The funds in our sets all close in New York.
    if not isinstance(prices.index, pd.DatetimeIndex) or set(prices.columns) <= set(FUNDS):
        return None
    shared = prices[(prices > 0).all(axis=1)]
    if len(shared) < 2 or not 0.8 < usual_step(shared.index) < 4:
        return None
    evidence = _listed_apart(prices.columns, currencies) or _lagging(shared)
    return evidence and (
        f"{evidence} When markets close hours apart, daily returns look more diversified than "
        f"they are. {CHOOSE_WEEKLY}"
    )


def _listed_apart(assets: pd.Index, currencies: Mapping[str, str]) -> str | None:
    units = {name: major_unit(unit)[0] for name, unit in currencies.items()}
    # Once prices are converted to one currency, it says nothing about where they trade.
    units = units if len(set(units.values())) > 1 else {}
    examples: dict[str, str] = {}
    for asset in assets:
        suffix = re.search(r"\.([A-Z]+)$", str(asset))
        if region := _region(suffix[1] if suffix else "", units.get(asset), asset in currencies):
            examples.setdefault(region, asset)
    if len(examples) < 2:
        return None
    (here, one), (there, other) = list(examples.items())[:2]
    return f"{one} trades in {here} and {other} in {there}."


def _region(suffix: str, currency: str | None, is_quoted: bool) -> str | None:
    for part, wanted in enumerate((suffix, currency)):
        for region, marks in _REGIONS.items():
            if wanted in marks[part].split():
                return region
    return "the Americas" if is_quoted else None


def _lagging(prices: pd.DataFrame) -> str | None:
    """The pair in which one asset follows the other's previous day, beyond what chance gives."""
    prices = prices.iloc[-2500:, :: 1 + prices.shape[1] // _MOST_COMPARED]
    ranks = prices.pct_change().iloc[1:].rank().to_numpy()
    if len(ranks) < 60:
        return None
    scores = (ranks - ranks.mean(axis=0)) / np.maximum(ranks.std(axis=0), 1e-9)
    lagged = _lagged(scores)
    one_way = _one_way(lagged)
    chance = (np.sqrt(2 * np.log(one_way.size)) + 2) / np.sqrt(len(scores))
    if one_way.max() < (least := max(chance, _LEAST_LAG)):
        return None
    for half in np.array_split(scores, 2):
        one_way[_one_way(_lagged(half)) < _LEAST_IN_EACH_HALF] = 0
    follower, leader = np.unravel_index(one_way.argmax(), one_way.shape)
    if one_way[follower, leader] < least:
        return None
    names = prices.columns[int(follower)], prices.columns[int(leader)]
    return (
        f"{names[0]} follows the previous day's move of {names[1]} "
        f"(correlation {lagged[follower, leader]:.2f})."
    )


def _lagged(scores: Floats) -> Floats:
    """How each asset, by row, moves with each asset's previous day."""
    return scores[1:].T @ scores[:-1] / len(scores)


def _one_way(lagged: Floats) -> Floats:
    """Bounce and stale quotes correlate both ways. A later close does so in one only."""
    return np.minimum(lagged, lagged - lagged.T)
