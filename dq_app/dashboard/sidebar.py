"""The sidebar. A page asks for the controls that affect it, and gets the resulting case."""

from dataclasses import replace

import streamlit as st

import dq_core as dq
from dq_app.dashboard import (
    data_controls,
    settings,
    share,
    show,
    sources,
    studies,
    trading_controls,
    trial,
)
from dq_app.dashboard.cache import cached
from dq_app.dashboard.mirrors import mirror
from dq_app.dashboard.url_state import Setting
from dq_core.checks import list_names
from dq_core.data.alignment import alignment_note
from dq_core.data.closing_times import CHOOSE_WEEKLY
from dq_core.data.quality import data_warnings
from dq_core.measures.registry import get_model

LEVELS = (
    0.001,
    0.0025,
    0.005,
    0.01,
    0.02,
    0.025,
    0.03,
    0.04,
    0.05,
    0.075,
    0.1,
    0.15,
    0.2,
    0.25,
    0.3,
    0.4,
)
_USUAL_WINDOWS = {"daily": settings.WINDOW.default, "weekly": 150, "monthly": 60}


def draw_level(level: Setting[float] = settings.ALPHA, label: str = "Risk level α") -> float:
    """A slider over the usual levels, and over the current one if that is unusual."""
    return level.draw(
        st.select_slider,
        label,
        options=sorted({*LEVELS, level.get()}),
        format_func="{:g}".format,
        help="How far into the tail to look; lower is deeper. For VaR and ES, 0.05 means the worst "
        "5% of the observations. For expectiles it is a weight and not a frequency: a stock passes "
        "its 0.05 expectile on about one day in ten.",
    )


def level() -> float:
    """α alone, for a page that uses no data."""
    with st.sidebar:
        return draw_level()


def measure(chosen: Setting[str] = settings.MEASURE) -> str:
    """The risk measure, for a page that shows one at a time."""
    return chosen.draw(st.sidebar.segmented_control, "Risk measure", width="stretch")


def model_df() -> float:
    """The tail weight of the model pages' t laws."""
    steps = (0.5, 1.0, 1.1, 1.5, 2.0, 2.5, 3.0, 4.0, 5.0, 6.0, 8.0, 10.0, 15.0, 30.0, 60.0, 200.0)
    unbounded = replace(settings.MODEL_DF, widget={})
    return unbounded.draw(
        st.sidebar.select_slider,
        "Degrees of freedom ν",
        options=sorted({*steps, unbounded.get()}),
        format_func="{:g}".format,
        help="Lower means heavier tails. Daily stock returns have about 3 to 5.",
    )


def case(
    *,
    alpha: bool = True,
    window: bool = True,
    model: bool = True,
    holdings: bool = True,
    optimiser: bool = False,
    backtest: bool = False,
    warn: bool = True,
    marks_trial: bool = False,
) -> dq.Case:
    """Draw the controls, then build the case. Every control is drawn even if the data fail.

    A page that `marks_trial` shows the old DQ beside the new itself, while weights are tried.
    """
    with st.sidebar:
        settings.SOURCE.draw(st.segmented_control, "Data source", width="stretch")
        picker = st.container()
    loaded, assets, failure = None, [], None
    try:
        loaded = sources.load()
        assets = settings.chosen_assets(loaded)
    except dq.DQError as error:
        failure = error
    has_calendar = loaded is None or loaded.is_dated
    with picker:
        data_controls.draw_picker(loaded)
    with st.sidebar:
        _draw_method(alpha, window and has_calendar, has_calendar, model)
        if holdings:
            data_controls.draw_holdings(assets, loaded)
        if optimiser:
            trading_controls.draw_limits(assets, loaded)
            trading_controls.draw_methods()
        if backtest:
            trading_controls.draw_trading()
        data_controls.draw_details(has_calendar, alpha)
    try:
        if failure or loaded is None:
            raise failure or dq.DataError("No data were loaded.")
        study = studies.to_study(loaded, optimiser, alpha, window, model)
        found = trial.begin_page(_own_case(study, loaded), marks_trial)
    except dq.DQError:
        share.draw(loaded)
        raise
    share.draw(loaded)  # only now is it known whether a trial goes on
    if warn:
        _warn(found)
    if optimiser and (idle := settings.idle_limits(assets, loaded)):
        st.warning(
            show.plain(f"The limits on {list_names(idle)} do nothing: no chosen asset matches.")
        )
    return found


