"""The question on a holdings file: the user sees its table, and says which column is which."""

from collections.abc import Callable

import pandas as pd
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from dq_app.dashboard import show
from dq_core.data.statements.questions import HoldingsQuestion, column_names

_ROLES = {
    "ticker": "Ticker",
    "isin": "ISIN",
    "name": "Name",
    "action": "Buy or sell",
    "quantity": "Number of shares",
    "value": "Value",
    "weight": "Weight",
    "currency": "Currency",
}
_EFFECTS = {
    "buy": "Adds shares",
    "sell": "Removes shares",
    "signed": "Adds the number, with its sign",
    "ignore": "Moves no shares",
}
_PER_ROW = 4
_MOST_LINES, _HEIGHT = 200, 280
# A form gives its values only once it is sent, so they are read then.
_Answer = Callable[[], dict[str, str]]


def draw(
    question: HoldingsQuestion,
    answer: Callable[[dict[str, dict[str, str]]], None],
    discard: Callable[[], None],
) -> None:
    """The `question`, with the best guess filled in. Buttons `answer` it, or `discard` the file."""
    is_on_columns, key = question.option == "columns", f"holdings {hash(question.question)}"
    # Such a guess only waives the doubt, so it must not look like the right thing to do.
    is_waiver = is_on_columns and set(question.guess.values()) == {"ignore"}
    lead = "Which column is which?" if is_on_columns else "What does each action do?"
    show.lead("This file may give wrong weights." if is_waiver else lead)
    show.caption(question.question)
    lines, names = question.lines[:_MOST_LINES], column_names(question.table).values()
    frame = pd.DataFrame([each.cells for each in lines], [each.number for each in lines], [*names])
    st.dataframe(frame.rename_axis("Line"), height=_HEIGHT if len(lines) > 7 else "auto")
    with st.form(key, border=False):
        actions = _choose_actions({} if is_on_columns else question.guess, key)
        is_open = is_on_columns and not is_waiver
        with st.container() if is_open else st.expander("Which column is which"):
            columns = _choose_columns(question, key)
        with st.container(horizontal=True):
            st.form_submit_button(
                "Read it all the same" if is_waiver else "Read the file",
                on_click=lambda: answer({"columns": columns(), "actions": actions()}),
                type="secondary" if is_waiver else "primary",
            )
            st.form_submit_button("Discard the file", on_click=discard, type="tertiary")


def _choose_actions(guess: dict[str, str], key: str) -> _Answer:
    for place, action in zip(_places(len(guess)), guess, strict=True):
        index = list(_EFFECTS).index(guess[action])
        place.selectbox(
            show.plain(action), _EFFECTS, index, _EFFECTS.__getitem__, f"{key}: {action}"
        )
    return lambda: {action: st.session_state[f"{key}: {action}"] for action in guess}


def _choose_columns(question: HoldingsQuestion, key: str) -> _Answer:
    """The answer holds the columns that were in doubt, and any others that the user changed."""
    names, guess = (
        column_names(question.table),
        question.guess if question.option == "columns" else {},
    )
    labels = _ROLES | ({"as of": "Positions as of"} if "as of" in guess.values() else {})
    known = {names[column]: role for role, column in question.table.roles.items() if role in labels}
    options, start = ["", *names.values()], {role: name for name, role in (known | guess).items()}
    for place, role in zip(_places(len(labels)), labels, strict=True):
        index = options.index(start.get(role, ""))
        place.selectbox(labels[role], options, index, _column_label, f"{key} {role}")

    def answer() -> dict[str, str]:
        chosen = {name: role for role in labels if (name := st.session_state[f"{key} {role}"])}
        roles = dict.fromkeys(known | guess, "ignore") | chosen
        return {
            name: role for name, role in roles.items() if name in guess or role != known.get(name)
        }

    return answer


def _places(count: int) -> list[DeltaGenerator]:
    return [place for _ in range(0, count, _PER_ROW) for place in st.columns(_PER_ROW)][:count]


def _column_label(name: str) -> str:
    return f"Column {name}" if name.isdigit() else name or "None"
