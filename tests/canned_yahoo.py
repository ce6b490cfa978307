"""Canned replies in place of yfinance's transport, so that all of yfinance itself runs."""

import json
import time
from urllib.parse import unquote

import pandas as pd
import yfinance
from curl_cffi import requests
from yfinance.data import SingletonMeta, YfData

from tests.helpers import random_prices


class CannedYahoo:
    """`listings` maps a symbol to (closes, currency, zone). `fault` is a status or an exception."""

    def __init__(self, monkeypatch, folder):
        symbols = [
            "XOM",
            "AAPL",
            "BRK-B",
            "WMT",
            "GE",
            "MSFT",
            "IBM",
            "GOOGL",
            "ORCL",
            "WFC",
            "JPM",
            "C",
            "BAC",
        ]
        self.prices = random_prices(900, symbols, start="2019-01-01")
        self.listings = {name: (self.prices[name], "USD", "America/New_York") for name in symbols}
        self.fault, self.charts, self.n_requests, self.closing = None, [], 0, 0
        SingletonMeta._instances.clear()
        YfData.cache_get.cache_clear()
        yfinance.set_tz_cache_location(str(folder))
        monkeypatch.setattr(
            requests.Session, "request", lambda _, method, url, **given: self._reply(url, given)
        )

    def _reply(self, url, given):
        self.n_requests += 1
        if isinstance(self.fault, Exception):
            raise self.fault
        status, body = 200, "crumb"
        if "/v7/finance/quote" in url:
            body = json.dumps({"quoteResponse": {"result": [], "error": None}})
        if "/v8/finance/chart/" in url:
            status, body = self._chart(unquote(url.rpartition("/")[2]), given.get("params") or {})
            if self.fault:
                status, body = self.fault, "<html>Will be right back</html>"
        response = requests.Response()
        response.url, response.status_code, response.ok = url, status, status < 400
        response.content = body.encode()
        return response

    def _chart(self, symbol, query):
        self.charts.append(symbol)
        if symbol not in self.listings:
            error = {"code": "Not Found", "description": "No data found, symbol may be delisted"}
            return 404, json.dumps({"chart": {"result": None, "error": error}})
        closes, currency, zone = self.listings[symbol]
        # Tokyo opens at midnight UTC. Half an hour earlier, any conversion would change the date.
        stamps = (closes.index + pd.Timedelta(hours=8.5)).tz_localize(zone).as_unit("s").asi8
        asked = (stamps >= int(query.get("period1", 0))) & (
            stamps < int(query.get("period2", time.time()))
        )
        adjusted = [None if pd.isna(price) else price for price in closes[asked]]
        raw = [price and price * 1.25 for price in adjusted]
        hours = {
            "timezone": "X",
            "start": self.closing - 23400,
            "end": self.closing,
            "gmtoffset": 0,
        }
        meta = {
            "currency": currency,
            "symbol": symbol,
            "instrumentType": "EQUITY",
            "exchangeTimezoneName": zone,
            "regularMarketTime": int(stamps[-1]),
            "priceHint": 2,
            "currentTradingPeriod": dict.fromkeys(("pre", "regular", "post"), hours),
            "validRanges": ["1d", "5d", "max"],
        }
        quote = dict.fromkeys(("open", "high", "low", "close"), raw) | {"volume": [9] * len(raw)}
        result = {"meta": meta, "indicators": {"quote": [{}]}}
        if asked.any():
            indicators = {"quote": [quote], "adjclose": [{"adjclose": adjusted}]}
            result |= {"timestamp": stamps[asked].tolist(), "indicators": indicators}
        return 200, json.dumps({"chart": {"result": [result], "error": None}})
