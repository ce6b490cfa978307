"""What the dashboard derives from each declared setting: its key in links, and its control.

Links and controls give shares in percent, where the library takes fractions.
"""

from collections.abc import Mapping
from datetime import date
from typing import Any

import streamlit as st

from dq_app.dashboard import url_state
from dq_core.declared import Declaration
from dq_core.study import SETTINGS


def to_share(percent: float) -> float:
    return round(percent / 100, 14)


def to_percent(share: float) -> float:
    return round(share * 100.0, 12)


def _as_shown(setting: Declaration, value: Any) -> Any:
    return to_percent(value) if setting.is_share and value is not None else value


def _linked(name: str, setting: Declaration) -> url_state.Setting[Any]:
    key = setting.link_key or name
    if setting.choices:
        return url_state.choice(key, setting.choices, setting.default)
    if setting.kind is str:
        return url_state.text(key, setting.default or "")
    if setting.kind is bool:
        return url_state.switch(key, setting.default)
    if setting.kind is date:
        return url_state.day(key, setting.default)
    numbers = setting.default, setting.least, setting.most_in_link or setting.most
    default, least, most = (_as_shown(setting, each) for each in numbers)
    return url_state.number(key, default, least, most, setting.kind)


LINKED = {name: _linked(name, setting) for name, setting in SETTINGS.items()}


def values() -> dict[str, Any]:
    """The settings that the visitor has changed, as the library takes them."""
    found = {}
    for name, linked in LINKED.items():
        value = linked.get()  # which drops a value that cannot be read
        if isinstance(value, str):
            value = value.strip()
        if linked.is_set and value != "":
            found[name] = to_share(value) if SETTINGS[name].is_share else value
    return found


def set_values(by_name: Mapping[str, Any]) -> None:
    for name, value in by_name.items():
        linked = LINKED[name]
        linked.set(linked.default if value is None else _as_shown(SETTINGS[name], value))


def draw(name: str) -> None:
    """The control that suits the type of the setting called `name`."""
    setting, linked = SETTINGS[name], LINKED[name]
    options: dict[str, Any] = {"help": setting.help or None}
    if setting.kind in (int, float):
        options |= {"step": setting.kind(setting.step or 1), "placeholder": setting.if_empty}
        options |= {"format": "%g" if setting.kind is float else None}
    elif setting.kind is date:  # its field has no room for a placeholder
        options["help"] = f"{setting.help} If empty: {setting.if_empty.lower()}.".strip()
    widgets: dict[type, Any] = {str: st.text_input, bool: st.toggle, date: st.date_input}
    widget = st.selectbox if setting.choices else widgets.get(setting.kind, st.number_input)
    linked.draw(widget, setting.title, **options)
