"""How good or bad could it be if the dependence is unknown?"""

from collections.abc import Callable
from functools import partial

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from dq_app.dashboard import margin_table, show, sidebar, url_state
from dq_app.dashboard.cache import cached
from dq_app.dashboard.failures import explained
from dq_core import InputError, bounds
from dq_core.bounds import comparisons, factor, moments
from dq_core.bounds.rearrangement import DISCRETISATIONS, Search
from dq_core.charts import bounds as charts
from dq_core.presentation import model_words as words
from dq_core.presentation.formatted import Table

SD, FACTOR_SCALE = url_state.optional_number("sd"), url_state.optional_number("factor_scale")
N_POINTS = url_state.number("points", 5000, 100, 100_000)
GRID, SEED = url_state.choice("grid", DISCRETISATIONS), url_state.number("bounds_seed", 0, 0, 10**9)
MOST_RISKS = url_state.number("risks", 100, 2, 200)
RELATIVE = url_state.switch("relative")
COPIED = url_state.number("copied_row", 1, 1, margin_table.MOST_ROWS)

TASK = "Working out the bounds"
ACCURACY = (
    "An exact end comes from a formula. A bracket runs from a proven limit to what rearrangement "
    "reached, and has converged if it is within 0.2% of the range. An inequality holds, but need "
    "not be reached."
)


def my_stocks() -> None:
    case = sidebar.case(model=False)
    alpha, in_money = case.study.alpha, case.data.in_money
    found = show.computed("Rearranging", bounds.volatility_ranges, case.latest, alpha, case.weights)
    show.lead(words.volatility_sentence(found, in_money))
    show.notes([case.sample_note()], st.warning)
    risks = charts.risk_range_chart(found.risks, in_money, found.margins.risks)
    show.charts([risks, charts.dq_range_chart(found.quotients, found.margins.quotients)])
    st.caption("Each holding keeps its losses of the last window, but they may fall on any days.")
    with st.expander("Evidence and exact figures"):
        show.points(words.volatility_points(found))
        accuracy = {"Accuracy at any volatility": found.margins.risks["quality"]}
        numbers = ",.2f" if in_money else ".2%"
        show.table(
            Table("The bounds", risks.data.assign(**accuracy), numbers=numbers),
            "The ends at this volatility are inequalities, which need not be reached. This page "
            "takes the losses as they were, whatever the model type.",
        )


def draw_search(n_margins: int, most_cells: int, grids: bool = False) -> Search:
    with st.sidebar.expander("Rearrangement"):
        hint = f"Up to 100,000, and {most_cells:,} for all the margins together."
        n_points = N_POINTS.draw(st.number_input, "Points per margin", step=1000, help=hint)
        hint = (
            "How a margin is cut into points, where no formula gives the best case. Only the first "
            "keeps heavy tails whole, so what the others give is moved into the bracket."
        )
        grid = GRID.draw(st.selectbox, "Discretisation", help=hint) if grids else GRID.default
        asked = Search(n_points, grid, SEED.draw(st.number_input, "Seed", step=1))
    search = comparisons.within(asked, n_margins, most_cells)
    if search != asked:
        st.caption(
            f"This view rearranges at most {most_cells:,} points in all, so each of "
            f"{n_margins} margins has {search.n_points:,}."
        )
    return search


def draw_known(
    place: DeltaGenerator,
    setting: url_state.Setting[float | None],
    label: str,
    usual: float | None,
    check: Callable[[float], float],
    hint: str | None = None,
) -> float | None:
    """What is known about the sum: a typed number that passes `check`, or else the `usual` one."""
    example = "Unknown" if usual is None else f"{usual:.4g}, as an example"
    typed = setting.draw(place.number_input, label, format="%g", placeholder=example, help=hint)
    with explained():
        return usual if typed is None else check(typed)
    return None


def draw_sd(place: DeltaGenerator, known: comparisons.KnownRanges) -> float | None:
    check = partial(moments.check_sd, feasible=known.sd)
    return draw_known(place, SD, "Standard deviation of the sum", known.usual_sd, check)


