"""What is DQ, and which published numbers does the product reproduce?"""

import pandas as pd
import streamlit as st

import dq_core as dq
from dq_app.dashboard import paper_index, show, sources, url_state
from dq_app.dashboard.cache import cached
from dq_app.dashboard.paper_links import as_markdown
from dq_core import published
from dq_core.charts.indices import gap_chart
from dq_core.data.presets import DEFAULT_TICKERS
from dq_core.presentation import grid_tables
from dq_core.presentation.formatted import Table
from dq_core.progress import Progress, silent

PAPERS = url_state.choice(
    "papers",
    {
        "models": "The DQ papers",
        "grids": "Bounds paper, Table 1",
        "bounds": "Bounds paper, Table 2",
    },
)
SEED = url_state.number("check_seed", 0, 0, 10**9)

IDEA = """
Suppose that each holding had to stand alone, with enough capital to cover its own losses at a risk
level **α**, say 5%. Add that capital up.

Now pool the holdings. They seldom all fall at once, so the same capital covers the portfolio at a
stricter level, say 2%. The **diversification quotient** is the new level over the old: DQ = 0.4.

At 1, pooling has gained nothing. At 0, the capital covers every loss. DQ turns on the losses beyond
the capital, so it notices heavy tails and common shocks that volatility and correlation miss.

Risk can be measured in three ways. **VaR** is the loss that is exceeded with chance α. **ES** is
the average loss beyond that. An **expectile** balances losses beyond it against all other
outcomes. It uses every observation, so it still works on a short history.

The older **diversification ratio**, DR, spends the gain on less capital at the same level instead.
"""

FORMULAS = {
    "A loss is minus the return. With weights $w_i$, losses $X_i$, their weighted sum $S$ "
    "and a risk measure $\\rho$ at the small tail level $\\alpha$:": [
        r"\mathrm{DQ} = \frac{\alpha^*}{\alpha}",
        r"\alpha^* = \inf\Big\{\beta : \rho_\beta(S) \le \sum_i \rho_\alpha(w_i X_i)\Big\}",
        r"\mathrm{DR} = \frac{\rho_\alpha(S)}{\sum_i \rho_\alpha(w_i X_i)}",
    ],
    "The expectile $e$ of a loss $X$ solves:": [
        r"(1-\alpha)\,\mathbb E (X-e)_+ = \alpha\,\mathbb E (e-X)_+"
    ],
    "Let $Y$ be the pooled loss less the summed capital. If $\\mathbb P(Y > 0) = 0$, then "
    "$\\alpha^* = 0$. If $\\mathbb P(Y > 0) > 0$, for expectiles, VaR and ES in turn:": [
        r"\alpha^* = \frac{\mathbb E\,Y_+}{\mathbb E\,|Y|}",
        r"\alpha^* = \mathbb P(Y > 0)",
        r"\alpha^* = \inf_{r > 0}\,\mathbb E\,(rY + 1)_+",
    ],
    "Under a normal or t model with dispersion $\\Sigma$ and scales $\\sigma_i$, $\\alpha^*$ is "
    "the level at which the standard law's risk is $k$ times its risk at $\\alpha$. If the means "
    "are zero and $\\alpha < 1/2$, DR on VaR, ES and expectiles is $1/k$. DR on standard deviation "
    "is $1/k$ whatever the means:": [
        r"k = \frac{\sum_i |w_i|\,\sigma_i}{\sqrt{w^\top \Sigma\, w}}"
    ],
}

AXIOMS = {
    "Never negative": "+",
    "A sure gain or loss changes nothing": "LI",
    "The unit of money changes nothing": "SI",
    "Same own risks, less pooled loss: never scores worse": "R",
    "No risk scores 0, copies of one asset at most 1, worse at least 1": "N",
    "Semi-continuous: a tiny cut in the pooled loss causes no jump down": "C",
    "A mix is never worse than the worse portfolio": "PC",
}
SATISFIED = {
    "DQ on ES, expectiles": "+ LI SI R N C PC",
    "DQ on VaR": "+ LI SI R N C",
    "DR on VaR, ES": "SI",
    "DR on VaR, no gains": "+ SI R N C",
    "DR on ES, no gains": "+ SI R N C PC",
    "DR on standard deviation": "+ LI SI PC",
    "DR on variance": "+ LI SI",
    "Benefit on VaR": "LI R C",
    "Benefit on ES": "LI R C PC",
}

CREDITS = """
The confidence intervals, the drivers and the range of DQ under unknown dependence are DQ Lab's own.
The sample's stock prices come from the skfolio package, under the BSD 3-Clause licence, and its
fund prices from the mlfinpy package, under the MIT licence.
"""


