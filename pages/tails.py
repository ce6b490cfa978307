"""Heavy tails, common shocks, defaults and short histories."""

from dataclasses import replace

import pandas as pd
import streamlit as st

import dq_core as dq
from dq_app.dashboard import settings, show, sidebar, url_state
from dq_app.dashboard.cache import cached
from dq_core import models
from dq_core.charts import models as charts
from dq_core.measures.indices import short_sample_note
from dq_core.measures.registry import DQ_LABELS, MEASURES
from dq_core.models import curves
from dq_core.models.dispersions import parse_matrix
from dq_core.models.monte_carlo import affordable_repeats
from dq_core.models.shocks import every_index
from dq_core.presentation import model_words as words
from dq_core.presentation.formatted import Table

N_ASSETS = url_state.number("assets", 10, 2, 1000)
N_LOANS, PROBABILITY = url_state.number("loans", 2, 2, 100_000), url_state.number("p", 0.1)
SMALL_ALPHA = url_state.number("small_alpha", 0.02)
SMALL_ASSETS = url_state.number("small_assets", 5, 2, 20)
SAMPLE_SIZE = url_state.number("observations", 49, 5, 1000)
SEED = url_state.number("sample_seed", 0, 0, 10**9)
REPEATS = url_state.number("samples", 500, 10, 1000)
CORRELATION = url_state.number("common_r", 0.3, 0, 1)
EXTREME_ASSETS = url_state.number("extreme_assets", 4, 2, 12)
TAIL_MODEL = url_state.choice(
    "tail_model",
    {
        "factors": "Linear factor model",
        "independent": "Independent assets",
        "heavier": "One heavier tail",
        "spectral": "A given spectral measure",
        "stocks": "My stocks",
    },
)
FIRST_DF = url_state.number("first_nu", 2.0, 0.5, 200)
LOADINGS = url_state.text("loadings", "1, 0\n0.3, 0.9539")
SPECTRAL = url_state.text("spectral", "1, 0, 0.4\n0, 1, 0.3\n0.5, 0.5, 0.3")
EXTREME_DAYS = url_state.number("extreme_days", 100, 5, 100_000)


def draw_assets() -> int:
    return N_ASSETS.draw(st.sidebar.number_input, "Number of assets", step=1, help="Up to 1,000.")


def shocks() -> None:
    alpha, df, measure = sidebar.level(), sidebar.model_df(), sidebar.measure()
    n_assets = draw_assets()
    if df <= 1 and MEASURES[measure].coherent:
        show.notes([curves.no_mean_note(df)], st.warning)
        measure = "var"
    with show.progress("Integrating"):
        row = curves.shock_table(n_assets, df, alpha, measure).iloc[0]
        curve = cached(curves.shock_curve, n_assets, df, measure)
        table = cached(every_index, n_assets, df, alpha)
    show.lead(words.shock_sentence(row, df, measure))
    show.charts(charts.shock_charts(curve, measure, alpha))
    with st.expander("Every index, and the common shock against independence"):
        show.table(
            Table(f"Every index at α = {alpha:g}", table, numbers=".4g"),
            "Lower is better, except for the benefit: the capital that pooling saves with one unit "
            "in each asset. A dash marks what does not exist or is too small to compare.",
            height=392,
        )
        show.chart(charts.shock_ratio_chart(curve, measure, alpha))


def defaults() -> None:
    alpha = sidebar.level()
    with st.sidebar:
        n_loans = N_LOANS.draw(st.number_input, "Number of loans", step=1, help="Up to 100,000.")
        probability = PROBABILITY.draw(
            st.number_input, "Default probability", step=0.01, format="%g"
        )
    values = ", ".join(
        f"{models.bernoulli_dq(n_loans, probability, alpha, name):.2g} on {measure.label}"
        for name, measure in MEASURES.items()
    )
    show.lead(f"For {n_loans:,} independent loans at α = {alpha:g}, DQ is {values}.")
    curve = show.computed("Summing", curves.bernoulli_curve, n_loans, probability)
    show.chart(charts.bernoulli_chart(curve, probability))


