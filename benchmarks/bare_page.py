"""The least that Streamlit can do: one slider, and a chart of ready-made numbers."""

import os

import numpy as np
import plotly.graph_objects as go
import streamlit as st

st.set_page_config(layout="wide")
st.title("Bare")
level = st.sidebar.select_slider("Level", range(16), 8)
lines = np.random.default_rng(level).normal(size=(4, int(os.environ["N_POINTS"]))).cumsum(axis=1)
st.plotly_chart(go.Figure([go.Scatter(y=each, mode="lines") for each in lines]), key="chart")
