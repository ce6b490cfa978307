"""What happened to a portfolio in a crisis, in words and tables."""

from __future__ import annotations

from collections.abc import Sequence

import pandas as pd

from dq_core.analysis.crises import APART, CUSHIONED, GAINED, LOST, TOGETHER, Episode, cut_off
from dq_core.analysis.money import Money
from dq_core.case import Case
from dq_core.checks import list_names, row_name
from dq_core.presentation.formatted import Table
from dq_core.presentation.wording import cost, counted, figure, short, told

_MOST_NAMED = 5


def worst_sentence(episodes: Sequence[Episode], money: Money) -> str:
    """Which of `episodes` cost most, as a share or, if the data are such, in `money`."""
    worst = max(episodes, key=lambda each: each.loss)
    if worst.loss <= 0:
        return "The portfolio lost in none of these periods."
    amount = cost(worst.loss, money) if money.is_given else f"{worst.loss:.0%}"
    return f"{worst.name} was the worst: the portfolio lost {amount}."


def episode_sentence(found: Episode, money: Money) -> str:
    """The portfolio's loss in `found`, in `money` if known, who shared in it, and what DQ did."""
    amount = cost(abs(found.loss), money)
    if money.value is not None and not money.is_given:
        amount = f"{abs(found.loss):.1%}, or {amount} at today's size"
    dates = f"From {row_name(found.start)} to {row_name(found.end)}"
    part = ", which is all of the period that the data cover," if found.is_partial else ""
    loss = f"{dates}{part} the portfolio {'lost' if found.loss > 0 else 'gained'} {amount}."
    return " ".join([loss, *_roles(found), _quotients(found)])


def crises_table(episodes: Sequence[Episode], money: Money) -> Table:
    """A row for each of `episodes`, with the loss also in `money` if that is known."""
    rows = {
        each.label: {
            **({} if money.is_given else {"Loss": each.loss}),
            **({} if money.value is None else {"Loss in money": each.loss * money.value}),
            "DQ before": _cell(each.before),
            "DQ during": _cell(each.during),
            TOGETHER: list_names(_fell_together(each), _MOST_NAMED) or "–",
            CUSHIONED: list_names(each.names(CUSHIONED), _MOST_NAMED) or "–",
            "From": each.start,
            "To": each.end,
        }
        for each in episodes
    }
    frame = pd.DataFrame.from_dict(rows, orient="index").rename_axis("Period")
    return Table("Crises", frame, {"Loss": ".1%"}, ",.0f")


def crises_reading(case: Case) -> str:
    """How to read `crises_table` for `case`, and which crises it lacks for want of data."""
    text = (
        "Losses are as observed, whatever the model type, with today's weights held fixed; below "
        "zero is a gain. DQ is on expectiles, and DQ before is that of the window up to the start. "
        "A holding cushioned if it lost less than half as much as "
        f"{'the average holding' if case.data.in_money else 'the portfolio'}."
    )
    if case.data.lacks_dividends:
        text += " Dividends are left out."
    missed, late = cut_off(case)
    if missed:
        text += f" Left out for lack of data on {list_names(late)}: {list_names(missed)}."
    if case.study.source == "yahoo":
        text += " Start the history earlier to download earlier crises."
    return text


def _cell(quotient: float | None) -> str:
    if quotient is None:
        return "Too short"
    return figure(quotient) if quotient else "Too few extreme days"


def _fell_together(found: Episode) -> list[str]:
    names = found.names(TOGETHER)
    return names if len(names) > 1 else []


def _roles(found: Episode) -> list[str]:
    verbs = {
        TOGETHER: "fell together" if _fell_together(found) else "drove the loss",
        APART: "fell too, but at other times",
        CUSHIONED: "cushioned the fall",
        LOST: "lost",
        GAINED: "did not lose" if found.names(LOST) else "",
    }
    said = [
        f"{list_names(found.names(role), _MOST_NAMED)} {verb}."
        for role, verb in verbs.items()
        if verb and found.names(role)
    ]
    return said + ["No holding cushioned the fall."] * (
        found.loss > 0 and not found.names(CUSHIONED)
    )


def _quotients(found: Episode) -> str:
    unit = short(found.period)
    if found.during is None:
        text = (
            f"With {counted(found.n_rows, found.period)}, the period is too short for a DQ of its "
            f"own, which needs {found.least_rows:,}."
        )
        if found.before and found.after:
            ends = f"{figure(found.before)} before it and {figure(found.after)} at its end"
            text += f" The window's DQ was {ends}."
        return text
    during = told(found.during, unit)
    if found.before is None:
        return f"DQ in the period was {during}; the history before it is too short for one."
    return f"DQ in the period was {during}, against {told(found.before, unit)} just before."