def short_samples() -> None:
    with st.sidebar:
        alpha = sidebar.draw_level(SMALL_ALPHA)
        size = SAMPLE_SIZE.draw(st.number_input, "Observations", step=10, help="Up to 1,000.")
        n_assets = SMALL_ASSETS.draw(st.slider, "Number of assets")
        hint = "Up to 1,000, and five million simulated losses in all."
        asked = REPEATS.draw(st.number_input, "Samples", step=100, help=hint)
        seed = SEED.draw(st.number_input, "Seed", step=1)
    repeats = affordable_repeats(asked, n_assets, size)
    experiment = models.small_sample_experiment
    found = show.computed(
        "Simulating", experiment, n_assets, alpha, size, n_repeats=repeats, seed=seed
    )
    row = found.xs(0.8, level="correlation")
    show.lead(
        f"At correlation 0.8, {size} observations give DQ on expectiles as "
        f"{row['mean']['expectile']:.2f} against a true {row['true']['expectile']:.2f}, and DQ on "
        f"VaR as {row['mean']['var']:.2f} against {row['true']['var']:.2f}."
    )
    limited = ", as many as five million losses allow" if repeats < asked else ""
    show.caption(
        f"Means of {repeats:,} simulated normal samples each{limited}. "
        f"{short_sample_note(alpha, size) or ''}"
    )
    show.charts([charts.small_sample_chart(found, name) for name in MEASURES], per_row=3)


def large_portfolios() -> None:
    alpha, df = sidebar.level(), sidebar.model_df()
    measure = sidebar.measure(replace(settings.MEASURE, key="large_measure", default="var"))
    correlation = CORRELATION.draw(st.sidebar.slider, "Correlation", step=0.01)
    with show.progress("Integrating"):
        curve, bound = cached(curves.large_portfolio_curve, correlation, alpha, df, measure), None
    show.lead(
        f"With correlation {correlation:g}, {DQ_LABELS[f'dq_{measure}']} is "
        f"{words.small(curve['normal'].iloc[0])} for two normal assets and "
        f"{words.small(curve['normal'].iloc[-1])} for 1,000."
    )
    if measure == "expectile" or df <= 2:
        st.caption("The bound for exchangeable assets needs VaR or ES, and ν above 2.")
    else:
        bound = models.exchangeable_bound(correlation, alpha, measure, df)
        st.caption(words.bound_sentence(bound, charts.fits_beside(curve, bound)))
    show.notes([curves.no_mean_note(df)], st.warning)
    show.chart(charts.large_portfolio_chart(curve, measure, bound))


def extremes() -> None:
    n_assets = EXTREME_ASSETS.draw(st.sidebar.slider, "Number of assets")
    show.lead(f"With the very same assets, dependence alone moves DQ on VaR from 0 to {n_assets}.")
    st.caption(
        "Twenty equally likely scenarios, α = 0.05. Red is a loss of 1, and blue a gain of 1."
    )
    readings = {
        "hedged": "Every loss meets a gain, so the portfolio never loses.",
        "comonotonic": "All losses come together, as often as for one asset.",
        "exclusive": "Each loss comes alone, so pooling multiplies the bad scenarios.",
    }
    drawn = [
        charts.extreme_chart(
            table,
            f"{name.capitalize()}: DQ = {dq.diversification_quotient(table, 0.05, 'var'):.0f}",
            readings[name],
        )
        for name, table in models.extreme_dependence(n_assets).items()
    ]
    show.charts(drawn, per_row=3)


def show_limit(
    model: models.TailModel, weights: "pd.Series[float] | None" = None
) -> "pd.Series[float] | None":
    """The limit in a sentence. Returns the weights that minimise it, if there are such."""
    limit = model.limit(weights)
    show.lead(words.limit_sentence(model.tail_index, limit))
    try:
        best = model.best_weights()
    except dq.InputError as reason:
        show.caption(str(reason))
        return None
    show.caption(words.best_limit_sentence(limit, model.limit(best)))
    return best


