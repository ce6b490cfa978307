"""Where the dashboard's files are, in a checkout and in a wheel, and how its server is set up."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
_INSTALLED = _PACKAGE / "installed_site"

# The folder with app.py, pages/ and .streamlit/.
SITE = _INSTALLED if _INSTALLED.is_dir() else _PACKAGE.parent
SHELL = _PACKAGE / "dashboard" / "shell.py"


def prepare_server() -> None:
    """Settings of the whole process, for which Streamlit's configuration has no option."""
    import numpy  # noqa: F401  (its threads can be limited only once it is loaded)
    from starlette.formparsers import MultiPartParser
    from threadpoolctl import threadpool_limits

    # Otherwise an upload of more than 1 MB is parked in a temporary file.
    MultiPartParser.spool_max_size = 0
    # The matrices are small, and idle threads would spin on the cores that the browser needs.
    threadpool_limits(1)
