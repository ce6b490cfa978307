"""Canned replies in place of yfinance's transport, so that all of yfinance itself runs."""

import json
import math
import threading
import time
from urllib.parse import unquote

import pandas as pd
import yfinance
from curl_cffi import requests
from yfinance.data import SingletonMeta, YfData

from tests.helpers import random_prices

SYMBOLS = "XOM AAPL BRK-B WMT GE MSFT IBM GOOGL ORCL WFC JPM C BAC"
# Symbol: name, exchange, kind and ISIN.
COMPANIES = {
    "XOM": ("Exxon Mobil Corporation", "NYSE", "Equity", "US30231G1022"),
    "AAPL": ("Apple Inc.", "NASDAQ", "Equity", "US0378331005"),
    "APC.DE": ("Apple Inc.", "XETRA", "Equity", "US0378331005"),
    "MSFT": ("Microsoft Corporation", "NASDAQ", "Equity", "US5949181045"),
    "WMT": ("Walmart Inc.", "NYSE", "Equity", "US9311421039"),
    "JPM": ("JPMorgan Chase & Co.", "NYSE", "Equity", "US46625H1005"),
    "BAC": ("Bank of America Corporation", "NYSE", "Equity", "US0605051046"),
}
OUTAGE = "<html>Will be right back</html>"


class CannedYahoo:
    """`listings` maps a symbol to (closes, currency, zone), and `companies` is what search finds.

    A bar opens at its close, as a currency pair's does, unless `opens` has the symbol. `fault`
    befalls every request, and `faults` one symbol or query each. A fault is an exception, a status
    with an HTML page, or a status and a body. Each reply takes `latency` seconds, and one of `slow`
    times out unless the request allows its seconds. `kinds` has instrument types other than EQUITY.
    """

    def __init__(self, monkeypatch, folder):
        self.prices = random_prices(900, SYMBOLS.split(), start="2019-01-01")
        self.listings = {
            name: (closes, "USD", "America/New_York") for name, closes in self.prices.items()
        }
        self.companies, self.opens = dict(COMPANIES), {}
        self.slow, self.kinds = {}, {}
        self.fault, self.faults, self.closing, self.latency = None, {}, 0, 0
        self.charts, self.searches, self.n_requests, self.most_at_once = [], [], 0, 0
        self._n_open, self._lock = 0, threading.Lock()
        SingletonMeta._instances.clear()
        YfData.cache_get.cache_clear()
        yfinance.set_tz_cache_location(str(folder))
        monkeypatch.setattr(
            requests.Session, "request", lambda *args, **given: self._reply(*args, **given)
        )

    def _reply(self, session, method, url, **given):
        self._wait()
        query, asked, (status, body) = given.get("params") or {}, None, (200, "crumb")
        if "/v7/finance/quote" in url:
            body = {"quoteResponse": {"result": [], "error": None}}
        if "/v1/finance/search" in url:
            asked = query["q"]
            body = self._search(asked)
        if "/v8/finance/chart/" in url:
            asked = unquote(url.rpartition("/")[2])
            status, body = self.chart(asked, query)
        fault = self.faults.get(asked, self.fault)
        if self.slow.get(asked, 0) > given["timeout"]:
            fault = requests.exceptions.Timeout("Operation timed out")
        if isinstance(fault, Exception):
            raise fault
        if "fc.yahoo.com" in url:
            session.cookies.set("A3", "cookie", ".yahoo.com")
            for cookie in session.cookies.jar:
                cookie.expires = int(time.time()) + 86_400
        if fault and asked:
            status, body = (fault, OUTAGE) if isinstance(fault, int) else fault
        response = requests.Response()
        response.url, response.status_code, response.ok = url, status, status < 400
        response.content = (body if isinstance(body, str) else json.dumps(body)).encode()
        return response

    def _wait(self):
        with self._lock:
            self.n_requests += 1
            self._n_open += 1
            self.most_at_once = max(self.most_at_once, self._n_open)
        time.sleep(self.latency)
        with self._lock:
            self._n_open -= 1

    def _search(self, words):
        self.searches.append(words)
        quotes = [
            {"symbol": symbol, "longname": name, "exchDisp": exchange, "typeDisp": kind}
            for symbol, (name, exchange, kind, isin) in self.companies.items()
            if words.lower() in name.lower() or words.upper() in (symbol, isin)
        ]
        # Yahoo also lists private companies, which have no symbol.
        return {"quotes": [*quotes, {"name": words, "isYahooFinance": False}], "news": []}

    def chart(self, symbol, query):
        self.charts.append(symbol)
        if symbol not in self.listings:
            return 404, chart_error("Not Found", "No data found, symbol may be delisted")
        closes, currency, zone = self.listings[symbol]
        # Tokyo opens at midnight UTC. Half an hour earlier, any conversion would change the date.
        stamps = (closes.index + pd.Timedelta(hours=8.5)).tz_localize(zone).as_unit("s").asi8
        asked = (stamps >= int(query.get("period1", 0))) & (
            stamps < int(query.get("period2", time.time()))
        )
        adjusted, raw = _listed(closes[asked]), _listed(closes[asked] * 1.25)
        opens = _listed(self.opens.get(symbol, closes)[asked] * 1.25)
        hours = {
            "timezone": "X",
            "start": self.closing - 23400,
            "end": self.closing,
            "gmtoffset": 0,
        }
        meta = {
            "currency": currency,
            "symbol": symbol,
            "instrumentType": self.kinds.get(symbol, "EQUITY"),
            "exchangeTimezoneName": zone,
            "regularMarketTime": int(stamps[-1]),
            "priceHint": 2,
            "currentTradingPeriod": dict.fromkeys(("pre", "regular", "post"), hours),
            "validRanges": ["1d", "5d", "max"],
        }
        quote = {"open": opens, "high": raw, "low": raw, "close": raw, "volume": [9] * len(raw)}
        result = {"meta": meta, "indicators": {"quote": [{}]}}
        if asked.any():
            indicators = {"quote": [quote], "adjclose": [{"adjclose": adjusted}]}
            result |= {"timestamp": stamps[asked].tolist(), "indicators": indicators}
        return 200, {"chart": {"result": [result], "error": None}}


def chart_error(code, description):
    return {"chart": {"result": None, "error": {"code": code, "description": description}}}


def chart_reply(times, prices, zone, closing):
    """Bars at exact local `times`, of which the last is live. The session ends at `closing`."""
    *stamps, end = pd.DatetimeIndex([*times, closing]).tz_localize(zone).as_unit("s").asi8.tolist()
    meta = {
        "currency": "USD",
        "instrumentType": "EQUITY",
        "exchangeTimezoneName": zone,
        "regularMarketTime": stamps[-1],
        "currentTradingPeriod": {"regular": {"end": end}},
    }
    quotes = {"quote": [{"open": prices, "close": prices}]}
    return 200, {"chart": {"result": [{"meta": meta, "timestamp": stamps, "indicators": quotes}]}}


def _listed(prices):
    return [None if math.isnan(price) else price for price in prices.tolist()]
