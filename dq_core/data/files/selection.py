"""Which of a file's tables to read. Whatever is left out is named."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain, groupby

from dq_core.checks import list_names
from dq_core.data.files import fields, limits
from dq_core.data.files.choices import Answers, Choice, Pick, join_entries
from dq_core.data.files.dates import YEARS
from dq_core.data.files.formats import NamedBytes, members, read_grids
from dq_core.data.files.grid import matches, shortened
from dq_core.data.files.layout import Layout, find_layout
from dq_core.data.files.table import Table, find_tables
from dq_core.errors import AmbiguityError, DataError

# A dated table of more rows than this is no mere summary, so leaving it out earns a warning.
_SUMMARY_ROWS = 10


@dataclass(frozen=True, eq=False)
class Candidate:
    """A table that can be chosen, or several side by side. `member` is the file that holds it."""

    file: str
    member: str
    label: str
    tables: list[Table]

    @property
    def first(self) -> Table:
        return self.tables[0]

    @property
    def n_rows(self) -> int:
        return max(len(table.body) for table in self.tables)

    @cached_property
    def standing(self) -> int:
        """0 without dates, 1 for what may be a summary by years or months, and 2 otherwise."""
        table = self.first
        if table.date_column is None:
            return 0
        is_yearly = matches(table.grid.block(table.body[:1], [table.date_column]), YEARS).all()
        return 1 if is_yearly or table.grid.is_turned else 2

    def pick(self, answers: Answers) -> Pick:
        return answers.within(f"{self.file}: {self.label}", self.label, self.member, self.file)

    def layout(self, table: Table, asset: str, answers: Answers) -> Layout:
        """The layout of one `table` of these, as `find_layout` gives it for `asset`."""
        may_be_prices = answers.plain.get("values", "prices") == "prices"
        return find_layout(table, asset, self.pick(answers), may_be_prices)


@dataclass
class Contents:
    """All that one file holds. `notes` are by member, and `blanks` name the parts with no table."""

    name: str
    candidates: list[Candidate] = field(default_factory=list)
    notes: list[tuple[str, str]] = field(default_factory=list)
    blanks: list[str] = field(default_factory=list)


@contextmanager
def naming(file_name: str) -> Iterator[None]:
    """Put `file_name` in front of whatever goes wrong while the file is read."""
    try:
        yield
    except AmbiguityError as error:
        error.question = shortened(f"{file_name}: {error.question}")
        error.args = (error.question, *error.args[1:])
        raise
    except DataError as error:
        raise DataError(shortened(f"{file_name}: {error}")) from error
    except MemoryError:
        raise DataError(
            f"{file_name}: It does not fit in the memory. Keep fewer assets or a shorter history."
        ) from None


def stem(file_name: str) -> str:
    """`file_name` without its endings, which names the asset if nothing else does."""
    return (
        re.sub(r"(?i)(\.(csv|tsv|txt|xls[xmb]?|ods|parquet|gz|zip))+$", "", file_name) or file_name
    )


def open_file(file: NamedBytes, answers: Answers) -> Contents:
    """Every table in `file`. The `answers` may give its encoding and its column of dates."""
    contents = Contents(file.name)
    with naming(file.name):
        for member in (parts := members(file)):
            try:
                _add_member(contents, member, answers, [member.name] * (len(parts) > 1))
            except DataError as error:
                if len(parts) == 1:
                    raise
                # An archive may hold papers and pictures too, but a damaged table is never skipped.
                if stem(member.name) != member.name:
                    raise DataError(f"{member.name}: {error}") from error
                contents.blanks.append(member.name)
            limits.check_limit(len(contents.candidates), limits.MOST_TABLES, "tables")
        if not contents.candidates:
            raise DataError(
                "No table of numbers was found. Give a column of dates and a column per asset, "
                "with at least two rows."
            )
    return contents


def _add_member(
    contents: Contents, member: NamedBytes, answers: Answers, prefix: list[str]
) -> None:
    grids = read_grids(member.content, answers.plain.get("encoding"), notes := list[str]())
    found = [find_tables(grid, answers.within(member.name, contents.name)) for grid in grids]
    for grid, tables in zip(grids, found, strict=True):
        place = prefix + [grid.sheet or ""] * (len(grids) > 1 or not prefix)
        if not tables and grid.filled().any():
            contents.blanks.append(": ".join(filter(None, place)))
        headed = [_headed(table, found) for table in tables] if len(grids) > 1 else tables
        contents.candidates += _candidates(contents.name, member.name, place, headed)
        contents.notes += [(member.name, note) for note in grid.notes]
    contents.notes += [(member.name, note) for note in notes if any(found)]


def choose(contents: Contents, tables: Choice) -> tuple[list[Candidate], bool]:
    """The `tables` that the user chose, or else each member's likeliest, and whether it is that."""
    every = contents.candidates
    wholes: dict[str, list[Candidate]] = {}
    for each in every:
        for name in dict.fromkeys([each.first.grid.sheet or "", each.member, stem(each.member)]):
            wholes.setdefault(name, []).append(each)
    spellings = [
        {each.label: [n] for n, each in enumerate(every)},
        {each.first.title: [n] for n, each in reversed(list(enumerate(every)))},
        {name: [every.index(_main(group))] for name, group in wholes.items()},
        {f"{word}{n + 1}": [n] for n in range(len(every)) for word in ("", "table ")},
    ]
    if picked := tables.pick([contents.name], spellings):
        return [every[n] for n in picked], False
    groups = [list(group) for _, group in groupby(every, lambda each: each.member)]
    # Beside files with dates, one without any is an archive's description.
    dated = [group for group in groups if _main(group).standing]
    return [each for group in dated or groups for each in _likeliest(group)], True


