"""A study applied to its data. The dashboard, the commands and the report all start from here."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from operator import attrgetter
from typing import Any

import numpy as np
import pandas as pd

from dq_core.checks import check_window, list_names, loss_table
from dq_core.data import PriceData, download_prices, quality, read_prices, sample_prices, windows
from dq_core.data.files.formats import File
from dq_core.data.holdings import Holdings
from dq_core.data.presets import FUNDS
from dq_core.data.price_data import Day
from dq_core.errors import InputError
from dq_core.measures.filtered import filtered_window
from dq_core.measures.indices import short_sample_note
from dq_core.measures.registry import Measures
from dq_core.measures.rolling import rolling_indices
from dq_core.names import match_names
from dq_core.portfolio.optimize import Optimum, optimize
from dq_core.progress import Progress, silent
from dq_core.study import Study
from dq_core.timeline import period_name, periods_per_year


def load_data(study: Study, files: Sequence[File] = (), progress: Progress = silent) -> PriceData:
    """The data of `study`. Any `files` take the place of its source. Downloads call `progress`."""
    if files:
        return read_prices(files, **study.read_options)
    if study.source == "files":
        raise InputError(
            f"The study was made from files ({list_names(study.files)}), and holds no prices. "
            "Give those files too."
        )
    if study.source == "yahoo":
        tickers = study.tickers or (study.holdings.symbols() if study.holdings else [])
        return download_prices(tickers, study.since, study.end, study.currency, progress=progress)
    return sample_prices(study.sample)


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
        return self.loaded.select(chosen, self.study.since, self.study.end).every(
            self.study.frequency
        )

    @property
    def data(self) -> PriceData:
        data = self.selected
        if data.table.shape[1] < 2 and not self.funds:
            raise InputError(
                "Diversification needs at least two stocks. Add another, or look through this one "
                "if it is a fund."
            )
        return data

    @cached_property
    def funds(self) -> list[str]:
        """The assets that are known to be funds. Others may be funds too."""
        study, assets = self.study, self.selected.assets
        named = [*study.constituents, *(study.holdings.funds if study.holdings else ())]
        known = {*FUNDS, *self.loaded.funds, *match_names(named, assets).values()}
        return [name for name in assets if name in known]

    @property
    def groups(self) -> dict[str, str]:
        """The sector or asset class of each asset that has one. The user's own come first."""
        study, assets = self.study, self.selected.assets
        groups = self.loaded.sectors
        for own in (study.constraints.groups, study.holdings.sectors if study.holdings else {}):
            groups = groups | {asset: own[name] for name, asset in match_names(own, assets).items()}
        return {name: groups[name] for name in assets if groups.get(name)}

    @cached_property
    def losses(self) -> pd.DataFrame:
        return loss_table(self.data.losses(), least_assets=1 if self.funds else 2)

    @cached_property
    def weights(self) -> "pd.Series[float]":
        """A weight per asset. Scenarios of money count once each, unless holdings say otherwise."""
        if self.study.holdings:
            held = self.study.holdings.weights(self.data)
            return held.reindex(self.losses.columns, fill_value=0.0)
        size = 1 if self.data.in_money else 1 / self.losses.shape[1]
        return pd.Series(size, self.losses.columns, dtype=float)

    @property
    def shares(self) -> "pd.Series[float]":
        """What is held, as shares of the gross exposure."""
        return self.weights[self.weights != 0] / self.weights.abs().sum()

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
        """The rows in a year, in the last window. A scenario stands for one whole period."""
        return (
            periods_per_year(self.losses.index[-self.study.window :]) if self.data.is_dated else 1
        )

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
    def model_window(self) -> pd.DataFrame:
        """The last window as the model type sees it: rescaled if that is filtered."""
        if not self.study.model_type.is_filtered:
            return self.latest
        if not self.data.is_dated:
            raise InputError(
                "The filtered model type needs rows in order of time, and these have no dates. "
                "Choose another model type."
            )
        return filtered_window(self.losses, self.window)

    @property
    def window_model(self) -> str:
        """The model type to apply to `model_window`, which is filtered already."""
        return "empirical" if self.study.model_type.is_filtered else self.study.model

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
        return windows.window_on(self.losses, self.window, day)

    def with_holdings(self, sizes: Mapping[str, float], loaded: PriceData | None = None) -> "Case":
        """The same settings for another portfolio."""
        return Case(
            replace(self.study, tickers=tuple(sizes), holdings=Holdings(dict(sizes))),
            loaded or self.loaded,
        )

    def candidates(self, extra: PriceData | None = None) -> tuple[pd.DataFrame, list[str]]:
        """The last window with every other loaded asset that covers it, and those that do not."""
        return windows.beside_others(self.latest, self.data, extra or self.loaded)

    def rolling(
        self,
        df: "pd.Series[float] | None" = None,
        progress: Progress = silent,
        measures: Measures = None,
    ) -> pd.DataFrame:
        """Every index through time, or those on `measures`. `df` saves fitting ν again."""
        study = self.study
        nu = study.df if df is None else df
        return rolling_indices(
            self.losses, study.alpha, self.window, self.weights, study.model, nu, progress, measures
        )

    def changed(self, **settings: Any) -> "Case":
        """The same data under other settings. Losses that these leave alone are not redone."""
        other = Case(replace(self.study, **settings), self.loaded)
        choice = attrgetter("source", "tickers", "holdings", "since", "end", "frequency")
        if choice(other.study) == choice(self.study):
            kept = vars(self).keys() & {"selected", "losses", "weights", "period", "stale_note"}
            vars(other).update({name: vars(self)[name] for name in kept})
        return other

    @property
    def optimiser_inputs(self) -> dict[str, Any]:
        """The arguments that `optimize` and `held_out` share. What has failed cannot be bought."""
        limits, window = self.study.constraints, self.model_window
        if self.data.scenarios is None and (failed := self.latest.iloc[-1] == 1).any():
            lost = dict.fromkeys(failed.index[failed], (0.0, 0.0))
            limits = replace(limits, bounds={**limits.bounds, **lost})
        return {
            "losses": window,
            "alpha": self.study.alpha,
            "constraints": limits,
            "current": self.weights,
            "model": self.window_model,
            "tuning": self.study.tuning,
            "periods": None if self.data.is_dated else self.periods,
        }

    def optimize(self, strategy: str, progress: Progress = silent) -> Optimum:
        """A strategy's weights for the last window, with ties going to the holdings."""
        found = optimize(
            strategy=strategy, df=self.study.df, progress=progress, **self.optimiser_inputs
        )
        return replace(found, notes=[*filter(None, [self.stale_note]), *found.notes])

    @cached_property
    def stale_note(self) -> str | None:
        """Why the last window ends well before the data do, if it does."""
        return quality.early_end(self.selected.prices)

    def reading_notes(self) -> list[str]:
        """How the data and the holdings were read, and how the data were aligned."""
        holdings = self.study.holdings
        return [*quality.reading_notes(self.selected), *(holdings.notes if holdings else ())]

    def data_warnings(self) -> list[str]:
        """What looks wrong with the data or the holdings."""
        holdings = self.study.holdings
        return [*quality.data_warnings(self.selected), *(holdings.warnings if holdings else ())]

    def sample_note(self) -> str | None:
        """Why DQ on VaR and ES read 0, if the window is too short for α."""
        counts_rows = not self.study.model_type.is_elliptical
        return short_sample_note(self.study.alpha, self.window) if counts_rows else None

    @property
    def n_held(self) -> int:
        return int(np.count_nonzero(self.weights))
