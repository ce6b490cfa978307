"""Storing results safely: whole files or none, under keys that follow the content."""

import hashlib
import json
import uuid
from contextlib import suppress
from pathlib import Path

import numpy as np
import pandas as pd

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


def digest(table: "pd.DataFrame | pd.Series[float]") -> str:
    """A fingerprint of all of a table's numbers and labels, the same in every library version."""
    frame = pd.DataFrame(table)
    content = hashlib.sha256(json.dumps([str(name) for name in frame.columns]).encode())
    if isinstance(frame.index, pd.DatetimeIndex):
        content.update(
            frame.index.as_unit("s").tz_localize(None).to_numpy().astype("<i8").tobytes()
        )
    else:
        content.update(json.dumps([str(label) for label in frame.index]).encode())
    values = frame.to_numpy(dtype="<f8").T
    content.update(
        np.where(np.isnan(values), np.inf, values).tobytes()
    )  # NaN has many bit patterns
    return content.hexdigest()