def show_weights(best: "pd.Series[float] | None") -> None:
    if best is not None:
        named = best.rename(index=lambda name: name + 1 if isinstance(name, int) else name)
        frame = named.to_frame("Weight").rename_axis("Asset")
        show.table(Table("The weights that minimise the limit", frame, numbers=".1%"))


def my_tails() -> None:
    hint = "Up to 100,000, and fewer than the history has."
    count = EXTREME_DAYS.draw(st.sidebar.number_input, "Extreme days to use", step=10, help=hint)
    case = sidebar.case(alpha=False, window=False, model=False)
    losses, weights = case.losses.loc[:, case.weights != 0], case.weights[case.weights != 0]
    with show.progress("Searching"):
        best = show_limit(models.TailModel.estimate(losses, count), weights)
    st.caption("This view takes the losses as they were, whatever the model type.")
    show.chart(charts.hill_chart(curves.hill_curve(losses, count), count))
    show_weights(best)


def heavier_tail() -> None:
    df, n_assets = sidebar.model_df(), draw_assets()
    first = FIRST_DF.draw(st.sidebar.number_input, "The first asset's own ν", step=0.5, format="%g")
    with show.progress("Integrating"):
        curve, limit = cached(curves.mixed_tail_curve, n_assets, first, df)
    show.lead(words.mixed_tail_sentence(n_assets, first, df, limit))
    st.caption("The assets are independent t losses, held in equal parts.")
    show.chart(charts.convergence_chart(curve, limit))


def tail_model(kind: str) -> None:
    df, n_assets, loadings = sidebar.model_df(), None, None
    if kind == "independent":
        model = models.TailModel.independent(n_assets := draw_assets(), df)
    elif kind == "factors":
        hint = "A row per asset and a column per independent t factor, with up to 100 entries."
        loadings = parse_matrix(LOADINGS.draw(st.sidebar.text_area, "Loadings", help=hint), 100)
        model = models.TailModel.of_factors(loadings, df)
    else:
        hint = (
            "A row per direction of extreme loss: each asset's share, then the direction's mass. "
            "Up to 10,000 entries."
        )
        typed = SPECTRAL.draw(st.sidebar.text_area, "Directions and masses", help=hint)
        rows = parse_matrix(typed, 10_000)
        if rows.shape[1] < 3:
            raise dq.InputError("A direction needs two or more shares and a mass, like 1, 0, 0.4.")
        model = models.TailModel(df, pd.DataFrame(rows[:, :-1]), rows[:, -1])
    drawn, finite = [], n_assets or loadings
    with show.progress("Integrating") as progress:
        best = show_limit(model)
        show.notes([curves.no_mean_note(df)], st.warning)
        if finite is not None:
            found = cached(curves.convergence_curve, finite, df, progress=progress)
            drawn.append(charts.convergence_chart(*found))
        by_weight = None if loadings is None else cached(curves.weight_curve, loadings, df)
        limits = curves.limit_curve(model, progress)
    show.charts(
        [*drawn, charts.limit_chart(limits, None if best is None else best.iloc[0], by_weight)]
    )
    show_weights(best)


def far_tail() -> None:
    kind = TAIL_MODEL.draw(st.sidebar.selectbox, "Tail model")
    if kind == "stocks":
        my_tails()
    elif kind == "heavier":
        heavier_tail()
    else:
        tail_model(kind)


VIEWS = {
    "shocks": ("Common shocks", shocks),
    "defaults": ("Defaults", defaults),
    "samples": ("Short samples", short_samples),
    "large": ("Large portfolios", large_portfolios),
    "extremes": ("Extreme dependence", extremes),
    "limit": ("The far tail", far_tail),
}

show.header("Tails and samples", "What do heavy tails, shocks, defaults and short histories do?")
show.view("tails", VIEWS)()