def idea() -> None:
    show.lead("DQ says how much safer the same capital becomes when holdings are pooled.")
    left, right = st.columns([2, 3], gap="medium")
    left.markdown(IDEA)
    with right:
        losses = sources.sample().select(DEFAULT_TICKERS).losses().tail(500)
        show.chart(gap_chart(cached(dq.pooled_risk, losses)))
        show.caption(
            f"{', '.join(DEFAULT_TICKERS)}, equally weighted, over the sample's last 500 days."
        )


def formulas() -> None:
    for words, equations in FORMULAS.items():
        st.markdown(words)
        with st.container(horizontal=True, gap="large", vertical_alignment="center"):
            for equation in equations:
                st.latex(equation, width="content")


def axioms() -> None:
    show.lead("Of these indices, only DQ on ES or expectiles has all seven properties.")
    cells = {
        index: ["Yes" if code in met.split() else "No" for code in AXIOMS.values()]
        for index, met in SATISFIED.items()
    }
    names = pd.Index([f"{words} [{code}]" for words, code in AXIOMS.items()], name="Property")
    show.text_table(
        Table("Axioms", pd.DataFrame(cells, names)),
        "“No gains” means for losses that are never negative. The diversification benefit has its "
        "sign changed, so that lower is better throughout. After Han, Lin and Wang (2024), "
        "Table 1, and the paper on expectiles, for α below ½.",
    )


# The papers' values are functions, which cannot key a cache, so these two look them up by name.
def compare(papers: str, progress: Progress = silent) -> pd.DataFrame:
    values = published.model_values() if papers == "models" else published.bound_values()
    return published.compare(values, progress)


def simulate(case: str, seed: int, progress: Progress = silent) -> tuple[float, float]:
    checks = {each.case: each.simulate for each in published.model_values() if each.simulate}
    return checks[case](n_draws=4_000_000, seed=seed, progress=progress)


def grids() -> None:
    table = show.computed("Rearranging 100,000 points", published.grid_table)
    show.lead(grid_tables.agreement_sentence(table))
    for each in grid_tables.panels(table):
        show.table(each)
    show.caption(
        "For n Pareto(θ) risks: the percentage of the exact best ES that plain rearrangement "
        "misses. After the slash it is a percentage of the value found, and in brackets stands the "
        "paper's figure. The exact value comes from the formula for falling densities."
    )


def published_values() -> None:
    papers = PAPERS.draw(st.segmented_control, "Values from")
    if papers == "grids":
        grids()
        return
    table = show.computed("Computing", compare, papers)
    differing = table[table["Verdict"] == "Differs"]
    verdict = (
        f"{len(differing)} differ, and a simulation below can check each"
        if len(differing)
        else "none differs"
    )
    show.lead(f"Of {len(table)} published values, {verdict}.")
    reading = (
        "DQ Lab computes these as the page opens. Close is within 0.5%, or 5% for a lower bound "
        "that the paper found by rearrangement."
    )
    values = table.drop(columns="Likely cause")
    show.table(Table("Published and computed", values, numbers=".5g"), reading, height=340)
    if len(differing):
        causes = differing.assign(Computed=differing["Computed"].map("{:.4f}".format))
        show.text_table(
            Table("Why they may differ", causes[["Published", "Computed", "Likely cause"]]),
            "These causes are inferences from the numbers. The authors have not confirmed them.",
        )
        check(differing)


def check(differing: pd.DataFrame) -> None:
    first, second, third = st.columns([4, 1, 2], vertical_alignment="bottom")
    cases = {case: case for case in differing.index}
    case = url_state.choice("check", cases).draw(first.selectbox, "Check a value that differs")
    seed = SEED.draw(second.number_input, "Seed", step=1)
    if third.button("Simulate 4 million draws", type="primary", width="stretch"):
        value, error = show.computed("Simulating", simulate, case, seed)
        row = differing.loc[case]
        st.success(
            f"The simulation gives {value:.4g}, with a standard error of {error:.2g}. "
            f"DQ Lab computes {row['Computed']:.4g}, and the paper prints {row['Published']}."
        )


def figures() -> None:
    show.lead("Every figure and table of the four papers, each with the paper's settings.")
    st.caption(
        "Links open in a new tab, and leave your own settings as they are. Where a paper uses "
        "market data, “Sample” puts the built-in stocks in place of the paper's, so the numbers "
        "differ, and “Yahoo” downloads the paper's stocks. No paper lists its forty, so those are "
        "DQ Lab's pick."
    )
    for paper in paper_index.PAPERS:
        st.markdown(as_markdown(paper))
    st.markdown(CREDITS)


VIEWS = {
    "idea": ("The idea", idea),
    "formulas": ("Formulas", formulas),
    "axioms": ("Axioms", axioms),
    "published": ("Published values", published_values),
    "references": ("The papers' figures", figures),
}

show.header("Method", "What is DQ, and which published numbers does DQ Lab reproduce?")
show.view("method", VIEWS)()
