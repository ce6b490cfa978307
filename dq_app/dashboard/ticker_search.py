"""Finding Yahoo's tickers by a company's name or an ISIN."""

import re

import streamlit as st

import dq_core as dq
from dq_app.dashboard import settings, show, sources
from dq_core.data.yahoo.search import LONGEST_QUERY, search_tickers
from dq_core.names import match_names

_KEY = "ticker search"
_MOST_SHOWN = 6


def draw() -> None:
    """A search field, and a button per match that adds it to the tickers."""
    query = st.text_input(
        "Find a ticker",
        key=_KEY,
        max_chars=LONGEST_QUERY,
        placeholder="Find by company name or ISIN",
        label_visibility="collapsed",
        icon=":material/search:",
    ).strip()
    if not query:
        return
    try:
        matches = sources.remembered("searches", 8, query, lambda: search_tickers(query))
    except dq.DQError as error:
        st.error(show.plain(error))
        st.button("Search again", on_click=st.session_state.pop, args=["searches", None])
        return
    if not matches:
        show.caption(f"Yahoo finds nothing for “{query}”. Try fewer words, or the ISIN.")
    for match in matches[:_MOST_SHOWN]:
        about = ", ".join(filter(None, (match.name, match.exchange, match.kind)))
        label = f"**{show.plain(match.symbol)}** {show.plain(about)}"
        st.button(label, on_click=_add, args=[match.symbol], icon=":material/add:", type="tertiary")


def _add(symbol: str) -> None:
    typed = settings.TICKERS.get().strip(", \n")
    if not match_names([symbol], re.split(r"[\s,;]+", typed), guess=False):
        settings.TICKERS.set(f"{typed}, {symbol}" if typed else symbol)
    st.session_state[_KEY] = ""
