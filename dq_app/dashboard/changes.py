"""A change in DQ, which Overview and Monitor both show: a chart, with its tables behind it."""

import streamlit as st

import dq_core as dq
from dq_app.dashboard import show
from dq_core.analysis.change import Change
from dq_core.analysis.money import money
from dq_core.charts.changes import change_chart
from dq_core.presentation.changes import change_reading, change_table, named_days_table


def show_change(change: Change, case: dq.Case) -> None:
    show.chart(change_chart(change))
    with st.expander("The figures behind the change"):
        show.text_table(change_table(change), change_reading(change))
        if days := named_days_table(change, money(case)):
            show.text_table(days, "These account for half or more of their part of the change.")
