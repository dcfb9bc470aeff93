"""Choosing the Earth orientation table for a session, from the library or from astropy-iers-data."""

from functools import cache
from pathlib import Path

import astropy_iers_data
import numpy as np

from estimation.epochs import to_mjd
from estimation.errors import InputError
from estimation.formats.catalogues.eop_series import WITHOUT_OFFSETS, EopSeries
from estimation.reference import kinds
from estimation.reference.eop_table import EopTable
from estimation.reference.library import ReferenceFile, naming_errors
from estimation.reference.lookup import Lookup

_MARGIN_DAYS = 7.0
_LONGEST_STEP_DAYS = 1.0


@cache
def _installed(path: str) -> EopSeries:
    return EopSeries(Path(path).read_text(encoding="ascii"))


def eop_table(lookup: Lookup) -> EopTable:
    """Final values before rapid ones, and those before predictions. Among equals the library's come first.

    A library that comes with a table, as that of a stored solution does, gives that one.
    """
    table = lookup.library.eop_table or _best_table(lookup)
    if table.checksum:
        lookup.note("eop", ReferenceFile(table.origin, kinds.EOP.name, table.checksum, bytes))
    return table


def _best_table(lookup: Lookup) -> EopTable:
    first_mjd, last_mjd = float(to_mjd(lookup.start)), float(to_mjd(lookup.end))
    own = list(lookup.library.newest_first(kinds.EOP))
    for file, series in own:
        reaches = series.is_final and series.first_mjd <= first_mjd and last_mjd <= series.last_mjd
        if reaches and (table := _table(file, series, first_mjd, last_mjd)).covers:
            return table
    final = _table(None, _installed(astropy_iers_data.IERS_B_FILE), first_mjd, last_mjd)
    if final.covers:
        return final
    if first_mjd < final.rows.mjd[0]:
        raise InputError("The session is dated before 1962, when the Earth orientation tables begin.")
    rapid: list[tuple[ReferenceFile | None, EopSeries]]
    rapid = [(file, series) for file, series in own if not series.is_final]
    rapid.append((None, _installed(astropy_iers_data.IERS_A_FILE)))

    def merit(table: EopTable) -> tuple[bool, bool, float]:
        observed_to_mjd = min(table.observed_to_mjd, np.floor(last_mjd + _MARGIN_DAYS))
        reach_mjd = observed_to_mjd if table.covers else -abs(table.rows.mjd[-1] - last_mjd)
        return table.covers, not table.predicted and table.covers, reach_mjd

    return max((_table(file, series, first_mjd, last_mjd) for file, series in rapid), key=merit)


def _table(file: ReferenceFile | None, series: EopSeries, first_mjd: float, last_mjd: float) -> EopTable:
    first, last = np.clip([first_mjd, last_mjd], series.first_mjd, series.last_mjd)
    with naming_errors(file.name if file else "astropy-iers-data"):
        rows = series.rows(first - _MARGIN_DAYS, last + _MARGIN_DAYS)
    covers = rows.mjd[0] <= first_mjd and last_mjd <= rows.mjd[-1]
    product = "C04" if series.is_final else "Bulletin A"
    installed = f"IERS {product} (astropy-iers-data {astropy_iers_data.__version__})"
    return EopTable(
        rows,
        origin=file.name + WITHOUT_OFFSETS * series.has_old_nutation if file else installed,
        predicted=bool(rows.predicted[rows.mjd < last_mjd + 1].any()),
        covers=bool(covers and np.diff(rows.mjd).max(initial=0.0) <= _LONGEST_STEP_DAYS),
        is_final=series.is_final,
        observed_to_mjd=series.observed_to_mjd,
        checksum=file.checksum if file else "",
    )
