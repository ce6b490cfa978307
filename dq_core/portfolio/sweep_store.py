"""Finished sweep cells, as one small JSON file each, named after what determines its result."""

import hashlib
import json
import math
from collections.abc import Iterable, Mapping, MutableMapping
from dataclasses import asdict
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from dq_core.data.price_data import check_period
from dq_core.errors import DataError
from dq_core.portfolio.plan import Plan
from dq_core.portfolio.statistics import STATISTICS
from dq_core.storage import digest, write_atomically

FORMAT_VERSION = 1


class CellResult(NamedTuple):
    statistics: dict[str, float]
    notes: list[str]


class CellStore:
    """Cells for one table of `prices`, in a `place`: a folder or a dictionary, or nowhere.

    Cells of another `revision` of the calculation are never replaced.
    """

    def __init__(
        self,
        place: str | Path | MutableMapping[str, bytes] | None,
        prices: pd.DataFrame,
        revision: int = 1,
    ) -> None:
        self._place = Path(place) if isinstance(place, str) else {} if place is None else place
        self._prices, self._revision = digest(prices), revision

    def load(self, strategy: str, plan: Plan, revision: int | None = None) -> CellResult | None:
        """The stored cell, perhaps of another `revision`; None if it is missing or damaged."""
        name = _file_name(self._settings(strategy, plan, revision or self._revision))
        try:
            stored = json.loads(self._read(name))
            version, values = stored["format_version"], stored["statistics"]
            if version <= FORMAT_VERSION:
                numbers = {
                    key: float("nan" if values[key] is None else values[key]) for key in STATISTICS
                }
                return CellResult(numbers, list(stored["notes"]))
        except (OSError, KeyError, ValueError, TypeError):
            return None
        raise DataError(
            f"{name} was written by a newer DQ Lab (format {version}). "
            "Upgrade, or use another folder."
        )

    def save(self, strategy: str, plan: Plan, result: CellResult) -> None:
        settings = self._settings(strategy, plan, self._revision)
        values = {
            key: each if math.isfinite(each) else None for key, each in result.statistics.items()
        }
        stored = {
            "format_version": FORMAT_VERSION,
            "settings": settings,
            "statistics": values,
            "notes": result.notes,
        }
        content = json.dumps(stored, indent=2, ensure_ascii=False).encode()
        if isinstance(self._place, Path):
            write_atomically(self._place / _file_name(settings), content)
        else:
            self._place[_file_name(settings)] = content

    def _read(self, name: str) -> bytes:
        if isinstance(self._place, Path):
            return (self._place / name).read_bytes()
        return self._place[name]

    def _settings(self, strategy: str, plan: Plan, revision: int) -> dict[str, Any]:
        """What determines a cell. Defaults are left out, so a new setting renames no old cell."""
        start, end = (day and f"{day:%Y-%m-%d}" for day in check_period(plan.start, plan.end))
        changed = _without_defaults(asdict(plan) | {"start": start, "end": end}, asdict(Plan()))
        grid = {"strategy": strategy, "alpha": float(plan.alpha), "window": int(plan.window)}
        later = {} if revision == 1 else {"revision": revision}
        return {"prices": self._prices} | later | changed | grid


def _without_defaults(values: Mapping[Any, Any], defaults: Mapping[str, Any]) -> dict[str, Any]:
    plain = {str(key): _plain(value, defaults.get(key)) for key, value in values.items()}
    # Compared as plain values, because a Series or an array has no single truth.
    return {key: value for key, value in plain.items() if value != _default(defaults.get(key))}


def _default(value: object) -> object:
    return {} if isinstance(value, Mapping) else _plain(value, None)


def _plain(value: Any, default: Any) -> Any:
    """A setting as JSON, the same however it was spelled: 10 and 10.0, a tuple and a list."""
    if isinstance(value, Mapping | pd.Series):
        return _without_defaults(dict(value), default if isinstance(default, Mapping) else {})
    if value is None or isinstance(value, str):
        return value
    return [_plain(each, None) for each in value] if isinstance(value, Iterable) else float(value)


def _file_name(settings: dict[str, Any]) -> str:
    key = hashlib.sha256(json.dumps(settings, sort_keys=True).encode()).hexdigest()[:24]
    return f"{settings['strategy']}-{key}.json"
