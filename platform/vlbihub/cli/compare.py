"""`vlbihub compare`: the statistics of one series minus another, at the second's epochs."""

import argparse
import json
import sys
from collections.abc import Mapping
from dataclasses import asdict
from pathlib import Path

import numpy as np

from estimation.epochs import iso_text
from estimation.errors import InputError
from estimation.formats.troposphere.records import Site
from estimation.series.colocation import are_apart, stations_near
from estimation.series.comparison import difference, statistics
from estimation.series.reading import listed, read_sites, read_weather, weather_for, wet_delay_pair
from estimation.timeseries import Series
from vlbihub.cli.series_options import add_series_options


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "series", type=Path, metavar="SERIES", help="a table, or a GNSS, radiometer or VMF file"
    )
    parser.add_argument("reference", type=Path, metavar="REFERENCE_SERIES", help="likewise")
    add_series_options(parser)
    parser.add_argument("--reference-station", metavar="NAME", help="if the reference calls it otherwise")
    parser.add_argument(
        "--max-gap-min", type=float, metavar="MINUTES", help="the longest step to interpolate across"
    )


def run(arguments: argparse.Namespace) -> int:
    answers = dict(arguments.assume)
    sites, notices = read_sites(arguments.series, arguments.station, answers)
    references, more = read_sites(
        arguments.reference, arguments.reference_station or arguments.station, answers
    )
    weather, weather_notices = read_weather(arguments.weather, answers)
    notices += more + weather_notices
    max_gap_s = None if arguments.max_gap_min is None else 60 * arguments.max_gap_min
    compared, spans, pairs = {}, "", _pairs(sites, references, arguments, notices)
    for name, (site, reference_site) in pairs.items():
        further = weather_for(site, weather, len(pairs)) or weather_for(reference_site, weather, len(pairs))
        series, reference, notes = wet_delay_pair(site, reference_site, further)
        notices += notes
        spans = " ".join([f"The first covers {_span(series)}, the second {_span(reference)}.", *notes])
        compared[name] = difference(series, reference, max_gap_s), reference
    differences, reference_series = zip(*compared.values(), strict=True)
    if not (overall := statistics(_end_to_end(differences), _end_to_end(reference_series))):
        raise InputError(f"{arguments.series} and {arguments.reference} have no epoch in common. {spans}")
    by_station = {name: asdict(found) for name, pair in compared.items() if (found := statistics(*pair))}
    for notice in dict.fromkeys(notices):
        print(f"vlbihub: note: {notice}", file=sys.stderr)
    print(json.dumps(asdict(overall) | ({"stations": by_station} if len(compared) > 1 else {}), indent=2))
    return 0


def _pairs(
    sites: Mapping[str, Site],
    references: Mapping[str, Site],
    arguments: argparse.Namespace,
    notices: list[str],
) -> dict[str, tuple[Site, Site]]:
    """By position where both have one, and else by name. Two single series are a pair, wherever they are."""
    if len(sites) == len(references) == 1:
        (site,), (reference,) = sites.values(), references.values()
        if are_apart(site.position_m, reference.position_m):
            notices.append(f"{site.name} was compared with {reference.name}, which is far away from it.")
        elif site.name and reference.name and set(sites) != set(references):
            notices.append(f"{site.name} was compared with {reference.name}.")
        return {"": (site, reference)}
    placed_m = {name: one.position_m for name, one in references.items() if one.position_m is not None}
    pairs = {}
    for name, site in sites.items():
        if name in references and not are_apart(site.position_m, references[name].position_m):
            pairs[name] = site, references[name]
        elif site.position_m is not None and (near := stations_near(site.position_m, placed_m)):
            if near[0] not in sites or name in references:
                pairs[name] = site, references[near[0]]
                notices.append(f"{name} was compared with {near[0]}, which is at the same site.")
        elif name in references:
            notices.append(f"The two sites called {name} are far apart, and were not compared.")
    if pairs:
        return pairs
    first, second = (listed([name or "an unnamed one" for name in names]) for names in (sites, references))
    raise InputError(
        f"{arguments.series} ({first}) and {arguments.reference} ({second}) have no station in common. "
        "Choose with --station, and with --reference-station if the names differ."
    )


def _end_to_end(series: tuple[Series, ...]) -> Series:
    return Series(
        *(np.concatenate([getattr(one, name) for one in series]) for name in ("epoch", "value", "sigma"))
    )


def _span(series: Series) -> str:
    return f"{iso_text(series.epoch[0])} to {iso_text(series.epoch[-1])}" if len(series.epoch) else "nothing"
