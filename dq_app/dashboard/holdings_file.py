"""A holdings file on its way to a result: it is kept whole, and matched to whatever prices load."""

from collections.abc import Hashable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import pandas as pd
import streamlit as st

import dq_core as dq
from dq_app.dashboard import holdings_question, settings, show, url_state
from dq_app.dashboard.mirrors import mirror
from dq_core.checks import list_names
from dq_core.data.holdings import read_with_sheets
from dq_core.data.presets import SAMPLE_COMPANIES, SAMPLE_FUNDS
from dq_core.data.statements.questions import HoldingsQuestion, Options
from dq_core.names import match_names
from dq_core.presentation.formatted import Table

_KEY = "holdings file"
_SAMPLES = {"stocks": SAMPLE_COMPANIES, "funds": SAMPLE_FUNDS}
_DECIMALS = settings.READING["decimal"].widget["format_func"]


class WaitingError(dq.DQError):
    """The holdings file needs an answer before there is a result. `ask` draws the question."""


@dataclass
class Statement:
    """`whole` is all that `file` holds, and `priced` the part in use. A study brings no file.

    `matched_to` tells which prices it was matched to, and `waived` what the user goes on without.
    """

    file: dq.NamedBytes | None
    options: Options = field(default_factory=Options)
    sheets: dict[str, bool] = field(default_factory=dict)
    whole: dq.Holdings | None = None
    priced: dq.Holdings | None = None
    doubt: dq.AmbiguityError | None = None
    unpriced: dict[str, float | None] = field(default_factory=dict)
    waived: set[str] = field(default_factory=set)
    matched_to: Hashable = None


def current() -> Statement | None:
    found: Statement | None = st.session_state.get(_KEY)
    return found


def take(file: dq.NamedBytes) -> None:
    """Read `file`, with any answers to one like it. If it is refused, the earlier holdings stay."""
    earlier = (statement := current()) and (statement.whole or statement.priced)
    st.session_state[_KEY] = _read(
        Statement(file, Options(kept=earlier.answers if earlier else {}))
    )


def keep_remarks(holdings: dq.Holdings | None) -> None:
    """A study's `holdings` are in the settings already, but their notes are not."""
    st.session_state[_KEY] = holdings and Statement(None, priced=holdings)


def discard() -> None:
    st.session_state.pop(_KEY, None)


def notes() -> list[str]:
    """How the holdings in use were read."""
    return statement.priced.notes if (statement := current()) and statement.priced else []


def with_remarks(study: dq.Study) -> dq.Study:
    """`study` with the file's notes, warnings, funds and answers on its holdings."""
    held = (statement := current()) and statement.priced
    if not held or not study.holdings:
        return study
    holdings = replace(
        study.holdings,
        notes=held.notes,
        warnings=held.warnings,
        funds=tuple(name for name in held.funds if name in study.holdings.sizes),
        answers=held.answers,
    )
    return replace(study, holdings=holdings)


def before_loading() -> None:
    """Ask Yahoo for the file's tickers once it is the source, or take the sample that has more."""
    if not (statement := current()) or not statement.file:
        return
    if statement.priced and settings.UNIT.get() not in ("equal", statement.priced.unit):
        _change(statement, unit=settings.UNIT.get())
        statement = st.session_state[_KEY]
    if statement.whole is None:
        raise WaitingError
    if settings.SOURCE.get() == "sample" and not statement.matched_to:
        n_found = {
            name: len(match_names(statement.whole.sizes, each)) for name, each in _SAMPLES.items()
        }
        settings.SAMPLE.set(max([settings.SAMPLE.get(), *n_found], key=n_found.__getitem__))
    if settings.SOURCE.get() == "yahoo" and statement.matched_to != "yahoo":
        if not (symbols := statement.whole.symbols()):
            statement.unpriced = statement.whole.unpriced(dq.PriceData(pd.DataFrame()))
            raise WaitingError
        settings.choose_assets(symbols)


def match(loaded: dq.PriceData) -> None:
    """Put the file's holdings in the settings when `loaded` is new, and show their warnings."""
    if not (statement := current()):
        return
    source = settings.SOURCE.get()
    prices = source if source == "yahoo" else (source, tuple(loaded.assets))
    if statement.whole and statement.matched_to != prices:
        statement.unpriced = statement.whole.unpriced(loaded)
        if statement.unpriced.keys() - statement.waived or not _n_priced(statement):
            raise WaitingError
        held = statement.priced = statement.whole.priced(loaded)
        statement.matched_to = prices
        settings.choose_assets(list(held.sizes))
        settings.UNIT.set(held.unit)
        settings.SIZES.set(held.sizes)
        settings.OWN_SECTORS.set([list(pair) for pair in held.sectors.items()])
    elif not _is_in_use(statement, loaded):
        discard()
        return
    if statement.priced:
        show.notes(statement.priced.warnings, st.warning)
    if statement.file and source == "sample":
        with st.container(horizontal=True, vertical_alignment="center"):
            year = loaded.prices.index[-1].year
            ending = (
                f"{statement.file.name} is measured on the sample's prices, which end in {year}."
            )
            st.caption(show.plain(ending), width="content")
            offer_yahoo("tertiary")


