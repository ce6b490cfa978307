"""The sidebar's take-away section: the report, the workbook, and saving and opening a study."""

from typing import Any

import streamlit as st

import dq_core as dq
from dq_app.dashboard import show, sources, studies, trial, url_state
from dq_app.dashboard.cache import content_key
from dq_app.dashboard.editors import drop_zone
from dq_app.dashboard.failures import explained
from dq_core.checks import list_names


def draw(loaded: dq.PriceData | None) -> None:
    """What is taken away has every setting, whichever the page shows, and any tried weights."""
    section = st.sidebar.expander("Report and study", key="share", on_change="rerun")
    if not section.open:
        return
    with section:
        if loaded:
            with explained():
                case = trial.applied(dq.Case(studies.to_study(loaded), loaded))
                hint = "Settings and holdings in a small file, without prices."
                _download("Save study", case.study.to_json(), "study.json", help=hint)
                _draw_report(case)
        drop_zone("Open a study", _open_study)


def _draw_report(case: dq.Case) -> None:
    key = content_key(case)
    if st.session_state.get("report", [None])[0] != key:
        if not st.button("Prepare report", icon=":material/description:", width="stretch"):
            return
        with show.progress("Preparing") as progress:
            report = dq.report.build_report(case, progress)
            st.session_state["report"] = key, report.to_html(), report.to_workbook()
    _, page, workbook = st.session_state["report"]
    _download("Download report", page, "report.html", type="primary")
    _download("Download workbook", workbook, "report.xlsx")


def _download(label: str, content: str | bytes, name: str, **options: Any) -> None:
    icon = ":material/download:"
    st.download_button(
        label, content, name, on_click="ignore", icon=icon, width="stretch", **options
    )


def _open_study(files: list[dq.NamedBytes]) -> None:
    study = dq.read_study(files[0])
    studies.from_study(study)
    present = {file.name for file in sources.uploads()}
    if study.source == "files" and (
        missing := [name for name in study.files if name not in present]
    ):
        sources.expect_study_files()
        url_state.notify(f"A study holds no prices. Add its files: {list_names(missing)}.")
    st.toast(show.plain(f"Opened {files[0].name}."))
