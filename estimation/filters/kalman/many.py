"""Many small Kalman smoothers at once: the `members` problem where no two rows share their noise.

Each member has a filter of its own, which sees only the few constants that concern it. The filters run side
by side in arrays: step k handles the k-th row of every member that has so many.

    state          (members, states, columns)    columns: the member's constants, then the observation
    covariance     (members, states, states)
    innovation     (rows, 3, columns)
    gain           (rows, states, 3)
"""

from itertools import pairwise

import numpy as np

from estimation.arrays import Floats, Ints
from estimation.filters.blocks import block_diagonal, times
from estimation.filters.kalman.members import Members, Smoothed
from estimation.filters.problem import NormalEquations

_Steps = list[tuple[slice, int]]


def smooth_many(model: Members, value: Floats, own_covariance: Floats) -> Smoothed:
    """`value` is (rows, 3), and the covariance of its noise (rows, 3, 3)."""
    order, steps, rank = _side_by_side(model)
    place = np.argsort(order)
    columns, global_index = _own_columns(model, value)
    transition, process_noise = model.transition[order], model.process_noise[order]

    innovation = columns[order]
    weight, gain, state, covariance = _forward(
        steps, innovation, own_covariance[order], transition, process_noise
    )
    weighted = weight @ innovation
    size = 3 * len(model.prior_sigma) + 1
    normal = np.zeros((size, size))
    for rows, index in zip(model.rows_by_member, global_index, strict=True):
        products = np.tensordot(innovation[place[rows]], weighted[place[rows]], axes=((0, 1), (0, 1)))
        np.add.at(normal, np.ix_(index, index), products)
    constants = model.solve_constants(NormalEquations.of_gram(normal))

    combination = constants.combination[global_index]
    adjoint = _backward(steps, weighted, weight, gain, transition, combination[np.argsort(rank)])
    error_columns, error_variance = weighted[place], weight[place]
    last_columns = np.zeros((len(rank), model.n_states, size))
    for member, (rows, index) in enumerate(zip(model.rows_by_member, global_index, strict=True)):
        root, sensitivity = constants.covariance_root[index[:-1]], error_columns[rows, :, :-1]
        error_variance[rows] -= sensitivity @ (root @ root.T) @ sensitivity.mT
        np.add.at(last_columns[member].T, index, state[rank[member]].T)
    error = times(error_columns, combination[model.member])
    return Smoothed(
        signal=value - times(own_covariance, error),
        covariance=own_covariance - own_covariance @ error_variance @ own_covariance,
        error=error,
        error_variance=error_variance,
        state_step=times(process_noise, adjoint)[place],
        constants=constants,
        last_columns=last_columns.reshape(-1, size),
        last_covariance=block_diagonal(covariance[rank]),
    )


def _side_by_side(model: Members) -> tuple[Ints, _Steps, Ints]:
    """The rows in the order of the steps, each step's rows and their number, and each member's lane.

    The members with the most rows come first, so those that still run are always the leading ones.
    """
    rank = np.argsort(np.argsort(-np.bincount(model.member), kind="stable"))
    step = np.empty(len(model.member), dtype=np.intp)
    for rows in model.rows_by_member:
        step[rows] = np.arange(len(rows))
    bounds = [0, *np.cumsum(np.bincount(step)).tolist()]
    steps = [(slice(start, stop), stop - start) for start, stop in pairwise(bounds)]
    return np.lexsort((rank[model.member], step)), steps, rank


def _own_columns(model: Members, value: Floats) -> tuple[Floats, Ints]:
    """Each row's design in its member's columns, and where those stand among all. Spare ones are zero."""
    member_rows = model.rows_by_member
    owned = [np.unique(model.constant[rows]) for rows in member_rows]
    width = 3 * max(map(len, owned)) + 1
    columns = np.zeros((len(model.constant), 3, width))
    columns[:, :, -1] = value
    global_index = np.zeros((len(owned), width), dtype=np.intp)
    global_index[:, -1] = 3 * len(model.prior_sigma)
    for member, (rows, own) in enumerate(zip(member_rows, owned, strict=True)):
        global_index[member, : 3 * len(own)] = (3 * own[:, None] + np.arange(3)).ravel()
        first = 3 * np.searchsorted(own, model.constant[rows])
        for axis in range(3):
            columns[rows[:, None], axis, first + axis] = model.coefficient[rows]
    return columns, global_index


def _forward(
    steps: _Steps, columns: Floats, own_covariance: Floats, transition: Floats, process_noise: Floats
) -> tuple[Floats, Floats, Floats, Floats]:
    """Turns `columns` into innovations. Returns weights, gains, and the last states and covariances."""
    n_members, n_states = steps[0][1], transition.shape[-1]
    states = np.zeros((n_members, n_states, columns.shape[-1]))
    covariances = np.zeros((n_members, n_states, n_states))
    weight, gain = np.empty_like(own_covariance), np.empty((len(columns), n_states, 3))
    for rows, running in steps:
        state, covariance = states[:running], covariances[:running]
        if n_states > 3:
            state[:] = transition[rows] @ state
            covariance[:] = transition[rows] @ covariance @ transition[rows].mT
        covariance += process_noise[rows]
        columns[rows] -= state[:, :3]
        weight[rows] = np.linalg.inv(covariance[:, :3, :3] + own_covariance[rows])
        gain[rows] = covariance[:, :, :3] @ weight[rows]
        state += gain[rows] @ columns[rows]
        updated = covariance - gain[rows] @ covariance[:, :3]
        covariance[:] = (updated + updated.mT) / 2
    return weight, gain, states, covariances


def _backward(
    steps: _Steps, weighted: Floats, weight: Floats, gain: Floats, transition: Floats, combination: Floats
) -> Floats:
    """Turns `weighted` into errors and `weight` into their variances. Returns each row's adjoint state."""
    n_members, n_states = steps[0][1], transition.shape[-1]
    adjoints = np.zeros((n_members, n_states, weighted.shape[-1]))
    variances = np.zeros((n_members, n_states, n_states))
    combined = np.empty((len(weighted), n_states, 1))
    for rows, running in reversed(steps):
        adjoint, variance = adjoints[:running], variances[:running]
        spread = variance @ gain[rows]
        weighted[rows] -= gain[rows].mT @ adjoint
        weight[rows] += gain[rows].mT @ spread
        adjoint[:, :3] += weighted[rows]
        variance[:, :, :3] -= spread
        variance[:, :3] -= spread.mT
        variance[:, :3, :3] += weight[rows]
        variance[:] = (variance + variance.mT) / 2
        combined[rows] = adjoint @ combination[:running, :, None]
        if n_states > 3:
            adjoint[:] = transition[rows].mT @ adjoint
            variance[:] = transition[rows].mT @ variance @ transition[rows]
    return combined[..., 0]
