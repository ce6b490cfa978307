"""How far do the holdings offset each other, is that changing, and what could help?"""

import pandas as pd
import streamlit as st

import dq_core as dq
from dq_app.dashboard import fund_files, results, settings, show, sidebar, sources, trial, url_state
from dq_app.dashboard.cache import cached
from dq_app.dashboard.changes import show_change
from dq_app.dashboard.failures import explained
from dq_core.analysis import advice, crises
from dq_core.analysis.headline import Headline, first_screen
from dq_core.analysis.money import money
from dq_core.analysis.standing import Standing, standing_today, with_past
from dq_core.analysis.windows import quotients_after, with_candidates
from dq_core.charts import drivers, indices
from dq_core.charts import standing as pictures
from dq_core.charts.crises import crises_charts, episode_chart
from dq_core.checks import list_names
from dq_core.data.yahoo.tickers import parse_tickers
from dq_core.presentation import crises as crisis_words
from dq_core.presentation import headline as words
from dq_core.presentation import inside, proposal, tables
from dq_core.presentation.evidence import MEANING, evidence
from dq_core.presentation.wording import NO_BAD_DAYS, figure, short, zero_note

TAB = url_state.text("overview")
POSITION = url_state.number("position", advice.POSITION, 0.01, 0.25)
CANDIDATES = url_state.text("candidates")
DETAIL = url_state.choice(
    "detail",
    {"each": "Each holding", "pairs": "Pairs", "groups": "Groups", "funds": "Inside funds"},
)
OWN_DATES = "Your dates"
SHOWN = "expectile"  # the one measure of the first tab


def open_detail(detail: str) -> None:
    TAB.set("holdings")
    DETAIL.set(detail)


def today(case: dq.Case) -> None:
    """The verdict is drawn first, while the history is being worked out."""
    own = trial.before()
    found = show.computed("Measuring", first_screen, case, measures=SHOWN)
    stands = cached(standing_today, case)
    verdict(case, found, stands, own)
    with show.progress("Rolling the window") as progress:
        rolling = results.rolling(case, progress, SHOWN)
        old_rolling = results.rolling(own, progress, SHOWN) if own else None
    trend(case, rolling, old_rolling)
    if found.story:
        show_change(found.story, case)
    with st.expander("What the verdict rests on"):
        change = words.change_sentence(found) if case.data.is_dated else None
        points = evidence(found, with_past(stands, rolling))
        show.points([words.basis_sentence(case), *points, change])


def verdict(case: dq.Case, found: Headline, stands: Standing, own: dq.Case | None) -> None:
    seen = None
    before = cached(standing_today, own) if own else None
    with explained():
        seen = fund_files.inside(case)
    show.lead(words.lead_sentence(stands, seen))
    show.notes([case.sample_note(), inside.unlike_warning(seen)], st.warning)
    left, right = st.columns([1, 2.06])
    with left.container(border=True, gap="xsmall", height="stretch"):
        st.metric(
            "Diversification quotient",
            figure(stands.quotient),
            delta=f"was {figure(before.quotient)}" if before else None,
            delta_color="off",
            delta_arrow="off",
            help=MEANING,
        )
        show.caption("" if before else words.year_sentence(found))
        if note := inside.funds_note(stands.funds, seen):
            show.caption(note)
            st.button("Look through", on_click=open_detail, args=["funds"])
    with right:
        scale = pictures.scale_chart(found, stands, words.window_words(case), seen, before)
        show.chart(scale, "stretch")
    three = pictures.bad_days_chart, pictures.cost_chart, pictures.held_chart
    show.charts([draw(stands, before) for draw in three], per_row=3)


