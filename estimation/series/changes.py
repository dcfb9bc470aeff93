"""What changed from one solution of a session to another, and by how much."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from estimation.epochs import iso_text
from estimation.geodesy.ellipsoid import up_east_north
from estimation.session.solution import EstimatedBreak, Solution, StationResult

_SAME_BREAK = np.timedelta64(15, "m")
"""Two estimates of one break lie a few scans apart at most."""
_EOP = (("x pole", "µas"), ("y pole", "µas"), ("UT1", "µs"), ("dX", "µas"), ("dY", "µas"))
_LONGEST_EOP_STEP_DAYS = 1.0
"""The old values are moved along their rates, which hold for a session's own day only."""
_NOT_APPLIED = ("missing", "off", "none")
_MOST_MODELS_NAMED = 3
"""Loading the catalogues changes two dozen models, which nobody reads as a list."""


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
    n_used: tuple[int, int] = (0, 0)
    wrms_ps: tuple[float | None, float | None] = (None, None)

    @property
    def distance_mm(self) -> float:
        return float(np.linalg.norm([self.up_mm, self.east_mm, self.north_mm]))


@dataclass(frozen=True)
class EopChange:
    """New minus old, and the new solution's sigma, in `unit`. A parameter that it held fixed has sigma 0."""

    name: str
    unit: str
    change: float
    sigma: float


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
    zwd_station: str = ""
    position_station: str = ""
    eop: tuple[EopChange, ...] = ()


def what_changed(old: Solution, new: Solution) -> Change:
    before = {station.name: station for station in old.stations}
    stations = tuple(_station_change(before[s.name], s) for s in new.stations if s.name in before)
    wettest = max(stations, key=lambda s: -1 if s.zwd_rms_mm is None else s.zwd_rms_mm, default=None)
    farthest = max(stations, key=lambda s: s.distance_mm, default=None)
    settings = changed_entries(old.settings, new.settings)
    return Change(
        wrms_ps=(float(old.wrms_ps), float(new.wrms_ps)),
        n_used=(old.n_used, new.n_used),
        zwd_rms_mm=wettest.zwd_rms_mm if wettest else None,
        position_mm=farthest.distance_mm if farthest else None,
        stations=stations,
        differences=(
            *(f"Setting {name}: {then} → {now}" for name, then, now in settings),
            *filter(None, [models_in_a_sentence(old.models, new.models)]),
            *(["Other reference data was used"] if set(old.references) != set(new.references) else []),
            *changed_editing(old, new),
        ),
        zwd_station=wettest.station if wettest else "",
        position_station=farthest.station if farthest else "",
        eop=tuple(_eop_changes(old, new)),
    )


def _station_change(old: StationResult, new: StationResult) -> StationChange:
    old_zwd, new_zwd = old.series["zwd_mm"], new.series["zwd_mm"]
    _, in_old, in_new = np.intersect1d(old_zwd.epoch, new_zwd.epoch, return_indices=True)
    zwd_mm = new_zwd.value[in_new] - old_zwd.value[in_old]
    up_mm, east_mm, north_mm = 1000 * up_east_north(old.position_m) @ (new.position_m - old.position_m)
    old_ps, new_ps = (float(each.wrms_ps) if np.isfinite(each.wrms_ps) else None for each in (old, new))
    return StationChange(
        station=new.name,
        zwd_mean_mm=float(zwd_mm.mean()) if zwd_mm.size else None,
        zwd_rms_mm=float(np.sqrt(np.mean(zwd_mm**2))) if zwd_mm.size else None,
        zwd_largest_mm=float(zwd_mm[np.abs(zwd_mm).argmax()]) if zwd_mm.size else None,
        up_mm=float(up_mm),
        east_mm=float(east_mm),
        north_mm=float(north_mm),
        n_used=(int(old.n_used), int(new.n_used)),
        wrms_ps=(old_ps, new_ps),
    )


