"""An NGS file's cards, assembled into a session."""

import re

import numpy as np

from estimation.arrays import Bools, Epochs, Floats, Texts
from estimation.errors import InputError
from estimation.formats.sessions import rules
from estimation.formats.sessions.ngs.cards import Cards
from estimation.formats.sessions.ngs.header import Header, parse_header, parse_sources, parse_station
from estimation.formats.sessions.records import FLAGGED_BY_ANALYST, Observations, Session

_SECTION_END = re.compile(r"\n\$END[^\n]*")
_CARD_1 = re.compile(r"^.{29}[ \d]{2}\d\d(?: [ \d]\d){4} .{32}[ 0]1", re.MULTILINE)
_HEADER_CHARACTERS = 2**20
_HIGHEST_S_BAND_MHZ = 2_500  # Broadband delays are referred to 3 GHz or more.
_S_PER_NS = 1e-9


def is_ngs(head: str) -> bool:
    return "NGS FORMAT" in head[:200].upper() or bool(_SECTION_END.search(head))


def read_ngs(text: str, fallback_name: str) -> Session:
    header, cards = _split(text)
    if cards.is_truncated():
        raise InputError("The NGS file is truncated: it ends in the middle of an observation.")
    epoch, station_names, source_names, notices = _identify(cards, header)
    stations, station = np.unique(station_names, return_inverse=True)
    sources, source = np.unique(source_names, return_inverse=True)
    rules.check_count(len(stations), rules.MAX_STATIONS, "stations")
    rules.check_count(len(sources), rules.MAX_SOURCES, "sources")

    delay_s = rules.delay_or_nan(cards.numbers(2, 1, 20) * _S_PER_NS)
    sigma_s = rules.correction_or_nan(cards.numbers(2, 21, 30) * _S_PER_NS)
    cable_s = _corrections_s(cards, 5, (1, 10), (11, 20))
    ionosphere_s = _corrections_s(cards, 8, (1, 20), (21, 30))
    has_ionosphere = bool(np.nan_to_num(ionosphere_s[:, 0]).any())
    pressure_hpa, temperature_c, relative_humidity = _weather(cards)
    _refuse_raw_data(header, sigma_s, has_ionosphere, pressure_hpa)
    if not has_ionosphere:
        notices.append(rules.NO_IONOSPHERE_NOTICE)
    flag = _flag(cards, 2, 61, 63)  # One converter now and then sets it a column late.
    rejection = rules.first_reason(
        [
            (~cards.has(2), "card 2 is missing"),
            (np.isnan(delay_s), rules.UNREADABLE_DELAY),
            (~(sigma_s > 0), rules.NO_SIGMA),
            *_unreadable(cards, 5, cable_s, "cable calibration"),
            *(_ionosphere_reasons(cards, ionosphere_s) if has_ionosphere else []),
            (np.isnan(flag), "unreadable quality flag"),
            (flag == 1, FLAGGED_BY_ANALYST),
            (flag != 0, rules.FLAGGED_UNUSABLE),
        ]
    )
    ambiguity_s = header.ambiguity_ns * _S_PER_NS if 0 < header.ambiguity_ns < 1e6 else np.nan
    observations = Observations(
        epoch=epoch,
        station=station.reshape(-1, 2),
        source=source,
        scan=rules.number_scans(epoch, source),
        group_delay_s=delay_s,
        group_delay_sigma_s=sigma_s,
        ionosphere_s=np.nan_to_num(ionosphere_s[:, 0]),
        ionosphere_sigma_s=np.abs(np.nan_to_num(ionosphere_s[:, 1])),
        ambiguity_s=np.full(len(epoch), ambiguity_s),
        cable_s=np.nan_to_num(cable_s),
        pressure_hpa=pressure_hpa,
        temperature_c=temperature_c,
        relative_humidity=relative_humidity,
        rejection=rejection,
        snr=_snr(cards),
    )
    return Session(
        name=header.name or rules.session_name(fallback_name.partition(".")[0]),
        format="ngs",
        version=header.version,
        stations=tuple(parse_station(name, header.stations[name]) for name in stations.tolist()),
        sources=parse_sources({name: header.sources[name] for name in sources.tolist()}),
        observations=observations,
        notices=tuple(notices),
    )


def _split(text: str) -> tuple[Header, Cards]:
    ends = list(_SECTION_END.finditer(text, endpos=_HEADER_CHARACTERS))[:3]
    if len(ends) == 3 and _CARD_1.search(text, ends[1].end(), ends[2].start()):
        ends.pop()  # The section with the frequency is left out, and this $END closes the file.
    if len(ends) < 2:
        raise InputError(
            "The NGS file is truncated or damaged: its lists of stations and sources do not end."
        )
    header = parse_header(
        text[: ends[0].start()], text[ends[0].end() : ends[1].start()], text[ends[1].end() : ends[-1].start()]
    )
    return header, Cards(text.encode("ascii", "replace"), ends[-1].end())


