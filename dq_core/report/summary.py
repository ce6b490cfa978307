"""The report's verdict, what it rests on, whether it is changing, and what happened in crises."""

import pandas as pd

from dq_core.analysis import funds
from dq_core.analysis.crises import crises
from dq_core.analysis.headline import Headline, first_screen
from dq_core.analysis.standing import Standing, standing
from dq_core.case import Case
from dq_core.charts import indices
from dq_core.charts.base import Chart
from dq_core.charts.changes import change_chart
from dq_core.charts.crises import crises_charts
from dq_core.charts.drivers import exposures_chart
from dq_core.charts.standing import bad_days_chart, cost_chart, held_chart, scale_chart
from dq_core.measures.profiles import dq_by_level, pooled_risk
from dq_core.presentation import changes, inside, tables
from dq_core.presentation import headline as words
from dq_core.presentation.crises import crises_reading, crises_table, episode_sentence
from dq_core.presentation.evidence import MEANING, days_sentence, evidence
from dq_core.presentation.formatted import Table
from dq_core.presentation.wording import figure, zero_note
from dq_core.progress import Progress
from dq_core.report.section import Section


def summary(case: Case, progress: Progress) -> tuple[str, list[Section]]:
    """The verdict on `case`, then its picture for the front page and the sections behind it."""
    found, rolling = first_screen(case, progress), case.rolling()
    stands = standing(case, rolling)
    seen = funds.inside(case, funds.company_prices(case)) if funds.constituents(case) else None
    texts = [
        days_sentence(stands),
        f"The diversification quotient (DQ) is {figure(stands.quotient)}.",
        words.year_sentence(found),
        inside.funds_note(stands.funds, seen),
        inside.unlike_warning(seen),
        case.sample_note(),
        "See the warnings at the end of the appendix." if case.data_warnings() else None,
    ]
    scale = scale_chart(found, stands, f"{case.data.source}: {words.window_words(case)}", seen)
    sections = [
        Section("", [" ".join(filter(None, texts))], [scale]),
        _today(case, found, stands, rolling),
        *([_through(seen)] if seen else []),
    ]
    if case.data.is_dated:
        sections += [_change(found, stands), _crises(case, stands)]
    return words.lead_sentence(stands, seen), [*sections, _indices(case, found)]


def _today(case: Case, found: Headline, stands: Standing, rolling: pd.DataFrame) -> Section:
    study = case.study
    if case.data.is_dated:
        trend = indices.trend_chart(rolling, study.alpha)
    else:
        by_level = dq_by_level(case.model_window, None, case.weights, case.window_model, study.df)
        trend = indices.level_chart(by_level, study.alpha)
    paragraphs = [MEANING, words.basis_sentence(case), " ".join(evidence(found, stands))]
    charts: list[Chart | Table] = [trend, held_chart(stands)]
    notes = [draw(stands).details for draw in (bad_days_chart, cost_chart)]
    return Section("What the verdict rests on", paragraphs, charts, notes)


def _through(seen: funds.Inside) -> Section:
    routes = seen.seen.routes
    charts: list[Chart | Table] = [] if routes.empty else [exposures_chart(routes)]
    return Section(
        "Inside the funds", [inside.through_sentence(seen)], charts, [inside.unseen_note(seen)]
    )


def _change(found: Headline, stands: Standing) -> Section:
    title = "Is it changing, and why?"
    if found.story is None:
        return Section(title, [words.change_sentence(found)])
    parts: list[Chart | Table] = [change_chart(found.story), changes.change_table(found.story)]
    if days := changes.named_days_table(found.story, stands.money):
        parts.append(days)
    return Section(
        title, [words.change_sentence(found)], parts, [changes.change_reading(found.story)]
    )


def _crises(case: Case, stands: Standing) -> Section:
    title, episodes = "What happened when it mattered?", crises(case)
    if not episodes:
        return Section(
            title, ["The holdings' history reaches none of the crises that DQ Lab knows."]
        )
    worst = max(episodes, key=lambda each: each.loss)
    sentence = f"{worst.name}: {episode_sentence(worst, stands.money)}"
    parts: list[Chart | Table] = [*crises_charts(episodes, stands.money)]
    parts.append(crises_table(episodes, stands.money))
    return Section(title, [sentence], parts, [crises_reading(case)])


def _indices(case: Case, found: Headline) -> Section:
    alpha, model = case.study.alpha, (case.weights, case.window_model, case.study.df)
    risk = pooled_risk(case.model_window, alpha, "expectile", *model)
    definition = f"{words.main_sentence(found, alpha)} {words.quotient_sentence(found)}"
    zeros = zero_note(found.today.filter(like="dq_").to_frame())
    parts: list[Chart | Table] = [
        tables.indices_table(found),
        indices.gap_chart(risk, case.data.in_money),
    ]
    return Section("Every index", [definition + zeros], parts)
