"""The one table of estimators. Settings, commands, pages, figures and products all read it.

To add one, write its function in this package and give it a line in `ESTIMATORS`.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

from estimation.filters.kalman.smoother import smooth
from estimation.filters.least_squares import PiecewiseLinear, adjust
from estimation.filters.problem import Estimate, Problem
from estimation.filters.srif import smooth_square_root


@dataclass(frozen=True)
class Estimator:
    name: str
    """As in settings, flags and stored solutions: at most 10 characters."""
    phrase: str
    """Its name inside a sentence."""
    run: Callable[[Problem, Sequence[PiecewiseLinear]], Estimate]
    is_filter: bool = True
    """It follows the processes themselves, and their jumps. Any other takes the functions in their place."""

    @property
    def title(self) -> str:
        return self.phrase[0].upper() + self.phrase[1:]

    @property
    def counterpart(self) -> "Estimator":
        """The usual estimator of the other kind, beside which this one is shown."""
        return LEAST_SQUARES if self.is_filter else KALMAN


KALMAN = Estimator("kf", "Kalman filter", lambda problem, _: smooth(problem))
LEAST_SQUARES = Estimator("lsm", "least squares", adjust, is_filter=False)
ESTIMATORS = {
    estimator.name: estimator
    for estimator in (
        KALMAN,
        LEAST_SQUARES,
        Estimator("srif", "square-root information filter", lambda problem, _: smooth_square_root(problem)),
    )
}
"""In the order of menus and of colours."""
USUAL = (KALMAN.name, LEAST_SQUARES.name)
"""Those that every session gets unasked."""

if TYPE_CHECKING:
    EstimatorName = str
else:
    EstimatorName = Literal[tuple(ESTIMATORS)]


def estimator_titles() -> dict[str, str]:
    """By name. Database fields take the function itself, so that a new estimator needs no migration."""
    return {name: estimator.title for name, estimator in ESTIMATORS.items()}
