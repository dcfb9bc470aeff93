"""Whether a solution deserves trust."""

import numpy as np

from estimation.arrays import Floats
from estimation.session.analysis import Analysis
from estimation.session.solution import Residuals
from estimation.units import PS_PER_M

_WORST_WRMS_PS = 80.0
_WORST_WRMS_RATIO = 2.5
"""To the correlator's sigmas, which were far larger in the early years."""
_LEAST_KEPT = 0.7
"""Between the stations that remain. Leaving out a useless one does the others no harm."""
_LEAST_KEPT_OF_ALL = 0.4
_WORST_POSITION_M = 0.1
_FEWEST_PER_STATION = 5


def weighted_rms(values: Floats, sigma: Floats) -> float:
    return float(np.sqrt(np.average(values**2, weights=sigma**-2)))


def reasons_for_doubt(
    analysis: Analysis, residuals: Residuals, position_covariance_m2: Floats
) -> tuple[str, ...]:
    """Empty for a good solution."""
    used, reasons = analysis.used, []
    # Tuning gives a bad station little weight, so the fit is judged with weights that it cannot change.
    sigma_ps = np.hypot(analysis.sigma_m[used], 0.005) * PS_PER_M
    wrms_ps = weighted_rms(residuals.residual_ps[used], sigma_ps)
    if wrms_ps > max(_WORST_WRMS_PS, _WORST_WRMS_RATIO * weighted_rms(sigma_ps, sigma_ps)):
        hint = " Automatic editing may help." if analysis.settings.editing == "file" else ""
        reasons.append(
            f"The residuals scatter by {wrms_ps:,.0f} ps, far more than the delays' sigmas allow.{hint}"
        )
    n_screened, remaining = analysis.screened.sum(), np.isin(analysis.pairs, analysis.stations).all(axis=1)
    if used.sum() < max(_LEAST_KEPT * (analysis.screened & remaining).sum(), _LEAST_KEPT_OF_ALL * n_screened):
        reasons.append(f"The editing could keep only {used.sum():,} of {n_screened:,} observations.")
    if used.sum() < _FEWEST_PER_STATION * len(analysis.stations):
        reasons.append(f"{used.sum()} observations are too few for {len(analysis.stations)} stations.")
    sigma_m = np.median(np.sqrt(position_covariance_m2.diagonal().reshape(-1, 3).sum(axis=1)))
    if sigma_m > _WORST_POSITION_M:
        reasons.append(f"The typical station's position is only known to {sigma_m:.2f} m.")
    return tuple(reasons)
