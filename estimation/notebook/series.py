"""Wet delay series, from a solution, a file or a pandas table: comparisons, noise and repeatabilities."""

import warnings
from collections.abc import Iterable
from dataclasses import asdict
from os import PathLike
from pathlib import Path

import numpy as np
import pandas as pd

from estimation.errors import InputError
from estimation.formats.table import station_name
from estimation.formats.troposphere.records import Site
from estimation.series import allan, comparison
from estimation.series import repeatability as repeating
from estimation.series.noise import characterise_unknown
from estimation.series.reading import listed, read_sites, read_wet_delays, wet_delay_pair
from estimation.series.snapshots import Snapshot
from estimation.session.solution import Solution
from estimation.timeseries import Series

SeriesSource = Solution | pd.DataFrame | str | PathLike[str]


def read_series(path: str | PathLike[str], station: str | None = None) -> pd.DataFrame:
    """Return the zenith wet delays of a table, or of a GNSS, radiometer or VMF file.

    The columns are `station`, `epoch` (UTC), `zwd_mm` and `sigma_mm`. What was assumed comes as a warning.
    """
    return pd.concat(
        [
            pd.DataFrame({"station": name, "epoch": one.epoch, "zwd_mm": one.value, "sigma_mm": one.sigma})
            for name, one in _wet_delays(path, station).items()
        ],
        ignore_index=True,
    )


def compare_series(series: SeriesSource, reference: SeriesSource, station: str | None = None) -> pd.DataFrame:
    """Return the statistics in mm of wet delays less a reference's, at its epochs, with a row a station.

    Each is a `Solution`, a file, or a table like `read_series` gives. The columns are `station`, `n`,
    `bias_mm`, `bias_sigma_mm`, `rms_mm`, `std_mm`, `correlation` and `mean_sigma_mm`; NaN where `n` is too
    small. Stations are paired by name, but two single series whatever they are called.
    """
    sites, references = _sites(series, station), _sites(reference, station)
    if len(sites) == len(references) == 1:
        references = dict(zip(sites, references.values(), strict=True))
    rows = []
    for name in (name for name in sites if name in references):
        own, other, notes = wet_delay_pair(sites[name], references[name])
        _warn(notes)
        if found := comparison.statistics(comparison.difference(own, other), other):
            known = {key: np.nan if value is None else value for key, value in asdict(found).items()}
            rows.append({"station": name, **known})
    if not rows:
        first, second = listed(list(sites)), listed(list(references))
        raise InputError(f"The series ({first}) and the reference ({second}) share no station and epoch.")
    return pd.DataFrame(rows)


def allan_deviation(series: SeriesSource, station: str | None = None) -> pd.DataFrame:
    """Return the Allan deviations of wet delays in mm/s, with a row for each station and time shift.

    The columns are `station`, `tau_s`, `deviation_mm_per_s` and `degrees_of_freedom`, and the station's
    fitted `slope` and `psd_cm2_per_day`, as `vlbihub noise` gives them. Epochs may be uneven.
    """
    parts = []
    for name, one in _wet_delays(series, station).items():
        found, slope, psd = allan.allan_deviation(one), np.nan, np.nan
        try:
            noise, notes = characterise_unknown(one)
            slope, psd = noise.slope, noise.psd_cm2_per_day
        except InputError as error:
            notes = [f"{name}: {error}"]
        _warn(notes)
        columns = {
            "station": name,
            "tau_s": found.tau_s,
            "deviation_mm_per_s": found.deviation_per_s,
            "degrees_of_freedom": found.degrees_of_freedom,
        }
        parts.append(pd.DataFrame(columns | {"slope": slope, "psd_cm2_per_day": psd}))
    return pd.concat(parts, ignore_index=True)


def repeatability(
    solutions: Iterable[Solution], fewest_sessions: int = repeating.FEWEST_SESSIONS
) -> repeating.Repeatability:
    """Return the WRMS in mm of baseline lengths and coordinates about their trends; see it with `tables`.

    It allows for the trend's two parameters, and needs at least five sessions of a baseline or station. Poor
    solutions and unreliable stations are left out. The solutions may come one at a time.
    """
    return repeating.repeatability(map(Snapshot.of, solutions), fewest_sessions)


def _wet_delays(source: SeriesSource, station: str | None) -> dict[str, Series]:
    if isinstance(source, Solution | pd.DataFrame):
        return {name: site.series["zwd_mm"] for name, site in _sites(source, station).items()}
    delays = read_wet_delays(Path(source), station)
    _warn(delays.notices)
    return dict(delays.by_station)


def _sites(source: SeriesSource, station: str | None) -> dict[str, Site]:
    if isinstance(source, Solution):
        sites = {each.name: Site(each.name, each.position_m, each.series) for each in source.stations}
        spoilt = [
            name
            for name in sites
            if name in source.unreliable and (not station or station_name(station) == name)
        ]
        _warn(f"{name} is unreliable. {source.unreliable[name]}" for name in spoilt)
    elif isinstance(source, pd.DataFrame):
        sites = _of_table(source)
    else:
        sites, notices = read_sites(Path(source), station, {})
        _warn(notices)
        return sites
    if not station or list(sites) == [""]:
        return sites
    if (name := station_name(station)) not in sites:
        raise InputError(f"There is no station {station}. The series has {listed(list(sites))}.")
    return {name: sites[name]}


def _of_table(table: pd.DataFrame) -> dict[str, Site]:
    if "epoch" not in table and table.index.name == "epoch":
        table = table.reset_index()
    if missing := [name for name in ("epoch", "zwd_mm") if name not in table]:
        raise InputError(f"The table has no column {' and no '.join(missing)}.")
    if pd.api.types.is_numeric_dtype(table["epoch"]):
        raise InputError("The table's epochs are plain numbers. Convert them with pandas.to_datetime.")
    try:
        known = pd.DataFrame(
            {
                "station": table.get("station", ""),
                "epoch": pd.to_datetime(table["epoch"], format="ISO8601", utc=True).dt.tz_localize(None),
                "value": pd.to_numeric(table["zwd_mm"]),
                "sigma": pd.to_numeric(table["sigma_mm"]) if "sigma_mm" in table else np.nan,
            }
        ).dropna(subset=["epoch", "value"])
    except (ValueError, TypeError) as error:
        raise InputError(
            f"The table needs ISO 8601 epochs and numbers: {str(error).splitlines()[0]}"
        ) from None
    if known.empty:
        raise InputError("The table holds no wet delay.")
    sites = {}
    for label, rows in known.sort_values("epoch", kind="stable").groupby("station"):
        name, epoch = station_name(str(label)), rows["epoch"].to_numpy("datetime64[ns]")
        series = Series(epoch, rows["value"].to_numpy(float), rows["sigma"].to_numpy(float))
        sites[name] = Site(name, None, {"zwd_mm": series})
    return sites


def _warn(notices: Iterable[str]) -> None:
    for notice in notices:
        warnings.warn(notice, stacklevel=3)
