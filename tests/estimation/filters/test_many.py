"""The kernels for many small filters, against the general smoother."""

import numpy as np
import pytest
from scipy.linalg import block_diag
from scipy.sparse import csr_array

from estimation.filters.blocks import diagonal_blocks
from estimation.filters.dynamics import Coupled
from estimation.filters.kalman.diagnosis import diagnose
from estimation.filters.kalman.many import smooth_many
from estimation.filters.kalman.many_correlated import smooth_many_correlated
from estimation.filters.kalman.members import Members
from estimation.filters.problem import Problem

N_MEMBERS, N_EPOCHS, PER_EPOCH = 4, 12, 3
EPOCHS = [slice(PER_EPOCH * epoch, PER_EPOCH * (epoch + 1)) for epoch in range(N_EPOCHS)]


def members(random, n_states):
    member = np.concatenate([np.sort(random.permutation(N_MEMBERS)[:PER_EPOCH]) for _ in EPOCHS])
    roots, changes = random.normal(size=(2, len(member), n_states, n_states)) * 0.3
    constant = np.column_stack([member, N_MEMBERS + member // 2])
    transition = np.eye(n_states) + changes * (n_states > 3)
    coefficient = random.normal(size=constant.shape)
    return Members(member, constant, coefficient, np.full(6, 5.0), transition, roots @ roots.mT)


def general(model, value, shared):
    """The same as one filter with dense dynamics."""
    size = N_MEMBERS * model.n_states
    states = model.n_states * model.member[:, None] + np.arange(model.n_states)
    transition, noise = np.tile(np.eye(size), (N_EPOCHS, 1, 1)), np.zeros((N_EPOCHS, size, size))
    for row, own in enumerate(states):
        transition[row // PER_EPOCH][np.ix_(own, own)] = model.transition[row]
        noise[row // PER_EPOCH][np.ix_(own, own)] = model.process_noise[row]
    return Problem(
        time=np.repeat(np.arange(N_EPOCHS), 3 * PER_EPOCH).astype(float),
        value=value.ravel(),
        variance=np.ones(value.size),
        used=np.ones(value.size, dtype=bool),
        processes=(),
        state_design=csr_array(np.eye(size)[states[:, :3].ravel()]),
        constant_design=model.design,
        constraints=np.diag(np.repeat(model.prior_sigma, 3) ** -2),
        shared_design=csr_array(shared),
        coupled=Coupled(transition, noise),
    )


@pytest.mark.parametrize("n_states", [3, 6])
@pytest.mark.parametrize("correlated", [False, True])
def test_many_filters_at_once_are_the_general_smoother(n_states, correlated):
    random = np.random.default_rng(n_states)
    model = members(random, n_states)
    value = random.normal(size=(len(model.member), 3)) * 3
    roots = random.normal(size=(N_EPOCHS, PER_EPOCH, 3, 3))
    shared = np.array([block_diag(*each) for each in roots])
    shared += correlated * random.normal(size=shared.shape)
    noise = np.eye(3 * PER_EPOCH) + shared @ shared.mT
    if correlated:
        found = smooth_many_correlated(model, value, EPOCHS, noise.__getitem__)
    else:
        found = smooth_many(model, value, np.concatenate([diagonal_blocks(each) for each in noise]))
    expected = diagnose(general(model, value, np.vstack(shared)))

    root = found.constants.covariance_root
    assert found.constants.value == pytest.approx(expected.constant, abs=1e-8)
    assert root @ root.T == pytest.approx(expected.covariance, abs=1e-8)
    assert (value - found.signal).ravel() == pytest.approx(expected.residual, abs=1e-8)
    assert found.error.ravel() == pytest.approx(expected.rows.score, abs=1e-8)
    variance = np.diagonal(found.error_variance, axis1=1, axis2=2)
    assert variance.ravel() == pytest.approx(expected.rows.information, abs=1e-8)
