"""A solution as SINEX 2.02: with its covariance, or as normal equations free of any datum."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import chain

import erfa
import numpy as np

from estimation.arrays import Floats
from estimation.formats.sinex import writer
from estimation.formats.sinex.blocks import block_lines, epoch_text
from estimation.formats.sinex.reader import Estimate, Site, Span
from estimation.products.provenance import file_reference, model_lines
from estimation.session.solution import Parameter, Solution
from estimation.units import RAD_PER_MAS


@dataclass(frozen=True)
class _Kind:
    name: str
    unit: str
    factor: float = 1.0
    """From the solution's unit to that of SINEX."""


_STATION_KINDS = {"x": _Kind("STAX", "m"), "y": _Kind("STAY", "m"), "z": _Kind("STAZ", "m")}
_SOURCE_KINDS = {"ra": _Kind("RS_RA", "rad", RAD_PER_MAS), "dec": _Kind("RS_DE", "rad", RAD_PER_MAS)}
_EOP_KINDS = {
    "xp": _Kind("XPO", "mas"),
    "yp": _Kind("YPO", "mas"),
    "ut1": _Kind("UT", "ms"),
    "xp_rate": _Kind("XPOR", "ma/d"),
    "yp_rate": _Kind("YPOR", "ma/d"),
    "ut1_rate": _Kind("LOD", "ms", -1.0),
    "dx": _Kind("NUT_X", "mas"),
    "dy": _Kind("NUT_Y", "mas"),
}
_GROUPS = {"S": _STATION_KINDS, "E": _EOP_KINDS, "C": _SOURCE_KINDS}
_KINDS = _STATION_KINDS | _SOURCE_KINDS | _EOP_KINDS
_COMMENTS = (
    "Clocks and the troposphere are reduced. Positions are those of the antennas'",
    "reference points. UT is UT1-UTC. Earth orientation is without sub-daily terms.",
    "No matrix is scaled by the fit, so the variance factor is 1.",
)


def covariance_sinex(solution: Solution) -> str:
    """The estimates, their covariance, and the datum's and other constraints, so that they can be removed."""
    solution = _in_sinex_order(solution)
    constants, factors = solution.constants, _factors(solution)
    scale = np.outer(factors, factors)
    return _sinex(
        solution,
        "Estimates and covariance",
        writer.matrix_block("SOLUTION/MATRIX_ESTIMATE L COVA", constants.covariance * scale),
        writer.matrix_block("SOLUTION/MATRIX_APRIORI L INFO", constants.constraint_matrix / scale),
    )


def normal_equation_sinex(solution: Solution) -> str:
    """Normal equations for corrections to the a priori values, with no datum and no other constraint."""
    solution = _in_sinex_order(solution)
    constants, factors = solution.constants, _factors(solution)
    return _sinex(
        solution,
        "Datum-free normal equations",
        writer.parameter_block(
            "SOLUTION/NORMAL_EQUATION_VECTOR", _lines(solution, constants.normal_vector / factors)
        ),
        writer.matrix_block(
            "SOLUTION/NORMAL_EQUATION_MATRIX L", constants.normal_matrix / np.outer(factors, factors)
        ),
    )


def _in_sinex_order(solution: Solution) -> Solution:
    """Stations, Earth orientation, then sources. Many readers expect a station's X, Y and Z in a row."""
    constants = solution.constants
    ranks = {
        kind: (group, place)
        for group, kinds in enumerate(_GROUPS.values())
        for place, kind in enumerate(kinds)
    }
    keys = [(ranks[p.kind][0], p.owner, ranks[p.kind][1]) for p in constants.parameters]
    order = np.array(sorted(range(len(keys)), key=keys.__getitem__), dtype=int)
    both = np.ix_(order, order)
    ordered = replace(
        constants,
        parameters=tuple(constants.parameters[index] for index in order),
        correction=constants.correction[order],
        covariance=constants.covariance[both],
        normal_matrix=constants.normal_matrix[both],
        normal_vector=constants.normal_vector[order],
        constraint_matrix=constants.constraint_matrix[both],
    )
    return replace(solution, constants=ordered)


def _sinex(solution: Solution, output: str, *equations: Iterable[str]) -> str:
    constants, factors = solution.constants, _factors(solution)
    apriori = np.array([parameter.apriori for parameter in constants.parameters])
    comments = [*_COMMENTS, *model_lines(solution)]
    if np.isnan(apriori).any():
        comments.append("The a priori Earth orientation is not known: its estimates are corrections.")
    apriori = np.nan_to_num(apriori)
    sigma = np.sqrt(np.diag(constants.covariance)) * np.abs(factors)
    kinds = {parameter.kind for parameter in constants.parameters}
    blocks = [
        writer.reference_block(file_reference(solution, output)),
        block_lines("FILE/COMMENT", "", (f" {writer.fixed_text(line, 79)}".rstrip() for line in comments)),
        block_lines("NUTATION/DATA", "", [" IAU2000a NUT_X and NUT_Y are offsets from IAU 2006/2000A"]),
        block_lines("PRECESSION/DATA", "", [" IAU2006"]),
        _source_block(solution),
        _site_blocks(solution),
        writer.statistics_block(_statistics(solution)),
        writer.parameter_block("SOLUTION/APRIORI", _lines(solution, apriori * factors)),
        writer.parameter_block(
            "SOLUTION/ESTIMATE", _lines(solution, (apriori + constants.correction) * factors, sigma)
        ),
        *equations,
    ]
    contents = " ".join(letter for letter, group in _GROUPS.items() if kinds & group.keys())
    return writer.sinex_text(blocks, solution.start, solution.end, len(apriori), contents)


