"""Raw prices and returns from any source, brought into the form that the library uses."""

from dataclasses import replace

import numpy as np
import pandas as pd

from dq_core.checks import list_names, row_name
from dq_core.data.alignment import with_failures, without_last_zeros, worthless
from dq_core.data.price_data import PriceData
from dq_core.data.quality import return_gaps, total_losses
from dq_core.data.returns import price_index
from dq_core.errors import DataError

# How the French and CRSP data libraries mark a missing return.
GAP_CODES = [-99.99, -999.0, -99.0, -88.0, -77.0, -66.0]


def checked_prices(frame: pd.DataFrame, warnings: list[str]) -> pd.DataFrame:
    """Prices with a gap wherever one is impossible. One that goes to 0 and stays there is kept."""
    is_usable = (frame > 0) & np.isfinite(frame)
    if (is_usable | frame.isna()).to_numpy().all():
        return frame
    frame, doubts = without_last_zeros(frame)
    warnings += doubts
    failed = worthless(frame) & is_usable.any() & (frame == 0)
    bad = frame.notna() & ~is_usable & ~failed
    for asset in frame.columns[bad.any()]:
        dates = [row_name(label) for label in frame.index[bad[asset]]]
        what = "prices of zero or less"
        if (frame[asset] == np.inf).any():
            what = "infinite prices, and any of zero or less,"
        warnings.append(f"{asset}: {what} were treated as missing ({list_names(dates, 3)}).")
    frame = frame.mask(bad)
    warnings += total_losses(frame)
    return frame


def as_fractions(frame: pd.DataFrame, kind: str) -> pd.DataFrame:
    """Returns as fractions, with the data libraries' gap codes as gaps."""
    codes = GAP_CODES if kind == "returns" else GAP_CODES[:2]
    returns = frame.mask(frame.isin(codes)) / (100 if kind == "percent" else 1)
    if (impossible := (returns < -1).to_numpy()).any():
        row, column = np.argwhere(impossible)[0]
        raise DataError(
            f"{frame.columns[column]} has a return of {returns.to_numpy()[row, column]:.0%} at "
            f"{row_name(frame.index[row])}, which is more than a total loss. Remove that value, or "
            "check that the numbers are not percentages or amounts of money."
        )
    return returns


def compound(returns: pd.DataFrame, notes: list[str], warnings: list[str]) -> pd.DataFrame:
    """A price index per asset, with remarks on its gaps and failures."""
    prices = with_failures(price_index(returns))
    notes.append("Returns were compounded into an index that starts at 100 one period earlier.")
    warnings += return_gaps(returns) + total_losses(prices)
    return prices


def from_returns(data: PriceData, returns: pd.DataFrame) -> PriceData:
    """`data` with prices that follow from dated returns."""
    notes, warnings = list(data.notes), list(data.warnings)
    prices = compound(returns, notes, warnings)
    return replace(data, prices=prices, notes=notes, warnings=warnings, returns=returns)
