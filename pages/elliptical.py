"""What do correlation, tail weight, size and α do to DQ?"""

import streamlit as st

from dq_app.dashboard import show, sidebar, url_state
from dq_app.dashboard.cache import cached
from dq_core import InputError, models
from dq_core.charts import models as charts
from dq_core.measures.registry import INDEX_LABELS
from dq_core.models import curves, dispersions, fitting
from dq_core.presentation.formatted import Table

STRUCTURE = url_state.choice("dispersion", dispersions.STRUCTURES | {"typed": "Typed in"})
N_ASSETS = url_state.number("n", 4, 2, 1000)
CORRELATION = url_state.number("r", 0.3, -1, 1)
MATRIX = url_state.text("matrix", "1, 0.5, 0.2\n0.5, 2, 0.3\n0.2, 0.3, 1.5")
AGAINST = url_state.choice("against", curves.AXES)
COMPARABLE = url_state.switch("comparable")
SCALE_RATIO = url_state.number("scale_ratio", 1.4, 0.1, 10)


def draw_comparable() -> bool:
    hint = "α stays VaR's level. ES and expectiles take the levels that need the same capital."
    return COMPARABLE.draw(st.sidebar.toggle, "Comparable levels", help=hint)


def summarise(k: float, alpha: float, df: float, comparable: bool) -> None:
    row = curves.elliptical_table(k, alpha, df, comparable).iloc[0]
    show.lead(
        f"DQ on VaR is {row['normal', 'dq_var']:.2g} with normal tails and "
        f"{row['t', 'dq_var']:.2g} with t tails. DR cannot tell them apart: "
        f"with zero means it is {row['t', 'dr']:.2f} for both."
    )
    show.notes([curves.no_mean_note(df)], st.warning)
    if comparable:
        show.table(
            Table("Comparable levels", curves.level_table(alpha, df), numbers=".4g"),
            "At these levels the measures need the same capital. PELVE is ES's level over VaR's.",
        )


def against() -> None:
    with st.sidebar:
        alpha, df = sidebar.draw_level(), sidebar.model_df()
        hint = "How the assets move together. In AR(1), correlation fades along the list."
        name = STRUCTURE.draw(st.selectbox, "Dispersion", help=hint)
        if name == "typed":
            structure = None
            typed = MATRIX.draw(st.text_area, "Matrix, a row per line", help="Up to 100 × 100.")
        else:
            size = N_ASSETS.draw(st.number_input, "Number of assets", step=1, help="Up to 1,000.")
            structure = name, size, CORRELATION.draw(st.slider, "Correlation", step=0.01)
    comparable = draw_comparable()

    def plot(axis: str, k: float, mark: float | None) -> None:
        curve = cached(curves.elliptical_curve, axis, k, alpha, df, comparable, structure)
        show.charts(charts.elliptical_charts(curve, mark))

    if structure is None:
        k = models.pooling_gain(dispersions.parse_matrix(typed, 10_000))
    else:
        try:
            k = dispersions.structured_k(*structure)
        except InputError as error:
            st.error(show.plain(f"{error} These are the correlations that are possible."))
            plot("correlation", 1, None)
            return
    summarise(k, alpha, df, comparable)
    marks = {"alpha": alpha, "df": df} | (
        {"correlation": structure[2], "n_assets": structure[1]} if structure else {}
    )
    if AGAINST.get() not in marks:
        AGAINST.reset()
    axis = AGAINST.draw(st.segmented_control, "Plot against", options=list(marks))
    plot(axis, k, marks[axis])


def two_assets() -> None:
    with st.sidebar:
        alpha, df = sidebar.draw_level(), sidebar.model_df()
        correlation = CORRELATION.draw(st.slider, "Correlation", step=0.01)
        ratio = SCALE_RATIO.draw(st.slider, "Second asset's volatility over the first's", step=0.1)
    curve, best = cached(curves.two_asset_curve, ratio, correlation, alpha, df, draw_comparable())
    if correlation == 1:
        show.lead("The assets move as one, so no weight diversifies anything.")
    else:
        show.lead(
            f"Every index drawn is lowest with {best:.1%} in the first asset, whatever the "
            "tails and α."
        )
    show.notes([curves.no_mean_note(df)], st.warning)
    show.charts(charts.elliptical_charts(curve, None if correlation == 1 else best, "the optimum"))


def fit() -> None:
    case = sidebar.case(model=False)
    losses, weights = case.largest_holdings(), case.weights[case.weights != 0]
    normal_fit = cached(models.fit_normal, losses)
    fits = {"normal": normal_fit, "t": show.computed("Fitting", models.fit_t, losses)}
    table = fitting.compare_fits(losses, fits, case.study.alpha, weights)
    observed, normal, heavy = table["dq_expectile"]
    show.lead(
        f"DQ on expectiles is {observed:.2f} in the data, {normal:.2f} under the fitted normal, "
        f"and {heavy:.2f} under the joint t fit, which has {fits['t'].df:.1f} degrees of freedom."
    )
    show.notes([case.sample_note()], st.warning)
    show.chart(charts.tail_fit_chart(fitting.tail_fit(losses, fits, weights), case.data.in_money))
    frame = table.rename(columns=INDEX_LABELS).rename_axis("Fit")
    show.table(
        Table("Observed and fitted", frame),
        "Both are fitted by maximum likelihood to the last window, whatever the model type.",
        details="The joint t fit takes one ν and one dispersion from all the stocks together. It "
        "is not the Student t model type, which fits ν to the portfolio's own loss.",
    )


VIEWS = {
    "curves": ("Normal against t", against),
    "two": ("Two assets", two_assets),
    "fit": ("Fit to my stocks", fit),
}

show.header("Elliptical", "What do correlation, tail weight, size and α do to DQ?")
show.view("elliptical", VIEWS)()
