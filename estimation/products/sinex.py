"""A solution as SINEX 2.02: with its covariance, or as normal equations free of any datum."""

import textwrap
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from estimation.arrays import Floats
from estimation.formats.sinex import writer
from estimation.formats.sinex.blocks import block_lines
from estimation.formats.sinex.reader import Estimate
from estimation.products.producer import Producer
from estimation.products.provenance import ascii_text, caveats, file_reference, model_lines
from estimation.products.reliable import reliable_constants
from estimation.products.sinex_sites import (
    Monument,
    lacks_eccentricity,
    monuments,
    site_blocks,
    source_block,
    source_codes,
)
from estimation.session.solution import Constants, Parameter, Solution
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
    "Clocks and the troposphere are reduced. Positions are the monuments': add SITE/ECCENTRICITY for the "
    "antennas' reference points. UT is UT1-UTC. Earth orientation is without sub-daily terms.",
    "No matrix is scaled by the fit, so the variance factor is 1.",
)
_COMMENT_WIDTH = 79


def covariance_sinex(solution: Solution, producer: Producer | None = None) -> str:
    """The estimates, their covariance, and the datum's and other constraints, so that they can be removed."""
    constants = _in_sinex_order(reliable_constants(solution))
    scale = np.outer(_factors(constants), _factors(constants))
    return _sinex(
        solution,
        constants,
        producer or Producer(),
        "Estimates and covariance",
        writer.matrix_block("SOLUTION/MATRIX_ESTIMATE L COVA", constants.covariance * scale),
        writer.matrix_block("SOLUTION/MATRIX_APRIORI L INFO", constants.constraint_matrix / scale),
    )


def normal_equation_sinex(solution: Solution, producer: Producer | None = None) -> str:
    """Normal equations for corrections to the a priori values, with no datum and no other constraint."""
    constants = _in_sinex_order(reliable_constants(solution))
    factors = _factors(constants)
    vector = _lines(solution, constants, monuments(solution), constants.normal_vector / factors)
    return _sinex(
        solution,
        constants,
        producer or Producer(),
        "Datum-free normal equations",
        writer.parameter_block("SOLUTION/NORMAL_EQUATION_VECTOR", vector),
        writer.matrix_block(
            "SOLUTION/NORMAL_EQUATION_MATRIX L", constants.normal_matrix / np.outer(factors, factors)
        ),
        # The vector with the loading less the vector without it, as in VieVS.
        writer.calibration_block(-np.sum([*constants.loading_vectors.values()], axis=0) / factors)
        if constants.loading_vectors
        else (),
    )


def _in_sinex_order(constants: Constants) -> Constants:
    """Stations, Earth orientation, then sources. Many readers expect a station's X, Y and Z in a row."""
    ranks = {
        kind: (group, place)
        for group, kinds in enumerate(_GROUPS.values())
        for place, kind in enumerate(kinds)
    }
    keys = [(ranks[p.kind][0], p.owner, ranks[p.kind][1]) for p in constants.parameters]
    order = np.array(sorted(range(len(keys)), key=keys.__getitem__), dtype=int)
    both = np.ix_(order, order)
    return replace(
        constants,
        parameters=tuple(constants.parameters[index] for index in order),
        correction=constants.correction[order],
        covariance=constants.covariance[both],
        normal_matrix=constants.normal_matrix[both],
        normal_vector=constants.normal_vector[order],
        constraint_matrix=constants.constraint_matrix[both],
        loading_vectors={name: vector[order] for name, vector in constants.loading_vectors.items()},
    )


def _sinex(
    solution: Solution, constants: Constants, producer: Producer, output: str, *equations: Iterable[str]
) -> str:
    points, factors = monuments(solution), _factors(constants)
    apriori = np.nan_to_num([_apriori(parameter, points) for parameter in constants.parameters])
    sigma = np.sqrt(np.diag(constants.covariance)) * np.abs(factors)
    kinds = {parameter.kind for parameter in constants.parameters}
    estimates = _lines(solution, constants, points, (apriori + constants.correction) * factors, sigma)
    blocks = [
        writer.reference_block(file_reference(solution, output, producer)),
        block_lines("FILE/COMMENT", "", _comments(solution, constants)),
        block_lines("NUTATION/DATA", "", [" IAU2000a NUT_X and NUT_Y are offsets from IAU 2006/2000A"]),
        block_lines("PRECESSION/DATA", "", [" IAU2006"]),
        source_block(solution, constants.parameters),
        site_blocks(solution, points.values()),
        writer.statistics_block(_statistics(solution, constants)),
        writer.parameter_block("SOLUTION/APRIORI", _lines(solution, constants, points, apriori * factors)),
        writer.parameter_block("SOLUTION/ESTIMATE", estimates),
        *equations,
    ]
    contents = " ".join(letter for letter, group in _GROUPS.items() if kinds & group.keys())
    return writer.sinex_text(blocks, solution.start, solution.end, len(apriori), contents, producer.agency)


def _apriori(parameter: Parameter, points: Mapping[str, Monument]) -> float:
    if parameter.kind in _STATION_KINDS:
        return parameter.apriori - float(points[parameter.owner].offset_m["xyz".index(parameter.kind)])
    return parameter.apriori


def _comments(solution: Solution, constants: Constants) -> Iterator[str]:
    comments = [*caveats(solution), *_COMMENTS]
    if unknown := [station.name for station in solution.stations if lacks_eccentricity(solution, station)]:
        comments.append(
            f"No eccentricity is known for {', '.join(unknown)}: such a position is the antenna's, and does "
            "not carry the monument's numbers."
        )
    if any(np.isnan(parameter.apriori) for parameter in constants.parameters):
        comments.append("The a priori Earth orientation is not known: its estimates are corrections.")
    if constants.loading_vectors:
        comments.append(
            f"Non-tidal loading is applied ({', '.join(constants.loading_vectors)}). Subtracting "
            "SOLUTION/NORMAL_CALIBRATION from the vector of the normal equations takes it out."
        )
    for comment in (*comments, *model_lines(solution)):
        yield from (f" {line}" for line in textwrap.wrap(ascii_text(comment), _COMMENT_WIDTH))


def _factors(constants: Constants) -> Floats:
    return np.array([_KINDS[parameter.kind].factor for parameter in constants.parameters])


def _lines(
    solution: Solution,
    constants: Constants,
    points: Mapping[str, Monument],
    values: Floats,
    sigmas: Floats | None = None,
) -> list[Estimate]:
    sources = source_codes(constants.parameters)
    sigmas = np.zeros(len(values)) if sigmas is None else sigmas

    def line(parameter: Parameter, value: float, sigma: float) -> Estimate:
        if parameter.kind in _STATION_KINDS:
            code, point = points[parameter.owner].site.code, "A"
        else:
            code, point = sources.get(parameter.owner, "----"), "--"
        kind = _KINDS[parameter.kind]
        return Estimate(kind.name, code, point, "1", solution.epoch, kind.unit, value, sigma)

    return list(map(line, constants.parameters, values.tolist(), sigmas.tolist()))


def _statistics(solution: Solution, constants: Constants) -> Mapping[str, float]:
    explained = float(constants.normal_vector @ constants.correction)
    return {
        "NUMBER OF OBSERVATIONS": solution.n_used,
        "NUMBER OF UNKNOWNS": len(constants.parameters),
        "WEIGHTED SQUARE SUM OF O-C": constants.square_sum,
        "SQUARE SUM OF RESIDUALS (VTPV)": constants.square_sum - explained,
        "VARIANCE FACTOR": 1.0,
    }
