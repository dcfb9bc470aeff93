"""Seeded random estimation problems, and their solution by dense linear algebra."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
from scipy.linalg import block_diag
from scipy.sparse import csr_array

from estimation.filters.dynamics import Coupled
from estimation.filters.problem import Problem
from estimation.filters.processes import Constant, GaussMarkov, IntegratedRandomWalk, RandomWalk, WhiteNoise

PROCESSES = {
    "constant": (Constant(2.0), Constant(0.5)),
    "white": (WhiteNoise(0.7), WhiteNoise(1.5)),
    "walk": (RandomWalk(0.3, 2.0), RandomWalk(1.0, 1.0)),
    "integrated": (IntegratedRandomWalk(0.2, 1.0, 0.5), IntegratedRandomWalk(0.05, 2.0, 0.1)),
    "markov": (GaussMarkov(0.8, 1.5), GaussMarkov(0.1, 20.0)),
}
PROCESSES["walks and markov"] = (*PROCESSES["walk"], *PROCESSES["markov"], Constant(1.0))
PROCESSES["mixed"] = tuple(pair[0] for pair in list(PROCESSES.values())[:5])


def random_problem(seed, processes, n_constants=3, n_shared=2, n_epochs=25):
    """Rows come in no order, epochs are uneven, some rows are unused, and one epoch has no used row."""
    random = np.random.default_rng(seed)
    epochs = np.cumsum(random.uniform(0.05, 1, n_epochs))
    time = random.permutation(np.repeat(epochs, random.integers(1, 6, n_epochs)))

    def design(width):
        return csr_array(random.normal(size=(len(time), width)) * (random.random((len(time), width)) < 0.7))

    return Problem(
        time=time,
        value=random.normal(size=len(time)) * 3,
        variance=random.uniform(0.2, 2, len(time)),
        used=(random.random(len(time)) < 0.9) & (time != epochs[5]),
        processes=processes,
        state_design=design(len(processes)),
        constant_design=design(n_constants),
        constraints=np.diag(random.uniform(0.1, 1, n_constants)),
        shared_design=design(n_shared),
    )


def network_problem(seed, n_places=6, n_epochs=30):
    """Differences between places that each have a walk, a Gauss-Markov process and a shared noise.

    Epochs may hold two separate networks, a repeated pair, and a row of next to no weight.
    """
    random = np.random.default_rng(seed)
    epoch = np.repeat(np.arange(n_epochs), random.integers(1, 14, n_epochs))
    ends = np.array([random.choice(n_places, 2, replace=False) for _ in epoch])
    incidence = np.eye(n_places)[ends[:, 1]] - np.eye(n_places)[ends[:, 0]]
    walks, markov, shared = random.uniform(0.5, 2, (3, n_epochs, n_places))[:, epoch] * incidence
    return Problem(
        time=np.cumsum(random.uniform(0.05, 0.4, n_epochs))[epoch],
        value=random.normal(size=len(epoch)) * 3,
        variance=random.uniform(0.2, 2, len(epoch)) * np.where(random.random(len(epoch)) < 0.05, 1e9, 1),
        used=(random.random(len(epoch)) < 0.9) & (epoch != 5),
        processes=(RandomWalk(0.3, 2.0),) * n_places + (GaussMarkov(0.8, 1.5),) * n_places,
        state_design=csr_array(np.hstack([walks, markov])),
        constant_design=csr_array(
            random.normal(size=(len(epoch), 4)) * (random.random((len(epoch), 4)) < [1, 0.5, 0.02, 0.02])
        ),
        constraints=np.eye(4),
        shared_design=csr_array(shared),
        ends=ends,
    )


def coupled_problem(seed, size=4):
    """Dense transitions, and process noise of less than full rank, or none at all."""
    random, problem = np.random.default_rng(seed), random_problem(seed, (Constant(1.0),) * size)
    shape = (len(problem.epochs), size, size)
    roots = random.normal(size=shape) * 0.5
    roots[1:, :, 0] = roots[3] = 0
    coupled = Coupled(np.eye(size) * 0.9 + 0.15 * random.normal(size=shape), roots @ roots.mT)
    return replace(problem, processes=(), coupled=coupled)


def process_covariance(process, epochs):
    """Straight from each process's covariance function, with no recursion."""
    time = epochs - epochs[0]
    early, late = np.minimum.outer(time, time), np.maximum.outer(time, time)
    match process:
        case Constant(sigma):
            return np.full_like(early, sigma**2)
        case WhiteNoise(sigma):
            return np.eye(len(time)) * sigma**2
        case RandomWalk(psd, sigma):
            return sigma**2 + psd * early
        case IntegratedRandomWalk(psd, sigma, rate_sigma):
            return sigma**2 + rate_sigma**2 * early * late + psd * early**2 * (3 * late - early) / 6
        case GaussMarkov(psd, correlation_time):
            return psd * correlation_time / 2 * np.exp((early - late) / correlation_time)


def noise_covariance(problem):
    rows = problem.used
    shared = problem.shared_design.toarray()[rows]
    same_epoch = np.equal.outer(problem.time[rows], problem.time[rows])
    return np.diag(problem.variance[rows]) + shared @ shared.T * same_epoch


def dense_solution(problem):
    """Condition the joint normal distribution of all states and constants on the observations.

    Jumps are for random walks only.
    """
    epochs, rows, n_processes = problem.epochs, problem.used, len(problem.processes)
    states = block_diag(
        *(process_covariance(process, epochs) for process in problem.processes), np.zeros((0, 0))
    )
    for epoch, factor in problem.jumps.items():
        after = np.arange(len(epochs)) >= epoch
        states += np.kron(factor @ factor.T, np.outer(after, after))
    prior = block_diag(states, np.linalg.inv(problem.constraints))
    at_epoch = np.eye(len(epochs))[problem.epoch_index]
    state_design = np.einsum("rp,re->rpe", problem.state_design.toarray(), at_epoch).reshape(len(rows), -1)
    design = np.hstack([state_design, problem.constant_design.toarray()])
    noise = noise_covariance(problem)
    precision = np.linalg.inv(design[rows] @ prior @ design[rows].T + noise)
    gain = prior @ design[rows].T @ precision
    mean, covariance = gain @ problem.value[rows], prior - gain @ design[rows] @ prior
    split = len(states)
    return SimpleNamespace(
        state=mean[:split].reshape(n_processes, len(epochs)).T,
        state_sigma=np.sqrt(covariance.diagonal()[:split]).reshape(n_processes, len(epochs)).T,
        constant=mean[split:],
        covariance=covariance[split:, split:],
        residual=problem.value - design @ mean,
        precision=precision,
        log_likelihood=(
            np.linalg.slogdet(precision)[1] - problem.value[rows] @ precision @ problem.value[rows]
        )
        / 2,
        noise=noise,
    )


def assert_same_estimate(found, expected, tolerance=1e-8):
    for name in ("state", "state_sigma", "constant", "covariance", "residual"):
        np.testing.assert_allclose(
            getattr(found, name), getattr(expected, name), atol=tolerance, err_msg=name
        )
