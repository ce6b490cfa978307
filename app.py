"""The dashboard's entry point: `streamlit run app.py`."""

import streamlit as st

from dq_app.site import SHELL, keep_uploads_in_memory

keep_uploads_in_memory()
# With pages/ beside this file, a script that called st.navigation here would lose deep links.
app = st.App(SHELL)
