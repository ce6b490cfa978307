"""Where the dashboard's files are, in a checkout and in an installed wheel."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
_INSTALLED = _PACKAGE / "installed_site"

# The folder with app.py, pages/ and .streamlit/.
SITE = _INSTALLED if _INSTALLED.is_dir() else _PACKAGE.parent
SHELL = _PACKAGE / "dashboard" / "shell.py"


def keep_uploads_in_memory() -> None:
    """Stop the web server from parking uploads of more than 1 MB in a temporary file."""
    from starlette.formparsers import MultiPartParser

    MultiPartParser.spool_max_size = 0  # no limit; the upload limit still applies
