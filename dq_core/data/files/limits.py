"""The most that the reader accepts. Beyond these it refuses before doing the work."""

from dq_core.errors import DataError

MOST_BYTES = 500_000_000
MOST_UNPACKED_BYTES = 1_000_000_000
MOST_ASSETS = 5_000
MOST_ROWS = 20_000_000
MOST_CELLS = 100_000_000

SUMMARY = (
    f"{MOST_BYTES // 10**6:,} MB a file, {MOST_UNPACKED_BYTES // 10**6:,} MB once unpacked, "
    f"{MOST_ASSETS:,} assets, {MOST_ROWS:,} rows and {MOST_CELLS:,} cells"
)


def check_limit(found: int, most: int, unit: str) -> None:
    """Refuse data with more than `most` of `unit`."""
    if found > most:
        raise DataError(
            f"There are more than {most:,} {unit}, which is the limit. "
            "Keep fewer assets, fewer columns or a shorter history."
        )
