"""Small files that stand for huge ones are read, or refused before the work is done."""

import gzip
import io
import re
import subprocess
import sys
import zipfile

import pandas as pd
import pyarrow as pa
import pytest
import xlsxwriter
from pyarrow import parquet

import dq_core as dq
from dq_core.data.files import limits
from tests.data.test_layouts import MANY, PRICES, zipped
from tests.helpers import assert_same, file


@pytest.mark.parametrize(
    ("limit", "layout"),
    [
        ("BYTES", "wide"),
        ("ASSETS", "wide"),
        ("ASSETS", "long"),
        ("ROWS", "wide"),
        ("ROWS", "parquet"),
        ("CELLS", "wide"),
        ("CELLS", "parquet"),
        ("CELLS", "workbook"),
        *(("UNPACKED_BYTES", each) for each in ("gzip", "zip", "workbook", "parquet")),
    ],
)
def test_limits(limit, layout, monkeypatch):
    monkeypatch.setattr(limits, f"MOST_{limit}", 2)
    with pytest.raises(dq.DataError, match=r"more than 2 .*, which is the limit"):
        dq.read_prices(file(MANY[layout]))


def with_strays(*sheets, value=1):
    """A sheet of prices per list of stray cells."""
    content = io.BytesIO()
    with xlsxwriter.Workbook(content) as book:
        for cells in sheets:
            sheet = book.add_worksheet()
            sheet.write_row(0, 0, ["Date", *PRICES])
            for row, (day, prices) in enumerate(PRICES.iterrows(), 1):
                sheet.write_row(row, 0, [f"{day:%F}", *prices])
            for cell in cells:
                sheet.write(cell, value)
    return content.getvalue()


def rewritten(book, old, new):
    archive = zipfile.ZipFile(io.BytesIO(book))
    return zipped({name: re.sub(old, new, archive.read(name)) for name in archive.namelist()})


@pytest.mark.slow
@pytest.mark.parametrize("value", [1, "x"])
@pytest.mark.parametrize(
    "sheets", [[["CM1048576"]], [["XFD1048576"], ["XFD1048576"]], [["XFD5", "A900000"]]]
)
def test_far_stray_cells_are_named_and_the_table_is_read(sheets, value):
    data = dq.read_prices(file(with_strays(*sheets, value=value)))
    assert_same(data.prices, PRICES)
    assert all(cell in " ".join(data.notes) for cell in sheets[0])


@pytest.mark.parametrize(("cell", "line"), [("H5", "Line 5"), ("H500", "Line 500")])
def test_near_stray_cells_are_named_too(cell, line):
    data = dq.read_prices(file(with_strays([cell])))
    assert_same(data.prices, PRICES)
    assert line in " ".join(data.notes)


def test_cells_that_do_not_state_their_places():
    unplaced = rb'<c r="[A-D]\d+"', b"<c"
    assert_same(dq.read_prices(file(rewritten(with_strays([]), *unplaced))).prices, PRICES)
    with pytest.raises(dq.DataError, match="cells far outside"):
        dq.read_prices(file(rewritten(with_strays(["XFD1048576"]), *unplaced)))


def repeated_text(**options):
    texts = pa.DictionaryArray.from_arrays([0] * 2_000, ["x" * 40_000])
    content = io.BytesIO()
    table = pa.table({"Date": texts.dictionary_decode() if options else texts})
    parquet.write_table(table, content, compression="zstd", store_schema=False, **options)
    return content.getvalue()


BOMBS = {
    "a diagonal of cells": (
        lambda: with_strays(
            [f"{xlsxwriter.utility.xl_col_to_name(n)}{50 * n}" for n in range(9, 900)]
        ),
        "nearly empty",
    ),
    "one long text in many cells": (
        lambda: with_strays([f"F{row}" for row in range(1, 3000)], value="x" * 30_000),
        "times its size",
    ),
    "Parquet with a dictionary": (repeated_text, "times its size"),
    "Parquet with shared prefixes": (
        lambda: repeated_text(use_dictionary=False, column_encoding="DELTA_BYTE_ARRAY"),
        "times its size",
    ),
    "Parquet of one number": (
        lambda: pd.DataFrame({"A": [1.0] * 3_000_000}).to_parquet(),
        "times its size",
    ),
    "a gzip of one line": (lambda: gzip.compress(b"1," * 10**7, 1), "A line has more"),
    "a gzip of one row": (lambda: gzip.compress(b"1,1\n" * 10**7), "times its size"),
    "a zip of one row": (lambda: zipped({"a.csv": b"1,1\n" * 10**7}), "times its size"),
    "a zip of gzips": (
        lambda: zipped(dict.fromkeys("abcdefgh", gzip.compress(b"1,1\n" * 10**6))),
        "times its size",
    ),
    "a zip in a zip": (lambda: zipped({"a.zip": MANY["zip"]}), "archive inside an archive"),
    "21 million rows": (lambda: b"1,1\n" * 21_000_000, "20,000,000 rows"),
}


@pytest.mark.skipif(sys.platform != "linux", reason="Only Linux reports a process's peak so.")
@pytest.mark.slow
def test_bombs_are_refused_in_little_memory(tmp_path):
    for name, (make, _) in BOMBS.items():
        (tmp_path / name).write_bytes(make())
    script = (
        "import re, sys, dq_core as dq\n"
        "for path in sys.argv[1:]:\n"
        "    try: print(dq.read_prices(path).assets)\n"
        "    except dq.DataError as error: print(error)\n"
        "print(re.search(r'VmHWM:\\s*(\\d+)', open('/proc/self/status').read())[1])\n"
    )
    command = [sys.executable, "-c", script, *(tmp_path / name for name in BOMBS)]
    *messages, peak_kb = subprocess.check_output(command, text=True).splitlines()
    for message, (_, cause) in zip(messages, BOMBS.values(), strict=True):
        assert cause in message
    assert int(peak_kb) < 700_000


@pytest.mark.parametrize("cell", ["1,", '"1",', "x"])
def test_a_line_just_past_the_limit_is_named_as_such(cell):
    line = (cell * 3_000_000)[: limits.MOST_LINE_BYTES + 1]
    with pytest.raises(dq.DataError, match="A line has more than 2,000,000 bytes"):
        dq.read_prices(file(f"{MANY['wide']}{line}\n2021-06-01,1,2,3\n"))


@pytest.mark.parametrize("layout", ["a web page", "Excel's XML"])
def test_markup_may_have_as_many_cells_as_any_file(layout, monkeypatch):
    monkeypatch.setattr(limits, "MOST_CELLS", 250)
    assert_same(dq.read_prices(file(MANY[layout])).prices, PRICES)
    monkeypatch.setattr(limits, "MOST_CELLS", 200)
    with pytest.raises(dq.DataError, match="more than 200 cells"):
        dq.read_prices(file(MANY[layout]))
