"""A scan as the API receives it, and its way into the filter."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from estimation.arrays import Floats
from estimation.epochs import from_datetime
from estimation.errors import InputError
from estimation.formats.sessions.records import Observations, Session, Source, Station
from estimation.formats.sessions.rules import plain_name
from vlbihub.realtime.feeding import feeding
from vlbihub.realtime.models import FilteredScan, Stream

Posted = Mapping[str, Any]

_WEATHER = ("pressure_hpa", "temperature_c", "relative_humidity")


def as_station(posted: Posted) -> Station:
    name, position_m = plain_name(posted["name"]), np.array(posted["position_m"], dtype=float)
    return Station(name, position_m, posted["mount"], posted["axis_offset_m"])


def take_posted(stream: Stream, scan: Posted) -> tuple[FilteredScan, bool]:
    """What the filter made of the scan, and whether it is new. One that is sent again changes nothing."""
    if stream.session_id is not None:
        raise InputError("This stream replays a session, and takes no other scans.")
    with feeding(stream.pk) as feed:
        if known := stream.scans.filter(
            epoch=scan["epoch"], source=plain_name(scan["source"]["name"])
        ).first():
            return known, False
        readings = {plain_name(name): values for name, values in scan["stations"].items()}
        # A reading stays in force until the next: a change to a model's would be a step in the wet delay.
        for name, values in readings.items():
            feed.saved.weather.setdefault(name, {}).update({k: values[k] for k in _WEATHER if k in values})
        in_force = {name: weather | readings.get(name, {}) for name, weather in feed.saved.weather.items()}
        [modelled] = feed.live.scans(_as_session(stream, scan, in_force))
        return feed.take(modelled), True


def _as_session(stream: Stream, scan: Posted, readings: Mapping[str, Posted]) -> Session:
    rows, names = scan["observations"], stream.station_names
    pairs = [(plain_name(row["station1"]), plain_name(row["station2"])) for row in rows]
    if strangers := sorted({*readings, *(name for pair in pairs for name in pair)} - set(names)):
        raise InputError(f"{strangers[0]} is not one of this stream's stations: {', '.join(names)}.")
    if len({frozenset(pair) for pair in pairs if pair[0] != pair[1]}) < len(pairs):
        raise InputError("Each observation must join two stations, and no baseline may come twice.")

    def column(key: str) -> Floats:
        return np.array([row[key] for row in rows], dtype=float)

    def at_both_ends(key: str, missing: float = np.nan) -> Floats:
        return np.array([[readings.get(name, {}).get(key, missing) for name in pair] for pair in pairs])

    observations = Observations(
        epoch=np.full(len(rows), from_datetime(scan["epoch"])),
        station=np.array([[names.index(name) for name in pair] for pair in pairs]),
        source=np.zeros(len(rows), dtype=np.intp),
        scan=np.zeros(len(rows), dtype=np.intp),
        group_delay_s=column("delay_s"),
        group_delay_sigma_s=column("sigma_s"),
        ionosphere_s=column("ionosphere_s"),
        ionosphere_sigma_s=column("ionosphere_sigma_s"),
        ambiguity_s=np.full(len(rows), np.nan),
        cable_s=at_both_ends("cable_s", 0.0),
        rejection=np.full(len(rows), ""),
        pressure_hpa=at_both_ends("pressure_hpa"),
        temperature_c=at_both_ends("temperature_c"),
        relative_humidity=at_both_ends("relative_humidity"),
    )
    posted = scan["source"]
    source = Source(
        plain_name(posted["name"]),
        np.radians(posted["right_ascension_deg"]),
        np.radians(posted["declination_deg"]),
    )
    return Session(stream.name, "ngs", tuple(map(as_station, stream.stations)), (source,), observations)
