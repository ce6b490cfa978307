"""Which weights are best diversified now, and what would I trade?"""

from typing import TypeAlias

import pandas as pd
import streamlit as st

import dq_core as dq
from dq_app.dashboard import settings, show, sidebar, trial, url_state
from dq_app.dashboard.cache import cached
from dq_app.dashboard.failures import explained
from dq_app.dashboard.mirrors import mirror
from dq_app.site import SITE
from dq_core.analysis import advice, proposals
from dq_core.charts import portfolio
from dq_core.charts.drivers import MOST_SHOWN
from dq_core.charts.proposal import trades_chart
from dq_core.presentation import proposal as words

STRATEGY = url_state.choice("strategy", settings.STRATEGY_LABELS)
SIDE_BY_SIDE = url_state.choices(
    "beside",
    settings.STRATEGY_LABELS,
    ["dq_expectile", "dq_es", "dr_sd", "markowitz"],
)
CURVE = url_state.switch("trading_curve")

Proposals: TypeAlias = dict[str, proposals.Proposal]

ALL_ROWS = 564  # pixels, for the table of before and after


def propose(case: dq.Case, names: list[str]) -> Proposals:
    """The proposals by label. A strategy that finds no weights is left out, with a note."""
    found = {}
    for name in names:
        label = settings.strategy_name(name)
        try:
            task = f"Optimising and holding out: {label}"
            found[label] = show.computed(task, proposals.propose, case, name)
        except dq.DQError as error:
            show.notes([f"{label} is left out. {error}"])
    return found


def every_figure(case: dq.Case, found: Proposals, title: str, reading: str) -> None:
    table = cached(words.before_and_after_table, case, found, title)
    show.table(table, reading + words.zero_sentence(table), ALL_ROWS)
    show.notes(note for each in found.values() for note in each.notes if note != case.stale_note)


def cards(case: dq.Case, found: Proposals, leading: str = "") -> None:
    """The key figures of each portfolio. The `leading` one has had its alerts and its button."""
    figures = words.key_figures(case, found).as_text()
    if leading and not found[leading].has_trades:  # it would repeat the current figures
        figures = figures.drop(leading)
    for column, (label, row) in zip(st.columns(len(figures)), figures.iterrows(), strict=True):
        other = found.get(str(label)) if label != leading else None
        with column.container(border=True, gap="xsmall", height="stretch"):
            st.markdown(f"**{show.plain(label)}**")
            show.notes(words.alerts(other) if other else [], st.warning)
            with st.container(horizontal=True, gap="small"):
                for name, text in row.items():
                    st.metric(str(name), text, width="content")
            own = found.get(str(label))
            show.caption(words.tested_words(own) if own else words.returns_note(case))
            if other and other.has_trades:
                trial.offer("Try it", case, other.optimum.weights.to_dict(), str(label))


def trading_curves(case: dq.Case, found: Proposals) -> None:
    names = {each.optimum.strategy: label for label, each in found.items() if each.held}
    if not names or not CURVE.draw(st.toggle, "Show what each trade buys"):
        return
    curves = {}
    for name, label in names.items():
        curves[name] = show.computed(f"Limiting the trades: {label}", proposals.curve, case, name)
    show.chart(portfolio.trading_chart(curves, names))


def recommend(case: dq.Case) -> advice.Advice:
    advised = show.computed("Optimising", advice.advise, case)
    show.notes(words.alerts(advised.proposal), st.warning)
    show.lead(words.advice_sentence(advised))
    return advised


def suggest(case: dq.Case, helpers: pd.DataFrame) -> None:
    show.caption(words.adding_sentence(helpers))
    for asset in helpers.index:
        trial.offer(f"Try {asset}", case, advice.with_position(case, asset))


def actions(case: dq.Case, advised: advice.Advice) -> None:
    if not advised.is_to_trade:
        suggest(case, advised.helpers)
    if advised.proposal.has_trades:
        weights = advised.proposal.optimum.weights.to_dict()
        trial.offer("Try these weights", case, weights, primary=advised.is_to_trade)


