"""Downloaded histories on disk: one gzipped JSON file per ticker, whose checksum shows damage."""

import gzip
import json
import os
import zlib
from pathlib import Path
from urllib.parse import quote

import pandas as pd
import platformdirs

from dq_core.data.yahoo.client import History
from dq_core.storage import write_atomically

FORMAT_VERSION = 1


def cache_folder() -> Path:
    """The user's cache folder, unless DQ_LAB_CACHE names another."""
    return Path(os.environ.get("DQ_LAB_CACHE") or platformdirs.user_cache_dir("dq-lab"))


def load(symbol: str) -> History | None:
    """The stored history, or None if there is none or it is damaged."""
    try:
        stored = json.loads(gzip.decompress(_path(symbol).read_bytes()))
        dates = pd.DatetimeIndex(stored["dates"]).as_unit("us")
        closes = pd.Series(stored["closes"], dates, dtype=float)
        times = [pd.Timestamp(stored[key]) for key in ("start", "end", "fetched")]
        return History(closes, stored["currency"], *times) if len(closes) else None
    except (OSError, EOFError, zlib.error, ValueError, KeyError, TypeError):
        return None


def store(symbol: str, history: History) -> None:
    """Replace the stored history. Each dividend rewrites adjusted prices, so never append."""
    stored = {
        "format_version": FORMAT_VERSION,
        "currency": history.currency,
        "start": f"{history.start:%Y-%m-%d}",
        "end": f"{history.end:%Y-%m-%d}",
        "fetched": history.fetched.isoformat(timespec="seconds"),
        "dates": [f"{day:%Y-%m-%d}" for day in history.closes.index],
        "closes": history.closes.tolist(),
    }
    write_atomically(_path(symbol), gzip.compress(json.dumps(stored).encode()))


def _path(symbol: str) -> Path:
    # The prefix keeps tickers such as CON and PRN clear of Windows' reserved names.
    return cache_folder() / f"prices-v{FORMAT_VERSION}" / f"yahoo-{quote(symbol, safe='')}.json.gz"
