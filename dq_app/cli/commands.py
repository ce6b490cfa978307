"""The commands themselves."""

import runpy
import sys
from pathlib import Path
from typing import Annotated

import typer

import dq_core as dq
from dq_app.cli import output
from dq_app.cli.options import listed, with_case
from dq_app.site import SITE
from dq_core.analysis import backtests, comparison, funds
from dq_core.analysis.advice import advise
from dq_core.measures.registry import INDEX_LABELS
from dq_core.portfolio.backtest import HINDSIGHT
from dq_core.portfolio.differences import COMPARED
from dq_core.presentation import backtests as words
from dq_core.presentation import inside, proposal, tables
from dq_core.presentation.csv_text import to_csv
from dq_core.presentation.formatted import Table
from dq_core.storage import write_atomically

app = typer.Typer(add_completion=False, pretty_exceptions_enable=False)


@app.callback(invoke_without_command=True)
def dashboard(
    context: typer.Context,
    port: Annotated[
        int | None,
        typer.Option(
            min=1, max=65535, help="The dashboard's port. Default: 8501, or the next free."
        ),
    ] = None,
    address: Annotated[
        str, typer.Option(help="Where to listen. Anyone who can reach it can use the dashboard.")
    ] = "localhost",
    no_browser: Annotated[
        bool, typer.Option("--no-browser", help="Do not open a browser.")
    ] = False,
    debug: Annotated[bool, typer.Option("--debug", help="Show tracebacks in the page.")] = False,
    version: Annotated[bool, typer.Option("--version", help="Print the version.")] = False,
) -> None:
    """How diversified is a portfolio? Without a command, dq opens the dashboard.

    The diversification quotient, DQ, answers from 0 to 1. Lower is better diversified.
    """
    if version:
        print(dq.__version__)
    elif context.invoked_subcommand is None:
        flags = [f"--server.address={address}"]
        if port is not None:
            flags.append(f"--server.port={port}")
        if no_browser:
            flags.append("--server.headless=true")
        if debug:
            flags.append("--client.showErrorDetails=full")
        sys.argv = ["streamlit", "run", str(SITE / "app.py"), *flags]
        runpy.run_module("streamlit", run_name="__main__")  # as python -m streamlit does


@app.command()
@with_case()
def rolling(case: dq.Case) -> None:
    """DQ, the diversification ratio (DR) and the loss-gain ratio, through time."""
    table = case.rolling().rename_axis("date" if case.data.is_dated else "row")
    output.note([case.sample_note(), *_inside_funds(case)])
    output.write(table, Table("", table.rename(columns=INDEX_LABELS)))


@app.command()
@with_case("Optimiser")
def optimize(
    case: dq.Case,
    strategy: Annotated[
        str, typer.Option(help=f"One of {', '.join(dq.STRATEGIES)}.")
    ] = "dq_expectile",
) -> None:
    """Weights for today, the trades to reach them, and whether the gain holds on unseen days."""
    with output.progress() as progress:
        advised = advise(case, strategy, progress)
    found = advised.proposal
    first = [*proposal.alerts(found), proposal.history_sentence(case, found)]
    if len(first) > 1 and not case.study.constraints.keep_risk:
        first.append("To keep the risk that you take now, add --keep-risk.")
    output.note(
        [
            " ".join(first),
            proposal.lead_sentence(case, found),
            None if advised.is_to_trade else proposal.advice_sentence(advised),
            proposal.helpers_sentence(advised),
            proposal.status_sentence(case, found.optimum),
            proposal.risk_sentence(case, {"The proposal": found}),
            *(note for note in found.notes if note != case.stale_note),
        ]
    )
    table = found.trades.rename(columns={"proposed": "weight"}).rename_axis("asset")
    output.write(
        table[["weight", *table.columns.drop("weight")]], proposal.trades_table(found.trades)
    )


