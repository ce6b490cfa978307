"""The flags that the commands share, and the case that they describe.

A flag that is left out takes its value from `--study`, or else the library's default.
"""

import inspect
import re
from collections.abc import Callable
from dataclasses import fields, replace
from datetime import date
from pathlib import Path
from typing import Annotated, Any, TypeVar

import typer

import dq_core as dq
from dq_app.cli import output
from dq_core.data.files.reader import READ_OPTIONS, TEXT_OPTIONS
from dq_core.data.holdings import UnpricedError, parse_sizes, read_constituents, read_like
from dq_core.data.price_data import check_day
from dq_core.data.statements.questions import HoldingsQuestion
from dq_core.data.yahoo.tickers import parse_tickers
from dq_core.declared import Declaration
from dq_core.measures.registry import get_model
from dq_core.names import match_names, match_notes
from dq_core.study import SETTINGS

T = TypeVar("T")

_READING = "If a file is misread, or dq asks about it"
# The flags that no declared setting gives, by their panel: each with its type and its help.
_OTHER_FLAGS: dict[str, dict[str, tuple[Any, str]]] = {
    "Data": {
        "study": (Path, "Take all settings from a saved study. Other flags override it."),
        "tickers": (str, "The assets to use, with commas between. Default: those held, or all."),
        "yahoo": (bool, "Download the tickers or the holdings from Yahoo Finance."),
        "since": (str, "The first date of prices to use, such as 2012-01-01."),
        "end": (str, "The last date to use, inclusive."),
    },
    "Holdings": {
        "weights": (str, 'What you hold, in any unit: "XOM 60, AAPL 40". Default: equal weights.'),
        "holdings": (Path, "A broker's export, or tickers with weights, amounts or shares."),
        "skip_unpriced": (bool, "Go on without the holdings that have no prices."),
        "look_through": (list[str], "A fund and its issuer's list: SPY=spy.csv. Once per fund."),
    },
    "Measure": {},
    "Optimiser": {
        "group_caps": (str, 'One cap for all sectors, 0.3, or some: "Energy 0.2, Technology 0.3".'),
        "group_floors": (str, "The least that sectors hold, written like --group-caps."),
        "bounds": (str, 'Least and greatest weights: "XOM 0.05:0.3, KO 0.1". One number locks.'),
    },
    "Backtest": {
        "strategies": (
            str,
            f"With commas between: {', '.join(dq.STRATEGIES)}. "
            f"Default: {', '.join(dq.Study.strategies)}.",
        )
    },
    _READING: {
        "values": (str, f"What the price files hold: {', '.join(READ_OPTIONS['values'])}."),
        "date_order": (str, "The order in dates: day-first or month-first."),
        "decimal": (str, "The decimal mark: point or comma."),
        **{option: (str, text) for option, text in TEXT_OPTIONS.items()},
        "holdings_table": (str, "The sheets of the holdings file to add up."),
        "holdings_unit": (str, "Which of its sizes to take: weights, amounts or shares."),
        "holdings_columns": (str, 'Which of its columns is which: "Papier=ticker, 3=quantity".'),
        "holdings_actions": (str, 'What its transactions do: "Inköp=buy, Avyttring=sell".'),
    },
}


def _flag(setting: Declaration) -> tuple[Any, str]:
    """A declared setting's type on the command line, and its help."""
    unit = (
        f"as a fraction {setting.unit}"
        if setting.is_share
        else setting.unit and f"in {setting.unit}"
    )
    what = ", ".join(filter(None, [setting.what, unit.strip()]))
    choices = f": {', '.join(setting.choices)}" if setting.choices else ""
    default = setting.if_empty.lower() if setting.default is None else setting.default
    sentences = [
        f"{what}{choices}.",
        setting.help,
        "" if setting.kind is bool else f"Default: {default}.",
    ]
    return str if setting.kind is date else setting.kind, " ".join(filter(None, sentences))


