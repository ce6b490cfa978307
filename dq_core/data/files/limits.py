"""The most that the reader accepts. Beyond these it refuses before doing the work."""

from collections.abc import Iterator
from contextlib import contextmanager

from dq_core.errors import DataError

MOST_BYTES = 500_000_000
MOST_UNPACKED_BYTES = 1_000_000_000
MOST_ASSETS = 5_000
MOST_ROWS = 20_000_000
MOST_CELLS = 100_000_000
MOST_LINE_BYTES = 2_000_000
MOST_TABLES = 5_000
MOST_HOLDINGS_CELLS = 2_000_000
# Real tables pack to between a third and a thirtieth. Anything small may pack further.
MOST_EXPANSION = 200
_SMALL = 8_000_000

SUMMARY = (
    f"{MOST_BYTES // 10**6:,} MB a file, {MOST_UNPACKED_BYTES // 10**6:,} MB once unpacked, "
    f"{MOST_ASSETS:,} assets, {MOST_ROWS:,} rows and {MOST_CELLS:,} cells"
)


def check_unpacked(size: int, packed: int) -> None:
    """Refuse content of `size` bytes that is too large, or too large for its `packed` bytes."""
    check_limit(size, MOST_UNPACKED_BYTES, "bytes once unpacked")
    if size > max(_SMALL, MOST_EXPANSION * packed):
        raise DataError(
            f"It unpacks to more than {MOST_EXPANSION} times its size, which is the limit. Only "
            "content that repeats itself does so. Remove the repeated rows or text."
        )


def check_lines(text: bytes) -> None:
    """Refuse `text` with too many lines or too long a one, by finding line breaks alone."""
    for mark in b"\n\r":
        if len(text) > MOST_ROWS and mark in text:
            check_limit(text.count(mark), MOST_ROWS, "rows")
    first = 0
    while (stop := first + MOST_LINE_BYTES + 1) <= len(text):
        first = 1 + max(text.rfind(b"\n", first, stop), text.rfind(b"\r", first, stop))
        if not first:
            raise DataError(
                f"A line has more than {MOST_LINE_BYTES:,} bytes, which is the limit. "
                "Give a table with a line per date."
            )


@contextmanager
def parsing(kind: str) -> Iterator[None]:
    """Refuse a file of some `kind` as damaged, whatever error its parser runs into."""
    try:
        yield
    except (DataError, MemoryError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # one parser is in Rust, whose panics are no Exception
        raise DataError(
            f"The {kind} is damaged or cut short ({error}). Save or download it again."
        ) from error


def check_limit(found: int, most: int, unit: str) -> None:
    """Refuse data where the count `found` is more than `most` of `unit`."""
    if found > most:
        raise DataError(
            f"There are more than {most:,} {unit}, which is the limit. "
            "Keep fewer assets, fewer columns or a shorter history."
        )
