"""What each station recorded and where it looked, beside what a solution made of it.

All of it comes from the session's file and the solution's common fields, so any stored solution has it.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import erfa
import numpy as np

from estimation.arrays import Bools, Epochs, Floats, Ints, Texts
from estimation.epochs import day_and_fraction
from estimation.formats.sessions.records import Fringes, Session
from estimation.geodesy.ellipsoid import up_east_north
from estimation.session.decisions import cable_decision
from estimation.session.resolving.ionosphere import effective_frequencies, ionosphere_s
from estimation.session.solution import Solution

_SAME_READING = 0.05
"""In hPa or °C: half the last digit that stations record."""


@dataclass(frozen=True)
class Readings:
    """One quantity at each of a station's scans."""

    recorded: Floats
    """NaN where the file has nothing."""
    used: Floats
    """NaN where the solution has no value."""

    @property
    def replaced(self) -> Bools:
        """Where the solution took another value than the file's."""
        return np.isfinite(self.used) & ~(np.abs(self.used - self.recorded) <= _SAME_READING)


@dataclass(frozen=True)
class StationData:
    """Arrays have a row for each of the station's scans, in order of time."""

    name: str
    epoch: Epochs
    source: Texts
    azimuth_deg: Floats
    elevation_deg: Floats
    n_observations: Ints
    n_used: Ints
    cable_factor: float
    """1 if the cable calibration was applied, 0 if not, and −1 if with the opposite sign."""
    cable_ps: Readings
    """About its median, since the clock takes up the rest."""
    pressure_hpa: Readings
    temperature_c: Readings
    humidity_percent: Readings
    """No model uses it."""

    @property
    def has_cable(self) -> bool:
        return bool(np.isfinite(self.cable_ps.recorded).any())


@dataclass(frozen=True)
class SolvedSession:
    """A session as its solution saw it. Arrays have one row per observation, in file order."""

    session: Session
    result: Solution

    @classmethod
    def of(cls, session: Session, result: Solution) -> "SolvedSession":
        """`session` is as the file gives it."""
        if session.fringes and result.corrections and result.corrections.counts:
            session = _as_resolved(session, session.fringes, result.corrections.counts)
        solved = {station.name: station.position_m for station in result.stations}
        stations = (replace(s, position_m=solved.get(s.name, s.position_m)) for s in session.stations)
        return cls(replace(session, stations=tuple(stations)), result)

    @cached_property
    def names(self) -> list[str]:
        """Of the stations that observed, those that were left out too."""
        return [str(name) for name in np.unique(self.result.residuals.station)]

    @cached_property
    def azimuth_deg(self) -> Floats:
        """(n, 2), good to 0.01°. NaN for a station or source without a position."""
        observations, sources = self.session.observations, self.session.sources
        epochs, at = np.unique(observations.epoch, return_inverse=True)
        day, fraction = day_and_fraction(epochs)
        date = erfa.DJM0 + day, fraction
        to_earth = erfa.c2t00b(*date, *date, 0.0, 0.0)[at]
        on_sky = erfa.s2c([s.right_ascension_rad for s in sources], [s.declination_rad for s in sources])
        position_m = np.array([station.position_m for station in self.session.stations])
        placed = np.nan_to_num(position_m).any(axis=1)
        axes = np.full((len(placed), 3, 3), np.nan)
        axes[placed] = up_east_north(position_m[placed])
        direction = np.einsum("nij,nj->ni", to_earth, on_sky[observations.source])
        _, east, north = np.einsum("nsij,nj->ins", axes[observations.station], direction)
        return np.asarray(np.degrees(np.arctan2(east, north)) % 360)

    def ionosphere_ps(self, name: str) -> tuple[Ints, Texts, Floats]:
        """The station's observations that have a correction, their other stations, and the correction there.

        Its sign is that of the station's ionospheric delay less the other's.
        """
        stations, correction_s = self.result.residuals.station, self.session.observations.ionosphere_s
        rows, end = np.nonzero((stations == name) & (np.nan_to_num(correction_s) != 0)[:, None])
        return rows, stations[rows, 1 - end], (2 * end - 1) * correction_s[rows] * 1e12

    def station(self, name: str) -> StationData:
        observations, residuals = self.session.observations, self.result.residuals
        rows, end = np.nonzero(residuals.station == name)
        epoch, first, scan = np.unique(residuals.epoch[rows], return_index=True, return_inverse=True)
        at = rows[first], end[first]
        series = next((each.series for each in self.result.stations if each.name == name), {})

        def used(quantity: str) -> Floats:
            values = np.full(len(epoch), np.nan)
            if quantity in series:
                _, here, there = np.intersect1d(epoch, series[quantity].epoch, return_indices=True)
                values[here] = series[quantity].value[there]
            return values

        decided = cable_decision(self.result.decisions, name)
        factor = decided[0] if decided else float(self.result.settings.get("cable") != "off")
        cable_ps = np.nan_to_num(observations.cable_s[at]) * 1e12
        cable_ps = cable_ps - np.median(cable_ps) if cable_ps.any() else cable_ps * np.nan
        return StationData(
            name=name,
            epoch=epoch,
            source=residuals.source[at[0]],
            azimuth_deg=self.azimuth_deg[at],
            elevation_deg=residuals.elevation_deg[at],
            n_observations=np.bincount(scan),
            n_used=np.bincount(scan, residuals.used[rows]).astype(int),
            cable_factor=factor,
            cable_ps=Readings(cable_ps, factor * cable_ps if series else cable_ps * np.nan),
            pressure_hpa=Readings(observations.pressure_hpa[at], used("pressure_hpa")),
            temperature_c=Readings(observations.temperature_c[at], used("temperature_c")),
            humidity_percent=Readings(100 * observations.relative_humidity[at], np.full(len(epoch), np.nan)),
        )


def _as_resolved(session: Session, fringes: Fringes, counts: Mapping[str, Ints]) -> Session:
    """With the stations' own cable data, and the ionosphere that follows from our ambiguities."""
    correction_s = np.zeros(len(session.observations))
    if len(fringes.bands) > 1:
        x_s, s_s = (band.full_delay_s(counts[band.name]) for band in fringes.bands)
        x_mhz, s_mhz = (effective_frequencies(band).group_mhz for band in fringes.bands)
        correction_s = ionosphere_s(x_s, s_s, x_mhz, s_mhz)
    observations = replace(session.observations, ionosphere_s=correction_s, cable_s=fringes.cable_s)
    return replace(session, observations=observations)
