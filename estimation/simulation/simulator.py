"""Simulated sessions: our delay model, plus the error sources of Soja (2016), section 5.1."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from estimation.arrays import Epochs, Floats
from estimation.delay.model import model_delays
from estimation.delay.options import ModelOptions
from estimation.delay.records import ModelledDelays
from estimation.epochs import after_days, days_since, to_mjd
from estimation.errors import InputError
from estimation.formats.sessions.records import Observations, Session, Station
from estimation.formats.sessions.rules import number_scans
from estimation.geodesy.ellipsoid import up_east_north
from estimation.reference.library import ReferenceLibrary
from estimation.simulation import observing
from estimation.simulation.atmosphere import Atmosphere
from estimation.simulation.external import external_series, planted_biases_mm
from estimation.simulation.motion import Motion
from estimation.simulation.network import invented_sources, invented_stations
from estimation.simulation.records import SimulatedSession, StationTruth, TrueBreak, Truth
from estimation.simulation.scenario import Scenario
from estimation.simulation.schedule import Schedule, schedule_of, sky_coverage_schedule
from estimation.units import PS_PER_M

_AMBIGUITY_S = 50e-9
_LAST_YEAR = 2060
_EOP_UNITS_PER_MAS = np.array([1, 1, 1 / 15, 1, 1])
_PS_PER_MM = PS_PER_M / 1e3


@dataclass(frozen=True)
class _Site:
    """What a station keeps from session to session."""

    atmosphere: Atmosphere
    motion: Motion


def simulate(
    scenario: Scenario, *, schedule_from: Session | None = None, library: ReferenceLibrary | None = None
) -> Iterator[SimulatedSession]:
    """The scenario's sessions, one at a time. Solve them with the same library, or without as here.

    `schedule_from` replaces the scenario's network, sources, start, length and schedule.
    """
    if schedule_from is None:
        origin, stations = np.datetime64(scenario.start, "ns"), invented_stations(scenario.stations)
    else:
        origin, stations = schedule_from.observations.epoch.min(), schedule_from.stations
    _check_calendar(scenario, origin, schedule_from)
    sites = {
        station.name: _Site(
            Atmosphere(_rng(scenario, "atmosphere", i), station.position_m, scenario, float(to_mjd(origin))),
            Motion(_rng(scenario, "motion", i), scenario, is_last_station=i == len(stations) - 1),
        )
        for i, station in enumerate(stations)
    }
    for number in range(scenario.sessions):
        days = number * scenario.interval_days
        if schedule_from is None:
            schedule = _invented_schedule(scenario, stations, after_days(origin, days))
        else:
            schedule = schedule_of(schedule_from).days_later(days)
        yield _simulate_session(scenario, number, origin, schedule, sites, library)


def _rng(scenario: Scenario, purpose: str, number: int) -> np.random.Generator:
    """Separate streams, so that changing one part of a scenario leaves the others' random numbers alone."""
    return np.random.default_rng([scenario.seed, number, *purpose.encode()])


def _check_calendar(scenario: Scenario, origin: np.datetime64, schedule_from: Session | None) -> None:
    if scenario.sessions > 1 and scenario.interval_days < (1 if schedule_from else scenario.hours / 24):
        raise InputError("The sessions would overlap; raise interval_days.")
    days_left = days_since(origin, np.datetime64(str(_LAST_YEAR), "ns"))
    if (scenario.sessions - 1) * scenario.interval_days > days_left:
        raise InputError(f"The campaign would run past {_LAST_YEAR}; lower sessions or interval_days.")


def _invented_schedule(scenario: Scenario, stations: tuple[Station, ...], start: Epochs) -> Schedule:
    seconds = np.arange(0, round(scenario.hours * 3600), scenario.scan_interval_s)
    slots = (start.astype("datetime64[s]") + seconds).astype("datetime64[ns]")
    return sky_coverage_schedule(stations, invented_sources(scenario.sources), slots)


def _simulate_session(
    scenario: Scenario,
    number: int,
    origin: np.datetime64,
    schedule: Schedule,
    sites: dict[str, _Site],
    library: ReferenceLibrary | None,
) -> SimulatedSession:
    session = _without_delays(scenario, origin, schedule, sites)
    model = model_delays(session, library, ModelOptions(delay_model="own", pressure_loading=True))
    breaks = observing.draw_breaks(_rng(scenario, "breaks", number), session, scenario)
    eop_error = _rng(scenario, "eop", number).normal(size=5) * scenario.eop_error_mas * _EOP_UNITS_PER_MAS
    clock_rng = _rng(scenario, "clocks", number)
    stations = {}
    end_delay_s = np.zeros(schedule.station.shape)
    for index, station in enumerate(session.stations):
        site = sites[station.name]
        own_breaks = [clock_break for clock_break in breaks if clock_break.station == station.name]
        truth = _station_truth(clock_rng, scenario, origin, schedule, model, index, site, own_breaks)
        stations[station.name] = truth
        end_delay_s[schedule.station == index] = _station_delay_s(origin, schedule, model, index, site, truth)
    true_delay_s = model.delay_s + model.eop_partial_s @ eop_error + end_delay_s[:, 1] - end_delay_s[:, 0]
    observations, outlier = observing.observe(
        _rng(scenario, "noise", number), session, model, true_delay_s, scenario
    )
    biases_mm = planted_biases_mm(scenario)
    external_rng = _rng(scenario, "external", number)
    return SimulatedSession(
        session=replace(session, observations=observations),
        truth=Truth(model.apriori.epoch, stations, model.apriori.eop + eop_error, breaks, outlier, biases_mm),
        external_zwd_mm={
            technique: {
                name: external_series(external_rng, truth, technique, bias_mm)
                for name, truth in stations.items()
            }
            for technique, bias_mm in biases_mm.items()
        },
    )


