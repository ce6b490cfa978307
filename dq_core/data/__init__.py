"""Prices from the sample, files and Yahoo Finance, and the losses that follow from them."""

from dq_core.data.alignment import coverage, periods_per_year, short_histories, to_losses
from dq_core.data.files.formats import NamedBytes
from dq_core.data.files.reader import read_prices
from dq_core.data.holdings import Holdings, read_constituents, read_holdings
from dq_core.data.price_data import PriceData
from dq_core.data.quality import price_warnings
from dq_core.data.sample import sample_prices
from dq_core.data.yahoo.download import download_prices

__all__ = [
    "Holdings",
    "NamedBytes",
    "PriceData",
    "coverage",
    "download_prices",
    "periods_per_year",
    "price_warnings",
    "read_constituents",
    "read_holdings",
    "read_prices",
    "sample_prices",
    "short_histories",
    "to_losses",
]
