"""What a report says, whatever its format."""

from dataclasses import dataclass, field

import pandas as pd

from dq_core.case import Case
from dq_core.charts import drivers, indices, portfolio
from dq_core.charts.base import Chart
from dq_core.errors import InputError
from dq_core.measures.drivers import excess_days, holding_effects, rank_candidates
from dq_core.measures.profiles import dq_by_level, pooled_risk
from dq_core.portfolio.backtest import HINDSIGHT, run_plan
from dq_core.portfolio.statistics import DEFINITIONS, STATISTICS
from dq_core.progress import Progress, silent
from dq_core.report import headline as words
from dq_core.report import tables
from dq_core.report.tables import Table

_POSITION = 0.05


@dataclass(frozen=True)
class Section:
    title: str
    paragraphs: list[str]
    parts: list[Chart | Table] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Report:
    """A lead sentence and sections. `to_html` and `to_workbook` give it a form."""

    lead: str
    sections: list[Section]

    def to_html(self) -> str:
        """One file that needs no network."""
        from dq_core.report.html_page import render_html

        return render_html(self)

    def to_workbook(self) -> bytes:
        """An xlsx file with a sheet per table and per chart."""
        from dq_core.report.workbook import render_workbook

        return render_workbook(self)


def build_report(case: Case, progress: Progress = silent) -> Report:
    """Sum up a case. A section that its data cannot support says why instead."""
    found = words.headline(case)
    sections = [_summary(case, found)]
    for title, build in (
        ("What drives it", _drivers),
        ("What could help", _candidates),
        ("Backtest", _backtest),
    ):
        try:
            sections.append(build(title, case, progress))
        except InputError as error:
            sections.append(Section(title, [f"This part is left out. {error}"]))
    notes = case.reading_notes() + case.data_warnings()
    sections.append(Section("Settings and data", [], [tables.settings_table(case)], notes))
    return Report(words.main_sentence(found, case.study.alpha), sections)


def _summary(case: Case, found: words.Headline) -> Section:
    study = case.study
    paragraphs = [
        f"{words.quotient_sentence(found)} {words.change_sentence(found)}",
        words.basis_sentence(case),
        case.sample_note(),
    ]
    model = case.weights, study.model, study.df
    if case.data.is_dated:
        trend = indices.rolling_chart(case.rolling(), study.alpha)
    else:
        trend = indices.level_chart(dq_by_level(case.latest, None, *model), study.alpha)
    gaps = indices.gap_chart(
        pooled_risk(case.latest, study.alpha, "expectile", *model), case.data.in_money
    )
    return Section(
        "Summary", [each for each in paragraphs if each], [tables.indices_table(found), trend, gaps]
    )


def _drivers(title: str, case: Case, progress: Progress) -> Section:
    arguments = case.latest, case.study.alpha, "expectile", case.weights
    effects = holding_effects(*arguments)
    parts: list[Chart | Table] = [
        drivers.effect_chart(effects, "one_point_more", "expectile"),
        tables.effects_table(effects),
        tables.days_table(excess_days(*arguments).head(10), case.data.in_money),
    ]
    return Section(title, ["These figures are for the observed DQ on expectiles."], parts)


def _candidates(title: str, case: Case, progress: Progress) -> Section:
    losses, _ = case.candidates()
    ranking: pd.DataFrame = rank_candidates(
        losses, case.weights, case.study.alpha, position=_POSITION
    )
    if ranking.empty:
        return Section(title, ["Every stock that covers the window is held already."])
    return Section(title, [], [drivers.candidates_chart(ranking, _POSITION, "expectile")])


def _backtest(title: str, case: Case, progress: Progress) -> Section:
    result = run_plan(case.prices, case.study.strategies, case.study.plan(), progress)
    parts: list[Chart | Table] = [
        portfolio.wealth_chart(result),
        tables.backtest_table(result),
        portfolio.drawdown_chart(result),
    ]
    definitions = [f"{STATISTICS[name]}: {text}" for name, text in DEFINITIONS.items()]
    return Section(title, [HINDSIGHT], parts, result.notes + definitions)
