"""One thread for linear algebra while optimising.

NumPy and SciPy each bring a pool of threads. On matrices this small, the two only compete.
"""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import cache
from threading import Lock

from threadpoolctl import ThreadpoolController

# The limit is the whole process's, so the first caller sets it and the last one lifts it.
_lock, _limit, _callers = Lock(), ExitStack(), list[None]()


@contextmanager
def one_thread() -> Iterator[None]:
    """Limit the pools for the length of a block, or of a function that this decorates."""
    with _lock:
        if not _callers:
            _limit.enter_context(_pools().limit(limits=1, user_api="blas"))
        _callers.append(None)
    try:
        yield
    finally:
        with _lock:
            _callers.pop()
            if not _callers:
                _limit.close()


@cache
def _pools() -> ThreadpoolController:
    import scipy.linalg  # noqa: F401  (its pool is found only once it is loaded)

    return ThreadpoolController()
