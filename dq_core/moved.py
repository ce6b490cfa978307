"""Modules that were released under another name, and still import under it."""

import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType

MOVED = {
    "dq_core.bounds.marginal": "dq_core.bounds.from_margins",
    "dq_core.bounds.views": "dq_core.bounds.comparisons",
    "dq_core.data.matching": "dq_core.names",
    "dq_core.measures.batch": "dq_core.measures.many_samples",
    "dq_core.measures.standard": "dq_core.measures.standard_laws",
    "dq_core.models.simulation": "dq_core.models.monte_carlo",
    "dq_core.portfolio.simulation": "dq_core.portfolio.walk_forward",
    "dq_core.report.csv_text": "dq_core.presentation.csv_text",
    "dq_core.report.headline": "dq_core.presentation.headline",
    "dq_core.report.proposal": "dq_core.presentation.proposal",
    "dq_core.report.tables": "dq_core.presentation.tables",
}


class _OldNames(MetaPathFinder, Loader):
    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in MOVED else None

    def exec_module(self, module: ModuleType) -> None:
        # Python hands out whatever stands under the name once the module has run.
        sys.modules[module.__name__] = import_module(MOVED[module.__name__])


def install() -> None:
    """Make the old names importable. Nothing is loaded until one is asked for."""
    sys.meta_path.append(_OldNames())
