"""The tables of risk measures and model types. Indices, charts, pages and commands read them."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from dq_core.checks import Floats, look_up
from dq_core.errors import InputError
from dq_core.measures import empirical
from dq_core.measures.samples import Samples
from dq_core.measures.standard_laws import Law, StandardLaw

# The pooled loss and the pooled capital are sums taken in different orders. A difference this
# small beside the capital is round-off, and must not turn a tie into an exceedance.
TIE = 1e-13

# The name of one risk measure, several names, or None for all.
Measures: TypeAlias = str | Iterable[str] | None


@dataclass(frozen=True)
class Measure:
    """A family of risk measures: its value at a level, and the level that a capital buys.

    `risk` and `level` take samples, and `law_risk` and `law_level` a probability law.
    `label` names the family ("DQ on expectiles"), and `noun` one value of it ("Expectile").
    A `coherent` family has a DQ of at most 1. `coarseness` is how far a sample's DQ jumps near 0,
    in units of 1/(αN).
    """

    label: str
    noun: str
    risk: Callable[[Samples, float], Floats]
    level: Callable[[Samples, Floats, Floats], Floats]
    law_risk: Callable[[Law, ArrayLike], Floats]
    law_level: Callable[[Law, ArrayLike], Floats]
    coherent: bool
    coarseness: float

    def quotient(self, pooled: Samples, own_risks: Floats, alpha: float) -> Floats:
        """DQ at `alpha`, from the `pooled` samples and the holdings' `own_risks` along axis 0."""
        tie = TIE * np.abs(own_risks).sum(axis=0)
        return self.level(pooled, own_risks.sum(axis=0), tie) / alpha

    def elliptical_quotient(self, law: StandardLaw, k: ArrayLike, alpha: ArrayLike) -> Floats:
        """DQ at `alpha` under `law`, with `k` = Σ|wᵢ|σᵢ / σ_S, infinite for a perfect hedge."""
        risk = self.law_risk(law, alpha)
        hedged = np.isinf(k)
        level = self.law_level(law, np.where(hedged, 1, k) * risk)
        return np.asarray(np.where(hedged, risk < 0, level) / np.asarray(alpha))


MEASURES = {
    "expectile": Measure(
        "expectiles",
        "Expectile",
        empirical.expectile,
        empirical.expectile_level,
        lambda law, alpha: law.expectile(alpha),
        lambda law, capital: law.expectile_level(capital),
        coherent=True,
        coarseness=0.02,
    ),
    "var": Measure(
        "VaR",
        "VaR",
        empirical.value_at_risk,
        empirical.value_at_risk_level,
        lambda law, alpha: law.value_at_risk(alpha),
        lambda law, capital: law.survival(capital),
        coherent=False,
        coarseness=1,
    ),
    "es": Measure(
        "ES",
        "ES",
        empirical.expected_shortfall,
        empirical.expected_shortfall_level,
        lambda law, alpha: law.expected_shortfall(alpha),
        lambda law, capital: law.expected_shortfall_level(capital),
        coherent=True,
        coarseness=2,
    ),
}


@dataclass(frozen=True)
class ModelType:
    """How a window's losses are taken. With nothing set, they are taken as they were.

    A type that `is_filtered` rescales them to the latest volatility first. One that
    `is_elliptical` sees only their covariances, and one that `has_df` also the tail weight ν.
    """

    label: str
    is_filtered: bool = False
    is_elliptical: bool = False
    has_df: bool = False

    @property
    def is_observed(self) -> bool:
        return not (self.is_filtered or self.is_elliptical)


MODEL_TYPES = {
    "empirical": ModelType("Empirical"),
    "filtered": ModelType("Filtered", is_filtered=True),
    "normal": ModelType("Normal", is_elliptical=True),
    "t": ModelType("Student t", is_elliptical=True, has_df=True),
}
MODELS = {name: each.label for name, each in MODEL_TYPES.items()}

DQ_LABELS = {f"dq_{name}": f"DQ on {measure.label}" for name, measure in MEASURES.items()}
DR_LABELS = {f"dr_{name}": f"DR on {measure.label}" for name, measure in MEASURES.items()} | {
    "dr_sd": "DR on standard deviation"
}
INDEX_LABELS = DQ_LABELS | {"loss_gain": "Loss-gain ratio"} | DR_LABELS


def get_measure(name: str) -> Measure:
    """The measure called `name`."""
    return look_up(MEASURES, name, "risk measure")


def check_measures(names: Measures) -> dict[str, Measure]:
    """The measures with these `names`."""
    if names is None:
        return MEASURES
    chosen = {name: get_measure(name) for name in ([names] if isinstance(names, str) else names)}
    if not chosen:
        raise InputError(f"No risk measure is chosen. Choose from {', '.join(MEASURES)}.")
    return chosen


def get_model(name: str) -> ModelType:
    """The model type called `name`."""
    return look_up(MODEL_TYPES, name, "model type")


def check_model(model: str, df: object) -> ModelType:
    """The type called `model`, which must have a use for any ν in `df`."""
    kind = get_model(model)
    if df is not None and not kind.has_df:
        raise InputError(f"ν was given, but the model type is {model}. Choose t, or leave ν out.")
    return kind
