"""How have the indices moved, and how do portfolios, levels and models compare?"""

from collections.abc import Sequence

import pandas as pd
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

import dq_core as dq
from dq_app.dashboard import results, settings, show, sidebar, sources, url_state
from dq_app.dashboard.cache import cached
from dq_app.dashboard.changes import show_change
from dq_app.dashboard.data_controls import ready_made
from dq_app.dashboard.failures import explained
from dq_core.analysis.change import explain_change
from dq_core.analysis.windows import modelled
from dq_core.charts import indices
from dq_core.checks import row_name
from dq_core.data.holdings import parse_sizes
from dq_core.measures.registry import DQ_LABELS, DR_LABELS, MODEL_TYPES
from dq_core.measures.rolling import rolling_dr_variance
from dq_core.presentation import tables
from dq_core.presentation.changes import cause_sentence, verdict_sentence
from dq_core.presentation.headline import today_sentence
from dq_core.presentation.wording import zero_note
from dq_core.progress import Progress

SHOW_DR, CRISES = url_state.switch("dr"), url_state.switch("crises", True)
SECOND_ALPHA = url_state.number("alpha2", 0.01)
TYPED = url_state.text("portfolios", most_lines=20)
EQUAL = "The same stocks, equally weighted"  # as links spell it


def over_time(case: dq.Case) -> None:
    with show.progress("Rolling the window") as progress:
        rolling = results.rolling(case, progress)
    show.lead(today_sentence(rolling))
    names = [*DQ_LABELS, "loss_gain", *(DR_LABELS if SHOW_DR.get() else [])]
    bands = results.bands(case) if settings.BANDS.get() else None
    chart = indices.rolling_chart(rolling, case.study.alpha, names, bands, CRISES.get(), height=480)
    place = st.container()
    with st.container(horizontal=True, gap="medium"):
        hint = "The diversification ratio: pooled risk over the sum of the holdings' risks."
        SHOW_DR.draw(st.toggle, "Add DR", help=hint)
        settings.BANDS.draw(st.toggle, "Show 90% intervals")
        CRISES.draw(st.toggle, "Mark crises")
    with place:
        show.chart(chart)
    results.prepare_other_levels(case)


def levels(case: dq.Case) -> None:
    with st.columns(2)[1]:
        second = sidebar.draw_level(SECOND_ALPHA, "Second level of α")
    cases = [case] if second == case.study.alpha else [case, case.changed(alpha=second)]
    show.notes([each.sample_note() for each in cases[1:]], st.warning)
    with show.progress("Rolling the window") as progress:
        rolled = [(each.study.alpha, results.rolling(each, progress)) for each in cases]
    show.charts(indices.side_by_side(rolled, [*DQ_LABELS, "loss_gain"], CRISES.get()))


def rivals(case: dq.Case, columns: Sequence[DeltaGenerator]) -> dict[str, dq.Case]:
    """The portfolios that the user wants beside the current one."""
    ready = ready_made(case.study)
    usual = ("60/40",) if case.study.sample == "funds" else ("Technology", "Financials")
    default = [name for name in usual if name in ready]
    labels = {name: name for name in ready} | {EQUAL: "The same assets, equally weighted"}
    ready[EQUAL] = dict.fromkeys(case.data.assets, 1.0)
    chosen = url_state.choices("compare", labels, default)
    left, right, _ = columns
    wanted = {labels[name]: ready[name] for name in chosen.draw(left.multiselect, "Compare with")}
    example = ", ".join(f"{name} 50" for name in case.data.assets[:2])
    typed = TYPED.draw(
        right.text_area, "Or type your own, one per line", height=68, placeholder=example
    )
    found = {}
    with explained():
        wanted |= {line.strip(): parse_sizes(line) for line in typed.splitlines() if line.strip()}
        for name, sizes in wanted.items():
            data = sources.download(list(sizes)) if case.study.source == "yahoo" else None
            show.notes(data.warnings if data else [], st.warning)
            found[name] = case.with_holdings(sizes, data)
    return found


