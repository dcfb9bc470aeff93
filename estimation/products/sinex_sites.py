"""The stations and sources of a SINEX file, under the numbers and names by which other services know them."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain

import erfa
import numpy as np

from estimation.arrays import Floats
from estimation.formats.sessions.records import Eccentricity
from estimation.formats.sinex import writer
from estimation.formats.sinex.blocks import block_lines, epoch_text
from estimation.formats.sinex.reader import Site, Span
from estimation.geodesy.ellipsoid import up_east_north
from estimation.session.solution import Parameter, Solution, StationResult
from estimation.units import RAD_PER_MAS

_AT_THE_ANTENNA = Eccentricity("XYZ", np.zeros(3))


@dataclass(frozen=True)
class Monument:
    """The point that a station's coordinates refer to."""

    site: Site
    position_m: Floats
    eccentricity: Eccentricity
    offset_m: Floats
    """The eccentricity in X, Y and Z."""


def monuments(solution: Solution) -> dict[str, Monument]:
    """By station, without the unreliable ones."""
    numbers = [station.cdp for station in solution.stations]
    return {
        station.name: _monument(solution, station, f"X{index:03d}", numbers.count(station.cdp) == 1)
        for index, station in enumerate(solution.stations, start=1)
        if station.name not in solution.unreliable
    }


def lacks_eccentricity(solution: Solution, station: StationResult) -> bool:
    """A DOMES number has an M for a mark in the ground, and an S for an antenna's reference point."""
    return station.domes[5:6] == "M" and station.name not in solution.identifiers.eccentricities


def _monument(solution: Solution, station: StationResult, own_code: str, unique: bool) -> Monument:
    """The antenna itself, under a code that is no CDP number, where the way to its monument is not known."""
    unknown = lacks_eccentricity(solution, station)
    code = station.cdp if station.cdp and unique and not unknown else own_code
    offset = solution.identifiers.eccentricities.get(station.name, _AT_THE_ANTENNA)
    offset_m = offset.vector_m
    if offset.axes == "UNE":
        offset_m = offset.vector_m[[0, 2, 1]] @ up_east_north(station.apriori_position_m)
    site = Site(code, "A", "" if unknown else station.domes, station.name)
    return Monument(site, station.position_m - offset_m, offset, offset_m)


def site_blocks(solution: Solution, points: Iterable[Monument]) -> Iterator[str]:
    points = list(points)
    spans = [_span(solution, point.site) for point in points]
    eccentricities = (
        f" {span.code:>4}  A    1 R {epoch_text(span.start)} {epoch_text(span.end)} {point.eccentricity.axes}"
        + "".join(map(_offset_text, point.eccentricity.vector_m.tolist()))
        for span, point in zip(spans, points, strict=True)
    )
    heading = "CODE PT SOLN T _DATA_START_ __DATA_END__ AXE __UP_X__ NORTH_Y_ _EAST_Z_"
    return chain(
        writer.site_block(
            [each.site for each in points], np.reshape([each.position_m for each in points], (-1, 3))
        ),
        block_lines("SITE/ECCENTRICITY", heading, eccentricities),
        writer.epochs_block(spans),
    )


def _offset_text(offset_m: float) -> str:
    """Eight characters. Over 99 m that leaves fewer than four decimals."""
    return f" {f'{offset_m + 0.0:8.4f}'[:8]}"


def _span(solution: Solution, site: Site) -> Span:
    residuals = solution.residuals
    first, second = (residuals.station == site.description).T
    epoch = residuals.epoch[residuals.used & (first | second)]
    epoch = epoch if len(epoch) else np.array([solution.start, solution.end])
    return Span(site.code, "A", "1", epoch.min(), epoch.max(), epoch.min() + np.mean(epoch - epoch.min()))


def source_codes(parameters: Sequence[Parameter]) -> dict[str, str]:
    names = [parameter.owner for parameter in parameters if parameter.kind == "ra"]
    return {name: f"{index:04d}" for index, name in enumerate(names, start=1)}


def source_block(solution: Solution, parameters: Sequence[Parameter]) -> Iterable[str]:
    apriori = {(parameter.kind, parameter.owner): parameter.apriori for parameter in parameters}
    lines = [
        f" {code} {writer.fixed_text(_iers_name(solution, name), 8)} "
        f"{_designation(apriori['ra', name], apriori['dec', name])} {writer.fixed_text(name, 8)}"
        for name, code in source_codes(parameters).items()
    ]
    return block_lines("SOURCE/ID", "CODE IERS_DES ICRF_DESIGNATION IVS_NAME", lines) if lines else ()


def _iers_name(solution: Solution, name: str) -> str:
    """Without a table, a name such as 0059+581 is its own designation, and one such as OJ287 has none."""
    is_designation = len(name) == 8 and name[:4].isdigit() and name[4] in "+-"
    return solution.identifiers.iers_names.get(name, name if is_designation else "--------")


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
