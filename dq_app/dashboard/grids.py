"""A table's numbers in their formats, for Streamlit's grid."""

import re
from typing import Any

import pandas as pd
import streamlit as st

from dq_core.presentation.formatted import Table

# pandas' Styler formats every cell on the server, which is slow for a row per asset of hundreds.
_MOST_STYLED_CELLS = 1_500


def for_grid(shown: Table) -> tuple[Any, dict[str, Any]]:
    """The data and the column settings that make `st.dataframe` draw the `shown` table."""
    flat = shown.frame.reset_index(allow_duplicates=True).rename(columns=str)
    numbers = {str(name): shown.format_of(str(name)) for name in flat.select_dtypes("float")}
    dates = [str(name) for name in flat.select_dtypes("datetime")]
    columns: dict[str, Any] = {
        str(name): st.column_config.Column(alignment="right")
        for name in flat.select_dtypes("number")
    }
    columns[str(flat.columns[0])] = st.column_config.Column(alignment="left")
    if flat.size <= _MOST_STYLED_CELLS or shown.row_formats:
        formats: dict[Any, Any] = dict.fromkeys(dates, "{:%Y-%m-%d}")
        formats |= {name: f"{{:{spec}}}" for name, spec in numbers.items()}
        styled = flat.style.format(formats, na_rep="–")
        for row, label in enumerate(shown.frame.index if shown.row_formats else []):
            own: dict[Any, Any] = {name: f"{{:{shown.format_of(name, label)}}}" for name in numbers}
            styled.format(own, subset=pd.IndexSlice[[row], list(numbers)], na_rep="–")
        return styled, columns
    # The browser formats only the cells in view. Its percent sign does not multiply by 100.
    in_percent = [name for name, spec in numbers.items() if spec.endswith("%")]
    flat[in_percent] *= 100
    columns |= {name: st.column_config.DateColumn(format="YYYY-MM-DD") for name in dates}
    columns |= {
        name: st.column_config.NumberColumn(format="%" + re.sub("%$", "f%%", spec))
        for name, spec in numbers.items()
    }
    return flat, columns