def trend(case: dq.Case, rolling: pd.DataFrame, before: pd.DataFrame | None) -> None:
    study = case.study
    if not case.data.is_dated:
        model = case.weights, case.window_model, study.df
        by_level = cached(dq.dq_by_level, case.model_window, None, *model)
        show.chart(indices.level_chart(by_level, study.alpha))
        return
    bands = results.bands(case) if settings.BANDS.get() else None
    old = None if before is None else before["dq_expectile"]
    show.chart(indices.trend_chart(rolling, study.alpha, bands, old))
    settings.BANDS.draw(st.toggle, "Show 90% intervals")
    results.prepare_other_levels(case, SHOWN)


def in_a_crisis(case: dq.Case) -> None:
    if not case.data.is_dated:
        st.info("These data have no dates, and so no crises. The next tabs show the worst rows.")
        return
    episodes, worth = {each.name: each for each in cached(crises.crises, case)}, money(case)
    worst = max(episodes, key=lambda name: episodes[name].loss, default=OWN_DATES)
    names = {name: name for name in [*episodes, OWN_DATES]}
    place = st.container()
    picker, left, right = st.columns(3)
    chosen = url_state.choice("crisis", names, worst).draw(picker.selectbox, "Look closer at")
    if chosen == OWN_DATES:
        year_ago, last = crises.last_year(case)
        first, final = url_state.day("crisis_from", year_ago), url_state.day("crisis_to", last)
        start = first.draw(left.date_input, "From the close of") or case.data.table.index[0].date()
        end = final.draw(right.date_input, "To the close of") or last
        with explained():
            episodes[OWN_DATES] = cached(crises.episode, case, start, end, OWN_DATES)
    if chosen in episodes:
        show.chart(episode_chart(episodes[chosen], case.data.in_money))
        st.markdown(show.plain(crisis_words.episode_sentence(episodes[chosen], worth)))
    if shown := list(episodes.values()):
        reading = crisis_words.crises_reading(case)
        with place:
            show.lead(crisis_words.worst_sentence(shown, worth))
            show.charts(crises_charts(shown, worth, reading))
        with st.expander("The figures for each crisis"):
            show.table(crisis_words.crises_table(shown, worth), reading)


def say_if_observed(case: dq.Case, even_if_filtered: bool = False) -> None:
    kind = case.study.model_type
    if kind.is_elliptical or (even_if_filtered and kind.is_filtered):
        st.caption("This view uses the observed losses, whatever the model type.")


def explain_zeros(quotients: pd.DataFrame) -> None:
    if note := zero_note(quotients):
        show.caption(f"Some of these figures rest on a DQ of 0.{note}")


def holdings(case: dq.Case) -> None:
    left, right = st.columns([3, 2])
    detail = DETAIL.draw(left.segmented_control, "Look at")
    if detail == "funds":
        through_funds(case)
        return
    if case.n_held == 1:
        st.info("One holding has nothing to offset. If it is a fund, look inside it.")
        return
    if detail == "groups":
        groups(case)
    else:
        measure = settings.MEASURE.draw(right.segmented_control, "DQ on")
        (pairs if detail == "pairs" else each_holding)(case, measure)
    say_if_observed(case)


def each_holding(case: dq.Case, measure: str) -> None:
    arguments = case.model_window, case.study.alpha, measure, case.weights
    effects = cached(dq.holding_effects, *arguments)
    show.lead(inside.effects_sentence(effects))
    explain_zeros(quotients_after(case, measure, effects))
    show.charts(
        [drivers.effect_chart(effects, each, measure) for each in ("removed", "one_point_more")]
    )
    with st.expander("The figures for each holding"):
        reading = "DQ ignores scale, so it cannot be split into shares per holding."
        show.table(tables.effects_table(effects), reading)


def pairs(case: dq.Case, measure: str) -> None:
    largest = case.model_window[case.largest_holdings(drivers.MOST_SHOWN).columns]
    quotients = show.computed("Pairing", dq.pairwise_dq, largest, case.study.alpha, measure)
    show.lead(inside.pairs_sentence(quotients))
    explain_zeros(quotients)
    show.charts(drivers.pair_charts(quotients, largest, measure))
    if largest.shape[1] < case.n_held:
        st.caption(f"These are the {largest.shape[1]} largest holdings.")


