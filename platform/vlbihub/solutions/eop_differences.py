"""A solution's Earth orientation less its a priori values, and less the IERS series as it stands today."""

from dataclasses import dataclass

import numpy as np

from estimation.delay.apriori_errors import iers_eop
from estimation.delay.records import EOP_NAMES
from estimation.errors import InputError
from estimation.session.solution import Solution as Result
from frontend.figures.earth_orientation import PARAMETERS
from vlbihub.reference.selection import eop_table_for
from vlbihub.sessions.models import Session

_TIED = ("xp", "yp", "ut1")


@dataclass(frozen=True)
class Difference:
    """In µas, or for UT1 in µs."""

    parameter: str
    less_apriori: float | None
    less_iers: float | None
    sigma: float

    @property
    def title(self) -> str:
        return PARAMETERS[self.parameter][0]

    @property
    def unit(self) -> str:
        return PARAMETERS[self.parameter][1]


@dataclass(frozen=True)
class Differences:
    rows: list[Difference]
    """Of the parameters that were estimated."""
    origin: str
    """The IERS series; empty if it has only predictions for the day, which are no measure."""
    is_final: bool


def differences_of(session: Session, result: Result) -> Differences:
    iers, origin, is_final = np.full(len(EOP_NAMES), np.nan), "", False
    try:
        table = eop_table_for(session)
    except InputError:
        table = None
    if table and table.covers and not table.predicted:
        iers, origin, is_final = iers_eop(table, result.epoch).value, table.origin, table.is_final
    rows = []
    for name, value, sigma, reference in zip(
        EOP_NAMES, result.eop.value, result.eop.sigma, iers, strict=True
    ):
        place = result.constants.index(name)
        if place is not None and not (result.eop.tied_to_iers and name in _TIED):
            apriori = result.constants.parameters[place].apriori
            rows.append(
                Difference(name, _micro(value - apriori), _micro(value - reference), 1000 * float(sigma))
            )
    return Differences(rows, origin, is_final)


def _micro(milli: float) -> float | None:
    return 1000 * float(milli) if np.isfinite(milli) else None
