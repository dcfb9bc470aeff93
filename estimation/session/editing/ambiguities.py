"""Group delay ambiguities: errors that are whole multiples of one spacing.

An X-band ambiguity that was there when the ionosphere was computed appears about 8 % larger, and an S-band
one at about 8 % of its size. The exact ratio depends on the frequencies, so those spacings are estimated.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from estimation.arrays import Bools, Floats
from estimation.session.analysis import SIGNS, Analysis
from estimation.session.editing.trial import Trial
from estimation.session.parameters.clocks import break_effect, break_label, estimable_breaks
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
_MOST_MULTIPLES_IN_A_RUN = 2
"""A larger step is a clock's, even on the grid: those jump by whole cycles of 5 or 10 MHz."""
_WIDEST = 1 / 8
"""The share of a spacing by which an error may miss the grid. Only one in four random ones is so near."""
_FEWEST_SCANS = 4
"""On the grid, to establish a spacing that the file does not state. Fewer can be false fringes."""
_FALSE_ALARM_PROBABILITY = 1e-6
"""That so many random errors lie on a grid. It is small since every pass tries a dozen grids."""
_MISCLOSURE_M = 0.5
"""A baseline offset above this is mended. True ones stay below 0.3 m, and the least ambiguity is 0.6 m."""
_REWEIGHTINGS = 20
"""Enough for least absolute values to settle to a centimetre."""


def repair(analysis: Analysis, trial: Trial, rows_under_test: Bools) -> tuple[Analysis, Bools]:
    """The analysis with the suspect observations shifted that lie on a grid, and which those are."""
    error_m = trial.residual_m
    tolerance_m = _ON_GRID_SIGMAS * np.hypot(trial.analysis.noise_m, trial.error_sigma_m) * trial.scale
    suspect = rows_under_test & analysis.used & ~trial.trusted & (np.abs(error_m) > 2 * tolerance_m)
    shift_m, scan = np.zeros(len(error_m)), analysis.session.observations.scan
    found_m = set(analysis.ambiguities_m)
    for spacing_m, known in _spacings(analysis, np.abs(error_m[suspect]), _FEWEST_SCANS):
        # A new spacing must come from precise errors. Once it is known, it may repair weaker ones.
        precise = tolerance_m < (2 if known else 1) * _WIDEST * spacing_m
        rows = np.flatnonzero(suspect & (shift_m == 0) & precise)
        multiple = np.round(error_m[rows] / spacing_m)
        within_m = np.minimum(tolerance_m[rows], _WIDEST * spacing_m)
        fits = (np.abs(error_m[rows] - multiple * spacing_m) < within_m) & (
            np.abs(multiple) <= _MOST_MULTIPLES
        )
        n_scans = len(np.unique(scan[rows[fits]]))
        by_chance = 2 * within_m.sum() / spacing_m
        if n_scans and (
            known or (n_scans >= _FEWEST_SCANS and _chance_of(n_scans, by_chance) < _FALSE_ALARM_PROBABILITY)
        ):
            shift_m[rows[fits]] = multiple[fits] * spacing_m
            found_m.add(spacing_m)
    if shift_m.any():
        analysis = replace(analysis, value_m=analysis.value_m - shift_m, ambiguities_m=frozenset(found_m))
    return analysis, shift_m != 0


def repair_runs(analysis: Analysis, trial: Trial) -> Analysis:
    """The analysis with whole ambiguities in place of the breaks that only mark where a run of them lies.

    A clock has no reason to jump by a spacing and later back by the same. Once that has happened, or single
    observations have shown the spacing, every break on its grid is taken for a run's end.
    """
    found = [b for b in estimable_breaks(trial.analysis) if b.origin == "detected" and b in analysis.breaks]
    if not found:
        return analysis
    size_m, sigma_m = np.array(
        [trial.model.break_size_m(trial.diagnosis, break_label(analysis, b)) for b in found]
    ).T
    station, tolerance_m = np.array([b.station for b in found]), _ON_GRID_SIGMAS * sigma_m
    for spacing_m, _ in _spacings(analysis, np.abs(size_m), 2):
        multiple = np.round(size_m / spacing_m)
        fits = (np.abs(size_m - multiple * spacing_m) < tolerance_m) & (tolerance_m < _WIDEST * spacing_m)
        fits &= (multiple != 0) & (np.abs(multiple) <= _MOST_MULTIPLES_IN_A_RUN)
        and_back = (station[:, None] == station) & (multiple[:, None] == -multiple) & fits[:, None] & fits
        if and_back.any() or (fits.any() and spacing_m in analysis.ambiguities_m):
            ends = {found[i]: multiple[i] * spacing_m for i in np.flatnonzero(fits)}
            return replace(
                analysis,
                value_m=analysis.value_m
                - sum(step_m * break_effect(analysis, b) for b, step_m in ends.items()),
                breaks=tuple(b for b in analysis.breaks if b not in ends),
                ambiguities_m=analysis.ambiguities_m | {spacing_m},
            )
    return analysis


def conclude(analysis: Analysis, trial: Trial, original_m: Floats) -> Analysis:
    """Report the repairs, and mend baselines that are off as a whole, which their clock offsets reveal."""
    if analysis.ambiguities_m:
        count = np.count_nonzero(np.abs(analysis.value_m - original_m) > min(analysis.ambiguities_m) / 2)
        spacings = " or ".join(f"{spacing_m / _M_PER_NS:.2f}" for spacing_m in sorted(analysis.ambiguities_m))
        text = f"{count} observations were shifted by whole ambiguities of {spacings} ns."
        analysis = analysis.deciding("Ambiguities", text, "ambiguities")
    for baseline, offset_m in _misclosures_m(trial).items():
        effect = (analysis.baseline == baseline) * np.sign(analysis.pairs @ SIGNS)
        analysis = replace(analysis, value_m=analysis.value_m - offset_m * effect).deciding(
            analysis.baseline_name(baseline),
            f"Its delays are shifted by {offset_m / _M_PER_NS:.2f} ns, which closes its triangles.",
            "baseline_shifted",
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
    n_trusted, n_used = (
        np.bincount(analysis.baseline, rows)[baselines] for rows in (trial.trusted, analysis.used)
    )
    sound = 2 * n_trusted > n_used
    design, weight = unit[baselines % len(unit)] - unit[baselines // len(unit)], sound.astype(float)
    for _ in range(_REWEIGHTINGS):  # Least absolute values, by reweighting.
        offset_m = offset_m - design @ np.linalg.lstsq(design * weight[:, None], offset_m * weight)[0]
        weight = sound * (np.abs(offset_m) + 0.01) ** -0.5
    large = sound & (np.abs(offset_m) > _MISCLOSURE_M)
    return dict(zip(baselines[large].tolist(), offset_m[large].tolist(), strict=True))


def _spacings(analysis: Analysis, errors_m: Floats, fewest: int) -> Iterator[tuple[float, bool]]:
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
        if len(single_m) >= fewest:
            yield float(np.median(single_m)), False


def _chance_of(count: int, expected: float) -> float:
    """Of that many events or more, where they come at random."""
    from scipy.special import pdtrc  # Slow to import, and most sessions never ask.

    return float(pdtrc(count - 1, expected))
