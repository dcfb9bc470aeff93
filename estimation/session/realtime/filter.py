"""A filter that takes one scan at a time, and can be saved and resumed."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from estimation import codec
from estimation.arrays import Bools, Floats, Ints, Texts
from estimation.epochs import days_since, iso_text
from estimation.errors import InputError
from estimation.filters.dynamics import dynamics_of
from estimation.filters.kalman.online import OnlineFilter
from estimation.formats.sessions.records import Session
from estimation.reference.library import ReferenceLibrary
from estimation.session.analysis import SIGNS
from estimation.session.parameters.clocks import TREND
from estimation.session.parameters.group import Label
from estimation.session.parameters.kinds import Kind
from estimation.session.realtime import first_release, model
from estimation.session.realtime.gate import UNTUNED_MARGIN, Gated, gate
from estimation.session.realtime.model import Parameter, Scan
from estimation.session.realtime.settings import applied
from estimation.session.resolving.stage import resolved_session
from estimation.session.settings import Settings
from estimation.session.solve import modelled
from estimation.units import PS_PER_M

_SCANS_FOR_A_BREAK = 3
"""In a row at one station, all off by the same amount."""
_SCANS_FOR_A_RESTART = 8
"""In a row at one station, off by any amounts."""


@dataclass(frozen=True)
class ScanResult:
    """What is known after a scan. The mappings give a value and its sigma for each station that took part."""

    epoch: np.datetime64
    source: str
    zwd_mm: Mapping[str, tuple[float, float]]
    clock_ps: Mapping[str, tuple[float, float]]
    """Against the reference clock, less the offset at first sight and the breaks since."""
    station: Texts
    """(observations, 2), in the order in which they came, as are the next three."""
    residual_ps: Floats
    used: Bools
    reason: Texts
    breaks_ns: Mapping[str, float]
    """The clock breaks that this scan confirmed."""


@dataclass
class _State:
    stations: tuple[str, ...]
    settings: Settings
    moments: Floats
    """[covariance | state]"""
    clock_offset_m: Floats
    """Taken off the observations, so that the states stay small. NaN for a station not yet seen."""
    epoch: np.datetime64 | None = None
    reference: int = 0
    misfits_m: dict[str, list[tuple[float, float]]] = field(default_factory=dict)
    """By station, the offsets and sigmas of its latest run of misfitting scans."""
    parameters: tuple[Parameter, ...] = ()
    """In the order in which the scans brought them. The rates of the clocks' trends follow in `moments`."""


