"""The user's own choices of tables, columns and names, as the options spell them.

An option is a list with commas between. An entry holds for every file, unless it starts with a
file's name or a table's and a colon, as in "book.xlsx: Close".
"""

import csv
import io
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TypeAlias

from dq_core.checks import list_names
from dq_core.data.files.grid import quoted, shortened
from dq_core.errors import InputError

Listed: TypeAlias = str | int | Sequence[str | int] | None
# Given an option, the columns on offer by position and the header, the user's choice among them.
Pick: TypeAlias = Callable[[str, Mapping[int, str], Sequence[str]], list[int]]

ALL_COLUMNS = "all"
LISTED_OPTIONS = ("table", "use_columns", "date_column", "asset_column")


def split_entries(text: str) -> list[str]:
    """The entries of an option's `text`. One with a comma in it stands in quotes."""
    try:
        cells = next(csv.reader([" ".join(text.splitlines())], skipinitialspace=True), [])
    except csv.Error as error:
        raise InputError(f"“{text[:40]}…” is too long for a choice. Shorten it.") from error
    return [cell.strip() for cell in cells if cell.strip()]


def join_entries(entries: Iterable[str]) -> str:
    """The text of an option with these `entries`."""
    line = io.StringIO()
    csv.writer(line).writerow(entries)
    return line.getvalue().removesuffix("\r\n")


@dataclass
class Choice:
    """One option's entries. It keeps what it was offered, to name an entry that fits nothing."""

    noun: str
    entries: list[str]
    used: set[str] = field(default_factory=set)
    offered: dict[str, None] = field(default_factory=dict)

    @classmethod
    def of(cls, noun: str, given: Listed) -> "Choice":
        """The choice of a `noun`, such as a table, from the option as it was `given`."""
        if isinstance(given, str):
            return cls(noun, split_entries(given))
        listed = [] if given is None else given if isinstance(given, Iterable) else [given]
        return cls(noun, [str(each) for each in listed])

    def pick(
        self, scopes: Sequence[str], spellings: Sequence[Mapping[str, list[int]]]
    ) -> list[int]:
        """What the entries choose, within the narrowest of `scopes` that has any.

        Each of `spellings` maps names to what they choose. The first to know an entry counts, and
        the very first is what a message offers.
        """
        self.offered |= dict.fromkeys(spellings[0])
        picked: list[int] = []
        for prefix in [*(f"{scope}: " for scope in scopes), ""]:
            # Names that differ only in case are told apart.
            exact = {prefix + name: each for name, each in spellings[0].items()}
            known = {
                _plain(prefix + name): each
                for names in spellings[::-1]
                for name, each in names.items()
            }
            fitting = [entry for entry in self.entries if _plain(entry) in known]
            self.used.update(fitting)
            picked = picked or [
                each for entry in fitting for each in exact.get(entry, known[_plain(entry)])
            ]
        return list(dict.fromkeys(picked))

    def check_used(self) -> None:
        """Refuse an entry that chose nothing."""
        if unknown := [quoted(entry) for entry in self.entries if entry not in self.used]:
            offered = shortened(list_names(self.offered, 25))
            raise InputError(
                f"There is no {self.noun} called {list_names(unknown)}. Choose from {offered}."
            )


class Answers:
    """The options of `read_prices`: those that list tables or columns, and the `plain` rest."""

    def __init__(self, options: Mapping[str, Listed]) -> None:
        self.listed = {
            option: Choice.of("table" if option == "table" else "column", options.get(option))
            for option in LISTED_OPTIONS
        }
        self.plain = {option: each for option, each in options.items() if isinstance(each, str)}

    def within(self, *scopes: str) -> Pick:
        """The choice of columns in one table. `scopes` name it, from the narrowest out."""

        def pick(option: str, offered: Mapping[int, str], header: Sequence[str]) -> list[int]:
            if not self.listed[option].entries:
                return []
            by_heading: dict[str, list[int]] = {}
            for c in offered:
                by_heading.setdefault(header[c] or offered[c], []).append(c)
            spellings = [
                {name: [c] for c, name in offered.items()},
                by_heading,
                {f"{word}{c + 1}": [c] for c in offered for word in ("", "column ")},
                {f"not {name}": [~c] for c, name in offered.items()},
                {ALL_COLUMNS: list(offered)},
            ]
            picked = self.listed[option].pick(scopes, spellings)
            wanted = [c for c in picked if c >= 0] or list(offered if picked else ())
            return [c for c in wanted if ~c not in picked]

        return pick


def new_names(given: str | Mapping[str, str] | None) -> dict[str, str]:
    """Each asset's new name, from a mapping or the text "old=new, …" that was `given`.

    >>> new_names("daily_IBM=IBM, GC=F -> Gold")
    {'daily_IBM': 'IBM', 'GC=F': 'Gold'}
    """
    if isinstance(given, Mapping):
        return {str(old): str(new) for old, new in given.items()}
    names = {}
    for entry in Choice.of("name", given).entries:
        old, _, new = entry.rpartition(" -> " if " -> " in entry else "=")
        if not old.strip() or not new.strip():
            raise InputError(f"“{entry}” is no new name for an asset. Write it as old=new.")
        names[old.strip()] = new.strip()
    return names


def _plain(text: str) -> str:
    return " ".join(text.replace(":", ": ").casefold().split())
