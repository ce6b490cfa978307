"""How would each strategy have done?"""

from dataclasses import replace

import pandas as pd
import streamlit as st

import dq_core as dq
from dq_app.dashboard import results, settings, show, sidebar, sources, url_state
from dq_app.dashboard.cache import sweep_cells
from dq_app.dashboard.failures import explained
from dq_core.analysis import backtests, comparison
from dq_core.charts import portfolio, scorecard
from dq_core.charts.base import Chart
from dq_core.portfolio.backtest import HINDSIGHT, omega_against_dq, strategies_of, with_benchmark
from dq_core.portfolio.statistics import DEFINITIONS, STATISTICS
from dq_core.presentation import backtests as words
from dq_core.presentation.formatted import Table
from dq_core.presentation.wording import counted

LEVELS = {f"{alpha:g}": f"{alpha:g}" for alpha in sidebar.LEVELS}
WINDOWS = {str(size): str(size) for size in (12, 24, 36, 60, 125, 250, 375, 500, 750, 1000, 1500)}

RECOMMENDED = "dq_same_risk"
FROM_WEALTH = ("final_wealth", "annual_return", "sharpe", "max_drawdown")

LOG = url_state.switch("log")
DQ_LEVELS = url_state.choices("dq_alphas", LEVELS, ["0.025", "0.05", "0.1"])
SWEEP_LEVELS = url_state.choices("sweep_alphas", LEVELS, ["0.025", "0.05", "0.1"])
SWEEP_WINDOWS = url_state.choices("sweep_windows", WINDOWS, ["250", "500", "750"])
STATISTIC = url_state.choice("statistic", STATISTICS, "sharpe")


def run(case: dq.Case) -> dq.Backtest:
    ready = backtests.setup(case)
    names, notes = strategies_of(case.study.strategies, ready.plan)
    labels = {name: settings.strategy_name(name) for name in names}
    result = results.backtest(ready, {name: (name, ready.plan) for name in names}, labels)
    show.notes(notes, st.warning)
    with explained():  # the strategies stand without their benchmark
        prices = backtests.benchmark_prices(case, sources.download)
        return with_benchmark(result, prices, ready.plan)
    return result


def list_notes(result: dq.Backtest) -> None:
    if not result.notes:
        return
    frame = pd.DataFrame(
        {"Note": result.notes}, pd.RangeIndex(1, len(result.notes) + 1, name="No.")
    )
    notes = Table("What happened on the way", frame)
    with st.popover(counted(len(frame), "note"), icon=":material/warning:"):
        (show.text_table if len(frame) <= show.MOST_NOTES else show.table)(notes)


def with_caveat(chart: Chart, case: dq.Case) -> Chart:
    """A chart of wealth or returns, which says so if the prices leave out dividends."""
    if not case.data.lacks_dividends:
        return chart
    return replace(chart, reading=f"{words.NO_DIVIDENDS} {chart.reading}")


def wealth(case: dq.Case) -> None:
    result = run(case)
    found, risk = comparison.differences(result), comparison.risk_taken(result, case.prices)
    with st.container(horizontal=True, vertical_alignment="center"):
        with st.container():
            show.lead(words.headline(result, found, risk))
        list_notes(result)
        LOG.draw(st.toggle, "Log scale")
    # The curves leave room on a laptop's screen for a row per strategy beneath them.
    height = max(390 - scorecard.ROW_HEIGHT * len(result.labels), 230)
    show.chart(with_caveat(portfolio.wealth_chart(result, LOG.get(), height), case))
    earned = scorecard.earnings_chart(result, words.verdict(result, found, "annual_return"))
    show.charts([scorecard.realised_chart(result, found), earned])
    if found is not None:
        with st.expander("Could it be chance?"):
            reading = f"{words.DIFFERENCES_READING} {words.RISK_TAKEN}"
            show.table(words.differences_table(result, found, risk), reading)
    with st.expander("Promised and realised DQ"):
        show.chart(portfolio.promise_chart(result))
    with st.expander("All figures"):
        reading = f"{words.tie_sentence(result)} A year has {result.periods:,} rows."
        show.table(words.backtest_table(result, short=True), reading)
        st.markdown(
            "\n".join(f"- **{words.SHORT[name]}.** {text}" for name, text in DEFINITIONS.items())
        )


