"""`vlbihub noise`: the slope of a series' Allan deviation, and its PSD as a random walk."""

import argparse
import json
import sys
from pathlib import Path
from statistics import fmean

from estimation.errors import InputError
from estimation.series.noise import Noise, characterise_unknown
from estimation.series.reading import read_wet_delays
from vlbihub.cli.series_options import add_series_options


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "series", type=Path, metavar="SERIES", help="a table, or a GNSS, radiometer or VMF file"
    )
    add_series_options(parser)


def run(arguments: argparse.Namespace) -> int:
    delays = read_wet_delays(arguments.series, arguments.station, dict(arguments.assume), arguments.weather)
    by_station, refusals, notices = {}, [], list(delays.notices)
    for name, series in delays.by_station.items():
        try:
            by_station[name], notes = characterise_unknown(series)
            notices += notes
        except InputError as error:
            refusals.append(
                f"{arguments.series}: {name}: {error}" if name else f"{arguments.series}: {error}"
            )
    if not by_station:
        count = len(next(iter(delays.by_station.values())).epoch)
        raise InputError(f"{refusals[0]} It has {count:,} epochs.")
    for notice in dict.fromkeys([*notices, *refusals]):
        print(f"vlbihub: note: {notice}", file=sys.stderr)
    print(json.dumps(_answer(by_station, several=len(delays.by_station) > 1), indent=2))
    return 0


def _answer(by_station: dict[str, Noise], *, several: bool) -> dict[str, object]:
    """Several stations are averaged, as in Table 3 of Soja et al. (2015), and also listed."""
    answer: dict[str, object] = {
        "psd_cm2_per_day": fmean(noise.psd_cm2_per_day for noise in by_station.values()),
        "slope": fmean(noise.slope for noise in by_station.values()),
    }
    if several:
        stations = {
            name: {"psd_cm2_per_day": noise.psd_cm2_per_day, "slope": noise.slope}
            for name, noise in by_station.items()
        }
        return answer | {"stations": stations}
    (noise,) = by_station.values()
    return answer | {
        "tau_s": noise.allan.tau_s.tolist(),
        "allan_deviation_mm_per_s": noise.allan.deviation_per_s.tolist(),
    }
