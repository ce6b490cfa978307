"""A setting is declared once, as a field of a dataclass. All else is derived from that.

That is its check here, its place in a study, its flag, its key in links and its control.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from datetime import date
from functools import cache
from typing import Any, Literal, TypeVar, get_args, get_type_hints

from dq_core.checks import check_count, check_number, look_up
from dq_core.errors import InputError

T = TypeVar("T")


@dataclass(frozen=True, kw_only=True)
class Declaration:
    """All that is known of a setting. `default` and `kind`, its type, come from its field."""

    what: str  # how a message starts: "The trading cost"
    help: str = ""
    topic: Literal["Data", "Holdings", "Measure", "Optimiser", "Backtest"] = "Optimiser"
    choices: Mapping[str, str] | None = None  # each value's label
    least: float | None = None
    most: float | None = None
    most_in_link: float | None = None  # a lower limit for what a visitor can ask of a server
    is_share: bool = False  # a fraction, which the dashboard and its links give in percent
    unit: str = ""
    if_empty: str = "None"  # what a value of None means
    label: str = ""  # on its control, if `what` will not do
    step: float | None = None  # of its control, in the units shown
    link_key: str = ""  # if not the field's name
    default: Any = None
    kind: type = object

    @property
    def title(self) -> str:
        """Its name on the screen, with the unit that it has there: "Risk-free rate, % a year"."""
        label = self.label or self.what.removeprefix("The ")
        unit = f"% {self.unit}".strip() if self.is_share else self.unit
        return ", ".join(filter(None, [label[0].upper() + label[1:], unit]))

    def check(self, value: Any) -> None:
        if value is None and self.default is None:
            return
        if self.choices:
            look_up(self.choices, value, self.what.removeprefix("The "))
        elif self.kind is bool and value not in (True, False):
            raise InputError(f"“{self.what}” is {value!r}. Give True or False.")
        elif self.kind is int and self.least is not None:
            self._check_range(check_count(value, self.what, int(self.least)))
        elif self.kind in (int, float):
            self._check_range(check_number(value, self.what))

    def _check_range(self, value: float) -> None:
        least = -math.inf if self.least is None else self.least
        most = math.inf if self.most is None else self.most
        if not least <= value <= most:
            span = f"from {least:,g} to {most:,g}" if most < math.inf else f"of at least {least:,g}"
            wanted = f"a share {span}, such as 0.1 for 10%" if self.is_share else f"a number {span}"
            raise InputError(f"{self.what} is {value:g}. Give {f'{wanted} {self.unit}'.strip()}.")


def setting(default: T, what: str, help: str = "", **details: Any) -> T:
    """A dataclass field that is a setting. The `details` are those of a `Declaration`."""
    declaration = Declaration(default=default, what=what, help=help, **details)
    return field(default=default, metadata={"setting": declaration})


def same_as(owner: type, name: str) -> Any:
    """A field that repeats the setting `name` of the dataclass `owner`."""
    declaration = declarations(owner)[name]
    return field(default=declaration.default, metadata={"setting": declaration})


@cache
def declarations(owner: type) -> dict[str, Declaration]:
    """The settings among the fields of the dataclass `owner`, by name."""
    hints = get_type_hints(owner)
    return {
        each.name: replace(each.metadata["setting"], kind=_kind(hints[each.name]))
        for each in fields(owner)
        if "setting" in each.metadata
    }


def check_settings(settings: object) -> None:
    """Refuse a value that its declaration does not allow. Call this in `__post_init__`."""
    owner: type = type(settings)
    for name, declaration in declarations(owner).items():
        declaration.check(getattr(settings, name))


def declared_for(owner: type, values: Mapping[str, Any]) -> dict[str, Any]:
    """Those of the `values` that are settings of the dataclass `owner`."""
    return {name: values[name] for name in declarations(owner) if name in values}


def _kind(hint: Any) -> Any:
    """The type of a field, apart from None and from other ways to write a date."""
    kinds = get_args(hint) or (hint,)
    return date if date in kinds else kinds[0]
