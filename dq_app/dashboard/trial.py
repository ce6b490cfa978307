"""Trying other weights on every page. They lie over the settings, so going back loses nothing."""

from collections.abc import Mapping
from typing import Any, Literal

import streamlit as st

import dq_core as dq
from dq_app.dashboard import show, sources, url_state
from dq_app.dashboard.cache import cached
from dq_app.site import SITE
from dq_core.analysis.headline import indices_today
from dq_core.analysis.proposals import with_weights
from dq_core.names import match_names
from dq_core.presentation.wording import figure

WEIGHTS = url_state.numbers_by_name("trying")


def offer(
    label: str, case: dq.Case, weights: Mapping[Any, float], key: str = "", primary: bool = False
) -> None:
    """A button that tries `weights`, and leads to Overview. Scenarios of money have no weights."""
    if case.data.in_money:
        return
    kind: Literal["primary", "secondary"] = "primary" if primary else "secondary"
    if st.button(show.plain(label), key=f"try: {key or label}", type=kind):
        percents = {name: round(100 * weight, 4) for name, weight in weights.items()}
        WEIGHTS.set({name: size for name, size in percents.items() if size})
        url_state.text("overview").reset()
        st.switch_page(SITE / "pages" / "overview.py")


def applied(own: dq.Case) -> dq.Case:
    """The user's `own` case under the weights that are being tried, if any."""
    if not (weights := WEIGHTS.get()):
        return own
    new = sorted(weights.keys() - match_names(weights, own.loaded.assets).keys())
    is_download = new and own.study.source == "yahoo"
    return with_weights(
        own, weights, sources.download([*own.loaded.assets, *new]) if is_download else None
    )


def before() -> dq.Case | None:
    """The user's own case, while other weights are being tried."""
    own: dq.Case | None = st.session_state.get("case")
    return own if WEIGHTS.is_set else None


def begin_page(own: dq.Case, is_marked: bool) -> dq.Case:
    """The case to show, under a banner if it is a trial. Other holdings of one's own end that."""
    study = own.study
    held = study.source, study.tickers, study.holdings
    if st.session_state.get("tried on", held) != held:
        WEIGHTS.reset()
    st.session_state["tried on"] = held
    if not WEIGHTS.get():
        return own
    with st.container(border=True, horizontal=True, vertical_alignment="center", key="trial"):
        text = st.container(width="stretch")
        st.button("Back to my weights", on_click=WEIGHTS.reset, icon=":material/undo:")
    tried, figures = applied(own), ""
    if not is_marked:
        new, old = (figure(cached(indices_today, each)["dq_expectile"]) for each in (tried, own))
        figures = f"DQ is {new}, and was {old}."
    text.markdown(f"**Trying other weights**, picked with hindsight. {show.plain(figures)}")
    return tried
