"""Loading by the atmosphere, the ocean and land water, interpolated linearly in given series."""

from collections.abc import Iterable

import numpy as np

from estimation.arrays import Epochs, Floats
from estimation.epochs import to_mjd
from estimation.formats.catalogues.loading import LoadingSeries


def nontidal_loading_m(loads: Iterable[LoadingSeries], epoch: Epochs) -> Floats:
    """(epochs, 3) up, east and north, summed over the loads."""
    total_mm = np.zeros((len(epoch), 3))
    for load in loads:
        for component, values_mm in enumerate(load.displacement_mm.T):
            total_mm[:, component] += np.interp(to_mjd(epoch), to_mjd(load.epoch), values_mm)
    return total_mm / 1000
