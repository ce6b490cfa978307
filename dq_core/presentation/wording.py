"""Numbers and periods as the sentences about a portfolio write them."""

import pandas as pd

from dq_core.analysis.money import Money

NO_BAD_DAYS = (
    "A DQ of 0 means that no loss in the window went past the holdings' summed capital. That is "
    "too few extreme days to tell, and no proof of safety."
)


def zero_note(quotients: pd.DataFrame) -> str:
    """A sentence to add to a reading if any of the `quotients` is 0."""
    return f" {NO_BAD_DAYS}" if (quotients == 0).any(axis=None) else ""


def percent(share: float) -> str:
    """A `share` with two significant digits, or all of a round one's: 1.7%, 0.25%, 12.5%."""
    digits = 3 if abs(round(share, 4) - share) < 1e-12 else 2
    return f"{float(f'{100 * share:.{digits}g}'):g}%"


def rounded(share: float) -> str:
    """A `share` in whole percent, which is never 100% or 0% by rounding."""
    return f"{min(max(share, 0.01), 0.99) if 1e-9 < share < 1 - 1e-9 else share:.0%}"


def cost(loss: float, money: Money) -> str:
    """A `loss` as "2.4%", or as "24,310 USD" if its worth in `money` is known."""
    if money.value is None:
        return f"{loss:z.{1 if abs(loss) >= 0.01 else 2}%}"
    amount = loss * money.value
    digits = ",.0f" if abs(amount) >= 100 else ".2f" if abs(amount) >= 0.1 else ".2g"
    return f"{amount:z{digits}} {money.currency}".strip()


def figure(quotient: float) -> str:
    """A `quotient` to two places. One that is merely small never reads as 0."""
    return "<0.01" if 0 < quotient < 0.005 else f"{quotient:.2f}"


def told(quotient: float, unit: str) -> str:
    """A `quotient` within a sentence. For 0 it says that no `unit`, such as a day, was extreme."""
    return figure(quotient) if quotient else f"0 (too few extreme {unit}s)"


def signed(change: float) -> str:
    """A `change` in DQ to two places, with no sign if that is 0."""
    return f"{change:+.2f}" if round(change, 2) else "0.00"


def short(period: str) -> str:
    """The word for a `period` after "bad": a bad day, week or scenario."""
    return period.removeprefix("trading ")


def counted(number: float, noun: str) -> str:
    """A `number` of something, with the `noun` in the plural unless it is one."""
    return f"{number:,.0f} {noun}{'' if round(number) == 1 else 's'}"
