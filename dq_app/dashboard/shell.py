"""The script that Streamlit runs for every page."""

import logging
from typing import Any

import streamlit as st

from dq_app.dashboard import ahead, show, url_state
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
[class*="st-key-download-"] button { min-height: 0; }
.st-key-trial { background: rgba(230, 159, 0, 0.14); padding-block: 0.4rem; }
@media (min-width: 768px) { [data-testid="stMainBlockContainer"] { padding-inline: 2.5rem; } }
</style>"""

ahead.call_off()
# Before the navigation, or the browser would fetch the page's Material icon from Google as its own.
st.set_page_config(
    page_icon=str(SITE / "pages" / "icon.svg"), layout="wide", initial_sidebar_state=330
)
st.logo(str(SITE / "pages" / "logo.svg"), size="large")
st.html(_SPACING)


def page_of(name: str, title: str, icon: str) -> Any:
    is_first = name == "overview"
    path = "home" if is_first else name
    script = SITE / "pages" / f"{name}.py"
    return st.Page(script, title=title, icon=f":material/{icon}:", url_path=path, default=is_first)


groups = {
    group: [page_of(name, *look) for name, look in pages.items()] for group, pages in PAGES.items()
}
# Streamlit serves the first page at / alone, and would answer /overview with "Page not found".
alias = st.Page(SITE / "pages" / "overview.py", title="Overview", visibility="hidden")
page = st.navigation(groups | {"": [*groups[""], alias]}, position="top")
st.set_page_config(page_title=f"{page.title} · DQ Lab")
url_state.start_run(page.url_path)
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
    show.notes(url_state.take_notices(), st.warning)
url_state.finish_run()
