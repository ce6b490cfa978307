"""Downloaded histories on disk: one gzipped JSON file per ticker, whose checksum shows damage."""

import gzip
import json
import math
import os
import zlib
from pathlib import Path
from urllib.parse import quote

import pandas as pd
import platformdirs

from dq_core.data.yahoo.client import History
from dq_core.storage import write_atomically

# Version 2 added a currency pair's opens and an ISIN's listing, and keeps blank and bad closes.
# Version 3 added the instrument type, and holds finished days only.
# Each version has its own folder, so that an older installation never meets a newer entry.
FORMAT_VERSION = 3
# The fields of a History that are series, and the key of each one's dates.
_SERIES = {"closes": "dates", "opens": "open_dates", "latest_open": "latest_open_dates"}


def cache_folder() -> Path:
    """The user's cache folder, unless DQ_LAB_CACHE names another."""
    return Path(os.environ.get("DQ_LAB_CACHE") or platformdirs.user_cache_dir("dq-lab"))


def load(symbol: str) -> History | None:
    """The stored history of `symbol`, or None if there is none or it is damaged."""
    versions = range(FORMAT_VERSION, 0, -1)
    return next(filter(None, (_read(_path(symbol, version)) for version in versions)), None)


def store(symbol: str, history: History) -> None:
    """Replace the `history` of `symbol`. Dividends rewrite adjusted prices, so never append."""
    stored: dict[str, object] = {
        "format_version": FORMAT_VERSION,
        "currency": history.currency,
        "listing": history.listing,
        "kind": history.kind,
        "start": history.start.date().isoformat(),
        "end": history.end.date().isoformat(),
        "fetched": history.fetched.isoformat(timespec="seconds"),
    }
    for name, dates in _SERIES.items():
        if (series := getattr(history, name)) is not None:
            stored[dates] = series.index.to_numpy().astype("datetime64[D]").astype(str).tolist()
            stored[name] = [None if math.isnan(value) else value for value in series.tolist()]
    content = gzip.compress(json.dumps(stored).encode(), compresslevel=1)
    write_atomically(_path(symbol, FORMAT_VERSION), content)


def _read(path: Path) -> History | None:
    try:
        stored = json.loads(gzip.decompress(path.read_bytes()))
        series = {
            name: pd.Series(stored[name], pd.DatetimeIndex(stored[days]).as_unit("us"), dtype=float)
            for name, days in _SERIES.items()
            if name in stored
        }
        history = History(
            currency=stored["currency"],
            start=pd.Timestamp(stored["start"]),
            end=pd.Timestamp(stored["end"]),
            fetched=pd.Timestamp(stored["fetched"]),
            listing=stored.get("listing", ""),
            kind=stored.get("kind"),
            **series,
        )
    except (OSError, EOFError, zlib.error, ValueError, KeyError, TypeError):
        return None
    return history if len(history.quotes) else None


def _path(symbol: str, version: int) -> Path:
    # The prefix keeps tickers such as CON and PRN clear of Windows' reserved names.
    return cache_folder() / f"prices-v{version}" / f"yahoo-{quote(symbol, safe='')}.json.gz"
