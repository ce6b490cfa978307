"""Asking Yahoo through yfinance, with each kind of failure told apart."""

import json
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from dq_core.errors import DataError, OfflineError, RateLimitError, ServerError

# Seconds for a whole reply. A hanging network costs several timeouts per request, so the first try
# is short. Only a Yahoo that is known to answer gets the second.
TIMEOUT, LONG_TIMEOUT = 4, 15
# Yahoo limits an address, so this counts the requests of all visitors together.
MOST_AT_ONCE = 4
_TURNS = threading.BoundedSemaphore(MOST_AT_ONCE)
# libcurl's codes for a connection that was made, and then broke off.
_BROKE_OFF = (16, 18, 52, 55, 56, 92)


class LostReplyError(OfflineError):
    """One reply came too late or broke off, which alone does not show that the network is down."""


class InstallationError(DataError):
    """The request failed on this computer, through no fault of Yahoo's or the network's."""


@contextmanager
def asking(wanted: str) -> Iterator[None]:
    """Wait for a turn, and explain what goes wrong in yfinance. `wanted` is as "prices for XOM"."""
    with _TURNS:
        try:
            yield
        except Exception as error:
            raise _explain(wanted, error) from error


def server_error(wanted: str, status: int | None = None) -> ServerError:
    """The error for a reply with the HTTP `status` that came in place of what was `wanted`."""
    if status in (401, 403):
        what = f"refused to give {wanted} (HTTP {status})"
    else:
        code = f" (HTTP {status})" if status and status >= 400 else ""
        what = f"answered with an error{code} instead of {wanted}"
    return ServerError(
        f"Yahoo Finance {what}. Try again in a few minutes, or use a file or the sample."
    )


def offline_error() -> OfflineError:
    """The error for a network that lets nothing through."""
    return OfflineError(
        "Yahoo Finance cannot be reached. Check the network and try again, "
        "or use a file or the sample."
    )


def _explain(wanted: str, error: Exception) -> DataError:
    # Classes go by name: yfinance has two HTTP libraries, and may itself be what fails to import.
    classes = {each.__name__ for each in type(error).__mro__}
    status = getattr(getattr(error, "response", None), "status_code", None)
    if "YFRateLimitError" in classes or status == 429:
        return RateLimitError(
            "Yahoo Finance is limiting requests from this address, which can last up to a day. "
            "Try again later, or use a file or the sample."
        )
    is_late = classes & {"Timeout", "TimeoutError"}
    if is_late or getattr(error, "code", None) in _BROKE_OFF:
        when = "in time" if is_late else "before the connection broke off"
        return LostReplyError(
            f"No {wanted} came from Yahoo Finance {when}. Try again, or use a file or the sample."
        )
    if status or "YFDataException" in classes or isinstance(error, json.JSONDecodeError):
        return server_error(wanted, status)
    if isinstance(error, OSError) and not error.filename:
        return offline_error()
    return InstallationError(
        f"DQ Lab could not use its yfinance package ({type(error).__name__}: {error}). The fault "
        "is in this installation. If it stays, install DQ Lab again, or use a file or the sample."
    )