def draw_scale(place: DeltaGenerator, known: comparisons.KnownRanges) -> float | None:
    label, check = "Its scale given the factor", partial(factor.check_scale, feasible=known.scale)
    hint = "Given the factor W, the sum's variance is this squared, times W."
    return draw_known(place, FACTOR_SCALE, label, known.usual_scale, check, hint)


def knowledge(specs: list[bounds.MarginSpec]) -> None:
    alpha, measure, place = sidebar.level(), sidebar.measure(), st.sidebar.container()
    search, sd, scale = draw_search(len(specs), 250_000, grids=True), None, None
    if no_mean := comparisons.no_mean_note(specs):
        show.notes([no_mean], st.warning)
        measure = "var"
    else:
        known = show.computed(TASK, comparisons.known_ranges, specs, search)
        sd = draw_sd(place, known)
        if known.usual_scale is not None and measure == "expectile":
            scale = draw_scale(place, known)
    ranges = show.computed(
        TASK, comparisons.nested_ranges, specs, alpha, measure, search, sd, scale
    )
    show.lead(
        f"From the margins alone, the sum's risk can be anywhere from {ranges['best'].iloc[0]:.4g} "
        f"to {ranges['worst'].iloc[0]:.4g}."
    )
    drawn = [charts.knowledge_chart(ranges, measure)]
    if not no_mean:
        drawn.append(charts.dq_range_chart(cached(comparisons.dq_ranges, specs, alpha, search)))
    show.charts(drawn)
    with st.expander("Exact figures, and how far to trust them"):
        for title, chart in zip(("The bounds", "The range of DQ"), drawn, strict=False):
            show.table(Table(title, chart.data, numbers=".5g"))
        st.caption(ACCURACY)


def against_sd(specs: list[bounds.MarginSpec]) -> None:
    alpha, measure, known = sidebar.level(), sidebar.measure(), st.sidebar.container()
    search, drawn = draw_search(len(specs), 80_000), []
    if comparisons.no_mean_note(specs):
        raise InputError("A margin has no finite mean, so the sum has no moment bound. Lighten it.")
    curve = show.computed(TASK, comparisons.sd_curve, specs, alpha, measure, search)
    sd = draw_sd(known, cached(comparisons.known_ranges, specs, search))
    arguments = alpha, measure, search
    if sd is not None and (
        found := show.computed(TASK, comparisons.rearranged_sum, specs, sd, *arguments)
    ):
        drawn.append(charts.rearranged_sum_chart(found, sd, measure))
    show.lead(words.variance_sentence(curve))
    show.chart(charts.sd_chart(curve, measure, comparisons.widest_two_points(specs, alpha)))
    if not drawn:
        st.caption("Type a larger standard deviation in the sidebar to see a rearranged sum.")
    if measure == "expectile":
        drawn.append(charts.two_point_chart(comparisons.two_point_curve(alpha), alpha))
    show.charts(drawn)


def against_size(specs: list[bounds.MarginSpec]) -> None:
    if COPIED.get() > len(specs):
        COPIED.reset()
    with st.sidebar:
        row = COPIED.draw(st.number_input, "Copy the margin in row", step=1, max_value=len(specs))
        most = MOST_RISKS.draw(st.number_input, "Most risks", step=10, help="Up to 200.")
        relative = RELATIVE.draw(st.toggle, "Relative to the worst ES")
    search, spec, sizes = draw_search(2, 100_000), specs[row - 1], comparisons.spread_sizes(most)
    show.notes([comparisons.no_mean_note([spec])], st.warning)
    if relative and not (relative := comparisons.has_worst_es(spec)):
        st.caption("These risks have no finite, positive worst ES, so the spread is per risk.")
    curve = show.computed(TASK, comparisons.spread_curve, spec, search, sizes, relative=relative)
    show.lead(words.spread_sentence(curve))
    show.chart(charts.spread_chart(curve, relative))


VIEWS = {
    "stocks": ("My stocks", my_stocks),
    "margins": ("What knowledge is worth", margin_table.around(knowledge)),
    "sd": ("Against standard deviation", margin_table.around(against_sd)),
    "size": ("Against the number of risks", margin_table.around(against_size)),
}

show.header("Bounds", "How good or bad could it be if the dependence is unknown?")
show.view("bounds", VIEWS)()
