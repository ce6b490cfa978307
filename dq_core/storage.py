"""Writing files so that an interruption never leaves half of one."""

import uuid
from contextlib import suppress
from pathlib import Path

from dq_core.errors import DataError


def write_atomically(path: str | Path, content: bytes) -> None:
    """Write beside `path`, then rename, so readers see the old content or the new."""
    path = Path(path)
    draft = path.parent / f".{uuid.uuid4().hex}.tmp"
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        draft.write_bytes(content)
        draft.replace(path)
    except OSError as error:
        raise DataError(
            f"{path} cannot be written: {error.strerror}. Choose another place."
        ) from error
    finally:
        with suppress(OSError):
            draft.unlink(missing_ok=True)
