"""Random walks at uneven times."""

import numpy as np

from estimation.arrays import Floats


def random_walk(rng: np.random.Generator, day: Floats, psd_per_day: float) -> Floats:
    """From zero at the first of the ascending days."""
    return np.cumsum(rng.normal(size=len(day)) * np.sqrt(psd_per_day * np.diff(day, prepend=day[0])))


def integrated_random_walk(rng: np.random.Generator, day: Floats, psd_per_day3: float) -> Floats:
    return np.cumsum(random_walk(rng, day, psd_per_day3) * np.diff(day, prepend=day[0]))


def reflected(values: Floats, lowest: float, highest: float) -> Floats:
    """Folded back into a range, which keeps a walk physical and leaves the size of its steps as it was."""
    span = highest - lowest
    return highest - np.abs((values - lowest) % (2 * span) - span)