def _factors(solution: Solution) -> Floats:
    return np.array([_KINDS[parameter.kind].factor for parameter in solution.constants.parameters])


def _site_codes(solution: Solution) -> dict[str, str]:
    """The CDP number, or a code that cannot be taken for one where that is unknown or not unique."""
    numbers = [station.cdp for station in solution.stations]
    return {
        station.name: station.cdp if station.cdp and numbers.count(station.cdp) == 1 else f"X{index:03d}"
        for index, station in enumerate(solution.stations, start=1)
    }


def _source_codes(solution: Solution) -> dict[str, str]:
    names = [parameter.owner for parameter in solution.constants.parameters if parameter.kind == "ra"]
    return {name: f"{index:04d}" for index, name in enumerate(names, start=1)}


def _lines(solution: Solution, values: Floats, sigmas: Floats | None = None) -> list[Estimate]:
    site_codes, source_codes = _site_codes(solution), _source_codes(solution)
    sigmas = np.zeros(len(values)) if sigmas is None else sigmas

    def line(parameter: Parameter, value: float, sigma: float) -> Estimate:
        if parameter.kind in _STATION_KINDS:
            code, point = site_codes[parameter.owner], "A"
        else:
            code, point = source_codes.get(parameter.owner, "----"), "--"
        kind = _KINDS[parameter.kind]
        return Estimate(kind.name, code, point, "1", solution.epoch, kind.unit, value, sigma)

    return list(map(line, solution.constants.parameters, values.tolist(), sigmas.tolist()))


def _site_blocks(solution: Solution) -> Iterator[str]:
    codes = _site_codes(solution)
    sites = [Site(codes[station.name], "A", station.domes, station.name) for station in solution.stations]
    residuals = solution.residuals
    spans = []
    for name, code in codes.items():
        epoch = residuals.epoch[residuals.used & np.any(residuals.station == name, axis=1)]
        epoch = epoch if len(epoch) else np.array([solution.start, solution.end])
        spans.append(
            Span(code, "A", "1", epoch.min(), epoch.max(), epoch.min() + np.mean(epoch - epoch.min()))
        )
    eccentricities = (
        f" {span.code:>4}  A    1 R {epoch_text(span.start)} {epoch_text(span.end)} XYZ" + "   0.0000" * 3
        for span in spans
    )
    return chain(
        writer.site_block(sites, np.array([station.position_m for station in solution.stations])),
        block_lines(
            "SITE/ECCENTRICITY",
            "CODE PT SOLN T _DATA_START_ __DATA_END__ AXE ___X____ ___Y____ ___Z____",
            eccentricities,
        ),
        writer.epochs_block(spans),
    )


def _source_block(solution: Solution) -> Iterable[str]:
    apriori = {
        (parameter.kind, parameter.owner): parameter.apriori for parameter in solution.constants.parameters
    }
    lines = [
        f" {code} {writer.fixed_text(name, 8)} {_designation(apriori['ra', name], apriori['dec', name])} "
        f"{writer.fixed_text(name, 8)}"
        for name, code in _source_codes(solution).items()
    ]
    return block_lines("SOURCE/ID", "CODE IERS_DES ICRF_DESIGNATION IVS_NAME", lines) if lines else ()


def _designation(right_ascension_mas: float, declination_mas: float) -> str:
    """JHHMMSS.s±DDMMSS, in which the coordinates are cut off and not rounded."""
    hours, minutes, seconds, microseconds = erfa.a2tf(6, erfa.anp(right_ascension_mas * RAD_PER_MAS))[
        1
    ].item()
    degrees, arcminutes, arcseconds, _ = erfa.a2af(6, declination_mas * RAD_PER_MAS)[1].item()
    return (
        f"J{hours:02d}{minutes:02d}{seconds:02d}.{microseconds // 100_000}"
        f"{'-' if declination_mas < 0 else '+'}{degrees:02d}{arcminutes:02d}{arcseconds:02d}"
    )


def _statistics(solution: Solution) -> Mapping[str, float]:
    constants = solution.constants
    explained = float(constants.normal_vector @ constants.correction)
    return {
        "NUMBER OF OBSERVATIONS": solution.n_used,
        "NUMBER OF UNKNOWNS": len(constants.parameters),
        "WEIGHTED SQUARE SUM OF O-C": constants.square_sum,
        "SQUARE SUM OF RESIDUALS (VTPV)": constants.square_sum - explained,
        "VARIANCE FACTOR": 1.0,
    }