PANELS = {
    panel: flags | {name: _flag(each) for name, each in SETTINGS.items() if each.topic == panel}
    for panel, flags in _OTHER_FLAGS.items()
}
_DAYS = {"since", "end", *(name for name, each in SETTINGS.items() if each.kind is date)}
_HOLDINGS_OPTIONS = "table", "unit", "columns", "actions"
_FILES = Annotated[
    list[Path] | None, typer.Argument(help="Price files. Default: the sample.", show_default=False)
]


def with_case(*panels: str) -> Callable[[Callable[..., None]], Callable[..., None]]:
    """Give a command the common flags and those of `panels`, and pass it the resulting case."""
    shared = {"files": _FILES} | {
        name: Annotated[
            kind | None,
            typer.Option(
                f"--{name.replace('_', '-')}", help=text, rich_help_panel=panel, show_default=False
            ),
        ]
        for panel in ("Data", "Holdings", "Measure", *panels, _READING)
        for name, (kind, text) in PANELS[panel].items()
    }

    def decorate(command: Callable[..., None]) -> Callable[..., None]:
        def run(**flags: Any) -> None:
            given = {name: value for name in shared if (value := flags.pop(name)) is not None}
            command(_case(given), **flags)

        own = list(inspect.signature(command).parameters.values())[1:]
        kind = inspect.Parameter.POSITIONAL_OR_KEYWORD
        parameters = [
            inspect.Parameter(name, kind, default=None, annotation=each)
            for name, each in shared.items()
        ]
        run.__signature__ = inspect.Signature(parameters + own)  # type: ignore[attr-defined]
        run.__annotations__ = {each.name: each.annotation for each in parameters + own}
        run.__name__, run.__doc__ = command.__name__, command.__doc__
        return run

    return decorate


def listed(text: str, kind: Callable[[str], T], flag: str) -> list[T]:
    """The values of a flag that takes several, with commas or spaces between."""
    try:
        return [kind(each) for each in re.split(r"[,\s]+", text.strip()) if each]
    except ValueError as error:
        raise dq.InputError(f"{flag} is {text!r}. Give numbers with commas between.") from error


def _case(given: dict[str, Any]) -> dq.Case:
    files = given.pop("files", [])
    given |= {name: check_day(given[name], f"--{name}").date() for name in _DAYS & given.keys()}
    study = _study(given, files)
    with output.progress() as progress:
        loaded = dq.load_data(study, files, progress)
    if study.holdings:
        study = _priced(study, study.holdings, loaded, given)
    case = dq.Case(study, loaded)
    limits = _fields_of(dq.Constraints, given)
    for name in limits.keys() & {"group_caps", "group_floors"}:
        text = limits[name]
        is_one = re.fullmatch(r"\d*\.?\d+", text.strip())
        limits[name] = float(text) if is_one else parse_sizes(text)
        limits["groups"] = case.groups
    if "bounds" in limits:
        limits["bounds"] = _bounds(limits["bounds"])
    case = case.changed(constraints=replace(study.constraints, **limits))
    guessed = match_notes(match_names(study.tickers or (), case.selected.assets))
    output.note(case.reading_notes() + guessed + case.data_warnings() + _idle(case, given))
    return case


def _idle(case: dq.Case, given: dict[str, Any]) -> list[str]:
    """Notes on the flags that were given, but have nothing to act on."""
    funds = case.study.constituents if "look_through" in given else {}
    held = match_names(funds, case.shares.index) if funds else {}
    notes = [f"{name} is not held, so its list is not used." for name in funds if name not in held]
    if "holdings" not in given:
        idle = [name for name in _HOLDINGS_OPTIONS if f"holdings_{name}" in given]
        notes += [f"--holdings-{name} does nothing without --holdings." for name in idle]
    return notes


