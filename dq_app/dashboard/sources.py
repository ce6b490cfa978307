"""Loading the chosen data source. Uploads, and what is read from them, stay in the session."""

from collections.abc import Callable, Hashable, Mapping
from functools import cache
from typing import TypeVar

import streamlit as st
from cachetools import LRUCache

import dq_core as dq
from dq_app.dashboard import holdings_file, settings, show, url_state
from dq_core.checks import list_names
from dq_core.data.presets import MIXES
from dq_core.data.statements.reader import is_statement
from dq_core.data.yahoo.tickers import parse_tickers
from dq_core.names import match_names

T = TypeVar("T")

_sample = cache(dq.sample_prices)


class NoFilesError(dq.DQError):
    """The source is the user's files, and there are none yet."""


def load() -> dq.PriceData:
    """Everything that the source offers, with any holdings file matched to it."""
    holdings_file.before_loading()
    loaded = _load()
    holdings_file.match(loaded)
    if settings.SOURCE.get() == "files" and loaded.is_dated:
        _fit_window(loaded)
    return loaded


def sample() -> dq.PriceData:
    return _sample(settings.SAMPLE.get())


def take_sample(name: str) -> None:
    """Switch samples. That of funds is short, so all of it is shown, with the crisis of 2008."""
    if name != settings.SAMPLE.get():
        settings.SAMPLE.set(name)
        settings.SINCE.set(None if name == "funds" else settings.SINCE.default)
        settings.END.reset()


def take_mix(weights: Mapping[str, float]) -> None:
    """Hold these `weights`, in place of whatever was held."""
    settings.choose_assets(list(weights))
    settings.UNIT.set("weights")
    settings.SIZES.set(dict(weights))


def _load() -> dq.PriceData:
    if settings.SOURCE.get() == "sample":
        if settings.SAMPLE.get() == "funds" and not settings.STOCKS.is_set:
            _open_funds()
        return sample()
    if settings.SOURCE.get() == "yahoo":
        return download(parse_tickers(settings.TICKERS.get()))
    if not uploads():
        raise NoFilesError(
            "Add your files in the sidebar: CSV, Excel, Parquet, gzip or zip, with prices, returns "
            "or loss scenarios. They stay in memory, for this browser tab only."
        )
    options = settings.read_options()
    return remembered("files", 1, tuple(options.items()), lambda: _read(options))


def _open_funds() -> None:
    """A link that names no fund gets those that it gives sizes for, or else the 60/40 mix."""
    if settings.SIZES.is_set:
        settings.choose_assets(list(settings.SIZES.get()))
    else:
        take_mix(MIXES["60/40"])
    if not settings.SINCE.is_set:
        settings.SINCE.set(None)


def download(tickers: list[str]) -> dq.PriceData:
    """Prices from Yahoo, for the chosen dates and currency."""
    request = (
        tuple(tickers),
        settings.SINCE.get(),
        settings.END.get(),
        settings.CURRENCY.get() or None,
    )

    def fetch() -> dq.PriceData:
        refresh = st.session_state.pop("refresh", False)
        with show.progress("Downloading") as progress:
            return dq.download_prices(*request, refresh, progress)

    return remembered("downloads", 8, request, fetch)


def retry() -> None:
    """Forget what Yahoo answered, so that the next run asks again."""
    st.session_state.pop("downloads", None)


def refresh() -> None:
    """Ask Yahoo again, even for prices that the disk cache holds."""
    retry()
    st.session_state["refresh"] = True


def uploads() -> list[dq.NamedBytes]:
    return list(st.session_state.get("uploads", []))


def set_uploads(files: list[dq.NamedBytes]) -> None:
    """Replace the files. Choices made for earlier files go with them; a study's or link's stay.

    A holdings file among them is taken as such.
    """
    if statements := [file for file in files if is_statement(file)]:
        if len(statements) > 1:
            names = list_names(file.name for file in statements)
            raise dq.InputError(f"{names} all list holdings. Give one holdings file at a time.")
        holdings_file.take(statements[0])
        if not (files := [file for file in files if file is not statements[0]]):
            return
    if uploads() and not st.session_state.pop("files are for a study", False):
        settings.forget_file_choices()
    st.session_state["uploads"] = files
    st.session_state.pop("files", None)
    st.session_state.pop("previews", None)
    st.session_state.pop("case", None)


def expect_study_files() -> None:
    """The next upload belongs to the study that was just opened, so its choices must stay."""
    st.session_state["files are for a study"] = True


def _read(options: dict[str, str]) -> dq.PriceData:
    with st.spinner("Reading your files…", show_time=True):
        return dq.read_prices(uploads(), **options)


def _fit_window(loaded: dq.PriceData) -> None:
    """Shorten a window that the user has not set, if the chosen assets' history is too short."""
    chosen = list(match_names(settings.COLUMNS.get(), loaded.assets).values()) or loaded.assets
    if st.session_state.get("window fitted to") == (choice := (loaded.fingerprint, chosen)):
        return
    st.session_state["window fitted to"] = choice
    n_rows = len(loaded.select(chosen).every(settings.frequency()).table.dropna()) - 1
    if st.session_state.pop("shortened window", None) == settings.WINDOW.get():
        settings.WINDOW.reset()
    if not settings.WINDOW.is_set and 4 <= n_rows < settings.WINDOW.get():
        window = st.session_state["shortened window"] = n_rows // 2
        settings.WINDOW.set(window)
        url_state.notify(f"The history has {n_rows} observations, so the window is now {window}.")


def remembered(name: str, size: int, key: Hashable, compute: Callable[[], T]) -> T:
    """What `compute` gave for `key`, among the last `size` results that are kept under `name`.

    Failures are remembered too, or every click would wait for the same failure again.
    """
    outcomes = st.session_state.setdefault(name, LRUCache(size))
    if key not in outcomes:
        try:
            outcomes[key] = compute()
        except dq.DQError as error:
            # The frames behind an error would keep all that was read alive.
            error.__cause__ = error.__context__ = None
            outcomes[key] = error.with_traceback(None)
    outcome: T | dq.DQError = outcomes[key]
    if isinstance(outcome, dq.DQError):
        raise outcome.with_traceback(None)
    return outcome
