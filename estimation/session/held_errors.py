"""What is held fixed still has errors. This carries them into the estimates, as "consider parameters" do."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy.linalg import block_diag
from scipy.sparse import csr_array, hstack, vstack

from estimation.arrays import Floats
from estimation.filters.estimators import ESTIMATORS
from estimation.filters.kalman.forward import ForwardPass
from estimation.filters.problem import inverse_root
from estimation.geodesy.ellipsoid import up_east_north
from estimation.session.analysis import Analysis
from estimation.session.network import is_short
from estimation.session.parameters.geometry import estimated_sources
from estimation.session.parameters.group import columns, station_columns
from estimation.session.parameters.model import Model
from estimation.units import RAD_PER_MAS, SPEED_OF_LIGHT_M_PER_S

_GRADIENT_SIGMA_M = 0.0007
"""The scatter of hourly gradients about their climate, in day-long solutions."""
_SOURCE_SIGMA_MAS = 0.1
"""Of a catalogued source, with its structure."""
_UNCATALOGUED_SIGMA_MAS = 0.5
_SUBDAILY_SIGMA = np.array([0.25, 0.25, 0.02, 0.0, 0.0])
"""The RMS of the ocean tides' effect on xp, yp (mas) and UT1 (ms). It averages out over a day."""
_SUBDAILY_LEFT = 0.2
"""The share of that which a model leaves: its own errors, and what the atmosphere adds within a day."""


def held_errors(analysis: Analysis, model: Model) -> Floats:
    """(geodetic constants, any): what independent errors of one sigma add to the reduced normal vector."""
    kept = np.array([label.kind.geodetic for label in model.constants], dtype=bool)
    effects = list(_effects_m(analysis))
    if not effects:
        return np.zeros((kept.sum(), 0))
    problem, held = model.problem, hstack(effects)
    held = vstack([held, csr_array((len(problem.value) - held.shape[0], held.shape[1]))])
    widened = replace(
        problem,
        constant_design=hstack([problem.constant_design, held], format="csr"),
        constraints=block_diag(problem.constraints, np.eye(held.shape[1])),
    )
    matrix = (
        ForwardPass(widened, keep=False)
        if analysis.settings.is_filter
        else ESTIMATORS[analysis.settings.estimator].run(widened, model.functions)
    ).normal.matrix
    own, cross = matrix[: len(kept), : len(kept)], matrix[: len(kept), len(kept) :]
    root = inverse_root(own[np.ix_(~kept, ~kept)] + np.diag(model.constant_sigma[~kept] ** -2))
    return np.asarray(cross[kept] - own[np.ix_(kept, ~kept)] @ root @ (root.T @ cross[~kept]))


def _effects_m(analysis: Analysis) -> Iterator[csr_array]:
    """(observations, any): what each such error does to the delays."""
    settings, delays, stations = analysis.settings, analysis.delays, analysis.stations
    apriori = delays.apriori
    if settings.coordinates == "fixed":
        axes_m = up_east_north(apriori.station_position_m) * apriori.station_sigma_m[:, :, None]
        partial = delays.position_partial_s_per_m[:, None] * SPEED_OF_LIGHT_M_PER_S
        for axis in range(3):
            yield station_columns(analysis, stations, np.vecdot(axes_m[analysis.pairs, axis], partial))
    if settings.gradients == "fixed":
        for direction in (np.cos, np.sin):
            mapping = delays.gradient_mapping * direction(delays.azimuth_rad)
            yield station_columns(analysis, stations, mapping * _GRADIENT_SIGMA_M)
    if settings.sources == "fixed":
        source = analysis.session.observations.source
        held = np.setdiff1d(source[analysis.used], estimated_sources(analysis))
        sigma_mas = np.where(apriori.source_trusted, _SOURCE_SIGMA_MAS, _UNCATALOGUED_SIGMA_MAS)[source]
        partial = (
            delays.source_partial_s_per_rad * (SPEED_OF_LIGHT_M_PER_S * RAD_PER_MAS) * sigma_mas[:, None]
        )
        yield columns(held, source, partial[:, 0] / np.cos(apriori.source_position_rad[source, 1]))
        yield columns(held, source, partial[:, 1])
    fixed = np.array([settings.pole, settings.pole, settings.ut1, *[settings.nutation] * 2]) == "fixed"
    sigma = fixed * np.hypot(apriori.iers.sigma, np.nan_to_num(apriori.eop - apriori.iers.value))
    if is_short(analysis):
        unmodelled = delays.models.get("subdaily_eop") in ("missing", "off")
        sigma = np.hypot(sigma, _SUBDAILY_SIGMA * (1 if unmodelled else _SUBDAILY_LEFT))
    if sigma.any():
        yield csr_array((delays.eop_partial_s * sigma)[:, sigma > 0] * SPEED_OF_LIGHT_M_PER_S)
