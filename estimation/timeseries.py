"""Values at epochs: the form in which every series travels."""

from dataclasses import dataclass

from estimation.arrays import Epochs, Floats


@dataclass(frozen=True)
class Series:
    """Ascending epochs. The name of whatever holds the series gives the unit; an unknown sigma is NaN."""

    epoch: Epochs
    value: Floats
    sigma: Floats
