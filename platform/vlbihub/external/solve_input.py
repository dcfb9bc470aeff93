"""The external wet delays that a solution takes into its filter."""

from typing import Any

import numpy as np

from estimation.delay.troposphere.weather import judge_weather
from estimation.errors import InputError
from estimation.formats.troposphere.records import tidy_series
from estimation.series.colocation import Weather
from estimation.session.edits import ExternalZwd
from estimation.session.settings import Settings
from vlbihub.external.models import ExternalSeries
from vlbihub.external.sites import instruments, on_station_terms
from vlbihub.sessions.models import Session


def select(session: Session, settings: Settings) -> list[Any]:
    """Station, label, file and site, and the answers that the file was read with."""
    if settings.external_zwd == "off":
        return []
    rows = ExternalSeries.objects.saved_in(session.project).near(session.start, session.end)
    return sorted(
        [station, row.file.label, row.file.checksum, row.site, sorted(row.file.answers.items())]
        for row in rows.filter(file__for_filter=True, stations__overlap=session.stations)
        for station in row.stations
        if station in session.stations
    )


def load(session: Session, selection: list[Any]) -> list[ExternalZwd]:
    rows = ExternalSeries.objects.saved_in(session.project).filter(
        file__checksum__in={entry[2] for entry in selection}
    )
    by_identity = {(row.file.checksum, row.site): row for row in rows}
    by_station: dict[str, list[ExternalSeries]] = {}
    for station, label, checksum, site, _ in selection:
        if (checksum, site) not in by_identity:
            raise InputError(f"The external series {label} has been deleted. Ask for the solution again.")
        by_station.setdefault(station, []).append(by_identity[checksum, site])
    weather = _measured_weather(session)
    found = []
    for station, colocated in by_station.items():
        grouped = instruments(colocated)
        for instrument, (series, _) in zip(
            grouped, on_station_terms(grouped, weather.get(station)), strict=True
        ):
            if len(series["zwd_mm"].epoch):
                found.append(ExternalZwd(station, instrument.name_at(station), series["zwd_mm"]))
    return found


def _measured_weather(session: Session) -> dict[str, Weather]:
    observed = session.read()
    weather, observations = judge_weather(observed, None), observed.observations
    found = {}
    for index in np.flatnonzero(weather.pressure_measured):
        rows, ends = np.nonzero(observations.station == index)
        pressure_hpa, temperature_c = (
            tidy_series(observations.epoch[rows], values[rows, ends])
            for values in (weather.pressure_hpa, weather.temperature_c)
        )
        station = observed.stations[index]
        found[station.name] = Weather("the VLBI station", station.position_m, pressure_hpa, temperature_c)
    return found