@app.command()
@with_case("Optimiser", "Backtest")
def backtest(
    case: dq.Case,
    wealth: Annotated[
        Path | None, typer.Option(help="Also write the daily wealth to this CSV file.")
    ] = None,
    differences: Annotated[
        Path | None,
        typer.Option(
            help="Also write to this CSV file how each strategy differs from the holdings, or "
            "else from equal weight, with intervals."
        ),
    ] = None,
) -> None:
    """How each strategy would have done."""
    with output.progress() as progress:
        result = backtests.run(case, progress)
    if wealth:
        write_atomically(wealth, to_csv(result.wealth.rename_axis("date")).encode())
    found = comparison.differences(result)
    output.note(
        [
            words.headline(result, found, comparison.risk_taken(result, case.prices)),
            *result.notes,
            words.backtest_sentence(result),
            words.promise_sentence(result),
            *(words.verdict(result, found, statistic) for statistic in COMPARED),
            words.tie_sentence(result),
            HINDSIGHT,
            words.NO_DIVIDENDS if case.data.lacks_dividends else None,
        ]
    )
    if differences:
        table = dq.backtest_differences(result)
        write_atomically(differences, to_csv(table).encode())
    shown = words.backtest_table(result).as_text().T.rename_axis("")
    output.write(result.summary, Table("", shown))


@app.command()
@with_case("Optimiser", "Backtest")
def report(
    case: dq.Case,
    path: Annotated[Path, typer.Option("--output", help="An .html or .xlsx file.")] = Path(
        "report.html"
    ),
    workbook: Annotated[
        Path | None, typer.Option(help="Also write the tables to this .xlsx file.")
    ] = None,
    save_study: Annotated[
        Path | None, typer.Option(help="Also save these settings as a study.")
    ] = None,
) -> None:
    """One self-contained HTML report, or a workbook with the same tables."""
    if path.suffix.lower() not in (".html", ".htm", ".xlsx"):
        raise dq.InputError(f"The output is {path}. Give a name that ends in .html or .xlsx.")
    with output.progress() as progress:
        made = dq.report.build_report(case, progress)
    write_atomically(
        path, made.to_workbook() if path.suffix.lower() == ".xlsx" else made.to_html().encode()
    )
    if workbook:
        write_atomically(workbook, made.to_workbook())
    if save_study:
        case.study.save(save_study)
    output.note(_inside_funds(case))
    output.say(f"Wrote {', '.join(str(each) for each in (path, workbook, save_study) if each)}.")


@app.command()
@with_case("Optimiser", "Backtest")
def sweep(
    case: dq.Case,
    alphas: Annotated[
        str | None,
        typer.Option(help="Levels, with commas between. Default: half, once and twice --alpha."),
    ] = None,
    windows: Annotated[
        str | None, typer.Option(help="Windows, likewise. Default: half and all of --window.")
    ] = None,
    store: Annotated[
        Path, typer.Option(help="Finished backtests go in this folder, and a rerun resumes.")
    ] = Path("dq-sweep"),
    workers: Annotated[
        int | None, typer.Option(help="Local processes. Default: one per core.")
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(help="The address of a Dask cluster to use instead.")
    ] = None,
) -> None:
    """A backtest for every α, window and strategy of a grid. Exits with 1 if one fails."""
    study, ready = case.study, backtests.setup(case)
    levels = (
        listed(alphas, float, "--alphas")
        if alphas
        else [study.alpha / 2, study.alpha, min(2 * study.alpha, 0.49)]
    )
    sizes = (
        listed(windows, int, "--windows") if windows else [max(study.window // 2, 2), study.window]
    )
    notes = [*ready.notes, *[words.NO_DIVIDENDS] * case.data.lacks_dividends]
    if study.holdings and "holdings" not in study.strategies:
        notes.append("To sweep your own holdings too, add holdings to --strategies.")
    with output.progress() as progress:
        found = dq.sweep(
            ready.prices,
            study.strategies,
            levels,
            sizes,
            ready.plan,
            store,
            scheduler,
            workers,
            progress,
        )
    done = (
        f"All {len(found.cells)} cells start on {found.start:%Y-%m-%d}; "
        f"{found.n_resumed} came from {store}."
    )
    output.note([*notes, *found.notes, done])
    output.write(found.cells, tables.sweep_table(found.cells))
    if found.cells["error"].any():
        raise typer.Exit(1)


def _inside_funds(case: dq.Case) -> list[str]:
    """What looking through the funds shows in the last window, or that it could be done."""
    if not funds.constituents(case):
        note = inside.funds_note([name for name in case.funds if case.weights[name]])
        return [f"{note} To count it, add --look-through FUND=FILE."] if note else []
    seen = funds.inside(case, funds.company_prices(case))
    return [
        inside.unlike_warning(seen),
        inside.through_sentence(seen),
        inside.exposures_sentence(seen),
        inside.unseen_note(seen),
    ]
