"""The dashboard's entry point: `streamlit run app.py`."""

import streamlit as st

from dq_app.site import SHELL, prepare_server

prepare_server()
# With pages/ beside this file, a script that called st.navigation here would lose deep links.
app = st.App(SHELL)
