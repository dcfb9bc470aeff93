"""What changed from one solution of a session to another, and by how much."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from estimation.epochs import iso_text
from estimation.geodesy.ellipsoid import up_east_north
from estimation.session.solution import EstimatedBreak, Solution, StationResult

_SAME_BREAK = np.timedelta64(15, "m")


@dataclass(frozen=True)
class StationChange:
    """New minus old. Wet delays are compared at the epochs that both have, and are None without any."""

    station: str
    zwd_mean_mm: float | None
    zwd_rms_mm: float | None
    zwd_largest_mm: float | None
    up_mm: float
    east_mm: float
    north_mm: float


@dataclass(frozen=True)
class Change:
    """Holds JSON values only. Pairs are old, then new."""

    wrms_ps: tuple[float, float]
    n_used: tuple[int, int]
    zwd_rms_mm: float | None
    """Of the station where it is largest, as is the next."""
    position_mm: float | None
    stations: tuple[StationChange, ...]
    differences: tuple[str, ...]
    """What was done otherwise, in words: settings, models, stations, clock breaks and rejections."""


def what_changed(old: Solution, new: Solution) -> Change:
    before = {station.name: station for station in old.stations}
    stations = tuple(_station_change(before[s.name], s) for s in new.stations if s.name in before)
    return Change(
        wrms_ps=(float(old.wrms_ps), float(new.wrms_ps)),
        n_used=(old.n_used, new.n_used),
        zwd_rms_mm=max((s.zwd_rms_mm for s in stations if s.zwd_rms_mm is not None), default=None),
        position_mm=max(
            (float(np.linalg.norm([s.up_mm, s.east_mm, s.north_mm])) for s in stations), default=None
        ),
        stations=stations,
        differences=(
            *_changed_entries("Setting", old.settings, new.settings),
            *_changed_entries("Model", old.models, new.models),
            *_changed_data(old, new),
        ),
    )


def _station_change(old: StationResult, new: StationResult) -> StationChange:
    old_zwd, new_zwd = old.series["zwd_mm"], new.series["zwd_mm"]
    _, in_old, in_new = np.intersect1d(old_zwd.epoch, new_zwd.epoch, return_indices=True)
    zwd_mm = new_zwd.value[in_new] - old_zwd.value[in_old]
    up_mm, east_mm, north_mm = 1000 * up_east_north(old.position_m) @ (new.position_m - old.position_m)
    return StationChange(
        station=new.name,
        zwd_mean_mm=float(zwd_mm.mean()) if zwd_mm.size else None,
        zwd_rms_mm=float(np.sqrt(np.mean(zwd_mm**2))) if zwd_mm.size else None,
        zwd_largest_mm=float(zwd_mm[np.abs(zwd_mm).argmax()]) if zwd_mm.size else None,
        up_mm=float(up_mm),
        east_mm=float(east_mm),
        north_mm=float(north_mm),
    )


def _changed_entries(noun: str, old: Mapping[str, object], new: Mapping[str, object]) -> list[str]:
    return [
        f"{noun} {key}: {old.get(key, 'none')} → {new.get(key, 'none')}"
        for key in sorted({*old, *new})
        if old.get(key) != new.get(key)
    ]


def _changed_data(old: Solution, new: Solution) -> list[str]:
    old_names, new_names = ({station.name for station in s.stations} for s in (old, new))
    texts = [f"{name} is now in the solution" for name in sorted(new_names - old_names)]
    texts += [f"{name} is no longer in the solution" for name in sorted(old_names - new_names)]
    if set(old.references) != set(new.references):
        texts.append("Other reference data was used")
    if old.reference_clock != new.reference_clock:
        texts.append(f"Reference clock: {old.reference_clock} → {new.reference_clock}")
    texts += [f"Clock break added: {text}" for text in _breaks_only_in(new.clock_breaks, old.clock_breaks)]
    texts += [f"Clock break removed: {text}" for text in _breaks_only_in(old.clock_breaks, new.clock_breaks)]
    was_used, is_used = old.residuals.used, new.residuals.used
    if len(was_used) == len(is_used) and (was_used != is_used).any():
        rejected, restored = np.sum(was_used & ~is_used), np.sum(is_used & ~was_used)
        texts.append(f"Observations: {rejected} newly rejected, {restored} taken back")
    if bool(old.poor_because) != bool(new.poor_because):
        texts.append("Now marked poor" if new.poor_because else "No longer marked poor")
    return texts


def _breaks_only_in(these: tuple[EstimatedBreak, ...], those: tuple[EstimatedBreak, ...]) -> list[str]:
    return [
        f"{this.station} at {iso_text(this.epoch)}"
        for this in these
        if not any(
            that.station == this.station and abs(that.epoch - this.epoch) <= _SAME_BREAK for that in those
        )
    ]
