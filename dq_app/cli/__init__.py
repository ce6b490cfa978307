"""The `dq` command."""

import shlex
import sys

from dq_app.cli.commands import app
from dq_app.cli.output import say, spell_out_what_streams_lack
from dq_core import AmbiguityError, DQError
from dq_core.data.statements.questions import HoldingsQuestion


def main() -> None:
    """Bad input exits with 2 and one message."""
    spell_out_what_streams_lack()
    try:
        app()
    except HoldingsQuestion as error:
        answer = f"--holdings-{error.option} {shlex.quote(error.choices[0])}"
        say(f"Error: {error.question} Add {answer}, corrected as needed.")
        sys.exit(2)
    except AmbiguityError as error:
        flag = "--" + error.option.replace("_", "-")
        say(f"Error: {error.question} Add {flag} {' or '.join(map(shlex.quote, error.choices))}.")
        sys.exit(2)
    except DQError as error:
        say(f"Error: {error}")
        sys.exit(2)