def portfolios(case: dq.Case) -> None:
    columns = st.columns([3, 3, 2])
    others = rivals(case, columns)
    chosen = url_state.choice("index", indices.PORTFOLIO_INDICES, f"dq_{settings.MEASURE.get()}")
    index = chosen.draw(columns[2].selectbox, "Index")
    with show.progress("Comparing") as progress:
        cases = {"Yours": case} | others
        rolled = {name: with_index(each, index, progress) for name, each in cases.items()}
        gaps = {
            name: difference(case, each, progress)[index.removeprefix("dq_")]
            for name, each in others.items()
            if index in DQ_LABELS
        }
    if case.data.is_dated:
        show.chart(indices.portfolios_chart(rolled, index, CRISES.get()))
    latest = pd.DataFrame({name: each.iloc[-1] for name, each in rolled.items()}).T
    if gaps:
        table = tables.difference_table("Each portfolio less yours", gaps, "Portfolio")
        reading = "In the last window. Below zero, it is better diversified than yours."
        show.table(table, reading + zero_note(latest[[index]]))
    latest = latest.rename(columns=indices.PORTFOLIO_INDICES)
    reading = "Lower is better." + zero_note(latest[[*DQ_LABELS.values()]])
    show.table(tables.comparison_table("Every index in the last window", latest), reading)


def with_index(case: dq.Case, index: str, progress: Progress) -> pd.DataFrame:
    rolling = results.rolling(case, progress)
    if index in rolling:
        return rolling
    arguments = case.losses, case.window, case.weights, case.study.model
    return rolling.join(cached(rolling_dr_variance, *arguments))


def difference(first: dq.Case, second: dq.Case, progress: Progress) -> dict[str, dq.Interval]:
    return cached(
        dq.difference_intervals,
        first.model_window,
        second.model_window,
        first.study.alpha,
        first_weights=first.weights,
        second_weights=second.weights,
        model=first.window_model,
        df=first.study.df,
        progress=progress,
    )


def model_types(case: dq.Case) -> None:
    left, right = st.columns(2)
    measure = settings.MEASURE.draw(left.segmented_control, "DQ on")
    with right:
        df = settings.DF.get() if case.study.model_type.has_df else sidebar.draw_df()
    rolled = {}
    with explained(), show.progress("Fitting each window") as progress:
        for model, kind in MODEL_TYPES.items():
            other = case.changed(model=model, df=df if kind.has_df else None)
            rolled[model] = results.rolling(other, progress)
    if rolled:
        show.chart(indices.models_chart(rolled, measure, CRISES.get()))


def pick_window(case: dq.Case, key: str, label: str, default: pd.DataFrame) -> pd.DataFrame:
    day = url_state.day(key, default.index[-1].date())
    return case.window_on(day.draw(st.date_input, label) or default.index[-1])


def one_date(case: dq.Case) -> None:
    study, (left, right), losses = case.study, st.columns(2), case.model_window
    measure = settings.MEASURE.draw(right.segmented_control, "Risk measure")
    if case.data.is_dated:
        with left:
            rows = pick_window(case, "date", "Window ending on", case.latest).index
        losses = modelled(case, rows[-1], rows)
        st.caption(
            f"The window runs from {row_name(losses.index[0])} to {row_name(losses.index[-1])}."
        )
    model = case.weights, case.window_model, study.df
    by_level = cached(dq.dq_by_level, losses, None, *model)
    risk = cached(dq.pooled_risk, losses, study.alpha, measure, *model)
    show.charts(
        [indices.level_chart(by_level, study.alpha), indices.gap_chart(risk, case.data.in_money)]
    )


def two_dates(case: dq.Case) -> None:
    left, right = st.columns(2)
    earlier = case.losses.head(case.window) if case.year_earlier is None else case.year_earlier
    with left:
        before = pick_window(case, "date2", "From the window ending on", earlier)
    with right:
        after = pick_window(case, "date", "To the window ending on", case.latest)
    start, end = sorted(each.index[-1] for each in (before, after))
    if start == end:
        st.info("Both dates give the same window. Choose two dates, or start the history earlier.")
        return
    change = show.computed("Comparing", explain_change, case, start, end)
    show.lead(verdict_sentence(change))
    st.markdown(show.plain(cause_sentence(change, f"on {row_name(start)}")))
    show_change(change, case)


VIEWS = {
    "indices": ("Indices", over_time),
    "levels": ("Two levels", levels),
    "portfolios": ("Portfolios", portfolios),
    "models": ("Model types", model_types),
    "date": ("One window", one_date),
    "change": ("Is a change real?", two_dates),
}

show.header("Monitor", "How have the indices moved, and how do they compare?")
case = sidebar.case()
show.notes([case.sample_note()], st.warning)
show.view(
    "monitor", VIEWS if case.data.is_dated else {key: VIEWS[key] for key in ("date", "portfolios")}
)(case)
