"""What every bound returns."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Bounds:
    """The best (`lower`) and worst (`upper`) value over the dependence structures considered.

    An exact end comes from a formula, and an approximate one from rearrangement, which may or may
    not have `converged`. For VaR each end has a `bracket` from the lower and the upper grid.
    `simple_upper` is the sum of the margins' own risks, where that is a bound. With a variance
    limit, `attained` is the highest value that the extended rearrangement reached.
    """

    lower: float
    upper: float
    lower_exact: bool
    upper_exact: bool
    method: str
    converged: bool = True
    lower_bracket: tuple[float, float] | None = None
    upper_bracket: tuple[float, float] | None = None
    simple_upper: float | None = None
    attained: float | None = None

    @property
    def exact(self) -> bool:
        return self.lower_exact and self.upper_exact

    @property
    def spread(self) -> float:
        return self.upper - self.lower

    @property
    def quality(self) -> str:
        """How far each end can be trusted, in words."""
        best, worst = (
            "exact" if each else "approximate" for each in (self.lower_exact, self.upper_exact)
        )
        text = f"Both {best}" if best == worst else f"Best {best}, worst {worst}"
        return (
            text if self.exact else f"{text}; {'converged' if self.converged else 'not converged'}"
        )
