"""Tell prices from returns and scenarios."""

import numpy as np
import pandas as pd

from dq_core.data.alignment import periods_per_year
from dq_core.data.cleaning import GAP_CODES
from dq_core.data.cleaning import as_fractions as as_fractions
from dq_core.data.cleaning import checked_prices as checked_prices
from dq_core.data.cleaning import compound as compound
from dq_core.errors import AmbiguityError

KINDS = {
    "prices": "prices",
    "returns": "returns as fractions",
    "percent": "returns in percent",
    "losses": "losses",
    "profits": "profits",
}
# So many assets, evenly spread, show how all of them move.
_JUDGED_ASSETS = 30


def find_kind(frame: pd.DataFrame, hint: str | None) -> str:
    """Which of `KINDS` the numbers in `frame` are. `hint` is what the headings say."""
    if hint == "percent":
        return hint
    if not isinstance(frame.index, pd.DatetimeIndex):
        raise AmbiguityError(
            "No column of dates was found, so each row is taken as a scenario, and nothing shows "
            "whether a positive number is a loss or a gain.",
            "values",
            ("losses", "profits", "returns", "percent", "prices"),
        )
    if hint == "prices":
        return hint
    frame = frame.dropna(axis=1, how="all")
    if hint is None and not frame.empty:
        negative = (frame < 0).sum() / frame.count()
        some = frame.iloc[:, :: 1 + frame.shape[1] // _JUDGED_ASSETS]
        if (negative < 0.2).all() and _moves_like_prices(some):
            return "prices"
        if (negative > 0.1).mean() < 0.75:
            raise AmbiguityError(
                "The numbers move like neither prices nor returns.", "values", tuple(KINDS)
            )
    values = frame.to_numpy()
    values = values[np.isfinite(values) & (values != 0) & ~np.isin(values, GAP_CODES)]
    # A typical return is near 0.01 as a fraction and near 1 in percent, whatever the period.
    size = float(np.median(np.abs(values))) if values.size else 0.0
    is_daily = len(frame) < 2 or periods_per_year(frame.index) > 52
    fraction_limit = 0.04 if is_daily else 0.12
    beyond_total_loss = values.size and values.min() < -1
    if size < fraction_limit and not beyond_total_loss:
        return "returns"
    if (size > 2.5 * fraction_limit or beyond_total_loss) and size < 15 and values.min() >= -100:
        return "percent"
    raise AmbiguityError(
        f"The numbers change sign and are about {size:.3g} in size, which fits several units.",
        "values",
        ("returns", "percent", "losses", "profits"),
    )


def _moves_like_prices(frame: pd.DataFrame) -> bool:
    """Prices stay near their last value. Gross returns like 1.01 scatter around their average."""
    logs = pd.DataFrame(np.log(frame.where(frame > 0)))
    step = logs.ffill().diff().abs().where(logs.notna()).median().median()
    # A short run of prices can look like scatter by chance, so it is doubted only around 1.
    is_telling = len(frame) >= 60 or (logs.mean().abs() < 0.02).all()
    scatters = is_telling and logs.diff().var().sum() > logs.var().sum()
    return not (step > 0.25 or scatters)
