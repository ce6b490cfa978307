"""Each numbered figure and table of the papers, with the links that open it."""

from functools import partial

from dq_app.dashboard.paper_links import Item, Paper, backtest, each, on_prices, opens

_FIVE, _TWENTY, _FORTY = "Five sectors", "Twenty, two per sector", "Forty, four per sector"


def _axioms() -> list[Item]:
    six = "dq_var,dq_es,dr_sd,markowitz,equal_weight,buy_and_hold"
    eight = six.replace("dr_sd", "dr_var,dr_es,dr_sd")
    run = partial(backtest, alpha=0.1, target_return=10)
    later = partial(run, stocks=_FORTY, first_year=2014, strategies=six)
    earlier = partial(later, first_year=2004, target_return=5)
    twenty = partial(later, stocks=_TWENTY, strategies=eight)
    decade = partial(on_prices, "monitor", since="2012-01-01", end="2021-12-31", alpha=0.05)
    by_dq = decade("portfolios", _FIVE, index={"VaR": "dq_var", "ES": "dq_es"})
    ratios = {"Standard deviation": "dr_sd", "Variance": "dr_variance"}
    shocks = partial(opens, "tails", "shocks", assets=10, alpha=0.05)
    by_measure = shocks(nu=3, measure={"VaR": "var", "ES": "es"})
    differ = "Some printed values differ: see Published values."
    inverse = "The paper's text speaks of ratios below 1, which fits the inverse of this ratio."
    return [
        Item("Figure 1", "DQ and DR as two gaps", opens("method", "idea")),
        Item("Figure 2", "DQ and DR over time", decade("indices", _FIVE, dr="on")),
        Item("Figure 3", "DQ of four portfolios", by_dq),
        Item("Figure 4", "Wealth, 40 stocks, 2014–2021", later("wealth")),
        Item("Figure 5", "Cumulative weights of the same", later("weights")),
        Item("Table 1", "Which index meets which axiom", opens("method", "axioms")),
        Item("Table 2", "Three uncorrelated models, ν = 3", shocks(nu=3, measure="var"), differ),
        Item("Table 3", "The same with ν = 4", shocks(nu=4, measure="var"), differ),
        Item("Table 4", "Statistics for Figure 4", later("wealth")),
        Item("Figure EC.1", "Common shock over independent t", by_measure, inverse),
        Item("Figure EC.2", "DR of four portfolios", decade("portfolios", _FIVE, index=ratios)),
        Item("Figure EC.3", "Wealth, 40 stocks, 2004–2011", earlier("wealth")),
        Item("Figure EC.4", "Cumulative weights of the same", earlier("weights")),
        Item("Figure EC.5", "Wealth, 20 stocks, 2014–2021", twenty("wealth")),
        Item("Figure EC.6", "Cumulative weights of the same", twenty("weights")),
        Item("Table EC.1", "Statistics for Figure EC.3", earlier("wealth")),
        Item("Table EC.2", "Statistics for Figure EC.5", twenty("wealth")),
    ]


def _var_and_es() -> list[Item]:
    structures = {"Equicorrelated": "equal", "AR(1)": "ar1"}
    curves = partial(
        opens, "elliptical", "curves", dispersion=structures, n=4, r=0.3, nu=3, alpha=0.05
    )
    levels = each("α", 0.001, 0.01, 0.025, 0.05)
    two = opens("elliptical", "two", alpha=levels, nu=3, r=0.353553, scale_ratio=1.414214)
    limit = partial(opens, "tails", "limit")
    factors = limit(tail_model="factors", nu=each("ν", 2, 4), loadings="1,0;0.3,0.953939")
    heavier = limit(tail_model="heavier", assets=4, first_nu=2, nu=4)
    table = curves(against="alpha", alpha=0.01, comparable="on")
    table |= opens("method", "published", "All values")
    differ, ours = "Some printed values differ.", "The example is DQ Lab's."
    return [
        Item("Figure 1", "DQ against ν", curves(against="df"), "The curves start at ν = 0.2."),
        Item("Figure 2", "DQ against the correlation", curves(against="correlation")),
        Item("Figure 3", "DQ against α", curves(against="alpha")),
        Item("Figure 4", "DQ against the number of assets", curves(against="n_assets", r=0.5)),
        Item("Figure 5", "DQ of two t assets against the weight", two),
        Item("Figure 6", "DQ of a factor model against the weight", factors),
        Item("Table 1", "DQ on VaR and on ES at matching levels", table, differ),
        Item("Proposition 4", "One heavier tail drives DQ to 1", heavier, ours),
    ]


