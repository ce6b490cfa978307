"""A report as a workbook. Text is always written as text, so none of it can become a formula."""

import io
import math
import re
from datetime import date
from functools import cache
from itertools import chain, count
from numbers import Real
from typing import Any

import pandas as pd
import xlsxwriter

from dq_core.charts.base import Chart
from dq_core.errors import InputError
from dq_core.presentation.formatted import Table
from dq_core.report.section import Document

_MOST_ROWS = 1_048_576
# Excel has no dates before 1900, and spreadsheets disagree on its first two months.
# Earlier dates are written as text.
_FIRST_DATE = pd.Timestamp("1900-03-01")


def render_workbook(report: Document) -> bytes:
    """The `report` as an .xlsx file, with a sheet for its words and one per table or chart."""
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        lines = [("Summary", report.lead)] + [
            (section.title or "Summary", text)
            for section in report.sections
            for text in section.paragraphs + section.notes
        ]
        words = pd.DataFrame(lines, columns=["Section", "Text"]).set_index("Section")
        _add_sheet(book, Table("Summary and notes", words))
        for section in report.sections:
            for part in section.parts:
                _add_sheet(
                    book,
                    Table(part.title, part.data, numbers=".4f")
                    if isinstance(part, Chart)
                    else part,
                )
    return content.getvalue()


def _add_sheet(book: Any, table: Table) -> None:
    frame = table.frame.reset_index(allow_duplicates=True)
    if len(frame) >= _MOST_ROWS:
        raise InputError(
            f"“{table.title}” has {len(frame):,} rows, and a sheet holds {_MOST_ROWS - 1:,}. "
            "Choose a shorter period, or take the table as CSV."
        )
    sheet = book.add_worksheet(_sheet_name(table.title, list(book.sheetnames)))
    bold, right = book.add_format({"bold": True}), book.add_format({"align": "right"})
    style = cache(lambda pattern: book.add_format({"num_format": pattern}))
    labels = [str(label) for label in table.frame.index]
    for column, (heading, values) in enumerate(frame.items()):
        sheet.write_string(0, column, str(heading), bold)
        for row, (label, value) in enumerate(zip(labels, values, strict=True), 1):
            if pd.isna(value):
                continue
            if isinstance(value, date):
                moment = pd.Timestamp(value).tz_localize(None)
                is_day = moment == moment.normalize()
                if moment < _FIRST_DATE:
                    text = moment.date().isoformat() if is_day else moment.isoformat(" ")
                    sheet.write_string(row, column, text, right)
                else:
                    pattern = "yyyy-mm-dd" if is_day else "yyyy-mm-dd hh:mm"
                    sheet.write_datetime(row, column, moment, style(pattern))
            elif isinstance(value, Real) and math.isfinite(value):
                number = style(_excel_format(table.format_of(str(heading), label)))
                sheet.write_number(row, column, value, number if isinstance(value, float) else None)
            else:
                sheet.write_string(row, column, str(value))
    sheet.freeze_panes(1, 1)
    sheet.autofit(900)


def _sheet_name(title: str, taken: list[str]) -> str:
    """A name of at most 31 characters, which no other sheet has."""
    words = re.sub(r"[\[\]:*?/\\']", "", title.split(",")[0]) or "Table"
    name = words if len(words) <= 31 else words[:31].rpartition(" ")[0] or words[:31]
    names = chain([name], (f"{name[:27]} {number}" for number in count(2)))
    return next(each for each in names if each.lower() not in map(str.lower, taken))


@cache
def _excel_format(python_format: str) -> str:
    found = re.fullmatch(r"(\+?)(,?)\.(\d+)([f%])", python_format)
    if not found:
        return "General"
    sign, comma, places, kind = found.groups()
    pattern = ("#,##0" if comma else "0") + ("." + "0" * int(places)).rstrip(".") + kind.strip("f")
    return f"+{pattern};-{pattern};{pattern}" if sign else pattern