def proposal(case: dq.Case) -> None:
    if len(case.data.assets) == 1:
        show.lead(words.ONE_HOLDING)
        with st.container(horizontal=True, vertical_alignment="center"):
            suggest(case, cached(advice.helpers, case))
        return
    found: Proposals = {}
    leading = ""
    lead, buttons = st.container(), st.container(horizontal=True, vertical_alignment="center")
    with lead, explained():  # if the risk cannot be kept, the rest is still of use
        advised = recommend(case)
        leading = words.advice_label(advised)
        found[leading] = advised.proposal
        with buttons:
            actions(case, advised)
    free = settings.FREE_ADVICE
    hint = "The holdings carry as much risk, one by one, as yours. Only the pooling changes."
    mirror(
        buttons.toggle,
        "Keep my risk",
        "keep",
        not free.get(),
        lambda on: free.set(not on),
        help=hint,
    )
    is_same = leading and STRATEGY.get() == found[leading].optimum.strategy
    others = propose(case, ["dq_expectile" if is_same else STRATEGY.get()])
    # A strategy that the user or a link has asked for belongs in the picture.
    drawn = found | others if STRATEGY.is_set or not found else found
    if found := found | others:
        show.chart(trades_chart(drawn))
        cards(case, found, leading)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        labels = {name: settings.strategy_name(name) for name in dq.STRATEGIES}
        about = dq.STRATEGIES[STRATEGY.get()].about
        STRATEGY.draw(st.selectbox, "Compare with", format_func=labels.get, width=260, help=about)
        if st.button("Backtest both"):
            settings.STRATEGY_LIST.set([each.optimum.strategy for each in found.values()])
            st.switch_page(SITE / "pages" / "backtest.py")
    if found:
        evidence(case, found)


def evidence(case: dq.Case, found: Proposals) -> None:
    with st.expander("The trades"):
        for label, each in found.items():
            show.table(words.trades_table(each.trades, f"Trades: {label}"), words.TRADES_READING)
    with st.expander("How they were tested"):
        show.points(f"{name}: {meaning}" for name, meaning in words.KEY_FIGURES.items())
        show.points(
            f"{label}. {words.lead_sentence(case, each)} "
            f"{words.status_sentence(case, each.optimum)}"
            for label, each in found.items()
        )
        every_figure(case, found, "Before and after", cached(words.risk_sentence, case, found))
    with explained():
        trading_curves(case, found)


def frontier(case: dq.Case) -> None:
    inputs = {
        key: each for key, each in case.optimiser_inputs.items() if key not in ("model", "tuning")
    }
    found = show.computed("Tracing the frontier", dq.expectile_frontier, **inputs)
    show.chart(portfolio.frontier_chart(found, case.data.in_money))
    if case.study.model_type.is_elliptical:
        st.caption("The frontier uses the observed losses, and not the normal or t model.")


def side_by_side(case: dq.Case) -> None:
    lead = st.container()
    names = SIDE_BY_SIDE.draw(st.multiselect, "Strategies", format_func=settings.strategy_name)
    if not names:
        st.info("Choose at least one strategy.")
    if not (found := propose(case, names)):
        return
    with lead:
        show.lead(words.gains_sentence(found))
    show.notes(
        (f"{label}: {alert}" for label, each in found.items() for alert in words.alerts(each)),
        st.warning,
    )
    reading = (
        "Only the first three rows are from observations that a strategy did not see. In the "
        "others, each strategy is flattered on its own index, and returns are no forecast."
    )
    show.table(words.key_figures(case, found), words.key_reading(case))
    show.chart(trades_chart(found, most=MOST_SHOWN))
    with st.expander("Every index"):
        every_figure(case, found, "Every index", reading)


VIEWS = {
    "proposal": ("Proposal", proposal),
    "frontier": ("Frontier", frontier),
    "compare": ("Strategies side by side", side_by_side),
}

show.header("Optimise", "What would I trade?")
case = sidebar.case(optimiser=True)
show.view("optimise", VIEWS)(case)
