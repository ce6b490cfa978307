"""What a report says, whatever its format."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, partial

import pandas as pd

from dq_core.analysis import backtests, comparison, proposals
from dq_core.analysis.advice import POSITION, Advice, advise, helpers
from dq_core.case import Case
from dq_core.charts import drivers, portfolio, scorecard
from dq_core.charts.base import Chart
from dq_core.charts.proposal import trades_chart
from dq_core.errors import DQError
from dq_core.measures.drivers import excess_days, holding_effects, rank_candidates
from dq_core.measures.inside import group_dq
from dq_core.portfolio.backtest import HINDSIGHT
from dq_core.portfolio.statistics import DEFINITIONS, STATISTICS
from dq_core.portfolio.strategies import strategy_label
from dq_core.presentation import backtests as backtest_words
from dq_core.presentation import inside, proposal, tables
from dq_core.presentation.formatted import Table
from dq_core.presentation.wording import short
from dq_core.progress import Progress, silent
from dq_core.report.html_page import render_html
from dq_core.report.section import Section
from dq_core.report.summary import summary
from dq_core.report.workbook import render_workbook


@dataclass(frozen=True)
class Report:
    """A lead sentence and sections. `to_html` and `to_workbook` give it a form.

    The first `n_front` sections make the page for a client, and the rest is an appendix.
    """

    lead: str
    sections: list[Section]
    n_front: int = 0

    def to_html(self) -> str:
        """One file that needs no network."""
        return render_html(self)

    def to_workbook(self) -> bytes:
        """An xlsx file with a sheet per table and per chart."""
        return render_workbook(self)


def build_report(case: Case, progress: Progress = silent) -> Report:
    """Sum up a case. A section that its data cannot support says why instead."""
    lead, (verdict, *appendix) = summary(case, progress)
    advised = cache(lambda: advise(case, progress=progress))

    def section(title: str, build: Callable[[str], Section]) -> Section:
        try:
            return build(title)
        except DQError as error:
            return Section(title, [f"This part is left out. {error}"])

    front = [verdict, section("Recommendation", partial(_advice, case=case, advised=advised))]
    appendix += [
        section("What drives it", partial(_drivers, case=case)),
        section("What could help", partial(_candidates, case=case)),
        section("Proposals", lambda title: _proposals(title, case, advised, progress)),
        section("Backtest", partial(_backtest, case=case, progress=progress)),
    ]
    notes = case.reading_notes() + case.data_warnings()
    appendix.append(Section("Settings and data", [], [tables.settings_table(case)], notes))
    return Report(lead, front + appendix, len(front))


def _advice(title: str, case: Case, advised: Callable[[], Advice]) -> Section:
    if len(case.data.assets) == 1:
        return Section(title, [f"{proposal.ONE_HOLDING} {proposal.adding_sentence(helpers(case))}"])
    advice = advised()
    found = {proposal.advice_label(advice): advice.proposal}
    texts = [
        *proposal.alerts(advice.proposal),
        proposal.advice_sentence(advice),
        proposal.helpers_sentence(advice),
        "It keeps the risk that you take now."
        * (advice.is_to_trade and not case.study.free_advice),
    ]
    trades = [trades_chart(found, height=200)] * advice.proposal.has_trades
    parts: list[Chart | Table] = [*trades, proposal.key_figures(case, found)]
    return Section(title, [" ".join(filter(None, texts))], parts, [proposal.key_reading(case)])


def _drivers(title: str, case: Case) -> Section:
    arguments = case.latest, case.study.alpha, "expectile", case.weights
    effects = holding_effects(*arguments)
    parts: list[Chart | Table] = [
        drivers.effect_chart(effects, "one_point_more", "expectile"),
        tables.effects_table(effects),
        tables.days_table(excess_days(*arguments).head(10), case.data.in_money),
    ]
    paragraphs = [inside.effects_sentence(effects)]
    between, groups = group_dq(case.latest, case.groups, case.study.alpha, case.weights)
    if len(groups) > 1:
        unit = short(case.period)
        paragraphs.append(inside.groups_sentence(groups, unit))
        parts += [drivers.groups_charts(between, groups, unit)[0]]
        parts.append(inside.groups_table(between, groups, unit))
    return Section(title, paragraphs, parts, ["These are for the observed DQ on expectiles."])


def _candidates(title: str, case: Case) -> Section:
    losses, _ = case.candidates()
    ranking: pd.DataFrame = rank_candidates(
        losses, case.weights, case.study.alpha, position=POSITION
    )
    if ranking.empty:
        return Section(title, ["Every asset that covers the window is held already."])
    chart = drivers.candidates_chart(ranking, POSITION, "expectile")
    return Section(title, [proposal.candidates_sentence(ranking, POSITION)], [chart])


def _proposals(
    title: str, case: Case, advised: Callable[[], Advice], progress: Progress
) -> Section:
    """The papers' optimum, beside the recommended rule if that found weights."""
    found = {}
    with suppress(DQError):  # the front page says why
        found[proposal.advice_label(advised())] = advised().proposal
    found[strategy_label("dq_expectile")] = proposals.propose(case, "dq_expectile", progress)
    figures = proposal.before_and_after_table(case, found)
    paragraphs = [
        *(
            " ".join([f"{label}.", *proposal.alerts(each), proposal.lead_sentence(case, each)])
            for label, each in found.items()
        ),
        proposal.risk_sentence(case, found) + proposal.zero_sentence(figures),
    ]
    parts: list[Chart | Table] = [figures]
    parts += [
        proposal.trades_table(each.trades, f"Trades: {label}") for label, each in found.items()
    ]
    notes = list(dict.fromkeys(note for each in found.values() for note in each.notes))
    return Section(title, paragraphs, parts, notes)


def _backtest(title: str, case: Case, progress: Progress) -> Section:
    result = backtests.run(case, progress)
    found, risk = comparison.differences(result), comparison.risk_taken(result, case.prices)
    paragraphs = [
        backtest_words.headline(result, found, risk),
        HINDSIGHT,
        *[backtest_words.NO_DIVIDENDS] * case.data.lacks_dividends,
    ]
    parts: list[Chart | Table] = [
        portfolio.wealth_chart(result),
        scorecard.realised_chart(result, found),
        backtest_words.backtest_table(result),
        *([] if found is None else [backtest_words.differences_table(result, found, risk)]),
        portfolio.drawdown_chart(result),
    ]
    definitions = [f"{STATISTICS[name]}: {text}" for name, text in DEFINITIONS.items()]
    reading = (
        [] if found is None else [backtest_words.DIFFERENCES_READING, backtest_words.RISK_TAKEN]
    )
    return Section(title, paragraphs, parts, result.notes + reading + definitions)
