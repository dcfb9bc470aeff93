"""A session as it stands at some stage of its analysis. Each stage takes one and returns another."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal, Self

import numpy as np

from estimation.arrays import Bools, Epochs, Floats, Ints, Texts
from estimation.delay.records import ModelledDelays
from estimation.epochs import days_since
from estimation.findings import Finding, Severity
from estimation.formats.sessions.records import Session
from estimation.session.decisions import Decision, DecisionKind
from estimation.session.edits import Edits, ExternalZwd
from estimation.session.noise import Noise
from estimation.session.settings import Settings

SIGNS = np.array([-1.0, 1.0])
"""How something at station 1, and at station 2, enters a delay."""


@dataclass(frozen=True)
class Break:
    station: int
    epoch: np.datetime64
    origin: Literal["file", "detected", "user"]


@dataclass(frozen=True)
class Analysis:
    """Arrays have one row per observation, in file order. Stations and sources are indices."""

    session: Session
    delays: ModelledDelays
    settings: Settings
    edits: Edits
    external_zwd: tuple[ExternalZwd, ...]
    value_m: Floats
    """Observed minus computed; NaN where it is not known."""
    sigma_m: Floats
    """As the correlator gave it."""
    reason: Texts
    """Why an observation is left out; empty for one that is used."""
    noise: Noise
    reference_clock: int
    screened: Bools
    """The observations that the file, the cut-off and the user let through to the editing."""
    breaks: tuple[Break, ...] = ()
    misplaced_sources: frozenset[int] = frozenset()
    ambiguities_m: frozenset[float] = frozenset()
    """The spacings by which observations were repaired."""
    cable_factors: Mapping[str, float] = field(default_factory=dict)
    """By station, as the user or the editing decided: 1 applied, 0 not applied, −1 with the opposite sign."""
    likeliest_noise: Noise | None = None
    """As tuned, before the turbulence factor. Another tuning starts from it."""
    tail_variance_m2: Floats | None = None
    """What heavy tails add to each variance. It depends on the residual, so it is in no reported sigma."""
    source_sigma_factor: Floats | None = None
    """By source, on the sigma with which it is held to the catalogue."""
    decisions: tuple[Decision, ...] = ()
    notices: tuple[str, ...] = ()
    findings: tuple[Finding, ...] = ()

    @cached_property
    def used(self) -> Bools:
        return np.asarray(self.reason == "")

    @property
    def pairs(self) -> Ints:
        return self.session.observations.station

    @cached_property
    def names(self) -> list[str]:
        return [station.name for station in self.session.stations]

    @cached_property
    def stations(self) -> Ints:
        """Those that take part."""
        return np.flatnonzero(self.count_by_station(self.used))

    @cached_property
    def baseline(self) -> Ints:
        """A number for each pair of stations, whatever their order."""
        return np.asarray(self.pairs.min(axis=1) * len(self.names) + self.pairs.max(axis=1))

    @cached_property
    def origin(self) -> np.datetime64:
        """The midnight before the session, from which `time` counts."""
        return np.datetime64(self.session.observations.epoch[self.used].min().astype("datetime64[D]"), "ns")

    @cached_property
    def time(self) -> Floats:
        """In days. Observations before the first used one or after the last take its time."""
        time = self.days(self.session.observations.epoch)
        return np.clip(time, time[self.used].min(), time[self.used].max())

    @cached_property
    def middle(self) -> float:
        return float(self.days(self.delays.apriori.epoch))

    @cached_property
    def own_variance_m2(self) -> Floats:
        return self.noise.own_variance_m2(self.sigma_m, self.pairs)

    @cached_property
    def shared_variance_m2(self) -> Floats:
        return self.noise.shared_variance_m2(self.delays.wet_mapping, self.pairs)

    @cached_property
    def noise_m(self) -> Floats:
        """The sigma of each observation, own and shared noise together."""
        return np.sqrt(self.own_variance_m2 + self.shared_variance_m2 @ np.ones(2))

    def days(self, epoch: Epochs | np.datetime64) -> Floats:
        return days_since(self.origin, epoch)

    def side(self, station: int) -> Floats:
        """−1 where the station is station 1, +1 where it is station 2, and else 0."""
        return np.asarray((self.pairs == station) @ SIGNS)

    def involving(self, station: int) -> Bools:
        return np.equal(self.pairs[:, 0], station) | np.equal(self.pairs[:, 1], station)

    def count_by_station(self, rows: Bools) -> Ints:
        return np.bincount(self.pairs[rows].ravel(), minlength=len(self.names))

    def baseline_name(self, baseline: int) -> str:
        return "–".join(self.names[station] for station in divmod(baseline, len(self.names)))

    def rejecting(self, rows: Bools, reason: str) -> Self:
        """Observations that are out already keep their first reason."""
        return replace(self, reason=np.where(rows & self.used, reason, self.reason)) if rows.any() else self

    def deciding(self, subject: str, text: str, kind: DecisionKind = "other") -> Self:
        return replace(self, decisions=(*self.decisions, Decision(subject, text, kind)))

    def noting(self, *notices: str) -> Self:
        return replace(self, notices=(*self.notices, *notices))

    def finding(self, severity: Severity, subject: str, text: str) -> Self:
        return replace(self, findings=(*self.findings, Finding(severity, subject, text)))
