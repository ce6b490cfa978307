"""Settings that outlive their widgets, survive a page switch and live in the URL.

A session keeps each changed setting as the text that stands in the URL. Widgets only mirror that
text. Streamlit's own binding is not used, as it drops a bad value in silence, and puts labels in
the URL, which would break links whenever a label is reworded.
"""

import csv
import io
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any, Generic, TypeVar

import streamlit as st

from dq_app.dashboard import mirrors
from dq_core.data.files import limits

T = TypeVar("T")

FIRST_DAY, LAST_DAY = date(1700, 1, 1), date(2200, 12, 31)
# What a link, a study or a field can make the server keep and work on. A list has room for an
# entry per asset of the largest portfolio. Streamlit itself ignores a link of more than 512 KiB.
LONGEST_TEXT, LONGEST_LIST = 100_000, 500_000
MOST_ENTRIES = limits.MOST_ASSETS


@dataclass(frozen=True)
class Setting(Generic[T]):
    """`key` is its name in the URL. `widget` holds the options that every widget for it needs."""

    key: str
    default: T
    read: Callable[[str], T]
    write: Callable[[T], str]
    widget: Mapping[str, Any]

    def get(self) -> T:
        text = _texts().get(self.key)
        if text is None:
            return self.default
        try:
            _at_most(len(text), LONGEST_LIST, "characters")
            return self.read(text)
        except (ValueError, csv.Error) as error:
            del _texts()[self.key]
            notify(
                f"The setting “{self.key}” was “{text[:60]}”, which is {error}. "
                "The default is shown."
            )
            return self.default

    def set(self, value: T) -> None:
        if value == self.default:
            _texts().pop(self.key, None)
        else:
            _texts()[self.key] = self.write(value)

    @property
    def is_set(self) -> bool:
        return self.key in _texts()

    def reset(self) -> None:
        self.set(self.default)

    def draw(self, widget: Callable[..., Any], label: str, **options: Any) -> T:
        """Show a widget for this setting, and return the setting's value."""
        value = self.get()
        key = f"{self.key}: {label}"
        mirrors.mirror(widget, label, key, value, self.set, **{**self.widget, **options})
        return value


def number(
    key: str,
    default: T,
    least: float | None = None,
    most: float | None = None,
    kind: type | None = None,
) -> Setting[T]:
    """A number of the default's type, or of `kind`. A default of None allows an empty field.

    It must lie from `least` to `most`, and in any case within ±10¹⁵.
    """
    kind = kind or (int if isinstance(default, int) else float)

    def read(text: str) -> Any:
        try:
            value = kind(text)
        except ValueError:
            raise ValueError("not a whole number" if kind is int else "not a number") from None
        if not abs(value) < 1e15 or math.isnan(value):
            raise ValueError("not a usable number")
        if least is not None and most is not None and not least <= value <= most:
            raise ValueError(f"not from {_limit_text(least)} to {_limit_text(most)}")
        if least is not None and value < least:
            raise ValueError(f"below {_limit_text(least)}")
        if most is not None and value > most:
            raise ValueError(f"above {_limit_text(most)}")
        return value

    ends = {"min_value": least, "max_value": most}
    bounds = {name: kind(end) for name, end in ends.items() if end is not None}
    empty = {"value": None} if default is None else {}
    return Setting(key, default, read, _number_text, bounds | empty)


def optional_number(
    key: str, least: float | None = None, most: float | None = None
) -> Setting[float | None]:
    return number(key, None, least, most)


def choice(key: str, labels: Mapping[str, str], default: str | None = None) -> Setting[str]:
    """One key of `labels`, by default the first."""
    widget = {"options": list(labels), "format_func": labels.get}
    return Setting(
        key, default or next(iter(labels)), lambda text: _known(text, labels), str, widget
    )


def choices(key: str, labels: Mapping[str, str], default: Sequence[str]) -> Setting[list[str]]:
    def read(text: str) -> list[str]:
        return [_known(each, labels) for each in _split(text)]

    return Setting(
        key, list(default), read, _join, {"options": list(labels), "format_func": labels.get}
    )


