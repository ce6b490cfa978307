"""What the index of the papers' figures is built from: its entries and their links.

A link opens a new session, so a setting that it leaves out has its default.
"""

from collections.abc import Mapping
from typing import NamedTuple
from urllib.parse import urlencode

from dq_core.data.presets import SAMPLE_PRESETS, YAHOO_PRESETS


class Item(NamedTuple):
    """`links` are by label. A `note` says what differs from the paper, or why there is no link."""

    name: str
    shows: str
    links: Mapping[str, str]
    note: str = ""


class Paper(NamedTuple):
    title: str
    citation: str
    items: list[Item]


def as_markdown(paper: Paper) -> str:
    """The heading of a `paper`, and a table with a row per item."""
    rows = [
        f"| {item.name.replace(' ', '&nbsp;')} | {item.shows}. {item.note} | "
        + " · ".join(f"[{label}]({url})" for label, url in item.links.items())
        + " |"
        for item in paper.items
    ]
    head = (
        f"##### {paper.title}\n\n{paper.citation}\n\n| In the paper | Shows | Open |\n|---|---|---|"
    )
    return "\n".join([head, *rows])


def opens(page: str, view: str, label: str = "Open", /, **settings: object) -> dict[str, str]:
    """The relative address of a `view` of a `page`, under its `label`.

    One setting may be a dict of values by label, which gives a link for each.
    """
    for key, values in settings.items():
        if isinstance(values, dict):
            return {
                name: opens(page, view, **settings | {key: value})["Open"]
                for name, value in values.items()
            }
    return {label: f"{page}?{urlencode({page: view, **settings}, safe=',')}"}


def each(symbol: str, *values: float) -> dict[str, float]:
    """Values for `opens`, labelled as in "α = 0.01"."""
    return {f"{symbol} = {value}": value for value in values}


def on_prices(page: str, view: str, stocks: str, **settings: object) -> dict[str, str]:
    """A view on the sample's nearest set of stocks, and on the Yahoo preset called `stocks`."""
    sample = {"stocks": ",".join(SAMPLE_PRESETS.get(stocks, SAMPLE_PRESETS["All twenty"]))}
    yahoo = {"tickers": ",".join(YAHOO_PRESETS[stocks])}
    if view == "portfolios":
        sample["compare"] = "All twenty,Technology,Financials"
        yahoo["compare"] = '"Twenty, two per sector",Technology,Financials'
    links = {
        "Sample": opens(page, view, source="sample", **sample, **settings),
        "Yahoo": opens(page, view, source="yahoo", **yahoo, **settings),
    }
    return {
        f"{label}, {source}".removeprefix("Open, "): links[source][label]
        for label in links["Sample"]
        for source in links
    }


def backtest(
    view: str, stocks: str, first_year: int, strategies: str, **settings: object
) -> dict[str, str]:
    """Eight years from `first_year` on, after two years that fill the first window."""
    dates = {
        "since": f"{first_year - 2}-01-01",
        "start": f"{first_year}-01-01",
        "end": f"{first_year + 7}-12-31",
    }
    rate = {2014: 2.84, 2016: 2.13}.get(first_year, 4.38)
    trading = {"strategies": strategies, "risk_free": rate, "convention": "papers"}
    return on_prices("backtest", view, stocks, **dates, **trading, **settings)
