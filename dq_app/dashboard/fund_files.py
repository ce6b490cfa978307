"""Looking through funds: their issuers' holdings files, and what those show."""

from functools import partial

import streamlit as st

import dq_core as dq
from dq_app.dashboard import settings, show, sources
from dq_app.dashboard.cache import cached
from dq_app.dashboard.editors import drop_zone
from dq_core.analysis import funds
from dq_core.data.sample import example_constituents
from dq_core.data.statements.questions import HoldingsQuestion
from dq_core.presentation.csv_text import to_csv

_EXAMPLE_FUND = "SPY"
_EXAMPLE_HINT = (
    "Fifteen companies of the S&P 500, at the weights that iShares gave for its fund in April "
    "2023. That is years after the sample ends, so it shows only how this works."
)


def inside(case: dq.Case) -> funds.Inside | None:
    """What is seen through the funds that have a file, if any has."""
    if not funds.constituents(case):
        return None
    return cached(funds.inside, case, funds.company_prices(case, sources.download))


def draw(case: dq.Case, holdings: list[str]) -> None:
    """Take a file for any of the `holdings`, since not every fund is known to be one."""
    listed = settings.constituents()
    left, right = st.columns(2)
    fund = left.selectbox("Fund", sorted(holdings, key=lambda name: name not in case.funds))
    with right:
        hint = "The list that the issuer publishes, or a table headed Ticker and Weight (%)."
        drop_zone("Its holdings file", partial(_take, fund), help=hint)
    with left.container(horizontal=True):
        if fund in listed:
            others = {name: each for name, each in listed.items() if name != fund}
            label = show.plain(f"Forget the file for {fund}")
            st.button(label, on_click=settings.set_constituents, args=[others])
        elif fund == _EXAMPLE_FUND and case.study.source == "sample":
            example = dq.NamedBytes("spy-example.csv", to_csv(example_constituents()).encode())
            take = partial(_take, fund, [example])
            st.button("Use the example", on_click=take, type="primary", help=_EXAMPLE_HINT)
            st.download_button("Download it", example.content, example.name, on_click="ignore")
    if case.study.source == "yahoo":
        settings.MOST_CONSTITUENTS.draw(left.number_input, "Largest companies to fetch", step=50)
    elif case.study.source == "files":
        left.caption("Add the companies' prices to your price files.")


def _take(fund: str, files: list[dq.NamedBytes]) -> None:
    try:
        companies = dq.read_constituents(files[0])
    except HoldingsQuestion as error:
        raise error.as_refusal() from error
    settings.set_constituents(settings.constituents() | {fund: companies})
