"""What a loss is worth in money, where the holdings or the data give an amount."""

from __future__ import annotations

from dataclasses import dataclass

import pandas as pd

from dq_core.case import Case
from dq_core.data.currencies import major_unit
from dq_core.data.files.numbers import SIGNS
from dq_core.data.holdings import last_prices


@dataclass(frozen=True)
class Money:
    """`value` is what a loss of 1 is worth: the gross exposure, 1 if the data are money already
    (`is_given`), or None if only weights are known. `currency` is empty where it is not known."""

    value: float | None = None
    currency: str = ""
    is_given: bool = False


def money(case: Case) -> Money:
    """The `Money` in which the losses of `case` are shown."""
    holdings, data = case.study.holdings, case.data
    quoted = {name: data.currencies.get(name, "") for name in case.weights.index[case.weights != 0]}
    units = {name: major_unit(SIGNS.get(unit, unit)) for name, unit in quoted.items()}
    currencies = {currency for currency, _ in units.values()}
    currency = currencies.pop() if len(currencies) == 1 else ""
    if data.in_money:
        return Money(1.0, currency, is_given=True)
    if holdings is None or holdings.unit == "weights":
        return Money()
    amounts = pd.Series(holdings.priced(data).sizes, dtype=float)
    if holdings.unit == "shares":
        amounts *= last_prices(data, amounts)
    return Money(float(amounts.abs().sum()), currency)
