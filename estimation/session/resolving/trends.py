"""The smooth part of a band's delays, to about a nanosecond: clocks and geometry, or the ionosphere.

A design has a row for each observation. Each column is scaled by its parameter's a priori sigma, in ns.
"""

from collections.abc import Sequence

import numpy as np
from scipy.linalg import cho_factor, cho_solve
from scipy.sparse import csr_array

from estimation.arrays import Floats, Ints
from estimation.delay.records import ModelledDelays
from estimation.robust import robust_sigma
from estimation.session.analysis import SIGNS
from estimation.session.resolving.network import Network

NS_PER_S = 1e9
OFFSET_NS = 300.0
"""Every design begins with an offset for each station, which has this sigma."""

_CLOCK_RATE_NS_PER_H = 300.0
_CLOCK_DRIFT_NS_PER_H2 = 0.3
_CLOCK_WANDER_NS = 1.5
_WET_DELAY_NS = 1.0
_POSITION_M = 10.0
"""A new antenna's a priori position can be metres off."""
_ZENITH_IONOSPHERE_NS = 20.0
"""In S band less X band, 1 ns is 4 TEC units. This and the next three are what solar maximum needs."""
_IONOSPHERE_CHANGE_NS = 6.0
_IONOSPHERE_GRADIENT_NS = 3.0
_NODE_HOURS = 1.5
_SHELL = 6371 / (6371 + 450)
"""The Earth's radius over that of a thin ionosphere."""
_SMALLEST_SCATTER_NS = 0.5
_HALF_WEIGHT_SIGMAS = 2.5


def clocks_and_geometry(network: Network, delays: ModelledDelays) -> csr_array:
    hours = network.hours[:, None] - network.hours[-1] / 2
    position_ns = delays.position_partial_s_per_m[network.rows] * NS_PER_S * _POSITION_M
    constants = [
        np.full_like(hours, OFFSET_NS),
        hours * _CLOCK_RATE_NS_PER_H,
        hours**2 * _CLOCK_DRIFT_NS_PER_H2,
        delays.wet_mapping[network.rows] * _WET_DELAY_NS,
        *position_ns.T[..., None],
    ]
    return _design(network, constants, [(np.full_like(hours, _CLOCK_WANDER_NS), _NODE_HOURS)])


def ionosphere(network: Network, delays: ModelledDelays) -> csr_array:
    """A thin shell over each station, whose thickness and tilt change through the day."""
    horizontal = np.cos(delays.elevation_rad[network.rows])
    mapping = 1 / np.sqrt(1 - (_SHELL * horizontal) ** 2)
    azimuth_rad = delays.azimuth_rad[network.rows]
    tilts = [mapping * horizontal**2 * f(azimuth_rad) * _IONOSPHERE_GRADIENT_NS for f in (np.cos, np.sin)]
    return _design(
        network,
        [np.full_like(mapping, OFFSET_NS), mapping * _ZENITH_IONOSPHERE_NS],
        [(mapping * _IONOSPHERE_CHANGE_NS, _NODE_HOURS), *((tilt, 4 * _NODE_HOURS) for tilt in tilts)],
    )


def robust_fit(design: csr_array, value_ns: Floats, sigma_ns: Floats, start: Floats, rounds: int) -> Floats:
    """The parameters, in units of their a priori sigmas, by least squares with Cauchy's weights."""
    parameters = start
    for _ in range(rounds if len(value_ns) else 0):
        residual_ns = value_ns - design @ parameters
        variance = sigma_ns**2 + max(float(robust_sigma(residual_ns)), _SMALLEST_SCATTER_NS) ** 2
        weight = 1 / (variance + (residual_ns / _HALF_WEIGHT_SIGMAS) ** 2)
        weighted = design.multiply(weight[:, None]).T.tocsr()
        normal = (weighted @ design).toarray() + np.eye(design.shape[1])
        scale = normal.diagonal() ** -0.5
        right = scale * (weighted @ value_ns)
        parameters = scale * cho_solve(cho_factor(normal * np.outer(scale, scale), check_finite=False), right)
    return parameters


def _design(
    network: Network, constants: Sequence[Floats], varying: Sequence[tuple[Floats, float]]
) -> csr_array:
    """Partials are (n, 2) or (n, 1). Those that vary are piecewise linear, with nodes so many hours apart."""
    terms: list[tuple[Floats, Ints | int]] = [(partial, place) for place, partial in enumerate(constants)]
    n_terms = len(terms)
    for partial, interval_h in varying:
        fraction, node = np.modf(network.hours[:, None] / interval_h)
        before = n_terms + node.astype(int)
        terms += [(partial * (1 - fraction), before), (partial * fraction, before + 1)]
        n_terms = int(before.max()) + 2
    values = np.hstack([partial * SIGNS for partial, _ in terms])
    columns = np.hstack([place * network.n_stations + network.pairs for _, place in terms])
    starts = values.shape[1] * np.arange(len(network) + 1)
    return csr_array((values.ravel(), columns.ravel(), starts), (len(network), n_terms * network.n_stations))
