"""What was loaded, and what was done to it?"""

import streamlit as st

import dq_core as dq
from dq_app.dashboard import file_choices, holdings_file, settings, show, sidebar
from dq_app.dashboard.cache import cached
from dq_app.dashboard.failures import explained
from dq_core.charts.drivers import MOST_SHOWN, coverage_chart
from dq_core.checks import row_name
from dq_core.data.alignment import one_per_span
from dq_core.data.files import limits
from dq_core.data.quality import data_warnings
from dq_core.presentation import tables
from dq_core.presentation.csv_text import to_csv
from dq_core.presentation.formatted import Table


def summary(case: dq.Case) -> None:
    with explained():
        sidebar.offer_to_drop(case)
        rows = case.losses.index
        span = f" from {row_name(rows[0])} to {row_name(rows[-1])}" if case.data.is_dated else ""
        show.lead(f"{len(case.data.assets):,} assets share {len(rows):,} {case.period}s{span}.")
    show.caption(f"Source: {case.loaded.source}.")
    left, right = st.columns(2)
    with left.container(border=True, height="stretch"):
        st.markdown("**How it was read**")
        show.notes(case.reading_notes(), st.markdown)
        if notes := holdings_file.notes():
            st.markdown("**How the holdings were read**")
            show.notes(notes, st.markdown)
    with right.container(border=True, height="stretch"):
        st.markdown("**What looks wrong in the prices**")
        # The other pages' warnings come from the same entry of the cache.
        held = case.study.holdings
        warnings = [*cached(data_warnings, case.selected), *(held.warnings if held else ())]
        show.notes(warnings, st.warning)
        if not warnings:
            st.markdown(
                "Nothing: no repeated dates, non-positive or stale prices, "
                "suspect jumps or mixed currencies."
            )


def details(selected: dq.PriceData, loaded: dq.PriceData) -> None:
    table = selected.table
    if loaded.is_dated:
        drawn = table if table.shape[1] <= MOST_SHOWN else one_per_span(table)
        show.chart(coverage_chart(dq.coverage(drawn), dq.short_histories(drawn)))
    sectors = settings.sectors(selected.assets, loaded)
    show.table(
        tables.coverage_table(dq.coverage(table), selected, sectors),
        "A gap is a row inside an asset's history on which only others have a value.",
    )
    kind = "prices" if loaded.scenarios is None else "losses"
    section = st.expander(f"**The last {kind} as read**", key="last rows", on_change="rerun")
    if not section.open:
        return
    with section:
        st.dataframe(Table("", table.tail(8), numbers=",.6g").as_text())
        st.download_button(
            "All rows as CSV",
            lambda: to_csv(table),
            "data.csv",
            on_click="ignore",
            icon=":material/download:",
        )


show.header("Data", "What was loaded, and what was done to it?")
above, raw, below = st.container(), st.container(), st.container()
with above, explained():
    case = sidebar.case(alpha=False, window=False, model=False, warn=False)
    selected = case.selected
    summary(case)
    with below:
        details(selected, case.loaded)
# The raw table is needed most when the files could not be read.
with raw:
    file_choices.draw()
st.caption(f"Limits: {limits.SUMMARY}.")
