"""The library's errors as messages in place, with a button for the remedy where there is one."""

from collections.abc import Iterator
from contextlib import contextmanager

import streamlit as st

from dq_app.dashboard import ahead, first_files, holdings_file, settings, show, sources
from dq_core import AmbiguityError, DownloadError, DQError
from dq_core.checks import list_names
from dq_core.data.files.choices import ALL_COLUMNS, split_entries
from dq_core.data.holdings import MixedCurrenciesError

_ASKS = {
    "table": "Which should be read?",
    "use_columns": "Which columns hold prices?",
    "asset_column": "Which does?",
}


@contextmanager
def explained() -> Iterator[None]:
    """Show an error where it happens, and go on with the rest of the page."""
    try:
        yield
    except AmbiguityError as error:
        st.warning(show.plain(f"{error.question} {_ASKS.get(error.option, 'Which is it?')}"))
        with st.container(horizontal=True):
            for choice in error.choices:
                label = _label(error.option, choice)
                st.button(label, on_click=_answer, args=[error.option, choice])
    except holdings_file.WaitingError:
        holdings_file.ask()
    except sources.NoFilesError as error:
        first_files.draw(str(error))
        ahead.load_drawing_code()
    except MixedCurrenciesError as error:
        st.error(show.plain(error))
        if settings.SOURCE.get() == "yahoo":
            st.button(
                "Convert to USD", on_click=settings.CURRENCY.set, args=["USD"], type="primary"
            )
    except DownloadError as error:
        st.error(show.plain(error))
        with st.container(horizontal=True):
            st.button("Try again", on_click=sources.retry, type="primary")
            st.button("Use the sample", on_click=settings.SOURCE.set, args=["sample"])
    except DQError as error:
        st.error(show.plain(error))


def _label(option: str, choice: str) -> str:
    if option in settings.READING:
        return str(settings.READING[option].widget["format_func"](choice))
    return "All of them" if choice == ALL_COLUMNS else show.plain(list_names(split_entries(choice)))


def _answer(option: str, choice: str) -> None:
    """A choice of tables or columns joins those that were made for other files."""
    if option in settings.READING:
        settings.READING[option].set(choice)
    else:
        setting = settings.TEXT_READING[option]
        setting.set(",".join(filter(None, (setting.get(), choice))))