def groups(case: dq.Case) -> None:
    named, unit = case.groups | settings.sectors(case.data.assets, case.loaded), short(case.period)
    between, table = cached(dq.group_dq, case.model_window, named, case.study.alpha, case.weights)
    if len(table) < 2:
        st.info(
            "This needs two sectors or asset classes. Give each holding one in a holdings file."
        )
        return
    show.lead(inside.groups_sentence(table, unit))
    explain_zeros(inside.groups_table(between, table, unit).frame[["DQ"]])
    show.charts(drivers.groups_charts(between, table, unit))


def through_funds(case: dq.Case) -> None:
    with explained():
        if seen := fund_files.inside(case):
            show.lead(inside.through_sentence(seen))
            show.notes([inside.unlike_warning(seen)], st.warning)
            if not seen.seen.routes.empty:
                show.chart(drivers.exposures_chart(seen.seen.routes))
            show.caption(inside.unseen_note(seen))
        else:
            show.lead("Give a fund's holdings file, and the pooling inside it is counted too.")
    fund_files.draw(case, list(case.shares.index))


def days(case: dq.Case) -> None:
    measure = settings.MEASURE.draw(st.segmented_control, "DQ on")
    passed = dq.excess_days(case.latest, case.study.alpha, measure, case.weights)
    if passed.empty:
        st.info(NO_BAD_DAYS)
        return
    show.lead(inside.days_sentence(passed, case.period))
    reading = "The worst holding went furthest past its own capital."
    show.table(tables.days_table(passed, case.data.in_money), reading)
    say_if_observed(case, even_if_filtered=True)


def candidates(case: dq.Case) -> None:
    left, right = st.columns(2)
    measure = settings.MEASURE.draw(left.segmented_control, "DQ on")
    position = POSITION.draw(right.slider, "Size of the new position", step=0.01, format="percent")
    extra = None
    if case.study.source == "yahoo":
        typed = parse_tickers(
            CANDIDATES.draw(st.text_input, "Tickers to try", placeholder="KO, JNJ, GLD")
        )
        extra = sources.download(typed) if typed else None
        show.notes(extra.warnings if extra else [], st.warning)
    losses, lacking = with_candidates(case, extra)
    ranking = cached(dq.rank_candidates, losses, case.weights, case.study.alpha, measure, position)
    if ranking.empty:
        st.info("Every loaded asset is held. Load more than you hold, and they are ranked here.")
    else:
        show.lead(proposal.candidates_sentence(ranking, position))
        with st.container(horizontal=True, vertical_alignment="bottom"):
            asset = st.selectbox("Candidate", ranking.index, width=220)
            weights = advice.with_position(case, asset, position)
            trial.offer("Try these weights", case, weights, primary=True)
        if mirrored := advice.mirrored_holding(case, losses, asset):
            show.notes([proposal.inverse_sentence(mirrored, asset)], st.warning)
        explain_zeros(ranking[["dq"]])
        show.chart(drivers.candidates_chart(ranking, position, measure))
        with st.expander("The figures for each candidate"):
            show.table(tables.candidates_table(ranking))
    say_if_observed(case)
    if lacking:
        show.caption(f"Left out for lack of prices in the window: {list_names(lacking)}.")


VIEWS = {
    "trend": ("Today", today),
    "crises": ("In a crisis", in_a_crisis),
    "holdings": ("Holdings and pairs", holdings),
    "days": ("Worst days", days),
    "candidates": ("What could help", candidates),
}

show.header("Overview", "How diversified is this portfolio?")
if TAB.get() == "pairs":  # links to the pairs keep working
    open_detail("pairs")
case = sidebar.case(marks_trial=TAB.get() in ("", "trend"))
with explained():
    show.view("overview", VIEWS)(case)
if len(case.selected.assets) == 1 and not case.funds:  # it may be a fund all the same
    fund_files.draw(case, case.selected.assets)
