"""Earth orientation in the IVS EOP format, version 3.0: a line of 31 fields for each session."""

from collections.abc import Iterable, Sequence

import numpy as np

from estimation.epochs import days_since, to_mjd
from estimation.formats.sinex.blocks import block_lines
from estimation.formats.sinex.writer import AGENCY, fixed_text
from estimation.products.provenance import software
from estimation.session.solution import Solution

_NOT_ESTIMATED = "NA"
_LONGEST_INTENSIVE_HOURS = 3
# For xp, yp, UT1, dX and dY: the pole is written in arcseconds and UT1 in seconds.
_FACTORS = np.array([1e-3, 1e-3, 1e-3, 1, 1])
_DECIMALS = (7, 7, 8, 4, 4)
_RATE_SIGNS = np.array([1, 1, -1, 1, 1])
"""The length of day is minus the rate of UT1."""
_KEYWORDS = {
    "xp": "XPOL NONE as",
    "yp": "YPOL NONE as",
    "ut1": "DUT1 NONE s",
    "dx": "DX NONE mas",
    "dy": "DY NONE mas",
    "xp_rate": "XPOL_DER_1 NONE as/day",
    "yp_rate": "YPOL_DER_1 NONE as/day",
    "ut1_rate": "LOD NONE s",
}
_HEADINGS = (
    "# epoch xPol yPol dUT1 dX dY sig_xP sig_yP sig_UT sig_dX sig_dY wRMS cor_xPyP cor_xPUT cor_yPUT "
    "cor_dXdY nObs sessID span xPolR yPolR LOD dXR dYR sig_xPR sig_yPR sig_LOD sig_dXR sig_dYR "
    "network comments",
    "# [MJD] [as] [as] [s] [mas] [mas] [as] [as] [s] [mas] [mas] [ps] [-] [-] [-] [-] "
    "[-] [-] [h] [as/d] [as/d] [s] [mas/d] [mas/d] [as/d] [as/d] [s] [mas/d] [mas/d] [-] [-]",
)


def ivs_eop_text(solutions: Sequence[Solution]) -> str:
    """One file for one or more solutions, in the order of their epochs."""
    now, start, end = (
        np.datetime_as_string(epoch, unit="s")
        for epoch in (np.datetime64("now"), min(s.start for s in solutions), max(s.end for s in solutions))
    )
    estimated = {parameter.kind for solution in solutions for parameter in solution.constants.parameters}
    only_intensives = all(_hours(solution) <= _LONGEST_INTENSIVE_HOURS for solution in solutions)
    header = [
        ("GENERATION_TIME", now),
        ("DATA_START", start),
        ("DATA_END", end),
        ("DESCRIPTION", "Earth orientation from single VLBI sessions, without sub-daily terms"),
        ("ANALYSIS_CENTER", AGENCY),
        ("CONTACT", _NOT_ESTIMATED),
        ("SOFTWARE", software()),
        ("TECHNIQUE", "VINT" if only_intensives else "VLBI"),
        ("NUTATION_TYPE", "CIO-BASED"),
        ("ROTATION_TYPE", "UT1-UTC_LOD"),
        ("CRF_APRIORI", _origins(solutions, "source_catalogue")),
        ("TRF_APRIORI", _origins(solutions, "station_frame")),
        ("EOP_SUBDAILY", _origins(solutions, "subdaily_eop")),
        ("EOP_APRIORI", _origins(solutions, "eop")),
        *(("EOP_ESTIMATED", keyword) for kind, keyword in _KEYWORDS.items() if kind in estimated),
        ("NUMBER_OF_ENTRIES", str(len(solutions))),
    ]
    lines = [
        f"%=IVS-EOP 3.0 {AGENCY} {now} {AGENCY} {start} {end} UTC R",
        *block_lines("HEADER", "", (f"{keyword:<20}{value}" for keyword, value in header)),
        *block_lines("DATA", "", [*_HEADINGS, *map(_line, sorted(solutions, key=lambda s: s.epoch))]),
        "%IVS-EOP 3.0 END",
    ]
    return "".join(f"{line}\n" for line in lines)


def _hours(solution: Solution) -> float:
    return 24 * float(days_since(solution.start, solution.end))


def _origins(solutions: Sequence[Solution], model: str) -> str:
    origins = dict.fromkeys(solution.models.get(model, "the session's file") for solution in solutions)
    return fixed_text("; ".join(origins), 200).rstrip()


def _line(solution: Solution) -> str:
    eop = solution.eop
    estimated, rate_estimated = eop.sigma > 0, eop.rate_sigma_per_day > 0
    pairs = (("xp", "yp"), ("xp", "ut1"), ("yp", "ut1"), ("dx", "dy"))
    fields = [
        f"{float(to_mjd(solution.epoch)):.6f}",
        *_numbers(eop.value, estimated),
        *_numbers(eop.sigma, estimated),
        f"{solution.wrms_ps:.2f}",
        *(_correlation(solution, *pair) for pair in pairs),
        str(solution.n_used),
        _word(solution.session),
        f"{_hours(solution):.2f}",
        *_numbers(eop.rate_per_day * _RATE_SIGNS, rate_estimated),
        *_numbers(eop.rate_sigma_per_day, rate_estimated),
        "-".join(
            sorted(_word(station.ivs_code or station.name.replace("-", "_")) for station in solution.stations)
        ),
        "poor_solution" if solution.poor_because else _NOT_ESTIMATED,
    ]
    return " ".join(fields)


def _word(text: str) -> str:
    return fixed_text(text, len(text)).replace(" ", "_")


def _numbers(values: Iterable[float], estimated: Iterable[bool]) -> list[str]:
    return [
        f"{value * factor:.{decimals}f}" if known and np.isfinite(value) else _NOT_ESTIMATED
        for value, known, factor, decimals in zip(values, estimated, _FACTORS, _DECIMALS, strict=True)
    ]


def _correlation(solution: Solution, first_kind: str, second_kind: str) -> str:
    constants = solution.constants
    first, second = constants.index(first_kind), constants.index(second_kind)
    if first is None or second is None:
        return _NOT_ESTIMATED
    covariance = constants.covariance
    return f"{covariance[first, second] / np.sqrt(covariance[first, first] * covariance[second, second]):.4f}"
