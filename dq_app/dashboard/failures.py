"""The library's errors as messages in place, with a button for the remedy where there is one."""

from collections.abc import Iterator
from contextlib import contextmanager

import streamlit as st

from dq_app.dashboard import settings, show, sources
from dq_core import AmbiguityError, DownloadError, DQError


@contextmanager
def explained() -> Iterator[None]:
    """Show an error where it happens, and go on with the rest of the page."""
    try:
        yield
    except AmbiguityError as error:
        st.warning(show.plain(f"{error.question} Which is it?"))
        option = settings.READING[error.option]
        with st.container(horizontal=True):
            for choice in error.choices:
                st.button(option.widget["format_func"](choice), on_click=option.set, args=[choice])
    except sources.NoFilesError as error:
        st.info(show.plain(error))
        st.button("Use the sample", on_click=settings.SOURCE.set, args=["sample"])
    except DownloadError as error:
        st.error(show.plain(error))
        with st.container(horizontal=True):
            st.button("Try again", on_click=sources.retry, type="primary")
            st.button("Use the sample", on_click=settings.SOURCE.set, args=["sample"])
    except DQError as error:
        st.error(show.plain(error))
