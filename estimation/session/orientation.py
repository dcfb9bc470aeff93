"""A session's Earth orientation: in the datum of its coordinates, and the best that can be given."""

from dataclasses import replace

import numpy as np
from scipy.linalg import block_diag

from estimation.arrays import Floats
from estimation.epochs import after_days
from estimation.filters.problem import Estimate
from estimation.session.datum import datum_candidates
from estimation.session.frame_prior import MOST_STEPS, PositionPrior
from estimation.session.geodetic_equations import Adjustment
from estimation.session.geodetic_results import Basis, Frame
from estimation.session.held_errors import held_errors
from estimation.session.parameters.group import Label
from estimation.session.parameters.kinds import EOP_KINDS, EOP_RATES
from estimation.session.parameters.model import Model
from estimation.session.solution import EarthOrientation
from estimation.timeseries import Series

_SETTLED_M = 5e-5
"""Reweighting stops when no station moves by more. That is under 2 µas at the Earth's surface."""


def free_orientation(frame: Frame, model: Model, estimate: Estimate) -> EarthOrientation:
    """With formal sigmas."""
    return _orientation(frame.adjustment, frame.adjustment.root, model, estimate)


def best_orientation(frame: Frame, model: Model, estimate: Estimate) -> EarthOrientation:
    """With the frame as a prior, and with the errors of all that is held fixed in its sigmas."""
    equations, analysis = frame.adjustment.equations, frame.adjustment.equations.analysis
    if not equations.eop.any():
        return free_orientation(frame, model, estimate)
    weighs_frame = frame.basis is Basis.FRAME and analysis.settings.coordinates != "fixed"
    adjustment = _with_frame_prior(frame.adjustment) if weighs_frame else frame.adjustment
    root = adjustment.root
    errors = [root, root @ (root.T @ held_errors(analysis, model))]
    if frame.basis is Basis.IERS:
        errors.append(equations.eop[:3].T * analysis.delays.apriori.iers.sigma[:3])
    return replace(
        _orientation(adjustment, np.hstack(errors), model, estimate), tied_to_iers=frame.basis is Basis.IERS
    )


def _with_frame_prior(free: Adjustment) -> Adjustment:
    """No net rotation gives each station the same say, and so lets a weak one tilt the pole."""
    equations, analysis = free.equations, free.equations.analysis
    member = np.isin(analysis.stations, datum_candidates(analysis))
    prior, loose = PositionPrior(analysis, analysis.stations[member]), equations.constraints()
    selector = equations.positions[np.repeat(member, 3)]
    normal, shift_m = equations.of_positions(selector, loose), free.shift_m[member]
    blocks_m2, own = np.zeros((len(shift_m), 3, 3)), np.arange(len(shift_m))
    for _ in range(MOST_STEPS):
        before_m, weights = shift_m, block_diag(*prior.weights(shift_m, blocks_m2))
        correction, root = normal.solve(weights)
        shift_m = correction.reshape(-1, 3)
        blocks_m2 = (root @ root.T).reshape(len(own), 3, len(own), 3)[own, :, own]
        if np.abs(shift_m - before_m).max() < _SETTLED_M:
            break
    return equations.solve(loose + selector.T @ weights @ selector)


def _orientation(adjustment: Adjustment, root: Floats, model: Model, estimate: Estimate) -> EarthOrientation:
    """`root` is G of the constants' covariance G · Gᵀ."""
    equations, analysis = adjustment.equations, adjustment.equations.analysis
    rates = np.zeros_like(equations.eop)
    rates[: len(EOP_RATES)] = equations.selector([Label(kind) for kind in EOP_RATES.values()])
    offset, offset_root = equations.eop @ adjustment.correction, equations.eop @ root
    sigma = np.linalg.norm(offset_root, axis=1)
    unit_root = offset_root / np.where(sigma > 0, sigma, 1)[:, None]
    epochs = after_days(analysis.origin, model.problem.epochs)
    series = {}
    for i, kind in enumerate(EOP_KINDS):
        if (process := model.process_index.get(Label(kind))) is not None:
            # The walk includes the constant as the estimator had it, in another datum.
            constant = model.constant_index[Label(kind)]
            variance = estimate.state_sigma[:, process] ** 2 - estimate.covariance[constant, constant]
            walk = estimate.state[:, process] - estimate.constant[constant]
            series[kind.series] = Series(
                epochs, offset[i] + walk, np.sqrt(np.maximum(sigma[i] ** 2 + variance, 0))
            )
    apriori = analysis.delays.apriori
    return EarthOrientation(
        value=apriori.eop + offset,
        sigma=sigma,
        rate_per_day=apriori.eop_rate_per_day + rates @ adjustment.correction,
        rate_sigma_per_day=np.linalg.norm(rates @ root, axis=1),
        series=series,
        correlation=unit_root @ unit_root.T,
    )
