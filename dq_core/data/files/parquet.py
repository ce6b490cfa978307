"""Parquet files. A few kilobytes can stand for gigabytes, so sizes are checked before values."""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from dq_core.checks import list_names
from dq_core.data.files import limits
from dq_core.data.files.grid import Grid, cell_text

_BATCH_ROWS, _BATCH_BYTES = 2_000, 100_000_000


@limits.parsing("Parquet file")
def read_parquet(content: bytes) -> Grid:
    """The table in `content`, with the columns' names as its first row."""
    from pyarrow import parquet

    plain = parquet.ParquetFile(pa.BufferReader(content))
    about, schema = plain.metadata, plain.schema_arrow
    groups = [about.row_group(i) for i in range(about.num_row_groups)]
    n_rows = sum(group.num_rows for group in groups)
    limits.check_limit(n_rows, limits.MOST_ROWS, "rows")
    limits.check_limit(n_rows * about.num_columns, limits.MOST_CELLS, "cells")
    limits.check_unpacked(sum(group.total_byte_size for group in groups), len(content))
    widths = [max(4, plain.schema.column(c).length) for c in range(about.num_columns)]
    limits.check_unpacked(n_rows * sum(widths), len(content))
    chunks = [group.column(c) for group in groups for c in range(about.num_columns)]
    texts = [chunk for chunk in chunks if chunk.physical_type == "BYTE_ARRAY"]
    # Text stays coded until it is measured. What cannot be read so comes a few rows at a time.
    uncoded = [chunk for chunk in texts if any("DELTA" in each for each in chunk.encodings)]
    coded = {chunk.path_in_schema for chunk in texts} - {chunk.path_in_schema for chunk in uncoded}
    longest_row = 1 + sum(chunk.total_uncompressed_size for chunk in uncoded)
    batch_size = max(1, min(_BATCH_ROWS, _BATCH_BYTES // longest_row))
    nested = [each.name for each in schema if pa.types.is_nested(each.type)]
    names = [name for name in schema.names if name not in nested]
    file = parquet.ParquetFile(pa.BufferReader(content), read_dictionary=list(coded & set(names)))

    def rows() -> Iterator[list[str]]:
        yield [_heading(name) for name in names]
        size = 0
        for batch in file.iter_batches(batch_size, columns=names if nested else None):
            size += sum(map(_decoded_size, batch.columns))
            limits.check_unpacked(size, len(content))
            columns = [list(map(cell_text, _decoded(each).to_pylist())) for each in batch.columns]
            yield from map(list, zip(*columns, strict=True))

    notes = [f"Columns of lists or records were left out: {list_names(nested)}."] if nested else []
    return replace(Grid.of(rows(), None, None), notes=tuple(notes))


def _decoded_size(column: Any) -> int:
    if not pa.types.is_dictionary(column.type):
        return int(column.nbytes)
    return int(pc.sum(pc.binary_length(column.dictionary).take(column.indices)).as_py() or 0)


def _decoded(column: Any) -> Any:
    return column.dictionary_decode() if pa.types.is_dictionary(column.type) else column


def _heading(name: str) -> str:
    """pandas stores an unnamed index, and a two-level header, under names of its own making."""
    if levels := re.fullmatch(r"\('(.*)', '(.*)'\)", name):
        return " ".join(levels.groups())
    return "" if name.startswith("__index_level_") else name
