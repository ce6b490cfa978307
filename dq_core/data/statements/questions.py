"""What the reader asks about a table that it cannot prove, and the user's answers."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TypeAlias

from dq_core.checks import list_names
from dq_core.data.files.choices import Listed, join_entries
from dq_core.data.files.grid import quoted
from dq_core.data.statements.headings import ROLES
from dq_core.data.statements.layouts import entries
from dq_core.data.statements.tables import Column, Doubt, Line, Table
from dq_core.errors import AmbiguityError, InputError

Answer: TypeAlias = str | Mapping[str, str] | None
# What an action does with its row's quantity: add it, take it off, keep its own sign, or nothing.
EFFECTS = ("buy", "sell", "signed", "ignore")
# As much as a message or a form can show. The rest is asked for next.
MOST_ASKED = 12


@dataclass(frozen=True)
class Options:
    """The arguments of `read_holdings`, and the `Holdings.answers` that an earlier file left."""

    decimal: str | None = None
    encoding: str | None = None
    table: Listed = None
    unit: str | None = None
    columns: Answer = None
    actions: Answer = None
    kept: Mapping[str, str] = field(default_factory=dict)
    is_fund: bool = False  # its share counts are of no use, so any percentages come before them

    def answer(self, option: str, tables: list[Table]) -> dict[str, str]:
        """The "columns" or "actions", and those kept for the headings of one of the `tables`."""
        given, meanings = (self.columns, ROLES) if option == "columns" else (self.actions, EFFECTS)
        headed = (table.header.cells for table in tables if any(table.header.cells))
        is_alike = self.kept.get("headings", "") in map(join_entries, headed)
        pairs = entries(self.kept.get(option, "") if is_alike else "")
        pairs |= given if isinstance(given, Mapping) else entries(str(given or ""))
        answer = {str(word).strip(): str(each).strip().lower() for word, each in pairs.items()}
        for word, meaning in answer.items():
            if not word or meaning not in meanings:
                entry = f"{word}={meaning}" if word else pairs.get("", meaning)
                raise InputError(
                    f"{quoted(entry)} is no answer for {option}. Write the file's word, then =, "
                    f"then one of {list_names(meanings, 25)}."
                )
        return answer


class HoldingsQuestion(AmbiguityError):
    """`option` is "columns" or "actions", and `guess` our best answer to it for this `table`.

    `lines` are those of the table that raise the question. `choices` has the whole answer: what
    was answered before, and the guess.
    """

    def __init__(
        self, question: str, option: str, guess: dict[str, str], table: Table, lines: list[Line]
    ) -> None:
        self.guess, self.table, self.lines = guess, table, lines
        super().__init__(question, option, (as_text(self.guess),))
        self.args = question, option, guess, table, lines

    def __str__(self) -> str:
        return f"{self.question} Set {self.option} to “{self.choices[0]}”, corrected as needed."

    def as_refusal(self) -> InputError:
        """The error for a fund's list, where neither a page nor a flag takes an answer."""
        return InputError(f"{self.question} Head its columns Ticker and Weight (%).")


def ask_columns(doubt: Doubt, table: Table) -> HoldingsQuestion:
    """The question for a `doubt` on the columns of `table`."""
    names = column_names(table)
    guess = {names[column]: role for column, role in list(doubt.guess.items())[:MOST_ASKED]}
    question = doubt.question
    if tried := list_names(quoted(names[column]) for column in doubt.guess if column.is_answered):
        question += f" The role that was given to {tried} leaves this open, so choose another."
    return HoldingsQuestion(question, "columns", guess, table, table.lines)


def column_names(table: Table) -> dict[Column, str]:
    """What answers call the columns of `table`: by heading, or by number if that is unclear."""
    counts = Counter(column.heading.casefold() for column in table.columns)
    clear = {text for text, n in counts.items() if n == 1 and 0 < len(text) <= 40}
    names = {column: f"{table.prefix}{n}" for n, column in enumerate(table.columns, 1)}
    return names | {
        c: c.heading for c in names if c.heading.casefold() in clear - {*names.values()}
    }


def as_text(answer: Mapping[str, str]) -> str:
    """An `answer` as a flag or a study spells it."""
    return ", ".join(join_entries([f"{word}={meaning}"]) for word, meaning in answer.items())