def _without_delays(
    scenario: Scenario, origin: np.datetime64, schedule: Schedule, sites: dict[str, _Site]
) -> Session:
    """The schedule and the weather, which is all that the delay model needs."""
    n = len(schedule.epoch)
    weather = {name: np.empty((n, 2)) for name in ("pressure_hpa", "temperature_c", "relative_humidity")}
    for index, station in enumerate(schedule.stations):
        ends = np.nonzero(schedule.station == index)
        readings = sites[station.name].atmosphere.weather(days_since(origin, schedule.epoch[ends[0]]))
        for name, values in weather.items():
            values[ends] = readings[name]
    observations = Observations(
        epoch=schedule.epoch,
        station=schedule.station,
        source=schedule.source,
        scan=number_scans(schedule.epoch, schedule.source),
        group_delay_s=np.zeros(n),
        group_delay_sigma_s=np.zeros(n),
        ionosphere_s=np.zeros(n),
        ionosphere_sigma_s=np.zeros(n),
        ambiguity_s=np.full(n, _AMBIGUITY_S),
        cable_s=np.zeros((n, 2)),
        rejection=np.full(n, ""),
        pressure_hpa=weather["pressure_hpa"],
        temperature_c=weather["temperature_c"],
        relative_humidity=weather["relative_humidity"],
    )
    start = schedule.epoch.min().astype("datetime64[s]").item()
    name = f"{scenario.name}{start:%Y%m%d}" + f"T{start:%H}" * (scenario.interval_days < 1)
    return Session(name, "ngs", schedule.stations, schedule.sources, observations)


def _station_truth(
    clock_rng: np.random.Generator,
    scenario: Scenario,
    origin: np.datetime64,
    schedule: Schedule,
    model: ModelledDelays,
    index: int,
    site: _Site,
    breaks: list[TrueBreak],
) -> StationTruth:
    first, last = schedule.epoch.min().astype("datetime64[m]"), schedule.epoch.max().astype("datetime64[m]")
    epoch = np.union1d(np.arange(first, last + 1), schedule.epoch[np.any(schedule.station == index, axis=1)])
    day = days_since(origin, epoch)
    series = {
        **site.atmosphere.zenith(day),
        **site.atmosphere.weather(day),
        "clock_ps": observing.clock_ps(clock_rng, epoch, scenario, breaks),
        "up_mm": site.motion.subdaily_up_mm(day),
    }
    apriori_m = model.apriori.station_position_m[index]
    displacement_mm = site.motion.up_east_north_mm(float(days_since(origin, model.apriori.epoch)))
    position_m = apriori_m + displacement_mm @ up_east_north(apriori_m) / 1e3
    return StationTruth(position_m, site.atmosphere.zwd_psd_cm2_per_day, epoch, series)


def _station_delay_s(
    origin: np.datetime64,
    schedule: Schedule,
    model: ModelledDelays,
    index: int,
    site: _Site,
    truth: StationTruth,
) -> Floats:
    """What the delay model does not know of a station, for each observation in which it takes part."""
    ends = np.nonzero(schedule.station == index)
    epoch, azimuth_rad = schedule.epoch[ends[0]], model.azimuth_rad[ends]
    # All the baselines of a scan share the station's ray.
    _, first, ray = np.unique(epoch, return_index=True, return_inverse=True)
    off_zenith_mm = site.atmosphere.off_zenith_mm(
        days_since(origin, epoch[first]), model.elevation_rad[ends][first], azimuth_rad[first]
    )
    wet_mm = (truth.at("zwd_mm", epoch) + off_zenith_mm[ray]) * model.wet_mapping[ends]
    # The truth is the total gradient, of which the model already holds its a priori part.
    north_mm, east_mm = (
        np.nan_to_num(truth.at(f"{direction}_gradient_mm", epoch) - 1e3 * apriori_m)
        for direction, apriori_m in zip(("north", "east"), model.apriori_gradient_m[index], strict=True)
    )
    gradient_mm = (north_mm * np.cos(azimuth_rad) + east_mm * np.sin(azimuth_rad)) * model.gradient_mapping[
        ends
    ]
    apriori_m = model.apriori.station_position_m[index]
    moved_m = (
        truth.position_m - apriori_m + np.outer(truth.at("up_mm", epoch) / 1e3, up_east_north(apriori_m)[0])
    )
    geometry_s = np.sum(model.position_partial_s_per_m[ends[0]] * moved_m, axis=1)
    return np.asarray(
        geometry_s + 1e-12 * (truth.at("clock_ps", epoch) + (wet_mm + gradient_mm) * _PS_PER_MM)
    )
