"""The verdict on a portfolio, and what it rests on, in plain words."""

from __future__ import annotations

import pandas as pd

from dq_core.analysis.change import NOTABLE
from dq_core.analysis.funds import Inside
from dq_core.analysis.headline import Headline as Headline
from dq_core.analysis.headline import headline as headline
from dq_core.analysis.standing import GRADES, LOWEST_GRADE, Standing, grade
from dq_core.case import Case
from dq_core.checks import row_name
from dq_core.measures.registry import MEASURES
from dq_core.presentation.changes import cause_sentence, verdict_sentence
from dq_core.presentation.wording import counted, figure, short
from dq_core.presentation.wording import percent as percent

_ALL_SEEN = 0.995  # rounds to 100%


def lead_sentence(stands: Standing, inside: Inside | None = None) -> str:
    """How far the holdings of `stands` offset each other, and the companies `inside` its funds."""
    if not stands.quotient:
        return f"No verdict, as DQ reads 0 for lack of extreme {short(stands.days.period)}s."
    if stands.grade is None:
        return "Too little data for a verdict."
    verdict = f"These holdings offset each other {stands.grade.lower()}."
    if len(stands.weights) == 1:
        verdict = "One holding has nothing to offset."
    if inside is None or not inside.seen.through:
        return verdict
    deeper = grade(inside.seen.through, stands.alpha)
    if deeper in (stands.grade, LOWEST_GRADE) or inside.seen.through > stands.quotient:
        return verdict
    may_be_better = inside.seen.covered < _ALL_SEEN and deeper != next(iter(GRADES))
    how = "at least " * may_be_better + deeper.lower()
    return f"{verdict} Counting the companies inside, pooling works {how}."


def year_sentence(found: Headline) -> str:
    """In a few words, how DQ of `found` compares with a year ago. Empty if that is not known."""
    if found.story is None or not found.today["dq_expectile"]:
        return ""
    verdict, change = found.story.verdicts["expectile"], found.change["dq_expectile"]
    if verdict in ("worse", "shock", "better"):
        return (
            f"The last year was {'better' if verdict == 'better' else 'worse'} than the one before."
        )
    doubt = "too little to judge by" if verdict == "unknown" else "no clear change"
    if abs(change) < NOTABLE:
        return "Much as a year ago."
    return f"{'Higher' if change > 0 else 'Lower'} than a year ago, but {doubt}."


def window_words(case: Case) -> str:
    """The last window of `case`, such as "500 trading days to 2022-12-28"."""
    until = f" to {row_name(case.losses.index[-1])}" if case.data.is_dated else ""
    return counted(case.window, case.period) + until


def change_sentence(found: Headline) -> str:
    """Whether the last year of `found` alone shows a change, and what moved DQ in it."""
    if found.story is None:
        return "No verdict on a change: that needs a full window which ended a year ago."
    return f"{verdict_sentence(found.story)} {cause_sentence(found.story, 'a year ago')}"


def today_sentence(rolling: pd.DataFrame) -> str:
    """Each DQ in the last row of `rolling`, with any that is 0 for lack of data set apart."""
    today = {each.label: rolling[f"dq_{name}"].iloc[-1] for name, each in MEASURES.items()}
    known = ", ".join(f"{figure(value)} on {label}" for label, value in today.items() if value)
    zeros = " and on ".join(label for label, value in today.items() if not value)
    start = f"On {row_name(rolling.index[-1])}, "
    if not known:
        return f"{start}every DQ reads 0: the window has too few extreme days to tell."
    rest = f" On {zeros} it reads 0: the window has too few extreme days to tell." if zeros else ""
    return f"{start}DQ is {known}.{rest}"


def main_sentence(found: Headline, alpha: float) -> str:
    """What expectile level the capital for `alpha` buys once the holdings of `found` are pooled."""
    quotient = found.today["dq_expectile"]
    start = f"The capital that covers each holding on its own at a {percent(alpha)} risk level"
    if quotient == 0:
        return (
            f"{start} was never passed once they are pooled, so the new level cannot be measured."
        )
    if quotient > 0.95:
        return f"{start} does hardly better once they are pooled: {percent(alpha * quotient)}."
    if quotient < 1e-4:
        return f"{start} covers the pooled portfolio at a level over 10,000 times stricter."
    return (
        f"{start} covers the pooled portfolio at {percent(alpha * quotient)}, "
        f"which is {1 / quotient:,.{int(quotient > 0.1)}f} times stricter."
    )


def quotient_sentence(found: Headline) -> str:
    """What the DQ of `found` is, in terms of `main_sentence`."""
    return (
        "The second level divided by the first is the diversification quotient: "
        f"DQ = {figure(found.today['dq_expectile'])}, and lower is better. These are levels of "
        "expectiles, which weigh losses against gains. They do not say how often a loss occurs."
    )


def basis_sentence(case: Case) -> str:
    """What the figures of `case` rest on."""
    sizes = "as given" if case.study.holdings or case.data.in_money else "equally weighted"
    model = case.study.model_type.label
    if not case.study.model_type.is_observed:
        model += " for DQ, while counts and costs are as observed"
    return (
        f"{counted(case.n_held, 'holding')}, {sizes}; {window_words(case)}; "
        f"model type: {model}. Source: {case.data.source}."
    )
