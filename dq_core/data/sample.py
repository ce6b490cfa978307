"""The built-in demonstration sample."""

from importlib.resources import files

import pandas as pd

from dq_core.data.presets import sectors_of
from dq_core.data.price_data import PriceData


def sample_prices() -> PriceData:
    """Adjusted daily closes of 20 large US stocks, 1990 to 2022, from the skfolio package."""
    with (files("dq_core.data") / "sample_files" / "sp500_dataset.csv.gz").open("rb") as packed:
        prices = pd.read_csv(packed, compression="gzip", index_col=0, parse_dates=True)
    note = (
        "Demonstration sample: 20 US stocks picked with hindsight, ending in 2022. "
        "Adjusted closes from the skfolio package (BSD 3-Clause licence)."
    )
    source = "Demonstration sample, ending in 2022"
    return PriceData(prices, [note], source, sectors=sectors_of(list(prices.columns)))