def _priced(
    study: dq.Study, holdings: dq.Holdings, loaded: dq.PriceData, given: dict[str, Any]
) -> dq.Study:
    """The study with its holdings under the data's names, less any that have no prices."""
    unpriced = holdings.unpriced(loaded)
    if unpriced and not given.get("skip_unpriced"):
        raise dq.InputError(f"{UnpricedError(unpriced)} To go on, add --skip-unpriced.")
    tickers = study.tickers and tuple(name for name in study.tickers if name not in unpriced)
    return replace(study, holdings=holdings.priced(loaded), tickers=tickers)


def _bounds(text: str) -> dict[str, tuple[float, float]]:
    number, bounds = r"(\d*\.?\d+)", {}
    for entry in filter(None, map(str.strip, re.split("[,;]", text))):
        parts = re.fullmatch(rf"(.+?)[\s=]+{number}(?:\s*(?:[:-]|to)\s*{number})?", entry)
        if not parts or parts[1] in bounds:
            raise dq.InputError(
                f"--bounds has “{entry}”. Give each asset once, as XOM 0.05:0.3, or as XOM 0.1 to "
                "lock it."
            )
        bounds[parts[1]] = float(parts[2]), float(parts[3] or parts[2])
    return bounds


def _constituents(entries: list[str]) -> dict[str, dict[str, float]]:
    found = {}
    for entry in entries:
        fund, _, path = (part.strip() for part in entry.partition("="))
        if not fund or not path or fund in found:
            raise dq.InputError(
                f"--look-through has “{entry}”. Give each fund once, as SPY=holdings.csv."
            )
        try:
            found[fund] = read_constituents(Path(path).expanduser())
        except HoldingsQuestion as error:
            raise error.as_refusal() from error
    return found


def _study(given: dict[str, Any], files: list[Path]) -> dq.Study:
    study = dq.read_study(given["study"]) if "study" in given else dq.Study()
    changes = _fields_of(dq.Study, given)
    named = {"files": files, "--yahoo": given.get("yahoo"), "--sample": given.get("sample")}
    sources = [name for name, value in named.items() if value]
    if len(sources) > 1:
        raise dq.InputError(f"Both {sources[0]} and {sources[1]} were given. Choose one source.")
    if sources:
        changes |= {"source": sources[0].lstrip("-"), "files": tuple(file.name for file in files)}
    is_yahoo = changes.get("source", study.source) == "yahoo"
    if "currency" in given and not is_yahoo:
        raise dq.InputError("--currency converts downloads only. Add --yahoo, or leave it out.")
    if "strategies" in given:
        changes["strategies"] = tuple(listed(given["strategies"], str, "--strategies"))
    if "model" in given and not get_model(given["model"]).has_df:
        changes.setdefault("df", None)
    if "holdings" in given and "weights" in given:
        raise dq.InputError("Both --weights and --holdings were given. Choose one.")
    if "holdings" in given:
        options = {name: given.get(name) for name in ("decimal", "encoding")}
        options |= {name: given.get(f"holdings_{name}") for name in _HOLDINGS_OPTIONS}
        holdings = read_like(study.holdings, given["holdings"], **options)
        changes |= {"holdings": holdings, "tickers": None}
    if "weights" in given:
        changes |= {"holdings": dq.Holdings(parse_sizes(given["weights"])), "tickers": None}
    if "tickers" in given:
        text = given["tickers"]
        # A name from a file may have spaces in it, so commas take precedence.
        names = filter(None, map(str.strip, text.split("," if "," in text else " ")))
        changes["tickers"] = tuple(parse_tickers(text) if is_yahoo else names)
    if "look_through" in given:
        changes["constituents"] = study.constituents | _constituents(given["look_through"])
    reading = {name: given[name] for name in (*READ_OPTIONS, *TEXT_OPTIONS) if name in given}
    tuning = replace(study.tuning, **_fields_of(dq.Tuning, given))
    return replace(study, **changes, read_options=study.read_options | reading, tuning=tuning)


def _fields_of(settings: type, given: dict[str, Any]) -> dict[str, Any]:
    return {each.name: given[each.name] for each in fields(settings) if each.name in given}
