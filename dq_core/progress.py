"""How long-running work reports on itself."""

from collections.abc import Callable
from typing import TypeAlias

# Called with the steps done, the steps in all, and the name of what is being worked on.
Progress: TypeAlias = Callable[[float, int, str], None]


def silent(done: float, total: int, label: str) -> None:
    """Report nothing."""
