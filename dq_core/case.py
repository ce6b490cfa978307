"""A study applied to its data. The dashboard, the commands and the report all start from here."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from operator import attrgetter
from typing import Any

import numpy as np
import pandas as pd

from dq_core.checks import check_window, list_names, loss_table, row_name
from dq_core.data import PriceData, download_prices, price_warnings, read_prices, sample_prices
from dq_core.data.alignment import alignment_note, period_name, periods_per_year, to_losses
from dq_core.data.files.formats import File
from dq_core.data.holdings import Holdings
from dq_core.data.price_data import Day, check_day
from dq_core.errors import InputError
from dq_core.measures.indices import short_sample_note
from dq_core.measures.rolling import rolling_indices
from dq_core.portfolio.optimize import Optimum, optimize
from dq_core.progress import Progress, silent
from dq_core.study import Study


def load_data(study: Study, files: Sequence[File] = (), progress: Progress = silent) -> PriceData:
    """The study's data. Files, if any are given, take the place of its source."""
    if files:
        return read_prices(files, **study.read_options)
    if study.source == "files":
        raise InputError(
            f"The study was made from files ({list_names(study.files)}), and holds no prices. "
            "Give those files too."
        )
    if study.source == "yahoo":
        tickers = study.tickers or list(study.holdings.sizes if study.holdings else ())
        return download_prices(tickers, study.since, study.end, study.currency, progress=progress)
    return sample_prices()


@dataclass(frozen=True)
class Case:
    """`loaded` is all that the source gave, and `data` the study's assets and dates from it."""

    study: Study
    loaded: PriceData

    @cached_property
    def selected(self) -> PriceData:
        """The study's assets and dates, however few."""
        names = self.study.tickers
        if names is None and self.study.holdings:
            names = tuple(self.study.holdings.sizes)
        # A download holds just what was asked for, less any unknown ticker, which it names.
        chosen = None if self.study.source == "yahoo" else names
        if chosen is not None and not chosen:
            raise InputError("No stock is chosen. Diversification needs at least two stocks.")
        return self.loaded.select(chosen, self.study.since, self.study.end)

    @property
    def data(self) -> PriceData:
        data = self.selected
        if data.table.shape[1] < 2:
            raise InputError("Diversification needs at least two stocks. Add another.")
        return data

    @cached_property
    def losses(self) -> pd.DataFrame:
        return loss_table(self.data.losses())

    @cached_property
    def weights(self) -> "pd.Series[float]":
        """A weight per asset. Scenarios of money count once each, unless holdings say otherwise."""
        if self.study.holdings:
            held = self.study.holdings.weights(self.data)
            return held.reindex(self.losses.columns, fill_value=0.0)
        size = 1 if self.data.in_money else 1 / self.losses.shape[1]
        return pd.Series(size, self.losses.columns, dtype=float)

    @cached_property
    def window(self) -> int:
        """The study's window, or every row where there is no calendar."""
        n_rows = len(self.losses)
        return check_window(self.study.window if self.data.is_dated else n_rows, n_rows)

    @cached_property
    def period(self) -> str:
        return period_name(self.losses.index)

    @property
    def periods(self) -> int:
        """The rows in a year. A scenario stands for one whole period."""
        return periods_per_year(self.losses.index) if self.data.is_dated else 1

    @property
    def prices(self) -> pd.DataFrame:
        """The prices for a backtest."""
        if not self.data.is_dated or self.data.scenarios is not None:
            raise InputError("A backtest needs prices or returns with dates. Load a file of those.")
        return self.data.prices

    @property
    def latest(self) -> pd.DataFrame:
        """The last window of losses."""
        return self.losses.iloc[-self.window :]

    @cached_property
    def year_earlier(self) -> pd.DataFrame | None:
        """The window that ended a year before the last one, if the history reaches so far."""
        if not self.data.is_dated:
            return None
        earlier = self.losses.loc[: self.losses.index[-1] - pd.DateOffset(years=1)]
        return earlier.iloc[-self.window :] if len(earlier) >= self.window else None

    def largest_holdings(self, most: int | None = None) -> pd.DataFrame:
        """The last window's losses of what is held, or of the `most` largest holdings."""
        sizes = self.weights[self.weights != 0].abs()
        return self.latest.loc[:, self.weights.index.isin(sizes.nlargest(most or len(sizes)).index)]

    def window_on(self, day: Day) -> pd.DataFrame:
        """The window that ends on `day`, or on the last date before it."""
        earlier = self.losses.loc[: check_day(day, "The date")]
        if len(earlier) < self.window:
            raise InputError(
                f"No full window ends by {day}. "
                f"Choose {row_name(self.losses.index[self.window - 1])} or later."
            )
        return earlier.iloc[-self.window :]

    def with_holdings(self, sizes: dict[str, float], loaded: PriceData | None = None) -> "Case":
        """The same settings for another portfolio."""
        return Case(
            replace(self.study, tickers=tuple(sizes), holdings=Holdings(sizes)),
            loaded or self.loaded,
        )

    def candidates(self, extra: PriceData | None = None) -> tuple[pd.DataFrame, list[str]]:
        """The last window with every other loaded asset that covers it, and those that do not."""
        others = (extra or self.loaded).table.drop(columns=self.data.assets, errors="ignore")
        if self.data.scenarios is None:
            rows = self.data.prices.dropna().index[-self.window - 1 :]
        else:
            rows = self.latest.index
        complete = others.reindex(rows).dropna(axis=1)
        lacking = [name for name in others.columns if name not in complete]
        if self.data.scenarios is None and complete.shape[1]:
            complete = to_losses(complete)
        return self.latest.join(complete), lacking

    def rolling(
        self, df: "pd.Series[float] | None" = None, progress: Progress = silent
    ) -> pd.DataFrame:
        """Every index through time. `df` saves fitting ν again, if the caller has done so."""
        study = self.study
        nu = study.df if df is None else df
        return rolling_indices(
            self.losses, study.alpha, self.window, self.weights, study.model, nu, progress
        )

    def changed(self, **settings: Any) -> "Case":
        """The same data under other settings. Losses that these leave alone are not redone."""
        other = Case(replace(self.study, **settings), self.loaded)
        choice = attrgetter("source", "tickers", "holdings", "since", "end")
        if choice(other.study) == choice(self.study):
            kept = vars(self).keys() & {"selected", "losses", "weights", "period"}
            vars(other).update({name: vars(self)[name] for name in kept})
        return other

    def optimize(self, strategy: str) -> Optimum:
        """A strategy's weights for the last window, with ties going to the holdings."""
        study = self.study
        return optimize(
            self.latest,
            strategy,
            study.alpha,
            study.constraints,
            self.weights,
            study.model,
            study.df,
            study.tuning,
            self.periods,
        )

    def reading_notes(self) -> list[str]:
        """How the data were read and aligned."""
        notes = [*self.selected.notes, alignment_note(self.selected.table)]
        if self.selected.is_dated and len(self.selected.table) > 1:
            dates = self.selected.table.index
            notes.append(
                f"A row is one {period_name(dates)}, and a year has {periods_per_year(dates)}."
            )
        return [note for note in notes if note]

    def data_warnings(self) -> list[str]:
        """What looks wrong with the data."""
        return self.selected.warnings + price_warnings(
            self.selected.prices, self.selected.currencies
        )

    def sample_note(self) -> str | None:
        """Why DQ on VaR and ES read 0, if the window is too short for α."""
        is_empirical = self.study.model == "empirical"
        return short_sample_note(self.study.alpha, self.window) if is_empirical else None

    @property
    def n_held(self) -> int:
        return int(np.count_nonzero(self.weights))
