"""Which of a scan's observations agree with the filter's prediction."""

from dataclasses import dataclass

import numpy as np

from estimation.arrays import Bools, Floats, Ints
from estimation.session.analysis import SIGNS

UNTUNED_MARGIN = 1.25
"""On the outlier limit, since the noise is as stated, and a rejected observation is never taken back."""


@dataclass(frozen=True)
class Gated:
    accepted: Bools
    offsets_m: dict[int, tuple[float, float]]
    """The stations whose baselines were all off by one amount, with that amount and its sigma."""


def gate(innovation_m: Floats, covariance_m2: Floats, pairs: Ints, limit: float) -> Gated:
    """Take out the likeliest fault, one observation or all of a station's, until all pass their tests."""
    stations = np.unique(pairs)
    faults = np.hstack([((pairs[:, :, None] == stations) * SIGNS[:, None]).sum(axis=1), np.eye(len(pairs))])
    accepted, offsets_m = np.ones(len(pairs), dtype=bool), {}
    while accepted.any():
        weighted = np.linalg.solve(covariance_m2[np.ix_(accepted, accepted)], faults[accepted])
        information = np.maximum(np.vecdot(weighted.T, faults[accepted].T), 1e-30)
        size_m = innovation_m[accepted] @ weighted / information
        test = np.abs(size_m) * np.sqrt(information)
        if test.max() < limit:
            break
        # On a station's only baseline, its fault and the observation's cannot be told apart.
        tied = np.flatnonzero(test > test.max() * (1 - 1e-6))
        for fault in tied[tied < len(stations)]:
            offsets_m[int(stations[fault])] = float(size_m[fault]), float(information[fault] ** -0.5)
        accepted &= faults[:, tied[0]] == 0
    return Gated(accepted, offsets_m)
