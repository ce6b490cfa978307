"""The library's exceptions. Every message names the offending value and the remedy."""


class DQError(Exception):
    """Base of every error that DQ Lab raises on purpose. The message is plain text for users."""


class InputError(DQError, ValueError):
    """An argument or a setting cannot be used."""


class DataError(DQError, ValueError):
    """A file or a download cannot be read, or holds too little to work with."""


class AmbiguityError(DataError):
    """A file can be read in several ways. `option` names the argument that settles it."""

    def __init__(self, question: str, option: str, choices: tuple[str, ...]) -> None:
        super().__init__(question, option, choices)
        self.question, self.option, self.choices = question, option, choices

    def __str__(self) -> str:
        return f"{self.question} Set {self.option} to {' or '.join(self.choices)}."


class DownloadError(DataError):
    """Yahoo Finance gave no prices. Trying again later may help."""


class OfflineError(DownloadError):
    """Yahoo Finance could not be reached."""


class RateLimitError(DownloadError):
    """Yahoo Finance is refusing requests for now."""


class ServerError(DownloadError):
    """Yahoo Finance answered with something other than prices."""


class SolverError(DQError, RuntimeError):
    """A numerical method stopped without an answer."""