def _eop_changes(old: Solution, new: Solution) -> Iterator[EopChange]:
    """At the new solution's epoch, which moves when observations at either end are dropped."""
    days = (new.epoch - old.epoch) / np.timedelta64(1, "D")
    if abs(days) > _LONGEST_EOP_STEP_DAYS:
        return
    changes = new.eop.value - old.eop.value - days * old.eop.rate_per_day
    for (name, unit), change, sigma in zip(_EOP, 1000 * changes, 1000 * new.eop.sigma, strict=True):
        if np.isfinite([change, sigma]).all():
            yield EopChange(name, unit, float(change), float(sigma))


def changed_entries(old: Mapping[str, object], new: Mapping[str, object]) -> list[tuple[str, object, object]]:
    """The name, the old value and the new one of each entry that differs."""
    return [
        (name, old.get(name, "none"), new.get(name, "none"))
        for name in sorted({*old, *new})
        if old.get(name) != new.get(name)
    ]


def models_in_a_sentence(old: Mapping[str, str], new: Mapping[str, str]) -> str:
    """Which models came, went or have another source; empty if all are the same."""
    groups: dict[str, list[str]] = {"now applied": [], "no longer applied": [], "from another source": []}
    for name, then, now in changed_entries(old, new):
        words = "Earth orientation" if name == "eop" else name.replace("_", " ")
        match then in _NOT_APPLIED, now in _NOT_APPLIED:
            case True, False:
                groups["now applied"].append(words)
            case False, True:
                groups["no longer applied"].append(words)
            case False, False:
                groups["from another source"].append(words)
    clauses = [
        f"{_some_of(names)} {'is' if len(names) == 1 else 'are'} {state}"
        for state, names in groups.items()
        if names
    ]
    return f"Of the models, {'; '.join(clauses)}" if clauses else ""


def _some_of(names: Sequence[str]) -> str:
    if len(names) > _MOST_MODELS_NAMED + 1:
        names = [*names[:_MOST_MODELS_NAMED], f"{len(names) - _MOST_MODELS_NAMED} more"]
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


def changed_editing(old: Solution, new: Solution) -> list[str]:
    """In words: the stations, clock breaks and observations that were treated otherwise, and the verdicts."""
    old_names, new_names = ({station.name for station in s.stations} for s in (old, new))
    texts = [f"{name} is now in the solution" for name in sorted(new_names - old_names)]
    texts += [f"{name} is no longer in the solution" for name in sorted(old_names - new_names)]
    if old.reference_clock != new.reference_clock:
        texts.append(f"Reference clock: {old.reference_clock} → {new.reference_clock}")
    texts += [f"Clock break added: {text}" for text in _breaks_only_in(new.clock_breaks, old.clock_breaks)]
    texts += [f"Clock break removed: {text}" for text in _breaks_only_in(old.clock_breaks, new.clock_breaks)]
    was_used, is_used = old.residuals.used, new.residuals.used
    if old.session == new.session and len(was_used) == len(is_used) and (was_used != is_used).any():
        rejected, restored = np.sum(was_used & ~is_used), np.sum(is_used & ~was_used)
        texts.append(f"Observations: {rejected} newly rejected, {restored} taken back")
    if bool(old.poor_because) != bool(new.poor_because):
        texts.append("Now marked poor" if new.poor_because else "No longer marked poor")
    texts += [f"Now unreliable: {name}" for name in new.unreliable if name not in old.unreliable]
    texts += [f"No longer unreliable: {name}" for name in old.unreliable if name not in new.unreliable]
    return texts


def _breaks_only_in(these: tuple[EstimatedBreak, ...], those: tuple[EstimatedBreak, ...]) -> list[str]:
    return [
        f"{this.station} at {iso_text(this.epoch)}"
        for this in these
        if not any(
            that.station == this.station and abs(that.epoch - this.epoch) <= _SAME_BREAK for that in those
        )
    ]
