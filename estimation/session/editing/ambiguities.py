"""Group delay ambiguities: errors that are whole multiples of one spacing.

An X-band ambiguity that was there when the ionosphere was computed appears about 8 % larger, and an S-band
one at about 8 % of its size. The exact ratio depends on the frequencies, so those spacings are estimated.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy.special import pdtrc

from estimation.arrays import Bools, Floats
from estimation.session.analysis import Analysis
from estimation.session.editing.trial import Trial
from estimation.units import SPEED_OF_LIGHT_M_PER_S

_M_PER_NS = SPEED_OF_LIGHT_M_PER_S * 1e-9
_USUAL_SPACINGS_NS = (200.0, 125.0, 100.0, 50.0, 31.25, 200 / 7, 25.0)
_IONOSPHERE_SHARE = (0.072, 0.088)
_TOLERANCE = 4.0
_MOST_MULTIPLES = 40
_FEWEST_SCANS = 4
_CHANCE = 1e-6


def repair(trial: Trial) -> tuple[Analysis, Bools]:
    """Shift the suspect observations that lie on a grid of spacings. Returns which those were."""
    analysis, error_m = trial.analysis, trial.residual_m
    tolerance_m = _TOLERANCE * np.hypot(trial.analysis.noise_m, trial.error_sigma_m) * trial.scale
    suspect = analysis.used & ~trial.trusted & (np.abs(error_m) > 2 * tolerance_m)
    shift_m, scan = np.zeros(len(error_m)), analysis.session.observations.scan
    for spacing_m, stated in _spacings(analysis, np.abs(error_m[suspect])):
        rows = np.flatnonzero(suspect & (shift_m == 0) & (tolerance_m < spacing_m / 8))
        multiple = np.round(error_m[rows] / spacing_m)
        fits = (np.abs(error_m[rows] - multiple * spacing_m) < tolerance_m[rows]) & (
            np.abs(multiple) <= _MOST_MULTIPLES
        )
        n_scans = len(np.unique(scan[rows[fits]]))
        by_chance = 2 * tolerance_m[rows].sum() / spacing_m
        if n_scans and (stated or (n_scans >= _FEWEST_SCANS and pdtrc(n_scans - 1, by_chance) < _CHANCE)):
            shift_m[rows[fits]] = multiple[fits] * spacing_m
            analysis = analysis.deciding(
                "Ambiguities",
                f"{fits.sum()} observations were shifted by multiples of {spacing_m / _M_PER_NS:.2f} ns.",
            )
    return (
        replace(analysis, value_m=analysis.value_m - shift_m) if shift_m.any() else analysis
    ), shift_m != 0


def _spacings(analysis: Analysis, errors_m: Floats) -> Iterator[tuple[float, bool]]:
    """Spacings to try, and whether the file states them."""
    if not len(errors_m):
        return
    stated_s = analysis.session.observations.ambiguity_s
    stated_m = (np.unique(stated_s[stated_s > 0]) * SPEED_OF_LIGHT_M_PER_S)[::-1][:3].tolist()
    usual_m = [spacing * _M_PER_NS for spacing in _USUAL_SPACINGS_NS]
    yield from ((spacing_m, bool(stated_m)) for spacing_m in stated_m or usual_m)
    for nominal_m, whole in [*((m, 1) for m in stated_m or usual_m), *((m, 0) for m in usual_m[:4])]:
        low_m, high_m = (nominal_m * (whole + share) for share in _IONOSPHERE_SHARE)
        single_m = errors_m[(errors_m > low_m) & (errors_m < high_m)]
        if len(single_m) >= _FEWEST_SCANS:
            yield float(np.median(single_m)), False
