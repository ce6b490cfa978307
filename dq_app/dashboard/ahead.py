"""Work done while nobody is waiting, so that the next click is quick."""

import threading
from collections.abc import Callable, Iterable
from contextlib import suppress

import pandas as pd
import streamlit as st

from dq_core import DQError
from dq_core.progress import Progress

# Long enough for the browser to have drawn the page.
_PAUSE = 0.7

_lock = threading.Lock()
_called_off = threading.Event()


class _CalledOffError(Exception):
    """Ends a job from inside its report of progress."""


def call_off() -> threading.Event:
    """Stop the work in the background. Every run starts with this, so visitors come first."""
    global _called_off
    with _lock:
        _called_off.set()
        _called_off = threading.Event()
        return _called_off


def start(jobs: Iterable[Callable[[Progress], object]]) -> threading.Thread:
    """Do the jobs one by one in the background. They must not use Streamlit.

    A job that is called off stops when it next reports its progress.
    """
    stop = call_off()

    def give_way(done: float, total: int, label: str) -> None:
        if stop.is_set():
            raise _CalledOffError

    def work() -> None:
        stop.wait(_PAUSE)
        for job in jobs:
            if stop.is_set():
                return
            # A DQError is raised again if a visitor does ask for this result.
            with suppress(DQError, _CalledOffError):
                job(give_way)

    worker = threading.Thread(target=work, daemon=True)
    worker.start()
    return worker


def load_drawing_code() -> None:
    """Draw a chart and a table out of sight, while the user is choosing a file.

    The browser and the server load their code for these on first use, which takes about a second.
    """
    st.html("<style>div:has(> .st-key-unseen) { display: none; }</style>")
    with st.container(key="unseen"):
        axes = {name: {"title": {"text": name}} for name in ("xaxis", "yaxis")}
        st.plotly_chart({"data": [{"type": "bar", "y": [0]}], "layout": axes})
        st.dataframe(pd.DataFrame([0]).style)
