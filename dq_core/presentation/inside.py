"""What a portfolio is made of, in words and tables: holdings, pairs, groups and funds."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd

from dq_core.analysis.funds import Inside
from dq_core.checks import list_names
from dq_core.presentation.formatted import Table
from dq_core.presentation.wording import counted, figure, rounded

_MOST_NAMED = 3


def funds_note(funds: Sequence[str], inside: Inside | None = None) -> str:
    """That the pooling in `funds` is not counted, or how much of it was seen `inside` them."""
    if inside:
        return f"Pooling inside the funds is counted for the {rounded(inside.seen.covered)} seen."
    if not funds:
        return ""
    names = list_names(funds) if len(funds) <= _MOST_NAMED else "the funds"
    return f"Pooling inside {names} is not counted."


def through_sentence(inside: Inside) -> str:
    """DQ between the holdings and through the funds, with the share that was seen `inside`."""
    seen = inside.seen
    if seen.routes.empty:
        return f"No company in {list_names(inside.funds)} has prices for the whole window."
    return (
        f"DQ is {figure(seen.between)} between the holdings and {figure(seen.through)} through the "
        f"funds, with {rounded(seen.covered)} of the portfolio seen."
    )


def exposures_sentence(inside: Inside) -> str:
    """The largest companies `inside` the portfolio, however they are held."""
    largest = inside.seen.exposures.head(5)
    listed = ", ".join(f"{name} {share:.1%}" for name, share in largest.items())
    return f"The largest companies are {listed}." if listed else ""


def unlike_warning(inside: Inside | None) -> str:
    """A warning if a list that was used to look `inside` may belong to another fund."""
    if not inside or not inside.unlike:
        return ""
    return (
        f"The companies listed for {list_names(inside.unlike)} do not move with it, so DQ through "
        "the funds cannot be trusted. Check that the holdings file is that fund's own."
    )


def unseen_note(inside: Inside) -> str:
    """What earned no credit `inside` the funds."""
    lacking = inside.seen.unpriced
    note = "What is not seen earns no credit, so DQ through the funds errs on the high side."
    if lacking:
        note += f" Prices for the whole window are lacking for {list_names(lacking, 5)}."
    return note


def effects_sentence(effects: pd.DataFrame) -> str:
    """Which holding in `effects`, from `holding_effects`, would be missed most."""
    name, change = effects["removed"].idxmax(), effects["removed"].max()
    if round(change, 2) <= 0:
        return "Removing any one holding would hardly raise DQ."
    if len(effects) == 2:
        return "With two holdings, each needs the other."
    return f"{name} helps most: without it, DQ would be {change:.2f} higher."


def pairs_sentence(quotients: pd.DataFrame) -> str:
    """The best and the worst pair in `quotients`, from `pairwise_dq`."""
    above = np.triu(np.ones(quotients.shape, dtype=bool), 1)
    pairs = pd.Series(quotients.where(above).stack()).dropna().sort_values(kind="stable")
    best, worst = (" and ".join(map(str, pairs.index[end])) for end in (0, -1))
    if len(pairs) == 1:
        return f"Held half and half, {best} have a DQ of {figure(pairs.iloc[0])}."
    return f"{best} offset each other most, and {worst} least."


def days_sentence(passed: pd.DataFrame, period: str) -> str:
    """How few rows, each a `period`, `passed` the capital, as `excess_days` found."""
    return f"The observed DQ rests on {counted(len(passed), period)}."


def groups_sentence(groups: pd.DataFrame, unit: str) -> str:
    """The group that brings most of the loss on a bad `unit`, from the table of `group_dq`."""
    name = groups["loss"].idxmax()
    money, loss = groups.loc[[name], ["money", "loss"]].to_numpy()[0]
    return f"{name}: {money:.0%} of the money, and {loss:.0%} of a bad {unit}'s loss."


def groups_table(between: float, groups: pd.DataFrame, unit: str) -> Table:
    """The result of `group_dq`: DQ `between` the `groups`, then each, with a bad `unit`'s loss."""
    labels = {
        "holdings": "Holdings",
        "inside": "DQ",
        "money": "Share of the money",
        "loss": f"Share of a bad {unit}'s loss",
    }
    whole = pd.DataFrame({"holdings": len(groups), "inside": between}, ["Between the groups"])
    frame = pd.concat([whole, groups]).rename(columns=labels).rename_axis("Group")
    return Table("Groups", frame, {"DQ": ".2f"}, ".0%")
