"""How pages show charts, tables, notes and progress."""

import re
import string
import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any, Literal, ParamSpec, TypeVar

import pandas as pd
import streamlit as st

from dq_app.dashboard import grids, mirrors, url_state
from dq_app.dashboard.cache import cached
from dq_core.charts.base import PLOTLY_CONFIG, Chart
from dq_core.presentation.csv_text import to_csv
from dq_core.presentation.formatted import Table
from dq_core.progress import Progress

P = ParamSpec("P")
T = TypeVar("T")

# Streamlit turns these into links, icons and arrows even when they are escaped.
_ACTIVE = re.compile(r"(:(?=//|[\w+-]+[:/])|www(?=\.)|@|[<>~-](?=[>=-]))", re.IGNORECASE)
_PUNCTUATION = re.compile(f"([{re.escape(string.punctuation)}])")
MOST_NOTES = 30


def plain(text: object) -> str:
    """Markdown that shows as `text`, whatever a file or a user has put in it."""
    joined = _ACTIVE.sub("\\1\u2060", " ".join(str(text).split()))
    return _PUNCTUATION.sub(r"\\\1", joined)


def header(title: str, question: str) -> None:
    with st.container(horizontal=True, vertical_alignment="bottom", gap="small"):
        st.title(title, anchor=False, width="content")
        st.caption(question, width="content")


def lead(sentence: str) -> None:
    """The page's answer."""
    st.markdown(f"#### {plain(sentence)}", anchors=False)


def caption(text: str) -> None:
    if text:
        st.caption(plain(text))


def notes(texts: Iterable[str | None], box: Callable[[str], Any] = st.info) -> None:
    """One box for all the texts, if there are any."""
    lines = [plain(text) for text in dict.fromkeys(texts) if text]
    if len(lines) > MOST_NOTES:
        lines[MOST_NOTES:] = [f"… and {len(lines) - MOST_NOTES:,} more."]
    if lines:
        box(lines[0] if len(lines) == 1 else "\n".join(f"- {line}" for line in lines))


def points(texts: Iterable[str | None]) -> None:
    """A plain list."""
    notes(texts, st.markdown)


def chart(drawn: Chart, height: Literal["content", "stretch"] = "content") -> None:
    with st.container(border=True, gap="xsmall", height=height):
        _heading(drawn.title, drawn.data, drawn.details)
        # The figure is sent last: anything that follows it makes the browser draw it twice.
        place = st.container()
        caption(drawn.reading)
    key = f"chart: {drawn.title}"
    place.plotly_chart(drawn.figure, key=key, config=dict(PLOTLY_CONFIG), alt=drawn.title)


def charts(drawn: Sequence[Chart], per_row: int = 2) -> None:
    """Side by side on a wide screen, and one below the other on a phone."""
    for first in range(0, len(drawn), per_row):
        for column, each in zip(st.columns(min(per_row, len(drawn))), drawn[first:], strict=False):
            with column:
                chart(each, "stretch")


def table(shown: Table, reading: str = "", height: int | None = None, details: str = "") -> None:
    cells, columns = grids.for_grid(shown)
    with st.container(border=True, gap="xsmall"):
        _heading(shown.title, shown.frame, details)
        st.dataframe(
            cells,
            height=height or "auto",
            hide_index=True,
            column_config=columns,
            placeholder="–",
            alt=shown.title,
        )
        caption(reading)


def text_table(shown: Table, reading: str = "") -> None:
    """A small table of words, which wrap on a narrow screen."""
    with st.container(border=True, gap="xsmall"):
        _heading(shown.title, shown.frame)
        st.table(shown.frame.reset_index().map(plain).rename(columns=plain), hide_index=True)
        caption(reading)


def view(key: str, views: Mapping[str, tuple[str, T]]) -> T:
    """Tabs whose choice lives in the URL, from names with a label and content. Returns the chosen
    content, so that nothing is worked out for the other tabs."""
    labels = {name: label for name, (label, _) in views.items()}
    chosen, names = url_state.choice(key, labels), {label: name for name, label in labels.items()}
    state = f"tabs: {key}"
    mirrors.hold(state, labels[chosen.get()], repr(labels))
    st.tabs(list(names), key=state, on_change=lambda: chosen.set(names[st.session_state[state]]))
    return views[chosen.get()][1]


@contextmanager
def progress(task: str) -> Iterator[Progress]:
    """A bar for a `task` that reports its steps. Quick work shows nothing.

    Each report ends the work, by raising, if the visitor has left or changed a setting. It is
    cheap enough to call thousands of times a second.
    """
    place, next_drawing, drawn = st.empty(), time.monotonic() + 0.3, (0, "")

    def report(done: float, total: int, label: str) -> None:
        nonlocal next_drawing, drawn
        # Streamlit stops a script that is no longer wanted when it next looks at its session.
        st.session_state.get("settings")
        if time.monotonic() > next_drawing:
            step = f": {label} ({min(int(done) + 1, total)} of {total})" if label else ""
            bar = min(max(int(100 * done / max(total, 1)), 0), 100), plain(task + step)
            if bar != drawn:
                place.progress(*bar)
            next_drawing, drawn = time.monotonic() + 0.3, bar

    try:
        with st.spinner(plain(task + "…"), show_time=True):
            yield report
    finally:
        place.empty()


def computed(task: str, function: Callable[P, T], *args: P.args, **kwargs: P.kwargs) -> T:
    """The `cached` result of a `function` that takes `progress`, with a bar for this `task`."""
    with progress(task) as report:
        kwargs["progress"] = report
        return cached(function, *args, **kwargs)


def _heading(title: str, data: pd.DataFrame, details: str = "") -> None:
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        st.markdown(f"**{plain(title)}**", width="stretch", help=plain(details) or None)
        st.download_button(
            "CSV",
            lambda: to_csv(data).encode("utf-8-sig"),
            file_name=re.sub(r"[^a-z0-9]+", "-", title.lower()).strip("-") + ".csv",
            mime="text/csv",
            key=f"download: {title}",
            on_click="ignore",
            type="tertiary",
            icon=":material/download:",
        )
