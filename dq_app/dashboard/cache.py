"""Results shared by all visitors, bounded in bytes and keyed on the whole content of the inputs.

Streamlit's own cache hashes only a sample of a large table, so two uploads could collide.
"""

import hashlib
import pickle
import threading
from collections.abc import Callable, Mapping, MutableMapping
from contextlib import suppress
from dataclasses import fields, is_dataclass
from types import FunctionType, MethodType
from typing import Any, ParamSpec, TypeVar

import numpy as np
import pandas as pd
import streamlit as st
from cachetools import LRUCache

from dq_core import PriceData
from dq_core.storage import digest

P = ParamSpec("P")
R = TypeVar("R")

MOST_BYTES = 150_000_000
# A visitor's sweep cells. Most take less than 1,000 bytes.
MOST_SWEEP_BYTES = 5_000_000
# Counted on top of each result, for its key and its Python objects.
_OVERHEAD = 20_000

_lock = threading.Lock()
_results: LRUCache[str, Any] = LRUCache(
    MOST_BYTES, lambda result: len(pickle.dumps(result)) + _OVERHEAD
)


def cached(function: Callable[P, R], *args: P.args, **kwargs: P.kwargs) -> R:
    """`function(*args, **kwargs)`, worked out once. A `progress` keyword is not part of the key."""
    keyed = {name: value for name, value in kwargs.items() if name != "progress"}
    key = content_key((function, args, keyed))
    with _lock:
        if key in _results:
            found: R = _results[key]
            return found
    result = function(*args, **kwargs)
    with _lock, suppress(ValueError):  # a result larger than the whole cache is not kept
        _results[key] = result
    return result


def sweep_cells() -> MutableMapping[str, bytes]:
    """This visitor's finished cells, so that an interrupted sweep goes on. The oldest make room."""
    # A cell that is larger than the whole store counts as filling it, or it would be refused.
    empty: LRUCache[str, bytes] = LRUCache(
        MOST_SWEEP_BYTES, lambda cell: min(len(cell), MOST_SWEEP_BYTES)
    )
    cells: MutableMapping[str, bytes] = st.session_state.setdefault("sweep cells", empty)
    return cells


def content_key(value: object) -> str:
    """A key that changes with any part of `value`, including every field of a dataclass."""
    return hashlib.sha256(repr(_content(value)).encode()).hexdigest()


def _content(value: Any) -> object:
    """Something whose repr tells this value from every other."""
    if value is None or isinstance(value, str | float | int):
        return value
    if isinstance(value, list | tuple | pd.Index):
        return [_content(each) for each in value]
    if isinstance(value, Mapping):
        return {key: _content(each) for key, each in value.items()}
    if isinstance(value, pd.DataFrame | pd.Series):
        return digest(value)
    if isinstance(value, np.ndarray):
        return value.shape, value.dtype, hashlib.sha256(value.tobytes()).hexdigest()
    if isinstance(value, PriceData):
        # Hashing hundreds of assets' prices is slow, and nearly every key needs them.
        if "content_key" not in vars(value):
            vars(value)["content_key"] = content_key(_fields(value))
        return vars(value)["content_key"]
    if is_dataclass(value):
        return _content(_fields(value))
    if isinstance(value, MethodType):
        return _content((value.__func__, value.__self__))
    if isinstance(value, FunctionType):
        code, captured = value.__code__, [cell.cell_contents for cell in value.__closure__ or ()]
        return code.co_filename, code.co_qualname, code.co_firstlineno, _content(captured)
    if " at 0x" in repr(value):
        raise TypeError(f"A {type(value).__name__} has no content to key a cache on.")
    return value


def _fields(value: Any) -> tuple[str, dict[str, object]]:
    return type(value).__name__, {each.name: getattr(value, each.name) for each in fields(value)}
