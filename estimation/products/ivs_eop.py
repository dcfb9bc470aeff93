"""Earth orientation in the IVS EOP format, version 3.0: a line of 31 fields for each session."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from estimation.delay.records import EOP_NAMES
from estimation.epochs import to_mjd
from estimation.findings import EOP
from estimation.formats.sinex.blocks import block_lines
from estimation.formats.sinex.writer import fixed_text
from estimation.products.producer import Producer, is_intensive, span_hours
from estimation.products.provenance import ascii_text, software
from estimation.session.solution import Solution

_NOT_ESTIMATED = "NA"
_FROM_FILE = "the session's file"
_CODE_FIELD = 17
_ORIGINS = {
    "CRF_APRIORI": "source_catalogue",
    "TRF_APRIORI": "station_frame",
    "EOP_SUBDAILY": "subdaily_eop",
    "EOP_APRIORI": "eop",
}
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


@dataclass(frozen=True)
class EopEntry:
    """All that a series needs of one solution. It is small, so that thousands of them can be kept."""

    session: str
    epoch: np.datetime64
    start: np.datetime64
    end: np.datetime64
    intensive: bool
    fields: tuple[str, ...]
    """Those of its line; empty where its Earth orientation is unreliable."""
    left_out_because: str
    estimated: tuple[str, ...]
    origins: Mapping[str, str]
    """By the keyword of the header."""

    @classmethod
    def of(cls, solution: Solution) -> Self:
        reason = solution.unreliable.get(EOP, "")
        kinds = {parameter.kind for parameter in solution.constants.parameters}
        origins = {keyword: solution.models.get(model, _FROM_FILE) for keyword, model in _ORIGINS.items()}
        origins["EOP_SUBDAILY"] = _subdaily_name(origins["EOP_SUBDAILY"])
        return cls(
            solution.session_code or solution.session,
            solution.epoch,
            solution.start,
            solution.end,
            is_intensive(solution),
            () if reason else _fields(solution),
            reason,
            () if reason else tuple(kind for kind in _KEYWORDS if kind in kinds),
            origins,
        )

    def under(self, code: str) -> Self:
        """With a session code that became known after it was solved."""
        fields = (*self.fields[:_CODE_FIELD], _word(code), *self.fields[_CODE_FIELD + 1 :])
        return replace(self, session=code, fields=fields if self.fields else ()) if code else self


def ivs_eop_text(entries: Sequence[EopEntry], producer: Producer | None = None) -> str:
    """One file for one or more solutions, in order of time. A comment names each that is left out."""
    producer, entries = producer or Producer(), sorted(entries, key=lambda entry: entry.epoch)
    agency, given = producer.agency, [entry for entry in entries if entry.fields]
    now, start, end = (
        np.datetime_as_string(epoch, unit="s")
        for epoch in (np.datetime64("now"), min(e.start for e in entries), max(e.end for e in entries))
    )
    estimated = {kind for entry in entries for kind in entry.estimated}
    header = [
        ("GENERATION_TIME", now),
        ("DATA_START", start),
        ("DATA_END", end),
        ("DESCRIPTION", f"Solution {producer.series}: single VLBI sessions, without sub-daily terms"),
        ("ANALYSIS_CENTER", agency),
        ("CONTACT", ascii_text(producer.contact) or _NOT_ESTIMATED),
        ("SOFTWARE", software()),
        ("TECHNIQUE", "VINT" if all(entry.intensive for entry in entries) else "VLBI"),
        ("NUTATION_TYPE", "CIO-BASED"),
        ("ROTATION_TYPE", "UT1-UTC_LOD"),
        *(
            (key, ascii_text("; ".join(dict.fromkeys(e.origins[key] for e in entries)))[:200])
            for key in _ORIGINS
        ),
        *(("EOP_ESTIMATED", keyword) for kind, keyword in _KEYWORDS.items() if kind in estimated),
        ("NUMBER_OF_ENTRIES", str(len(given))),
    ]
    left_out = (ascii_text(f"# LEFT OUT {e.session}: {e.left_out_because}") for e in entries if not e.fields)
    lines = [
        f"%=IVS-EOP 3.0 {agency} {now} {agency} {start} {end} UTC R",
        *block_lines("HEADER", "", (f"{keyword:<20}{value}" for keyword, value in header)),
        *block_lines("DATA", "", [*_HEADINGS, *(" ".join(entry.fields) for entry in given), *left_out]),
        "%IVS-EOP 3.0 END",
    ]
    return "".join(f"{line}\n" for line in lines)


def _subdaily_name(origin: str) -> str:
    """Calc applies the model of the IERS Conventions. A table that names no model goes by its file's name."""
    if origin in ("off", "missing"):
        return "NONE"
    if origin.startswith(("the file", _FROM_FILE)):
        return "IERS2010"
    return "DESAI-SIBOIS" if "desai" in origin.lower() else origin


def _fields(solution: Solution) -> tuple[str, ...]:
    eop = solution.eop
    estimated, rate_estimated = eop.sigma > 0, eop.rate_sigma_per_day > 0
    remarks = {"predicted_apriori_EOP": solution.eop_predicted, "pole_and_UT1_from_IERS": eop.tied_to_iers}
    pairs = (("xp", "yp"), ("xp", "ut1"), ("yp", "ut1"), ("dx", "dy"))
    return (
        f"{float(to_mjd(solution.epoch)):.6f}",
        *_numbers(eop.value, estimated),
        *_numbers(eop.sigma, estimated),
        f"{solution.wrms_ps:.2f}",
        *(_correlation(solution, *pair) for pair in pairs),
        str(solution.n_used),
        _word(solution.session_code or solution.session),
        f"{span_hours(solution):.2f}",
        *_numbers(eop.rate_per_day * _RATE_SIGNS, rate_estimated),
        *_numbers(eop.rate_sigma_per_day, rate_estimated),
        "-".join(
            sorted(_word(station.ivs_code or station.name.replace("-", "_")) for station in solution.stations)
        ),
        ",".join(remark for remark, applies in remarks.items() if applies) or _NOT_ESTIMATED,
    )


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
    if solution.eop.correlation is not None:
        return f"{solution.eop.correlation[EOP_NAMES.index(first_kind), EOP_NAMES.index(second_kind)]:.4f}"
    covariance = constants.covariance
    return f"{covariance[first, second] / np.sqrt(covariance[first, first] * covariance[second, second]):.4f}"
