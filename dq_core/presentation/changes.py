"""A change in DQ between two windows, in words and tables."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from functools import partial

import pandas as pd

from dq_core.analysis.change import NOTABLE, Change
from dq_core.analysis.money import Money
from dq_core.checks import row_name
from dq_core.measures.registry import DQ_LABELS
from dq_core.presentation.formatted import Table
from dq_core.presentation.wording import cost, counted, figure, short, signed, told, zero_note

VERDICTS = {
    "worse": "Worse",
    "shock": "Worse",
    "better": "Better",
    "passing": "No clear change",
    "chance": "No clear change",
    "unknown": "Too few to tell",
}
_MOVES = {"left": "old {}s leaving the window", "entered": "new {}s coming into the window"}
_MOST_LISTED = 3
_FLAT = 0.02


def verdict_sentence(change: Change) -> str:
    """Whether the new rows of `change` alone show that diversification got better or worse."""
    verdict, row = change.verdicts["expectile"], change.parts.T["expectile"]
    new, unit = counted(change.n_new, f"new {change.period}"), short(change.period)
    if verdict == "unknown":
        lack = "too few" if pd.isna(row["new"]) else f"too few extreme {unit}s"
        return f"No verdict on a change: with {new}, there are {lack} to tell."
    gap = (
        f"the {new} alone have a DQ of {figure(row['new'])}, against {told(row['old'], unit)} "
        f"for the {change.n_new:,} {'before' if change.is_adjacent else 'of the earlier window'}"
    )
    return {
        "worse": f"Diversification got worse: {gap}, which is more than chance explains.",
        "shock": f"Diversification got worse: {gap}, with a loss twice the earlier window's worst.",
        "better": f"Diversification got better: {gap}, which is more than chance explains.",
        "passing": f"No clear change: {gap}, a gap that rests on one turbulent stretch back then.",
        "chance": f"No clear change: {gap}, which chance can explain.",
    }[verdict]


def cause_sentence(change: Change, then: str) -> str:
    """What moved the window's DQ in `change` since `then`, such as "a year ago"."""
    row, unit = change.parts.T["expectile"], short(change.period)
    moved, was = row["after"] - row["before"], f"{told(row['before'], unit)} {then}"
    sizes = {side: row[side] for side in ("left", "entered", "volatility")}
    if abs(moved) < _FLAT and not all(len(each) for each in change.days.values()):
        return f"DQ is much as it was: {was}."
    start = f"DQ's {'rise' if moved > 0 else 'fall'} from {was}"
    main = max(sizes, key=lambda side: sizes[side] / moved if moved else 0)
    others = sum(abs(size) for side, size in sizes.items() if side != main)
    if abs(sizes[main]) >= max(NOTABLE, 2 * others):
        return f"{start} comes mostly from {_cause(change, main)}."
    parts = [
        f"{signed(size)} from {_cause(change, side)}"
        for side, size in sizes.items()
        if round(size, 2)
    ]
    return f"DQ was {was}, and has moved by {' and '.join(parts)}."


def change_table(change: Change) -> Table:
    """The parts of `change` and its verdict, a column per measure."""
    unit, level = f"{short(change.period)}s", partial(told, unit=short(change.period))
    rows: dict[str, tuple[str, Callable[[float], str]]] = {
        "before": (f"Window to {row_name(change.start)}", level),
        "volatility": ("Change from the holdings' volatilities", signed),
        "left": (f"Change from the {unit} that left", signed),
        "entered": (f"Change from the {unit} that came in", signed),
        "after": (f"Window to {row_name(change.end)}", level),
        "new": (f"The new {unit} alone", level),
        "old": (f"As many {unit} from before", level),
    }
    if not change.parts["volatility"].any():
        del rows["volatility"]
    cells = {
        label: change.parts[name].map(text, na_action="ignore").astype(object).fillna("–")
        for name, (label, text) in rows.items()
    }
    cells[f"Verdict on the new {unit}"] = pd.Series(change.verdicts).map(VERDICTS)
    frame = pd.DataFrame(cells).T.rename(columns=lambda name: DQ_LABELS[f"dq_{name}"])
    return Table("The change in DQ", frame.rename_axis("Step"))


def change_reading(change: Change) -> str:
    """How to read the `change_table` of `change`."""
    return (
        "Only new data can show a change. The verdict asks whether they differ from the old by "
        "more than chance, at 95%, or raised DQ with a loss twice the earlier window's worst. "
        "Better must also hold without the old data's most turbulent eighth."
    ) + zero_note(change.parts[["before", "after", "new", "old"]])


def named_days_table(change: Change, money: Money) -> Table | None:
    """The few rows that explain `change`, if any do, with their losses in `money`."""
    rows = {
        day: ["Left" if side == "left" else "Came in", cost(loss, money)]
        for side, losses in change.days.items()
        for day, loss in losses.items()
    }
    if not rows:
        return None
    frame = pd.DataFrame.from_dict(rows, orient="index", columns=["Window", "Portfolio's loss"])
    frame = frame.sort_index().rename(index=row_name).rename_axis("Date")
    return Table(f"The {short(change.period)}s behind the change", frame)


def _cause(change: Change, side: str) -> str:
    if side == "volatility":
        return "shifts in the holdings' volatilities"
    unit, days = short(change.period), pd.DatetimeIndex(change.days[side].index).sort_values()
    cause = _MOVES[side].format(unit)
    return f"{cause} (above all {_dates(days, unit)})" if len(days) else cause


def _dates(days: pd.DatetimeIndex, unit: str) -> str:
    if len(days) <= _MOST_LISTED:
        return ", ".join(map(row_name, days))
    month, count = Counter(f"{day:%B %Y}" for day in days).most_common(1)[0]
    if count <= len(days) / 2:
        return f"{counted(len(days), unit)} from {row_name(days[0])} to {row_name(days[-1])}"
    some = f", {count} of them" if count < len(days) else ""
    return f"{counted(len(days), unit)}{some} in {month}"
