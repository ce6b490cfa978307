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
_MOST_LINES = 200


def draw(
    question: HoldingsQuestion,
    answer: Callable[[dict[str, dict[str, str]]], None],
    discard: Callable[[], None],
) -> None:
    """The `question`, with the best guess filled in. Buttons `answer` it, or `discard` the file."""
    names, is_on_columns = column_names(question.table), question.option == "columns"
    known = {names[column]: role for role, column in question.table.roles.items() if role in _ROLES}
    guess = question.guess if is_on_columns else {}
    key = f"holdings question {hash(question.question)}"

    def submit() -> None:
        chosen = {name: role for role in _ROLES if (name := st.session_state[f"{key} {role}"])}
        roles = dict.fromkeys(known | guess, "ignore") | chosen
        columns = {
            name: role for name, role in roles.items() if name in guess or role != known.get(name)
        }
        actions = (
            {}
            if is_on_columns
            else {each: st.session_state[f"{key}: {each}"] for each in question.guess}
        )
        answer({"columns": columns, "actions": actions})

    show.lead("Which column is which?" if is_on_columns else "What does each action do?")
    show.caption(question.question)
    lines = question.table.lines[:_MOST_LINES]
    frame = pd.DataFrame(
        [each.cells for each in lines], [each.number for each in lines], [*names.values()]
    )
    st.dataframe(frame.rename_axis("Line"), height=min(35 * len(lines) + 38, 280))
    with st.form(key, border=False):
        if not is_on_columns:
            for place, (action, effect) in zip(
                _places(len(question.guess)), question.guess.items(), strict=True
            ):
                index = list(_EFFECTS).index(effect)
                place.selectbox(
                    show.plain(action), _EFFECTS, index, _EFFECTS.__getitem__, f"{key}: {action}"
                )
        options = ["", *names.values()]
        start = {role: name for name, role in (known | guess).items()}
        with st.container() if is_on_columns else st.expander("Which column is which"):
            for place, (role, label) in zip(_places(len(_ROLES)), _ROLES.items(), strict=True):
                index = options.index(start.get(role, ""))
                place.selectbox(label, options, index, _column_label, f"{key} {role}")
        with st.container(horizontal=True):
            st.form_submit_button("Read the file", on_click=submit, type="primary")
            st.form_submit_button("Discard the file", on_click=discard, type="tertiary")


def _places(count: int) -> list[DeltaGenerator]:
    return [place for _ in range(0, count, _PER_ROW) for place in st.columns(_PER_ROW)][:count]


def _column_label(name: str) -> str:
    return f"Column {name}" if name.isdigit() else name or "None"
