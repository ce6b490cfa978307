"""Work done while nobody is waiting, so that the next click finds its result in the cache."""

import threading
from collections.abc import Callable, Iterable
from contextlib import suppress

from dq_core import DQError

# Long enough for the browser to have drawn the page.
_PAUSE = 0.7

_lock = threading.Lock()
_called_off = threading.Event()


def call_off() -> threading.Event:
    """Stop after the job in hand. Every run starts with this, so visitors always come first."""
    global _called_off
    with _lock:
        _called_off.set()
        _called_off = threading.Event()
        return _called_off


def start(jobs: Iterable[Callable[[], object]]) -> None:
    """Do the jobs one by one in the background. They must not use Streamlit."""
    stop = call_off()

    def work() -> None:
        stop.wait(_PAUSE)
        for job in jobs:
            if stop.is_set():
                return
            with suppress(DQError):  # it is raised again if a visitor does ask for this result
                job()

    threading.Thread(target=work, daemon=True).start()
