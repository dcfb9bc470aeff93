"""Fast gradients: the structure that turbulence gives the sky, which lasts about an hour."""

import numpy as np

from estimation.filters.least_squares import PiecewiseLinear
from estimation.filters.processes import GaussMarkov
from estimation.session.analysis import Analysis
from estimation.session.parameters.group import Group, ProcessGroup, station_columns, station_labels
from estimation.session.parameters.kinds import Kind

_INTERVAL_PER_CORRELATION_TIME = 1.25
"""Between the nodes of least squares: an hour by default, in which a station sees all sides of its sky."""


def fast_gradients(analysis: Analysis) -> list[Group]:
    """Gauss-Markov processes beside the slow gradients. The paper's stated constraints have none."""
    settings, delays, stations = analysis.settings, analysis.delays, analysis.stations
    variances = analysis.noise.fast_gradient_variance[stations]
    stated = not settings.is_filter and settings.lsm_constraints == "stated"
    if settings.gradients != "stochastic" or stated or not variances.all():
        return []
    days, span_days = settings.fast_gradient_correlation_h / 24, float(np.ptp(analysis.time))
    return [
        ProcessGroup(
            station_labels(analysis, kind, stations),
            station_columns(analysis, stations, delays.gradient_mapping * direction(delays.azimuth_rad)),
            [GaussMarkov(2 * variance / days, days) for variance in variances],
            [_function(variance, days, span_days) for variance in variances],
        )
        for kind, direction in ((Kind.FAST_NORTH_GRADIENT, np.cos), (Kind.FAST_EAST_GRADIENT, np.sin))
    ]


def _function(variance: float, correlation_days: float, span_days: float) -> PiecewiseLinear:
    """The function whose nodes are correlated as the process is.

    With ρ from node to node, their inverse covariance is (ρ DᵀD + (1 − ρ)² I) / (σ² (1 − ρ²)), but for the
    two ends, where D takes differences. Given the nodes, the mean variance between them is σ² (coth x − 1/x).
    """
    x = _INTERVAL_PER_CORRELATION_TIME
    interval_days, rho = x * correlation_days, np.exp(-x)
    n_nodes = span_days / interval_days + 2
    return PiecewiseLinear(
        interval_days,
        relative_sigma=np.sqrt(variance * (1 - rho**2) / rho),
        absolute_sigma=np.sqrt(variance * (1 + rho) / (1 - rho) / n_nodes),
        roughness=variance * (1 / np.tanh(x) - 1 / x),
    )