def offer_to_drop(found: dq.Case) -> None:
    """Name the assets that cut the history short, with a button that drops them."""
    short = cached(_short_histories, found.selected)
    if not short:
        return
    show.notes([alignment_note(found.selected.table)])
    offers = {f"Drop {show.plain(list_names(short[:1]))}": short[:1]}
    if len(short) > 1:
        offers[f"Drop all {len(short):,} with a short history"] = short
    with st.container(horizontal=True):
        for label, dropped in offers.items():
            kept = [name for name in found.selected.assets if name not in dropped]
            st.button(label, on_click=settings.choose_assets, args=[kept])


def _own_case(study: dq.Study, loaded: dq.PriceData) -> dq.Case:
    """The case for this run, with the losses of the last where those still hold."""
    last: dq.Case | None = st.session_state.get("case")
    own = last.changed(**vars(study)) if last and last.loaded is loaded else dq.Case(study, loaded)
    st.session_state["case"] = own
    return own


def _draw_method(alpha: bool, window: bool, frequency: bool, model: bool) -> None:
    if alpha:
        draw_level()
    if frequency:
        left, right = st.columns([2, 3], gap="xsmall") if window else (st.container(), None)
        hint = "Weekly returns suit markets that close hours apart."
        mirror(
            left.selectbox,
            "Returns",
            "frequency",
            settings.FREQUENCY.get(),
            _choose_frequency,
            help=hint,
            **settings.FREQUENCY.widget,
        )
        if right:
            settings.WINDOW.draw(
                right.number_input,
                "Window, in observations",
                step=50,
                help="The observations behind each figure. 500 trading days are about two years.",
            )
    if not model:
        return
    chosen = settings.MODEL.draw(
        st.selectbox,
        "Model type",
        help="Empirical takes the losses as they were. Filtered first rescales each asset's past "
        "losses to its volatility today, so an old crisis counts for less. Normal and Student t "
        "see only correlations and volatilities, and Student t also how heavy the tails are.",
    )
    if get_model(chosen).has_df:
        draw_df()


def _choose_frequency(frequency: str) -> None:
    """A window that the user has not changed follows the frequency: 500 months are rarely there."""
    if settings.WINDOW.get() == _USUAL_WINDOWS[settings.FREQUENCY.get()]:
        settings.WINDOW.set(_USUAL_WINDOWS[frequency])
    settings.FREQUENCY.set(frequency)


def draw_df() -> float | None:
    return settings.DF.draw(
        st.number_input,
        "Degrees of freedom ν",
        step=1.0,
        format="%g",
        placeholder="Fitted to each window",
    )


def _warn(found: dq.Case) -> None:
    signs = cached(data_warnings, found.selected)
    # A stale date comes first, as only two warnings are shown.
    warnings = list(dict.fromkeys(filter(None, [found.stale_note, *signs])))
    if settings.UNIT.get() != "equal" and found.study.holdings and not trial.WEIGHTS.is_set:
        typed = settings.typed_sizes(found.selected.assets)
        unsized = [name for name in found.selected.assets if name not in typed]
        if 0 < len(unsized) < len(found.selected.assets):
            warnings.append(f"{list_names(unsized)} has no size yet. Give it one under Holdings.")
    warnings += settings.guessed_names(found.selected.assets)
    if len(warnings) > 2:
        warnings[2:] = [f"The Data page lists {len(warnings) - 2:,} more."]
    show.notes(warnings, st.warning)
    if settings.SOURCE.get() == "yahoo" and found.loaded.warnings:
        st.button("Ask Yahoo again", on_click=sources.retry)
    if any(CHOOSE_WEEKLY in each for each in signs):
        st.button("Use weekly returns", on_click=_choose_frequency, args=["weekly"])
    offer_to_drop(found)


def _short_histories(data: dq.PriceData) -> list[str]:
    return dq.short_histories(data.table)
