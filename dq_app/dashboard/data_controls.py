"""Sidebar controls for what is measured: stocks, holdings, dates and how files are read."""

from collections.abc import Mapping
from functools import partial

import pandas as pd
import streamlit as st

import dq_core as dq
from dq_app.dashboard import holdings_file, settings, show, sources, ticker_search
from dq_app.dashboard.editors import drop_zone, edit_table
from dq_app.dashboard.mirrors import mirror
from dq_core.checks import list_names
from dq_core.data.holdings import UNITS
from dq_core.data.presets import (
    MIXES,
    SAMPLE_COMPANIES,
    SAMPLE_FUNDS,
    SAMPLE_PRESETS,
    YAHOO_PRESETS,
)
from dq_core.study import SAMPLES

PRESETS = {"sample": SAMPLE_PRESETS, "yahoo": YAHOO_PRESETS, "files": {}}

_MOST_FIELDS = 12
_CURRENCIES = ("USD", "EUR", "GBP", "JPY", "CHF", "CAD", "AUD", "CNY", "HKD", "INR", "SEK", "BRL")


def ready_made(study: dq.Study) -> dict[str, Mapping[str, float]]:
    """The weights of each ready-made set that the data of `study` have prices for."""
    if study.source == "sample" and study.sample == "funds":
        return dict(MIXES)
    sets = {name: dict.fromkeys(each, 1.0) for name, each in PRESETS[study.source].items()}
    return {**sets, **(MIXES if study.source == "yahoo" else {})}


def draw_picker(loaded: dq.PriceData | None) -> None:
    """The stocks of the chosen source."""
    source, offered = settings.SOURCE.get(), loaded.assets if loaded else []
    if source == "sample":
        options = list(dict.fromkeys(offered + settings.STOCKS.get()))
        label = SAMPLES[settings.SAMPLE.get()]
        settings.STOCKS.draw(st.multiselect, label, options=options, format_func=_with_name)
    elif source == "yahoo":
        hint = "In any case, with commas, spaces or lines between. Click outside to load."
        settings.TICKERS.draw(st.text_area, "Tickers", height=80, help=hint)
        ticker_search.draw()
    else:
        drop_zone("Price files", sources.set_uploads, accept_multiple_files=True)
        if sources.uploads():
            show.caption(f"Loaded: {list_names([file.name for file in sources.uploads()], 4)}")
            options = list(dict.fromkeys(offered + settings.COLUMNS.get()))
            settings.COLUMNS.draw(
                st.multiselect, "Assets", options=options, placeholder="All of them"
            )
    if presets := PRESETS[source]:
        st.selectbox(
            "Ready-made set",
            [*MIXES, *presets],
            format_func=lambda name: f"Funds: {name}" if name in MIXES else name,
            index=None,
            placeholder="Or take a ready-made set",
            label_visibility="collapsed",
            key="preset",
            on_change=_take_preset,
        )


def draw_holdings(assets: list[str], loaded: dq.PriceData | None) -> None:
    """How much of each asset is held."""
    section = st.expander("Holdings", key="holdings", on_change="rerun")
    if not section.open:
        return
    with section:
        unit = settings.UNIT.draw(st.selectbox, "Held in")
        if assets and unit != "equal":
            _edit_sizes(settings.sizes(assets), unit)
        hint = "A broker's export, or a table headed Ticker, then Weight, Amount or Shares."
        drop_zone("Or load a holdings file", lambda files: holdings_file.take(files[0]), help=hint)
        holdings_file.draw_choices()


def draw_details(has_calendar: bool, alpha: bool) -> None:
    """The controls that few need."""
    section = st.expander(
        "Dates and more" if has_calendar else "More", key="details", on_change="rerun"
    )
    if not section.open:
        return
    with section:
        if has_calendar:
            since, end = settings.period()
            since.draw(st.date_input, "First date", help="If it is empty, Yahoo starts in 2012.")
            end.draw(st.date_input, "Last date", help="Inclusive. Leave it empty for the latest.")
        if alpha:
            settings.ALPHA.draw(st.number_input, "Exact α", step=0.005, format="%g")
        if settings.SOURCE.get() == "yahoo":
            codes = list(dict.fromkeys(["", *_CURRENCIES, settings.CURRENCY.get()]))
            settings.CURRENCY.draw(
                st.selectbox,
                "Currency",
                options=codes,
                format_func=lambda code: code or "As listed",
            )
            st.button("Download afresh", on_click=sources.refresh)
        if settings.SOURCE.get() == "files":
            labels = {"values": "The numbers are", "date_order": "Dates", "decimal": "Numbers"}
            for option, each in settings.READING.items():
                each.draw(st.selectbox, labels[option])
            settings.ENCODING.draw(st.text_input, "Text encoding", placeholder="Work it out")


def _with_name(ticker: str) -> str:
    name = (SAMPLE_COMPANIES | SAMPLE_FUNDS).get(ticker, ticker)
    return ticker if name == ticker else f"{ticker} {name}"


def _take_preset() -> None:
    name, st.session_state["preset"] = st.session_state["preset"], None
    if not name:
        return
    holdings_file.discard()
    if settings.SOURCE.get() == "sample":
        sources.take_sample("funds" if name in MIXES else "stocks")
    if name in MIXES:
        sources.take_mix(MIXES[name])
    else:
        settings.choose_assets(PRESETS[settings.SOURCE.get()][name])
        settings.UNIT.reset()
        settings.SIZES.reset()


def _edit_sizes(sizes: dict[str, float], unit: str) -> None:
    """A field per holding, or a table if there are many."""

    def keep(name: str, size: float) -> None:
        settings.SIZES.set(settings.SIZES.get() | settings.sizes(list(sizes)) | {name: size})

    if len(sizes) <= _MOST_FIELDS:
        with st.container(horizontal=True):
            for name, size in sizes.items():
                look = {"format": "%.10g", "step": 1.0, "width": 110}
                mirror(
                    st.number_input,
                    show.plain(name),
                    f"size: {name}",
                    size,
                    partial(keep, name),
                    **look,
                )
    else:
        frame = pd.DataFrame({"Asset": list(sizes), UNITS[unit]: list(sizes.values())})
        edited = edit_table("holdings", frame, disabled=["Asset"]).fillna(0.0)
        for name, size in edited.itertuples(index=False, name=None):
            if size != sizes[name]:
                keep(name, size)
    st.caption("Only the proportions matter. A negative size is a short position.")