def asset_name(candidate: Candidate, chosen: list[Candidate]) -> str:
    """What to call the asset of a `candidate`, to tell it from the others that are `chosen`."""
    kin = [each.first for each in chosen if each.member == candidate.member]
    sheet = candidate.first.grid.sheet or ""
    if sum(table.grid.sheet == candidate.first.grid.sheet for table in kin) > 1:
        return candidate.first.title or candidate.label
    is_year = re.fullmatch(r"(?:19|20)\d\d", sheet) and _are_disjoint(*kin[:2])
    return sheet if len(kin) > 1 and sheet and not is_year else stem(candidate.member)


def left_out(
    contents: Contents, chosen: list[Candidate], is_guess: bool
) -> tuple[list[str], list[str]]:
    """Notes on what in `contents` was not `chosen`, and a warning if the choice `is_guess`."""
    rest = [each for each in contents.candidates if each not in chosen]
    notes, warnings = [], []
    if rest or contents.blanks or len({each.first.grid.sheet for each in chosen}) > 1:
        notes.append(f"Tables read: {list_names((each.label for each in chosen), 12)}.")
    if contents.blanks:
        notes.append(f"There is no table in {list_names(contents.blanks, 30)}.")
    if rest:
        named = [f"{each.label} ({each.n_rows:,} row{'s' * (each.n_rows > 1)})" for each in rest]
        text = f"Other tables were left out: {list_names(named, 30)}."
        least = min(_SUMMARY_ROWS, *(each.n_rows / 2 for each in chosen))
        if is_guess and any(
            each.standing >= max(chosen[0].standing, 1) and each.n_rows > least for each in rest
        ):
            read = list_names((each.label for each in chosen), 3)
            warnings.append(
                f"Only {read} was read. {text} To read another, choose it as the table."
            )
        else:
            notes.append(text)
    return notes, warnings


