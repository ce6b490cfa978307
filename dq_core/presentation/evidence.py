"""What the verdict rests on, for the reader who asks."""

from __future__ import annotations

from dq_core.analysis.headline import Headline
from dq_core.analysis.standing import Standing
from dq_core.measures.registry import DQ_LABELS
from dq_core.presentation.wording import cost, counted, figure, rounded, short

MEANING = (
    "The diversification quotient: how much of the holdings' tail risk is left once they are "
    "pooled, from 0, the best, to 1, where pooling gains nothing. It does not say how large that "
    "risk is. This is DQ on expectiles, which weigh all losses against all gains, and so the "
    "steadiest DQ."
)


def evidence(found: Headline, stands: Standing) -> list[str]:
    """How sure the DQ of `found` is, the other DQs, and the ranks of `stands`."""
    unit = short(stands.days.period)
    others = [
        f"{label}: {figure(value) if value else f'too few extreme {unit}s to tell'}."
        for name, label in DQ_LABELS.items()
        if name != "dq_expectile"
        for value in [found.today[name]]
    ]
    return [*_certainty(found, stands), " ".join(others), *_ranks(stands)]


def days_sentence(stands: Standing) -> str:
    """The bad days of `stands`, which anyone can count and price."""
    days, unit = stands.days, short(stands.days.period)
    span = f"{'the last ' * stands.is_dated}{counted(days.n_rows, days.period)}"
    if days.alone:
        alone = counted(days.alone, f"bad {unit}")
        count = (
            f"In {span}, a holding alone had {alone} and the portfolio had {days.pooled or 'none'}"
        )
    else:
        count = f"At α = {stands.alpha:g}, {span} hold no bad {unit} to count"
    costs, start = (days.cost_pooled, days.cost_alone), f"A bad {unit} cost"
    if max(costs) < 0:
        costs, start = (-days.cost_pooled, -days.cost_alone), f"Even a bad {unit} gained"
    pooled, one_by_one = (cost(each, stands.money) for each in costs)
    return f"{count}. {start} {pooled} pooled, against {one_by_one} one by one."


def _certainty(found: Headline, stands: Standing) -> list[str]:
    lines, past = [], stands.past
    if interval := found.intervals.get("expectile"):
        lines.append(
            f"DQ's 90% interval is {interval.low:.2f} to {interval.high:.2f}. It describes the "
            "past window, and is no forecast."
        )
    if past and past.typical_move is not None:
        lines.append(
            f"Over a year, this portfolio's DQ moved by less than {past.typical_move:.2f} half of "
            f"the time, and by less than {past.large_move:.2f} nine times in ten."
        )
    return lines


def _ranks(stands: Standing) -> list[str]:
    if stands.grade is None:
        return ["This DQ rests on too little to be ranked."]
    lines = []
    if past := stands.past:
        lines.append(
            f"DQ is lower than in {rounded(past.beats)} of its own past since {past.since.year}."
        )
    if peers := stands.peers:
        baskets = counted(len(peers.baskets), "basket" if peers.is_complete else "random basket")
        lines.append(
            f"It is lower than in {rounded(peers.beats)} of {baskets}, each of {peers.size:,} "
            f"equal holdings from the {peers.n_assets:,} loaded."
        )
    return lines
