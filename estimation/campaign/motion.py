"""Sub-daily station motion: how much of a model that is switched off the filter finds; Soja (2016), 7.2."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from estimation.arrays import Epochs, Floats
from estimation.campaign.options import MotionOptions
from estimation.delay.model import displacement_series_m
from estimation.errors import InputError
from estimation.filters.estimators import KALMAN
from estimation.formats.sessions.records import Session, Station
from estimation.geodesy.ellipsoid import up_east_north
from estimation.reference.library import ReferenceLibrary
from estimation.session.edits import Edits, ExternalZwd
from estimation.session.parameters.kinds import LOCAL_AXES
from estimation.session.settings import Settings
from estimation.session.solution import Solution, StationResult
from estimation.session.solve import solve

_REFERENCE_PSD_CM2_PER_DAY = 0.1
_FEWEST_DATUM_STATIONS = 3
_SMALLEST_SIGNAL_MM = 1e-3


@dataclass(frozen=True)
class StationMotion:
    """Arrays are (epochs, 3): up, east and north."""

    name: str
    epoch: Epochs
    recovered_mm: Floats
    """The solution without the model, minus the solution with it."""
    model_mm: Floats

    @property
    def model_rms_mm(self) -> Floats:
        return np.asarray(np.sqrt(np.mean(self.model_mm**2, axis=0)))

    @property
    def difference_rms_mm(self) -> Floats:
        return np.asarray(np.sqrt(np.mean((self.recovered_mm - self.model_mm) ** 2, axis=0)))


@dataclass(frozen=True)
class Motion:
    session: str
    stations: tuple[StationMotion, ...]
    datum: tuple[str, ...]
    notices: tuple[str, ...]


def share_recovered(stations: Sequence[StationMotion]) -> Floats:
    """Up, east and north, in per cent: 1 − mean RMS of the difference / mean RMS of the model."""
    signal_mm = np.mean([station.model_rms_mm for station in stations], axis=0)
    left_mm = np.mean([station.difference_rms_mm for station in stations], axis=0)
    return np.asarray(100 * (1 - left_mm / np.where(signal_mm > _SMALLEST_SIGNAL_MM, signal_mm, np.nan)))


def check_stations(chosen: Sequence[str], present: Sequence[str]) -> None:
    if not chosen:
        raise InputError(f"Choose the stations that are to move, from {', '.join(present)}.")
    if absent := sorted(set(chosen) - set(present)):
        raise InputError(f"The session has no {', '.join(absent)}; it has {', '.join(present)}.")
    if len(set(present) - set(chosen)) < _FEWEST_DATUM_STATIONS:
        raise InputError("Three stations must stay still, to hold the datum.")


def recover_motion(
    session: Session,
    settings: Settings,
    options: MotionOptions,
    *,
    library: ReferenceLibrary | None = None,
    edits: Edits | None = None,
    external_zwd: Sequence[ExternalZwd] = (),
    progress: Callable[[float, str], None] = lambda fraction, text: None,
) -> Motion:
    """Solves the session twice in one datum, by the Kalman filter and with our own delay model (eq. 7.1)."""
    chosen = options.stations
    check_stations(chosen, [station.name for station in session.stations])

    def solved(psd: float, datum: Sequence[str], models_off: Sequence[str]) -> Solution:
        changes = {
            "estimator": KALMAN.name,
            "delay_model": "own",
            "models_off": (
                *models_off,
                *(off for off in settings.models_off if off.split(":")[0] != options.model),
            ),
            "coordinate_psd_by_station": settings.coordinate_psd_by_station | dict.fromkeys(chosen, psd),
            "datum_stations": tuple(name for name in datum if name not in chosen),
        }
        changed = settings.model_copy(update=changes)
        return solve(session, changed, library=library, edits=edits, external_zwd=external_zwd)

    progress(0.05, "Solving with the model")
    usual = solved(_REFERENCE_PSD_CM2_PER_DAY, settings.datum_stations, ())
    if spoilt := [name for name in chosen if name in usual.unreliable]:
        raise InputError(f"{spoilt[0]} is unreliable in this session. {usual.unreliable[spoilt[0]]}")
    reference = {each.name: each for each in usual.stations}
    datum = tuple(name for name, station in reference.items() if station.in_datum)
    progress(0.5, "Solving without the model")
    free = solved(options.psd_cm2_per_day, datum, [f"{options.model}:{name}" for name in chosen])
    stations = tuple(
        _compared(station, reference[station.name], options.model, library)
        for station in free.stations
        if station.name in chosen and station.name in reference
    )
    if not stations:
        raise InputError("None of the chosen stations has usable observations.")
    notices = [
        f"{name} has no usable observations." for name in chosen if name not in {s.name for s in stations}
    ]
    notices += [f"The model has no data for {each.name}." for each in stations if not each.model_mm.any()]
    return Motion(session.name, stations, datum, tuple(notices))


def _compared(
    free: StationResult, reference: StationResult, model: str, library: ReferenceLibrary | None
) -> StationMotion:
    epoch = free.series["up_mm"].epoch
    shift_mm = 1000 * up_east_north(free.position_m) @ (free.position_m - reference.position_m)
    recovered_mm = np.tile(shift_mm, (len(epoch), 1))
    for i, axis in enumerate(LOCAL_AXES):
        moving, still = free.series[f"{axis}_mm"], reference.series[f"{axis}_mm"]
        recovered_mm[:, i] += moving.value - np.interp(
            epoch.astype(float), still.epoch.astype(float), still.value
        )
    model_mm = 1000 * displacement_series_m(
        model, Station(free.name, free.apriori_position_m), epoch, library
    )
    return StationMotion(free.name, epoch, recovered_mm, model_mm)