def ask() -> None:
    """What the file is waiting for, with a button for each way on."""
    if not (statement := current()) or not statement.file:
        return
    name, source = statement.file.name, settings.SOURCE.get()
    if isinstance(statement.doubt, HoldingsQuestion):
        holdings_question.draw(
            statement.doubt, lambda answers: _answer(statement, answers), discard
        )
        return
    if statement.doubt or not statement.whole:
        st.warning(show.plain(f"{statement.doubt and statement.doubt.question} Which is it?"))
        with st.container(horizontal=True):
            for choice in ("point", "comma"):
                st.button(
                    _DECIMALS(choice),
                    on_click=_change,
                    args=[statement],
                    kwargs={"decimal": choice},
                )
            _offer_discard()
        return
    unpriced, n_held = statement.unpriced, len(statement.whole.sizes)
    where = {"sample": "The sample has", "yahoo": "Yahoo gave", "files": "Your files have"}[source]
    shares = pd.Series(unpriced, dtype=float).sort_values(ascending=False)
    worth = "" if shares.hasnans else f", {shares.sum():.1%} of their value"
    show.lead(
        f"{where} no prices for {len(unpriced):,} of the {n_held:,} holdings in {name}{worth}."
    )
    with st.container(horizontal=True):
        if source != "yahoo":
            offer_yahoo("primary" if source == "sample" else "secondary")
        if _n_priced(statement) > 1:
            label = f"Go on without {show.plain(list_names(shares.index, 2))}"
            st.button(
                label,
                on_click=statement.waived.update,
                args=[list(unpriced)],
                type="secondary" if source == "sample" else "primary",
            )
        if source != "files":
            st.button("Take prices from files", on_click=settings.SOURCE.set, args=["files"])
        _offer_discard()
    if source == "files":
        st.caption("If a price file goes by another name, rename its asset on the Data page.")
    frame = shares.rename("Share of the value").rename_axis("Holding").to_frame()
    reading = "Share counts have no value without a price." if shares.hasnans else ""
    show.table(Table("Holdings without prices", frame, numbers=".1%"), reading)
    show.notes(statement.whole.warnings, st.warning)


def offer_yahoo(look: Literal["primary", "secondary", "tertiary"]) -> None:
    """The button that fetches the holdings' prices, with that `look`."""
    hint = "The tickers are sent to Yahoo Finance, and the sizes are not."
    st.button(
        "Fetch prices from Yahoo",
        on_click=settings.SOURCE.set,
        args=["yahoo"],
        type=look,
        help=hint,
    )


def draw_choices() -> None:
    """The name of the file in use and, if it has several, the choice of its sheets."""
    if not (statement := current()) or not statement.file or not statement.whole:
        return
    show.caption(f"Loaded: {statement.file.name}. The Data page says how it was read.")
    if statement.whole.answers:
        again: dict[str, Any] = {"columns": None, "actions": None, "kept": {}}
        st.button("Answer again", on_click=_change, args=[statement], kwargs=again, type="tertiary")
    if len(statement.sheets) > 1:
        mirror(
            st.multiselect,
            "Sheets to add up",
            "holdings sheets",
            [sheet for sheet, is_read in statement.sheets.items() if is_read],
            lambda sheets: _change(statement, table=sheets),
            options=list(statement.sheets),
        )


def _offer_discard() -> None:
    st.button("Discard the file", on_click=discard, type="tertiary")


def _read(statement: Statement) -> Statement:
    assert statement.file
    try:
        whole, sheets = read_with_sheets(statement.file, **vars(statement.options))
    except dq.AmbiguityError as error:
        return replace(statement, whole=None, doubt=error)
    return replace(statement, whole=whole, sheets=sheets, doubt=None, priced=None, matched_to=None)


def _change(statement: Statement, **choices: Any) -> None:
    try:
        st.session_state[_KEY] = _read(
            replace(statement, options=replace(statement.options, **choices))
        )
    except dq.DQError as error:
        url_state.notify(f"{error} Nothing was changed.")


def _answer(statement: Statement, answers: dict[str, dict[str, str]]) -> None:
    """Add the `answers` on columns or actions to those that were given before."""
    given = {key: statement.options.answer(key, []) | each for key, each in answers.items()}
    _change(statement, **given)


def _n_priced(statement: Statement) -> int:
    return len(statement.whole.sizes) - len(statement.unpriced) if statement.whole else 0


def _is_in_use(statement: Statement, loaded: dq.PriceData) -> bool:
    """The user may have moved on to other stocks, or to equal weights."""
    if not statement.priced or settings.UNIT.get() == "equal":
        return False
    with suppress(dq.DQError):
        return bool(match_names(statement.priced.sizes, settings.chosen_assets(loaded)))
    return True