def names(key: str, default: Sequence[str] = ()) -> Setting[list[str]]:
    return Setting(key, list(default), _split, _join, {})


def text(key: str, default: str = "", most_lines: int = MOST_ENTRIES) -> Setting[str]:
    """Free text. Give `most_lines` where each line brings work of its own."""

    def read(text: str) -> str:
        _at_most(len(text), LONGEST_TEXT, "characters")
        _at_most(sum(bool(line.strip()) for line in text.splitlines()), most_lines, "lines")
        return text

    return Setting(key, default, read, str, {})


def switch(key: str, default: bool = False) -> Setting[bool]:
    def read(text: str) -> bool:
        return _known(text, {"on": "", "off": ""}) == "on"

    return Setting(key, default, read, lambda value: "on" if value else "off", {})


def day(key: str, default: date | None = None) -> Setting[date | None]:
    def read(text: str) -> date | None:
        try:
            value = date.fromisoformat(text) if text else None
        except ValueError:
            raise ValueError("not a date like 2014-01-31") from None
        if value and not FIRST_DAY <= value <= LAST_DAY:
            raise ValueError("not in the years 1700 to 2200")
        return value

    widget = {"value": None, "min_value": FIRST_DAY, "max_value": LAST_DAY, "format": "YYYY-MM-DD"}
    return Setting(key, default, read, lambda value: value.isoformat() if value else "", widget)


def numbers_by_name(key: str) -> Setting[dict[str, float]]:
    """Written as XOM:30,AAPL:20."""

    def read(text: str) -> dict[str, float]:
        pairs = [each.rpartition(":") for each in _split(text)]
        return {name: number(key, 0.0).read(value) for name, _, value in pairs}

    def write(values: dict[str, float]) -> str:
        return _join([f"{name}:{_number_text(value)}" for name, value in values.items()])

    return Setting(key, {}, read, write, {})


def rows(key: str, width: int) -> Setting[list[list[str]]]:
    """Rows of `width` texts each, written one after the other."""

    def read(text: str) -> list[list[str]]:
        cells = next(csv.reader([text]), [])
        _at_most(len(cells) // width, MOST_ENTRIES, "rows")
        if len(cells) % width:
            raise ValueError(f"not a list with {width} entries per row")
        return [cells[first : first + width] for first in range(0, len(cells), width)]

    return Setting(key, [], read, lambda table: _join([cell for row in table for cell in row]), {})


def start_run(page: str) -> None:
    """A new session takes its settings from the link that opened it."""
    if "settings" not in st.session_state:
        st.session_state["settings"] = st.query_params.to_dict()
    mirrors.start_run(page)
    _write_url()


def finish_run() -> None:
    mirrors.finish_run()
    _write_url()


def notify(message: str) -> None:
    """Show a message once, at the top of the page. Callbacks can use this too."""
    st.session_state.setdefault("notices", []).append(message)


def take_notices() -> list[str]:
    return list(st.session_state.pop("notices", []))


def _at_most(found: int, most: int, unit: str) -> None:
    if found > most:
        raise ValueError(f"longer than the limit of {most:,} {unit}")


def _limit_text(limit: float) -> str:
    return f"{limit:,.0f}" if abs(limit) >= 10_000 else f"{limit:g}"


def _write_url() -> None:
    """A page switch empties the URL, so it is written on every run."""
    if st.query_params.to_dict() != _texts():
        st.query_params.from_dict(_texts())


def _texts() -> dict[str, str]:
    texts: dict[str, str] = st.session_state["settings"]
    return texts


def _number_text(value: object) -> str:
    return repr(value).removesuffix(".0")


def _known(text: str, labels: Mapping[str, str]) -> str:
    if text not in labels:
        raise ValueError(f"not one of {', '.join(labels)}")
    return text


def _split(text: str) -> list[str]:
    entries = list(dict.fromkeys(filter(None, next(csv.reader([text]), []))))
    _at_most(len(entries), MOST_ENTRIES, "entries")
    return entries


def _join(items: Sequence[str]) -> str:
    line = io.StringIO()
    csv.writer(line).writerow(items)
    return line.getvalue().removesuffix("\r\n")
