"""A session as NGS cards. The format has no place for clock breaks or a reference clock."""

import math
from collections.abc import Iterator

import numpy as np

from estimation.formats.sessions.records import FLAGGED_BY_ANALYST, Session, Source, Station

_X_BAND_MHZ = 8212.99
_NS_PER_S = 1e9
_NO_READING = -999.0
_UNUSED_CARD_3 = f"{0:10.5f}" * 4 + f"{0:20.15f}{0:10.0f}"
_UNUSED_CARD_4 = f"{0:10.2f}{0:5.1f}" * 4 + " " * 10


def ngs_text(session: Session, comment: str = "Observed delays in card #2") -> str:
    spacing_s = np.unique(session.observations.ambiguity_s)
    spacing = f"{spacing_s[0] * _NS_PER_S:10.3f}" if len(spacing_s) == 1 and spacing_s[0] > 0 else " " * 10
    header = [
        f"DATA IN NGS FORMAT FROM DATABASE {session.name}_V004",
        comment,
        *map(_station_line, session.stations),
        "$END",
        *map(_source_line, session.sources),
        "$END",
        f"{_X_BAND_MHZ:20.10E}{spacing} GR PH",
        "$END",
    ]
    return "\n".join(header) + "\n" + "".join(_cards(session))


def _station_line(station: Station) -> str:
    position = "".join(f"{coordinate_m:15.5f}" for coordinate_m in station.position_m)
    return f"{station.name:<8.8}  {position} {station.mount:<4}{station.axis_offset_m:10.5f}"


def _source_line(source: Source) -> str:
    right_ascension = _sexagesimal(math.degrees(source.right_ascension_rad) % 360 / 15)
    declination = _sexagesimal(math.degrees(abs(source.declination_rad)))
    return f"{source.name:<8.8}  {right_ascension} {'-' if source.declination_rad < 0 else ' '}{declination}"


def _sexagesimal(value: float) -> str:
    minutes, nanoseconds = divmod(round(value * 3600e9), 60 * 10**9)
    return f"{minutes // 60:2d} {minutes % 60:2d} {nanoseconds / 1e9:12.9f}"


def _field(value: float, width: int, decimals: int) -> str:
    """Asterisks for what is unknown or does not fit, as Fortran writes them."""
    text = f"{value:{width}.{decimals}f}"
    return text if len(text) == width and value == value else "*" * width


def _cards(session: Session) -> Iterator[str]:
    observations = session.observations
    nanoseconds = _NS_PER_S * np.column_stack(
        [
            observations.group_delay_s,
            observations.group_delay_sigma_s,
            observations.cable_s,
            observations.ionosphere_s,
            observations.ionosphere_sigma_s,
        ]
    )
    weather = np.hstack(
        [observations.temperature_c, observations.pressure_hpa, 100 * observations.relative_humidity]
    )
    flags = np.select([observations.rejection == "", observations.rejection == FLAGGED_BY_ANALYST], [0, 1], 2)
    rows = zip(
        np.array([f"{station.name:<8.8}" for station in session.stations])[observations.station].tolist(),
        np.array([f"{source.name:<8.8}" for source in session.sources])[observations.source].tolist(),
        np.datetime_as_string(observations.epoch, unit="ns").tolist(),
        nanoseconds.tolist(),
        np.nan_to_num(weather, nan=_NO_READING).tolist(),
        flags.tolist(),
        strict=True,
    )
    no_rate, no_radiometer = f"{0:20.10f}{0:10.5f}", f"{0:10.5f}" * 4
    separators_to_blanks = str.maketrans("-T:", "   ")
    for serial, ((first, second), source, iso, delays_ns, readings, flag) in enumerate(rows, start=1):
        delay, sigma, first_cable, second_cable, ionosphere, ionosphere_sigma = delays_ns
        epoch = f"{iso[:16].translate(separators_to_blanks)}  {iso[17:]}0"
        cards = {
            1: f"{first}  {second}  {source} {epoch}",
            2: f"{_field(delay, 20, 8)}{_field(sigma, 10, 5)}{no_rate}{flag:2d}      I",
            3: _UNUSED_CARD_3,
            4: _UNUSED_CARD_4,
            5: f"{_field(first_cable, 10, 5)}{_field(second_cable, 10, 5)}{no_radiometer}",
            6: "".join([_field(reading, 10, 3) for reading in readings]) + " 0 0",
            8: f"{_field(ionosphere, 20, 10)}{_field(ionosphere_sigma, 10, 5)}{no_rate}  0",
        }
        yield "".join([f"{text:<70}{serial:8d}0{number}\n" for number, text in cards.items()])
