"""Widgets that show a value kept elsewhere.

The browser fetches a widget's code when it first needs it, and may have had several runs by the
time the code arrives. The widget then starts from the last run alone, and reports that start as
the visitor's choice. So every run must say what to start on, without undoing a drag in progress.
"""

from collections.abc import Callable, Mapping
from typing import Any, TypeVar

import streamlit as st

T = TypeVar("T")


def mirror(
    widget: Callable[..., Any],
    label: str,
    key: str,
    shown: T,
    keep: Callable[[T], None],
    **options: Any,
) -> None:
    """Draw a widget on `shown`, and hand each change to `keep`.

    With `value=None` among the options, the visitor can empty the field.
    """
    hold(key, shown, repr([options.get(each) for each in ("options", "max_value")]))
    if "value" in options:
        # Only a field that starts empty can be emptied, so its content is sent on every run.
        st.session_state[key] = shown
    else:
        options |= _start_on(shown, widget.__name__, options)
    widget(label, key=key, on_change=lambda: keep(st.session_state[key]), **options)


def hold(key: str, value: object, form: str = "") -> None:
    """Make the widget under `key` show `value`. `form` tells widgets with the same key apart.

    The value is sent when it differs, and until a whole run has carried it to the browser.
    """
    state, widget = st.session_state, (key, form)
    if widget not in state["delivered"] or key not in state or state[key] != value:
        state[key] = value
        state["delivered"].discard(widget)
    state["drawn"].add(widget)


def start_run(page: str) -> None:
    state = st.session_state
    if state.get("page") != page:  # each page has widgets of its own
        state["page"], state["delivered"] = page, set()
    state["drawn"] = set()


def finish_run() -> None:
    st.session_state["delivered"] = st.session_state["drawn"]


def _start_on(shown: object, kind: str, options: Mapping[str, Any]) -> dict[str, object]:
    """The arguments that make `shown` the default of this kind of widget."""
    match kind:
        case "selectbox":
            return {"index": options["options"].index(shown)}
        case "segmented_control":
            return {"default": shown, "required": True}
        case "multiselect":
            return {"default": shown}
        case _:
            return {"value": shown}
