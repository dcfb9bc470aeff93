"""Group delay ambiguities: errors that are whole multiples of one spacing.

An X-band ambiguity that was there when the ionosphere was computed appears about 8 % larger, and an S-band
one at about 8 % of its size. The exact ratio depends on the frequencies, so those spacings are estimated.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy.special import pdtrc

from estimation.arrays import Bools, Floats
from estimation.session.analysis import SIGNS, Analysis
from estimation.session.editing.trial import Trial
from estimation.session.parameters.kinds import Kind
from estimation.units import SPEED_OF_LIGHT_M_PER_S

_M_PER_NS = SPEED_OF_LIGHT_M_PER_S * 1e-9
_USUAL_SPACINGS_NS = (200.0, 125.0, 100.0, 50.0, 31.25, 200 / 7, 25.0)
"""Those of the X-band frequency sequences in use, for files that do not state theirs."""
_IONOSPHERE_SHARE = (0.072, 0.088)
"""The range of f²(S) / (f²(X) − f²(S)) over the usual effective frequencies."""
_ON_GRID_SIGMAS = 4.0
"""How far from a whole multiple a repaired error may lie: as far as an observation that is kept."""
_MOST_MULTIPLES = 40
"""Beyond this, a spacing that is known to a per mille no longer places its grid."""
_FEWEST_SCANS = 4
"""On the grid, to establish a spacing that the file does not state. Fewer can be false fringes."""
_FALSE_ALARM_PROBABILITY = 1e-6
"""That so many random errors lie on a grid. It is small since every pass tries a dozen grids."""
_MISCLOSURE_M = 0.5
"""A baseline offset above this is mended. True ones stay below 0.3 m, and the least ambiguity is 0.6 m."""
_REWEIGHTINGS = 20
"""Enough for least absolute values to settle to a centimetre."""


def repair(trial: Trial) -> tuple[Analysis, Bools]:
    """Shift the suspect observations that lie on a grid of spacings. Returns which those were."""
    analysis, error_m = trial.analysis, trial.residual_m
    tolerance_m = _ON_GRID_SIGMAS * np.hypot(trial.analysis.noise_m, trial.error_sigma_m) * trial.scale
    suspect = analysis.used & ~trial.trusted & (np.abs(error_m) > 2 * tolerance_m)
    shift_m, scan = np.zeros(len(error_m)), analysis.session.observations.scan
    found_m = set(analysis.ambiguities_m)
    for spacing_m, known in _spacings(analysis, np.abs(error_m[suspect])):
        rows = np.flatnonzero(suspect & (shift_m == 0) & (tolerance_m < spacing_m / 8))
        multiple = np.round(error_m[rows] / spacing_m)
        fits = (np.abs(error_m[rows] - multiple * spacing_m) < tolerance_m[rows]) & (
            np.abs(multiple) <= _MOST_MULTIPLES
        )
        n_scans = len(np.unique(scan[rows[fits]]))
        by_chance = 2 * tolerance_m[rows].sum() / spacing_m
        if n_scans and (
            known or (n_scans >= _FEWEST_SCANS and pdtrc(n_scans - 1, by_chance) < _FALSE_ALARM_PROBABILITY)
        ):
            shift_m[rows[fits]] = multiple[fits] * spacing_m
            found_m.add(spacing_m)
    if shift_m.any():
        analysis = replace(analysis, value_m=analysis.value_m - shift_m, ambiguities_m=frozenset(found_m))
    return analysis, shift_m != 0


def conclude(analysis: Analysis, trial: Trial, original_m: Floats) -> Analysis:
    """Report the repairs, and mend baselines that are off as a whole, which their clock offsets reveal."""
    if analysis.ambiguities_m:
        count = np.count_nonzero(np.abs(analysis.value_m - original_m) > min(analysis.ambiguities_m) / 2)
        spacings = " or ".join(f"{spacing_m / _M_PER_NS:.2f}" for spacing_m in sorted(analysis.ambiguities_m))
        text = f"{count} observations were shifted by whole ambiguities of {spacings} ns."
        analysis = analysis.deciding("Ambiguities", text)
    for baseline, offset_m in _misclosures_m(trial).items():
        effect = (analysis.baseline == baseline) * np.sign(analysis.pairs @ SIGNS)
        analysis = replace(analysis, value_m=analysis.value_m - offset_m * effect).deciding(
            analysis.baseline_name(baseline),
            f"Its delays are shifted by {offset_m / _M_PER_NS:.2f} ns, which closes its triangles.",
        )
    return analysis


def _misclosures_m(trial: Trial) -> dict[int, float]:
    """The large baseline clock offsets that remain when the station clocks take up all that they can."""
    analysis, offset_m = (
        trial.analysis,
        trial.diagnosis.constant[trial.model.constants_of(Kind.BASELINE_CLOCK)],
    )
    if not (np.abs(offset_m) > _MISCLOSURE_M / 3).any():
        return {}
    baselines, unit = np.unique(analysis.baseline[analysis.used]), np.eye(len(analysis.names))
    design, weight = unit[baselines % len(unit)] - unit[baselines // len(unit)], np.ones(len(baselines))
    for _ in range(_REWEIGHTINGS):  # Least absolute values, by reweighting.
        offset_m = offset_m - design @ np.linalg.lstsq(design * weight[:, None], offset_m * weight)[0]
        weight = (np.abs(offset_m) + 0.01) ** -0.5
    large = np.abs(offset_m) > _MISCLOSURE_M
    return dict(zip(baselines[large].tolist(), offset_m[large].tolist(), strict=True))


def _spacings(analysis: Analysis, errors_m: Floats) -> Iterator[tuple[float, bool]]:
    """Spacings to try, and whether the file or an earlier pass vouches for them."""
    if not len(errors_m):
        return
    yield from ((spacing_m, True) for spacing_m in sorted(analysis.ambiguities_m, reverse=True))
    stated_s = analysis.session.observations.ambiguity_s
    stated_m = (np.unique(stated_s[stated_s > 0]) * SPEED_OF_LIGHT_M_PER_S)[::-1][:3].tolist()
    usual_m = [spacing * _M_PER_NS for spacing in _USUAL_SPACINGS_NS]
    yield from ((spacing_m, bool(stated_m)) for spacing_m in stated_m or usual_m)
    for nominal_m, whole in [*((m, 1) for m in stated_m or usual_m), *((m, 0) for m in usual_m[:4])]:
        low_m, high_m = (nominal_m * (whole + share) for share in _IONOSPHERE_SHARE)
        single_m = errors_m[(errors_m > low_m) & (errors_m < high_m)]
        if len(single_m) >= _FEWEST_SCANS:
            yield float(np.median(single_m)), False
