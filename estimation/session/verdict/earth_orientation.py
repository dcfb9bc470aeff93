"""Findings on Earth orientation that rests on no frame, is barely determined, or is far from the IERS."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from estimation.delay.report import listed
from estimation.findings import EOP, Finding, Severity
from estimation.session.analysis import Analysis
from estimation.session.geodetic_results import Basis, Frame
from estimation.session.solution import EarthOrientation

_NAMES = ("The pole's x", "The pole's y", "UT1", "dX", "dY")
_UNITS = ("µas", "µas", "µs", "µas", "µas")
_FAR_SIGMAS = 4.0
"""From the IERS series. No sound session in many thousands is so far off by chance."""
_ALLOWANCE = np.array([0.3, 0.3, 0.04, 0.5, 0.5])
"""Beyond those sigmas (mas, ms). The IERS series is smoothed, and its two products differ by as much."""
_NOTABLE_SIGMAS = 3.0
"""One sound session in a hundred is further off in some parameter, which is rare enough to ask for a look."""
_USELESS = np.array([1.0, 1.0, 0.1, np.inf, np.inf])
"""Errors (mas, ms) at which a value is no better than a prediction for the next day."""
_HARMLESS_MS = 0.04
"""A sigma of UT1 under which a station outside the frame has done no harm."""
_ADD_CATALOGUES = "Add the standard reference data, and solve again."


def orientation_findings(frame: Frame, eop: EarthOrientation, unreliable: Sequence[str]) -> Iterator[Finding]:
    """`unreliable` names the stations that are."""
    analysis = frame.adjustment.equations.analysis
    iers = analysis.delays.apriori.iers
    if not eop.sigma[:3].any() or eop.tied_to_iers:
        yield from _not_estimated(analysis, eop)
    elif frame.basis is Basis.HEADER and (unframed := list(_without_frame(analysis, eop))):
        yield from unframed
        if unframed[0].severity == "error":
            return
    yield from _far_from_iers(analysis, eop)
    if analysis.settings.coordinates == "fixed" and eop.sigma[:3].any():
        yield from _on_held_stations(analysis, unreliable)
    weak = (eop.sigma > np.maximum(_USELESS, iers.sigma * (not iers.predicted))) & (not eop.tied_to_iers)
    for index in np.flatnonzero(weak):
        cause = (
            "The predicted pole is the likely cause: solve again when the IERS has observed it."
            if iers.predicted and not eop.sigma[0]
            else f"The {analysis.used.sum():,} used observations of this network cannot give more."
        )
        size = f"± {1000 * eop.sigma[index]:,.0f} {_UNITS[index]}"
        yield Finding("error", EOP, f"{_NAMES[index]} is barely determined, to {size}. {cause}")


def _not_estimated(analysis: Analysis, eop: EarthOrientation) -> Iterator[Finding]:
    iers = analysis.delays.apriori.iers
    if eop.tied_to_iers:
        text = (
            "There is no station frame, and the header's positions are out of date. So the pole and UT1 are "
            f"not estimated, but tied to {iers.origin}"
        )
    else:
        text = "The pole and UT1 are not estimated"
    if np.any(iers.sigma > _USELESS) and iers.predicted:
        advice = _ADD_CATALOGUES if eop.tied_to_iers else "Add a newer finals2000A file."
        size = f"{iers.sigma[0]:.1f} mas and {iers.sigma[2]:.2f} ms"
        yield Finding("error", EOP, f"{text}. They are predictions, and may be off by {size}. {advice}")
    elif eop.tied_to_iers:
        yield Finding(
            "warning", EOP, f"{text}: right, but no measurement of this session's. {_ADD_CATALOGUES}"
        )


def _without_frame(analysis: Analysis, eop: EarthOrientation) -> Iterator[Finding]:
    apriori = analysis.delays.apriori
    lacking = [analysis.names[i] for i in analysis.stations if not apriori.station_in_frame[i]]
    has_frame = len(lacking) < len(analysis.stations)
    if analysis.settings.coordinates != "fixed":
        yield Finding(
            "error" if apriori.iers.predicted else "warning",
            EOP,
            "Earth orientation rests on no station frame, but on the positions in the session's header. Each "
            f"centimetre by which they are off turns it by up to 0.3 mas or 20 µs. {_ADD_CATALOGUES}",
        )
    elif not has_frame or eop.sigma[2] > _HARMLESS_MS:
        off_us = 1000 * (eop.value[2] - apriori.iers.value[2])
        known = "" if apriori.iers.predicted else f" It comes out {off_us:+,.0f} µs from the IERS series."
        yield Finding(
            "error",
            EOP,
            f"UT1 rests on no station frame{f' at {listed(lacking)}' * has_frame}, and may be off by "
            f"{1000 * eop.sigma[2]:,.0f} µs: the header's positions can lack decades of plate motion.{known} "
            + ("Add a newer frame to the reference data." if has_frame else _ADD_CATALOGUES),
        )


def _on_held_stations(analysis: Analysis, unreliable: Sequence[str]) -> Iterator[Finding]:
    """A held station's fault goes straight into UT1. Only an observed IERS series can show how much."""
    apriori = analysis.delays.apriori
    severity: Severity = "error" if apriori.iers.predicted else "warning"
    check = "The IERS has no value yet to check it by." if apriori.iers.predicted else ""
    in_frame = {analysis.names[i]: i for i in analysis.stations if apriori.station_in_frame[i]}
    if faulty := [name for name in unreliable if name in in_frame]:
        text = f"UT1 depends on {listed(faulty)}, whose results are unreliable: see why. {check}"
        yield Finding(severity, EOP, text.strip())
    lacking = defaultdict(list)
    for name, station in in_frame.items():
        for model in apriori.missing_models[station]:
            if not model.certain:
                lacking[model.words].append(name)
    for words, names in lacking.items():
        text = (
            f"UT1 depends on the position of {listed(names)}, which is held without {words}. Each centimetre "
            "of error is some 20 µs. Add the missing file to the reference data, or switch the model on. "
            f"{check}"
        )
        yield Finding(severity, EOP, text.strip())


def _far_from_iers(analysis: Analysis, eop: EarthOrientation) -> Iterator[Finding]:
    iers = analysis.delays.apriori.iers
    off, sigma = eop.value - iers.value, np.hypot(eop.sigma, iers.sigma)
    limit = np.minimum(_FAR_SIGMAS * sigma + _ALLOWANCE, np.maximum(_USELESS, _FAR_SIGMAS * iers.sigma))
    limit[2] = _FAR_SIGMAS * (sigma[2] if iers.sigma[2] > _ALLOWANCE[2] else eop.sigma[2]) + _ALLOWANCE[2]
    notable = np.abs(off) > np.minimum(limit, np.maximum(_NOTABLE_SIGMAS * sigma, _ALLOWANCE))
    for index in np.flatnonzero(notable & (eop.sigma > 0)):
        # The celestial pole offsets do not harm the pole and UT1, for which `eop` is mostly used.
        wrong = index < 3 and abs(off[index]) > limit[index]
        yield Finding(
            "error" if wrong else "warning",
            EOP,
            f"{_NAMES[index]} is {1000 * off[index]:+,.0f} {_UNITS[index]} from {iers.origin}, which is "
            f"{abs(off[index]) / sigma[index]:.1f} times the sigma of that difference. Look for a clock "
            "break, wrong time tags or a station that has moved.",
        )