class RealTimeFilter:
    """Feed it with `for scan in live.scans(session): result = live.update(scan)`.

    It uses the settings' noise as stated, and holds the sources at their a priori positions. `settings` has
    what it runs with, and `notices` where that departs from the preset. It refuses any setting that it cannot
    obey with an `InputError`.
    """

    def __init__(
        self,
        stations: Sequence[str],
        settings: Settings | None = None,
        *,
        library: ReferenceLibrary | None = None,
    ) -> None:
        if len(set(stations)) != len(stations) or len(stations) < 2:
            raise InputError("A real-time filter needs two or more stations, each named once.")
        settings = settings or Settings()
        if settings.reference_clock not in ("", *stations):
            raise InputError(
                f"The setting reference_clock={settings.reference_clock} names no station of this filter."
            )
        self.settings, self.notices = applied(settings)
        self._library = library
        self._state = _State(tuple(stations), self.settings, np.zeros((0, 1)), np.full(len(stations), np.nan))
        self._column: dict[Label, int] = {}
        self._placed: tuple[tuple[Parameter, ...], Ints] = (), np.empty(0, np.intp)

    @classmethod
    def from_bytes(cls, data: bytes, *, library: ReferenceLibrary | None = None) -> Self:
        """The filter as `to_bytes` left it, in this or an earlier release."""
        state = codec.from_bytes(_State, data)
        if len(state.moments) and not state.parameters:
            state.settings = applied(first_release.settings_in_effect(state.settings)).settings
            state.parameters = first_release.parameters(state.stations, state.settings)
            if state.settings.reference_clock not in state.stations:
                state.settings = state.settings.model_copy(update={"reference_clock": ""})
        # Its settings were accepted once, and stay so whatever the presets have become.
        resumed = cls(state.stations, library=library)
        resumed._state, resumed.settings, resumed.notices = state, state.settings, ()
        resumed._column = {each.label: index for index, each in enumerate(state.parameters)}
        return resumed

    def __repr__(self) -> str:
        reached = (
            "before its first scan" if self._state.epoch is None else f"at {iso_text(self._state.epoch)}"
        )
        return f"<RealTimeFilter of {len(self._state.stations)} stations, {reached}>"

    def to_bytes(self) -> bytes:
        """The whole state, for `from_bytes`."""
        return codec.to_bytes(self._state)

    def scans(self, session: Session) -> list[Scan]:
        """Model a session, be it of one scan or of a whole day, into what `update` takes."""
        state = self._state
        delays = modelled(session, self.settings, self._library)
        session = resolved_session(session, delays, self.settings)
        return model.linearised(state.stations, self.settings, session, delays)

    def update(self, scan: Scan) -> ScanResult:
        """Take in a scan, and return wet delays (mm), clocks and residuals (ps) as they are then known."""
        self._predict(scan.epoch)
        scan = self._in_own_columns(scan)
        usable = scan.reason == ""
        self._meet_clocks(scan, usable)
        rows = np.flatnonzero(usable & np.isfinite(self._innovation_m(scan)))
        gated = self._gate(scan, rows)
        breaks_ns = self._follow_misfits(gated)
        rows = rows[(self._gate(scan, rows) if breaks_ns else gated).accepted]
        for station in np.unique(scan.pairs[rows]):
            self._state.misfits_m.pop(self._state.stations[station], None)
        OnlineFilter(self._state.moments).update(
            scan.design[rows], self._value_m(scan)[rows], scan.variance_m2[rows], scan.shared_m[rows]
        )
        return self._result(scan, np.isin(np.arange(len(usable)), rows), breaks_ns)

    @property
    def _limit(self) -> float:
        return UNTUNED_MARGIN * self.settings.outlier_limit

    def _predict(self, epoch: np.datetime64) -> None:
        state = self._state
        if state.epoch is not None:
            if epoch < state.epoch:
                raise InputError(
                    f"The scan at {iso_text(epoch)} comes too late: the filter is at {iso_text(state.epoch)}."
                )
            time = np.array([0.0, days_since(state.epoch, epoch)])
            dynamics_of([each.process for each in state.parameters], time).predict(1, state.moments)
        state.epoch = epoch

    def _in_own_columns(self, scan: Scan) -> Scan:
        # The scans of a session share their parameters, which are so looked up only once.
        if scan.parameters is not self._placed[0]:
            if new := [each for each in scan.parameters if each.label not in self._column]:
                self._take_in(new)
            self._placed = scan.parameters, np.array([self._column[each.label] for each in scan.parameters])
        design = np.zeros((len(scan.design), len(self._state.moments)))
        design[:, self._placed[1]] = scan.design
        return replace(scan, design=design)

    def _take_in(self, new: Sequence[Parameter]) -> None:
        """A parameter starts when a scan first depends on it."""
        state, n_old = self._state, len(self._state.parameters)
        state.parameters = (*state.parameters, *new)
        self._column = {each.label: index for index, each in enumerate(state.parameters)}
        dynamics = dynamics_of([each.process for each in state.parameters], np.zeros(1))
        moments, old = np.zeros((dynamics.size, dynamics.size + 1)), np.arange(len(state.moments))
        dynamics.predict(0, moments)
        old[n_old:] += len(new)
        moments[np.ix_(old, np.append(old, -1))] = state.moments
        state.moments = moments

    def _value_m(self, scan: Scan) -> Floats:
        return np.asarray(scan.value_m - self._state.clock_offset_m[scan.pairs] @ SIGNS)

    def _innovation_m(self, scan: Scan) -> Floats:
        return self._value_m(scan) - scan.design @ self._state.moments[:, -1]

    def _meet_clocks(self, scan: Scan, usable: Bools) -> None:
        """Take each new station's clock offset from a baseline to a known one."""
        state, pairs = self._state, scan.pairs[usable]
        if len(pairs) and np.isnan(state.clock_offset_m).all():
            wanted = state.settings.reference_clock
            state.reference = state.stations.index(wanted) if wanted else int(pairs[0, 0])
            state.clock_offset_m[pairs[0, 0]] = 0.0
        while (links := np.flatnonzero(np.isnan(state.clock_offset_m[pairs]).sum(axis=1) == 1)).size:
            pair = pairs[links[0]]
            new = int(np.isnan(state.clock_offset_m[pair]).argmax())
            state.clock_offset_m[pair[new]] = 0.0
            state.clock_offset_m[pair[new]] = SIGNS[new] * self._innovation_m(scan)[usable][links[0]]

    def _gate(self, scan: Scan, rows: Ints) -> Gated:
        found = OnlineFilter(self._state.moments).innovations(
            scan.design[rows], self._value_m(scan)[rows], scan.variance_m2[rows], scan.shared_m[rows]
        )
        return gate(found.value, found.covariance, scan.pairs[rows], self._limit)

    def _follow_misfits(self, gated: Gated) -> dict[str, float]:
        """Declare a break at a station that misfits scan after scan. The reference clock is no exception."""
        state = self._state
        for station, misfit in gated.offsets_m.items():
            state.misfits_m.setdefault(state.stations[station], []).append(misfit)
        for station in sorted(
            gated.offsets_m, key=lambda s: (-len(state.misfits_m[state.stations[s]]), s == state.reference)
        ):
            name = state.stations[station]
            offsets_m, sigmas_m = np.array(state.misfits_m[name][-_SCANS_FOR_A_BREAK:]).T
            steady = len(offsets_m) == _SCANS_FOR_A_BREAK and np.ptp(offsets_m) < self._limit * sigmas_m.max()
            if steady or len(state.misfits_m[name]) >= _SCANS_FOR_A_RESTART:
                size_m = float(np.average(offsets_m, weights=sigmas_m**-2) if steady else offsets_m[-1])
                state.clock_offset_m[station] += size_m
                trends = [label for label in self._column if label.kind is Kind.CLOCK_TREND]
                trend = Label(Kind.CLOCK_TREND, name)
                level, rate = self._column[trend], len(self._column) + trends.index(trend)
                state.moments[level, level] += TREND.initial_sigma**2
                state.moments[rate, rate] += 0.0 if steady else TREND.initial_rate_sigma**2
                return {name: size_m * PS_PER_M / 1000}
        return {}

    def _result(self, scan: Scan, used: Bools, breaks_ns: dict[str, float]) -> ScanResult:
        state = self._state

        def unit(station: int, *kinds: Kind) -> Floats:
            """Picks the sum of those of the station's states that the settings let it have."""
            labels, weights = (
                (Label(kind, state.stations[station]) for kind in kinds),
                np.zeros(len(state.moments)),
            )
            weights[[self._column[label] for label in labels if label in self._column]] = 1
            return weights

        def estimate(weights: Floats, scale: float) -> tuple[float, float]:
            variance = max(float(weights @ state.moments[:, :-1] @ weights), 0.0)
            return float(weights @ state.moments[:, -1]) * scale, variance**0.5 * scale

        def clock(station: int) -> Floats:
            return unit(station, Kind.CLOCK, Kind.CLOCK_TREND)

        reference = clock(state.reference)
        present, residual_m = np.unique(scan.pairs[used]).tolist(), self._innovation_m(scan)
        unfit = np.where(np.isnan(residual_m), "no baseline to a known clock yet", "far from the prediction")
        return ScanResult(
            scan.epoch,
            scan.source,
            zwd_mm={state.stations[s]: estimate(unit(s, Kind.ZWD), 1000) for s in present},
            clock_ps={state.stations[s]: estimate(clock(s) - reference, PS_PER_M) for s in present},
            station=np.array(state.stations)[scan.pairs],
            residual_ps=residual_m * PS_PER_M,
            used=used,
            reason=np.where(used | (scan.reason != ""), scan.reason, unfit),
            breaks_ns=breaks_ns,
        )