def _identify(cards: Cards, header: Header) -> tuple[Epochs, Texts, Texts, list[str]]:
    """Epochs, stations and sources from card 1. An observation without them is dropped from `cards`."""
    calendar = [cards.numbers(1, *columns) for columns in ((30, 33), (35, 36), (38, 39), (41, 42), (44, 45))]
    epoch = rules.calendar_epochs(np.column_stack(calendar), cards.numbers(1, 46, 60))
    stations = np.column_stack([cards.names(1, 1, 8), cards.names(1, 11, 18)])
    sources = cards.names(1, 21, 28)
    known_station = np.isin(stations, list(header.stations))
    reason = rules.first_reason(
        [
            (~cards.has(1), "no card 1"),
            (~rules.belongs_to_session(epoch), "an impossible epoch"),
            (~known_station[:, 0] | ~known_station[:, 1], "a station that the header lacks"),
            (stations[:, 0] == stations[:, 1], "the same station at both ends"),
            (~np.isin(sources, list(header.sources)), "a source that the header lacks"),
        ]
    )
    kept = reason == ""
    notices = [
        f"Observations with {text} are left out: {np.sum(reason == text):,}, "
        f"the first on line {cards.line_number(int(np.argmax(reason == text)))}."
        for text in np.unique(reason[~kept])
    ]
    if not kept.any():
        raise InputError(f"The NGS file has no readable observation. {notices[0]}")
    cards.keep(kept)
    return epoch[kept], stations[kept], sources[kept], notices


def _corrections_s(cards: Cards, card: int, *fields: tuple[int, int]) -> Floats:
    """Zeros if the whole file goes without the card."""
    if not cards.has(card).any():
        return np.zeros((len(cards), len(fields)))
    return rules.correction_or_nan(
        np.column_stack([cards.numbers(card, *field) for field in fields]) * _S_PER_NS
    )


def _flag(cards: Cards, card: int, first: int, last: int) -> Floats:
    """Zeros if the whole file leaves the field blank."""
    return (
        np.zeros(len(cards)) if cards.is_blank(card, first, last).all() else cards.numbers(card, first, last)
    )


def _unreadable(cards: Cards, card: int, values: Floats, what: str) -> list[tuple[Bools, str]]:
    unknown = np.asarray(np.isnan(values).any(axis=1))
    return [(unknown & ~cards.has(card), f"card {card} is missing"), (unknown, f"unreadable {what}")]


def _ionosphere_reasons(cards: Cards, ionosphere_s: Floats) -> list[tuple[Bools, str]]:
    flagged = _flag(cards, 8, 62, 63) != 0
    return [*_unreadable(cards, 8, ionosphere_s, "ionosphere correction"), (flagged, rules.NO_IONOSPHERE)]


def _snr(cards: Cards) -> Floats | None:
    """The correlation coefficient over its sigma, which most converters leave at zero."""
    sigma = cards.numbers(3, 11, 20)
    if not np.any(sigma > 0):
        return None
    return cards.numbers(3, 1, 10) / np.where(sigma > 0, sigma, np.nan)


def _weather(cards: Cards) -> tuple[Floats, Floats, Floats]:
    temperature_c, pressure_hpa, humidity_percent = (
        np.column_stack([cards.numbers(6, first, first + 9), cards.numbers(6, first + 10, first + 19)])
        for first in (1, 21, 41)
    )
    # A code other than 0 means that the field holds a dew point or a wet-bulb temperature.
    humidity_code = np.column_stack([cards.numbers(6, 61, 62), cards.numbers(6, 63, 64)])
    humidity = np.where(humidity_code > 0, np.nan, humidity_percent / 100)
    return rules.weather_or_nan(pressure_hpa, temperature_c, humidity)


def _refuse_raw_data(header: Header, sigma_s: Floats, has_ionosphere: bool, pressure_hpa: Floats) -> None:
    if 0 < header.frequency_mhz < _HIGHEST_S_BAND_MHZ and not has_ionosphere:
        raise InputError(
            f"The file holds raw S-band delays ({header.frequency_mhz:.0f} MHz) with no ionosphere "
            "correction, which leaves errors of metres. Use the session's X-band file, of version 4 or later."
        )
    if not np.any(sigma_s > 0):
        lacking = ["no sigmas"]
        lacking += [] if has_ionosphere else ["no ionosphere corrections"]
        lacking += ["no weather data"] if np.isnan(pressure_hpa).all() else []
        raise InputError(
            f"The file's delays have {', '.join(lacking)}, so they cannot be weighted or solved. "
            "Export the session again from a calibrated database."
        )
