"""The script that Streamlit runs for every page."""

import logging

import streamlit as st

from dq_app.dashboard import ahead, setting, show
from dq_app.dashboard.failures import explained
from dq_app.site import SITE

# Pages of the unnamed group stand in the bar itself.
PAGES = {
    "": {
        "overview": ("Overview", "speed"),
        "monitor": ("Monitor", "monitoring"),
        "optimise": ("Optimise", "tune"),
        "backtest": ("Backtest", "history"),
    },
    "Models": {
        "elliptical": ("Elliptical", "scatter_plot"),
        "tails": ("Tails and samples", "ssid_chart"),
        "bounds": ("Bounds", "width"),
    },
    "Reference": {"data": ("Data", "table"), "method": ("Method", "menu_book")},
}
_SPACING = """<style>
[data-testid="stMainBlockContainer"] { padding-top: 4.2rem; max-width: 1500px; }
[data-testid="stSidebarUserContent"] [data-testid="stVerticalBlock"] { gap: 0.7rem; }
[role="tabpanel"] { padding-top: 0; }
[data-testid="stCaptionContainer"] { opacity: 0.75; }
@media (min-width: 768px) { [data-testid="stMainBlockContainer"] { padding-inline: 2.5rem; } }
</style>"""

ahead.call_off()
st.set_page_config(
    page_icon=str(SITE / "pages" / "icon.svg"), layout="wide", initial_sidebar_state=330
)
st.logo(str(SITE / "pages" / "logo.svg"), size="large")
st.html(_SPACING)
groups = {
    group: [
        st.Page(
            SITE / "pages" / f"{name}.py",
            title=title,
            icon=f":material/{icon}:",
            default=name == "overview",
        )
        for name, (title, icon) in pages.items()
    ]
    for group, pages in PAGES.items()
}
page = st.navigation(groups, position="top")
st.set_page_config(page_title=f"{page.title} · DQ Lab")
setting.start_run(page.title)
notices = st.container()
try:
    with explained():
        page.run()
except Exception:
    if st.get_option("client.showErrorDetails") == "full":
        raise
    logging.getLogger("dq_lab").exception("The %s page failed", page.title)
    st.error(
        "DQ Lab could not work this out, and the fault is not in your input. Your settings are "
        "kept. The details are in the terminal that runs DQ Lab."
    )
with notices:
    show.notes(setting.take_notices(), st.warning)
setting.finish_run()
