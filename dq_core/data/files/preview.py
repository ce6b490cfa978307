"""A look at a file as it stands, with what the reader takes from it, even if reading fails."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from dq_core.data.files import selection
from dq_core.data.files.assemble import read_table
from dq_core.data.files.choices import Answers
from dq_core.data.files.formats import NamedBytes
from dq_core.data.files.heads import choosable, read_heads
from dq_core.data.files.table import Table
from dq_core.errors import DataError

_ROWS_ABOVE, _FIRST_ROWS, _LAST_ROWS, _MOST_COLUMNS = 4, 5, 2, 40


@dataclass(frozen=True)
class Preview:
    """One file's tables by label, and a closer look at the one that is `shown`.

    `raw` has some of its cells by line and column number, both from 1. `roles` says what each
    column that is used serves as, and `body` which of the lines hold values. `headings` name every
    column, and `columns` those of numbers.
    """

    tables: dict[str, int]
    chosen: list[str]
    shown: str
    raw: pd.DataFrame
    body: list[int]
    headings: dict[int, str]
    roles: dict[int, str] = field(default_factory=dict)
    columns: list[str] = field(default_factory=list)
    taken: list[str] = field(default_factory=list)
    assets: list[str] = field(default_factory=list)


def preview_file(file: NamedBytes, options: Mapping[str, str], shown: str | None = None) -> Preview:
    """How `file` is read under the `options` of `read_prices`.

    The table with the label `shown` is looked at, or else the first that is read.
    """
    answers = Answers(options)
    contents, chosen = selection.open_file(file, answers), list[selection.Candidate]()
    with suppress(DataError):
        chosen, _ = selection.choose(contents, answers.listed["table"])
    by_label = {each.label: each for each in contents.candidates}
    candidate = by_label.get(shown or "", (chosen or contents.candidates)[0])
    first = candidate.first
    found = Preview(
        {label: each.n_rows for label, each in by_label.items()},
        [each.label for each in chosen],
        candidate.label,
        *_raw(first),
        {c + 1: name for c, name in choosable(dict(enumerate(first.header))).items()},
        {} if first.date_column is None else {first.date_column + 1: "dates"},
    )
    asset = selection.asset_name(candidate, chosen or [candidate])
    # Each step that fails leaves what the earlier ones found, which is what a user corrects.
    for table in candidate.tables:
        with suppress(DataError):
            offered = read_heads(table, candidate.pick(answers)).offered
            found.columns.extend(name for name in offered.values() if name not in found.columns)
            layout = candidate.layout(table, asset, answers)
            taken = [column.position for column in layout.columns]
            found.taken.extend(offered[c] for c in taken if offered[c] not in found.taken)
            if table is first:
                found.roles.update({c + 1: kind for kind, c in layout.labels.items()})
                found.roles.update({c + 1: "taken" for c in taken})
            read = read_table(table, layout, {**options, "values": "prices"})
            found.assets.extend(read.frame.columns)
    return found


def _raw(table: Table) -> tuple[pd.DataFrame, list[int]]:
    grid, body = table.grid, np.union1d(table.body[:_FIRST_ROWS], table.body[-_LAST_ROWS:])
    above = np.flatnonzero(grid.filled()[: table.body[0]])[-_ROWS_ABOVE:]
    rows = np.r_[above[max(len(above) - len(table.above) - 1, 0) :], body]
    width = min(int(grid.lengths[rows].max()), _MOST_COLUMNS)
    cells = np.reshape(
        [cell[:60] for cell in grid.block(rows, np.arange(width)).to_pylist()], (-1, width)
    )
    raw = pd.DataFrame(cells, pd.Index(rows + 1, name="Line"), range(1, width + 1))
    return raw, (body + 1).tolist()