def _candidates(file: str, member: str, place: list[str], tables: list[Table]) -> list[Candidate]:
    by_number: dict[int, list[Table]] = {}
    for table in tables:
        by_number.setdefault(table.number, []).append(table)
    titles = [group[0].title for group in by_number.values()]
    found = []
    for number, group in by_number.items():
        title = group[0].title
        is_apt = 0 < len(title) <= 70 and titles.count(title) == 1
        own = [title if is_apt else f"table {number}"] * (len(by_number) > 1)
        found.append(Candidate(file, member, ": ".join(filter(None, place + own)) or member, group))
    return found


def _headed(table: Table, sheets: list[list[Table]]) -> Table:
    """A sheet with no header takes that of a sheet of the same shape."""
    if table.date_column is None or any(sum(map(bool, row)) > 1 for row in table.above):
        return table
    for other in chain.from_iterable(sheets):
        is_alike = (
            other.date_column == table.date_column and len(other.headings) == table.grid.width
        )
        if is_alike and any(fields.meaning(cell) in fields.VALUE_FIELDS for cell in other.header):
            note = f"{table.grid.sheet} has no headings, so those of {other.grid.sheet} were used."
            return replace(table, above=[other.headings, *table.above], notes=[*table.notes, note])
    return table


def _main(candidates: list[Candidate]) -> Candidate:
    """The first table that is about as long as the longest."""
    longest = max(candidates, key=lambda each: (each.standing, each.n_rows))
    peers = [each for each in candidates if each.standing == longest.standing]
    return next(each for each in peers if each.n_rows >= 0.6 * longest.n_rows)


def _likeliest(candidates: list[Candidate]) -> list[Candidate]:
    """The main table, with those that hold further assets in the same way, or further dates."""
    main = _main(candidates)
    candidates = [each for each in candidates if each.standing == main.standing]
    if len(candidates) == 1 or not main.standing:
        return [main]
    style, name = _style(main)
    chosen, names = [main], {name}
    for each in candidates:
        if each is main:
            continue
        is_alike = each.first.headings == main.first.headings
        is_long = is_alike or each.n_rows > min(_SUMMARY_ROWS, main.n_rows / 2)
        is_elsewhere = each.first.grid.sheet != main.first.grid.sheet
        other_style, name = _style(each) if style else (None, "")
        # A damaged sheet among its like must stop the reading, and not vanish.
        is_like = other_style == style or (is_alike and other_style is None)
        if style and is_like and is_long and name not in names:
            chosen.append(each)
            names.add(name)
        elif is_alike and is_elsewhere and all(_are_disjoint(each.first, c.first) for c in chosen):
            chosen.append(each)
    rivals = [
        each
        for each in candidates
        if each not in chosen
        and each.n_rows > max(_SUMMARY_ROWS, main.n_rows / 2)
        and each.first.grid.sheet == main.first.grid.sheet
        and each.first.headings != main.first.headings
    ]
    if rivals:
        labels = [each.label for each in candidates if each in (main, *rivals)]
        raise AmbiguityError(
            f"The headings change before line {rivals[0].first.body[0] + 1}, so the file holds "
            "several tables.",
            "table",
            (*(join_entries([label]) for label in labels[:8]), join_entries(labels)),
        )
    return [each for each in candidates if each in chosen]


def _style(candidate: Candidate) -> tuple[str | None, str]:
    """How a table of one asset names it, if it is such, and the name."""
    table, sheet = candidate.first, candidate.first.grid.sheet or ""
    try:
        layout = find_layout(table, sheet)
    except DataError:
        return None, sheet
    name = layout.columns[0].asset
    if "asset" in layout.labels:
        return "column", table.cells(layout.labels["asset"])[0].as_py()
    if layout.is_single:
        return "fields", name
    if len(layout.columns) > 1 or fields.meaning(name) or fields.is_no_price(name):
        return None, name
    # Sheets that all head their one column Value are named after the sheet.
    return ("ticker", name) if fields.is_ticker(name) else (f"heading {name}", sheet)


def _are_disjoint(*tables: Table) -> bool:
    days = [set(each.cells(each.date_column or 0).to_pylist()) for each in tables]
    return len(set().union(*days)) == sum(map(len, days))