def _expectiles() -> list[Item]:
    four = partial(backtest, "wealth", _FORTY, strategies="dq_expectile,dq_var,dq_es,omega")
    later, earlier = four(2016, alpha=0.05), four(2006, alpha=0.05)
    levels = four(2016, alpha=each("α", 0.01, 0.1))
    omega = backtest("omega", _FORTY, 2016, "dq_expectile", dq_alphas="0.05,0.1")
    period = {"since": "2014-01-01", "end": "2023-12-31"}
    over_time = on_prices("monitor", "levels", _FIVE, alpha=0.01, alpha2=0.05, **period)
    tails = partial(opens, "tails")
    samples = tails("samples", small_alpha=0.02, observations=49, small_assets=5, samples=1000)
    shocks = tails("shocks", assets=10, nu=3, measure="expectile")
    by_df = opens(
        "elliptical", "curves", against="df", n=4, r=0.3, nu=3, alpha=0.05, comparable="on"
    )
    no_data = "It is drawn for the sample's stocks, as the paper names no data."
    matched = "The paper matches the levels at ν = 3 only, and DQ Lab at each ν."
    no_view = (
        "There is no view, as they belong to the authors' computer and solver. DQ Lab's own are in "
        "the manual, under Benchmarks."
    )
    return [
        Item("Figure 1", "Wealth under Omega and under DQ", omega, "The sample ends in 2022."),
        Item("Figure 2", "Estimates from 49 observations", samples),
        Item("Figure 3", "DQ of two loans", tails("defaults", loans=2, p=0.1)),
        Item("Figure 4", "DQ of ten loans", tails("defaults", loans=10, p=0.1)),
        Item("Figure 5", "The expectile frontier", opens("optimise", "frontier"), no_data),
        Item("Figure 6", "Three uncorrelated models", shocks),
        Item("Figure 7", "Three DQs against ν", by_df, matched),
        Item("Figure 8", "Three DQs and the loss-gain ratio over time", over_time),
        Item("Figure 9", "Wealth, 40 stocks, 2016–2023", later),
        Item("Figure 10", "The same at two other levels", levels),
        Item("Figure 11", "Wealth, 40 stocks, 2006–2013", earlier),
        Item("Table 1", "Statistics for Figure 1", omega),
        Item("Table 2", "Computing times", {}, no_view),
        Item("Table 3", "Statistics for Figure 9", later),
        Item("Table 4", "Statistics for Figure 10", levels),
        Item("Table 5", "Statistics for Figure 11", earlier),
    ]


def _bounds() -> list[Item]:
    def copies(laws: dict[str, str]) -> dict[str, str]:
        margins = {label: f"{law},0,1,0,{law},0,1,0" for label, law in laws.items()}
        return opens("bounds", "size", margins=margins, risks=100, relative="on")

    model_b = partial(opens, "bounds", "sd", margins_of="Model B", measure="expectile", alpha=0.2)
    by_level = model_b(alpha={f"τ = {1 - alpha:g}": alpha for alpha in (0.2, 0.1, 0.05, 0.01)})
    pareto = copies({f"θ = {theta}": f"pareto,{theta}" for theta in (1.5, 2, 3, 5)})
    student = copies({"Normal": "normal,"} | {f"ν = {df}": f"t,{df}" for df in (2, 3, 5)})
    published = partial(opens, "method", "published")
    deepest = opens("bounds", "margins", "Model B at τ = 0.999", margins_of="Model B", alpha=0.001)
    taken = "The levels are taken from Table 2."
    ours = "The values of θ and the 100 risks are DQ Lab's pick. Both can be changed there."
    return [
        Item("Figure 1", "The expectile of a two-point loss", model_b(), "It is the last chart."),
        Item("Figure 2", "The bounds against standard deviation", by_level, taken),
        Item("Figure 3", "The rearranged sum's distribution", model_b(sd=each("s", 25, 58))),
        Item("Figure 4", "The spread for Pareto risks", pareto, ours),
        Item("Figure 5", "The spread for normal and t risks", student, "So are the values of ν."),
        Item("Table 1", "What each discretisation misses", published(papers="grids")),
        Item("Table 2", "Bounds for two skew-t models", published(papers="bounds") | deepest),
    ]


PAPERS = [
    Paper(
        "The definition and the axioms",
        "X. Han, L. Lin and R. Wang (2024). *Diversification quotients: Quantifying "
        "diversification via risk measures.* Manuscript of 5 March 2024.",
        _axioms(),
    ),
    Paper(
        "Elliptical and heavy-tailed models",
        "X. Han, L. Lin and R. Wang (2023). *Diversification quotients based on VaR and ES.* "
        "Insurance: Mathematics and Economics.",
        _var_and_es(),
    ),
    Paper(
        "Expectiles, Omega and the optimiser",
        "X. Han, L. Lin, H. Wang and R. Wang (2024). *Diversification quotient based on "
        "expectiles.* Manuscript of 28 November 2024.",
        _expectiles(),
    ),
    Paper(
        "The bounds",
        "E. Jakobsons and S. Vanduffel (2015). *Dependence uncertainty bounds for the expectile of "
        "a portfolio.* Risks 3(4), 599–623. Its τ is 1 − α.",
        _bounds(),
    ),
]