def losses(case: dq.Case) -> None:
    result = run(case)
    show.chart(with_caveat(portfolio.drawdown_chart(result), case))
    show.chart(portfolio.yearly_chart(result))
    list_notes(result)


def weights(case: dq.Case) -> None:
    result = run(case)
    shown = url_state.choice("weights_of", settings.STRATEGY_LABELS, case.study.strategies[0])
    if shown.get() not in result.weights:
        shown.reset()
    name = shown.draw(st.columns(2)[0].selectbox, "Weights of", options=list(result.weights))
    show.charts([portfolio.history_chart(result, name), portfolio.concentration_chart(result)])
    list_notes(result)


def omega(case: dq.Case) -> None:
    levels = DQ_LEVELS.draw(st.multiselect, "Levels of α for DQ on expectiles")
    ready = backtests.setup(case)
    variants = omega_against_dq(ready.plan, sorted(map(float, levels)))
    result = results.backtest(ready, variants, {name: name for name in variants})
    show.chart(with_caveat(portfolio.omega_chart(result, LOG.get()), case))
    LOG.draw(st.toggle, "Log scale")
    show.table(words.backtest_table(result, short=True), HINDSIGHT)
    list_notes(result)


def sweep(case: dq.Case) -> None:
    if st.session_state["sweep is new"] and not STATISTIC.is_set:
        STATISTIC.set("dq_realised")
    st.session_state["sweep is new"] = False
    first, second, third = st.columns(3)
    alphas = sorted(map(float, SWEEP_LEVELS.draw(first.multiselect, "Levels of α")))
    windows = sorted(map(int, SWEEP_WINDOWS.draw(second.multiselect, "Windows")))
    statistic = STATISTIC.draw(third.selectbox, "Compare")
    ready = backtests.setup(case)
    names, _ = strategies_of([*case.study.strategies, "equal_weight"], ready.plan)
    with show.progress("Sweeping") as progress:
        cells = sweep_cells()
        found = dq.sweep(ready.prices, names, alphas, windows, ready.plan, cells, progress=progress)
    against = "holdings" if "holdings" in names else "equal_weight"
    gaps = comparison.sweep_gaps(found.cells, statistic, against)
    show.lead(words.sweep_sentence(gaps, statistic, against))
    first_chart, *others = portfolio.sweep_charts(found.cells, statistic, against)
    if statistic in FROM_WEALTH:
        first_chart = with_caveat(first_chart, case)
    show.charts([first_chart, *others], per_row=3)
    show.notes(found.notes, st.warning)
    with st.expander("Caveats"):
        st.markdown(
            f"Every setting starts on {found.start:%Y-%m-%d}, so that they can be compared. They "
            f"share one history, so they are not independent trials. {HINDSIGHT}"
        )


def draw_strategies() -> None:
    chosen = settings.STRATEGY_LIST.get()
    picker, *offer, benchmark = st.columns([4, 1] if RECOMMENDED in chosen else [3, 1, 1])
    settings.STRATEGY_LIST.draw(
        picker.multiselect,
        "Strategies",
        format_func=settings.strategy_name,
        placeholder="Choose strategies",
        label_visibility="collapsed",
    )
    if offer:
        offer[0].button(
            "Recommended rule",
            icon=":material/add:",
            help="Add the rule that Optimise recommends: a lower DQ, with the risk taken kept.",
            on_click=settings.STRATEGY_LIST.set,
            args=[[*chosen, RECOMMENDED]],
            width="stretch",
        )
    settings.BENCHMARK.draw(
        benchmark.text_input,
        "Benchmark",
        placeholder="Benchmark, like SPY"
        if settings.SOURCE.get() == "yahoo"
        else "Benchmark ticker",
        label_visibility="collapsed",
    )


VIEWS = {
    "wealth": ("DQ and wealth", wealth),
    "losses": ("Drawdowns and years", losses),
    "weights": ("Weights", weights),
    "omega": ("Omega against DQ", omega),
    "sweep": ("Robust or lucky?", sweep),
}

show.header("Backtest", "How would each strategy have done?")
draw_strategies()
case = sidebar.case(optimiser=True, backtest=True)
view = show.view("backtest", VIEWS)
# The sweep opens on DQ. Only a link straight to it that names no statistic means Sharpe ratios.
st.session_state.setdefault("sweep is new", view is not sweep)
view(case)
