"""The result of solving a session."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

import numpy as np

from estimation.arrays import Bools, Epochs, Floats, Ints, Texts
from estimation.findings import EOP, Finding
from estimation.session.decisions import Decision as Decision
from estimation.session.identifiers import Identifiers
from estimation.session.resolving.records import Corrections
from estimation.timeseries import Series

ALGORITHM_VERSION = 2
"""Raised whenever the same input would give another result, which makes stored solutions stale."""


@dataclass(frozen=True)
class StationResult:
    """A station that took part in the solution. Its series stand at the epochs of its scans."""

    name: str
    position_m: Floats
    apriori_position_m: Floats
    in_datum: bool
    n_observations: int
    n_used: int
    wrms_ps: float
    series: Mapping[str, Series]
    """`zwd_mm` (the total), `zhd_mm`, `pressure_hpa`, `temperature_c`, `north_gradient_mm` and
    `east_gradient_mm` (totals), and `clock_ps` (against the reference clock, less its polynomial and breaks).
    With stochastic coordinates also `up_mm`, `east_mm` and `north_mm`, about `position_m`."""
    noise: Mapping[str, float]
    """As used: `zwd_psd_cm2_per_day`, `clock_psd_cm2_per_day`, `gradient_psd_cm2_per_day`,
    `added_noise_mm`, `shared_noise_mm`, `shared_slant_noise_mm` and `fast_gradient_mm`."""
    cdp: str = ""
    """The monument's number. Like the DOMES number and the two-letter code, it is empty where not known."""
    domes: str = ""
    ivs_code: str = ""

    def __repr__(self) -> str:
        return f"<StationResult of {self.name}: {self.n_used:,} observations, WRMS {self.wrms_ps:.1f} ps>"


@dataclass(frozen=True)
class Parameter:
    """One constant of the solution."""

    kind: str
    """`x`, `y`, `z` (m); `ra`, `dec` (mas; `ra` is not scaled by cos δ); `xp`, `yp`, `dx`, `dy` (mas);
    `ut1` (UT1 − UTC, ms); and `xp_rate`, `yp_rate`, `ut1_rate` (per day)."""
    owner: str
    """The station or source; empty for Earth orientation."""
    apriori: float


@dataclass(frozen=True)
class Constants:
    """The estimated geodetic constants at `Solution.epoch`, with every other parameter reduced.

    (normal_matrix + constraint_matrix) · correction = normal_vector, and covariance is that sum's inverse.
    """

    parameters: tuple[Parameter, ...]
    correction: Floats
    covariance: Floats
    normal_matrix: Floats
    """Free of any datum and of any constraint on these parameters."""
    normal_vector: Floats
    constraint_matrix: Floats
    square_sum: float
    """The weighted square sum of observed minus computed that belongs to the reduced normal equations."""
    loading_vectors: Mapping[str, Floats] = field(default_factory=dict)
    """By model of non-tidal loading that was applied: what, added to `normal_vector`, takes it out again."""

    def __repr__(self) -> str:
        return f"<Constants: {len(self.parameters)} parameters>"

    def index(self, kind: str, owner: str = "") -> int | None:
        """Where a parameter stands, or None if it was fixed."""
        return next((i for i, p in enumerate(self.parameters) if (p.kind, p.owner) == (kind, owner)), None)


@dataclass(frozen=True)
class EarthOrientation:
    """Totals at `Solution.epoch`, as xp, yp (mas), UT1 − UTC (ms), dX, dY (mas). A fixed one has sigma 0."""

    value: Floats
    sigma: Floats
    rate_per_day: Floats
    rate_sigma_per_day: Floats
    series: Mapping[str, Series]
    """Corrections to the a priori values, for the stochastic ones: `xp_mas`, `ut1_ms` and so on."""
    correlation: Floats | None = None
    """(5, 5), of the values; zero for a fixed one. Results of release 1.0.0 have it only in `constants`."""
    tied_to_iers: bool = False
    """Whether the pole and UT1 are the IERS series' own, for want of a frame. The rest is estimated."""


@dataclass(frozen=True)
class Residuals:
    """One row per observation, in file order."""

    epoch: Epochs
    station: Texts
    """(n, 2)."""
    source: Texts
    scan: Ints
    elevation_deg: Floats
    """(n, 2)."""
    residual_ps: Floats
    """Observed minus modelled; NaN where it cannot be computed."""
    sigma_ps: Floats
    """Of the observation, with all added noise."""
    used: Bools
    reason: Texts

    def __repr__(self) -> str:
        return f"<Residuals of {len(self.used):,} observations>"


@dataclass(frozen=True)
class EstimatedBreak:
    station: str
    epoch: np.datetime64
    size_ns: float
    sigma_ns: float
    origin: Literal["file", "detected", "user"]


@dataclass(frozen=True)
class Solution:
    """A solved session. Units are in the fields' names; `tables(solution)` gives them as pandas tables."""

    session: str
    estimator: str
    settings: Mapping[str, object]
    """Every setting, as JSON values."""
    start: np.datetime64
    end: np.datetime64
    epoch: np.datetime64
    """The middle of the session, to which the constants refer."""
    stations: tuple[StationResult, ...]
    position_covariance_m2: Floats
    """(3 × stations, 3 × stations) in the order of `stations`; zero where coordinates were fixed."""
    constants: Constants
    eop: EarthOrientation
    """The best that we can give. `free_eop` is the one that goes with `constants` and the coordinates."""
    residuals: Residuals
    wrms_ps: float
    chi_square_per_dof: float
    reference_clock: str
    clock_breaks: tuple[EstimatedBreak, ...]
    external_bias_mm: Mapping[str, tuple[float, float]]
    """External minus VLBI wet delay and its sigma, by "station instrument"."""
    decisions: tuple[Decision, ...]
    poor_because: tuple[str, ...]
    """Why the solution should not be trusted; empty for a good one."""
    notices: tuple[str, ...]
    models: Mapping[str, str]
    references: tuple[str, ...]
    """Checksums of the reference files that it used."""
    timing_s: Mapping[str, float]
    findings: tuple[Finding, ...] = ()
    """The worst first."""
    session_code: str = ""
    """The IVS's, such as `C1401`; empty where it is not known."""
    free_eop: EarthOrientation | None = None
    """In the datum of the coordinates, with formal sigmas. In results of release 1.0.0, `eop` is that."""
    eop_predicted: bool = False
    """Whether the a priori Earth orientation was a prediction, and not yet observed."""
    identifiers: Identifiers = field(default_factory=Identifiers)
    corrections: Corrections | None = None
    """None in results of release 1.0.0."""

    def __repr__(self) -> str:
        fit = f"{self.n_used:,} of {self.n_observations:,} observations, WRMS {self.wrms_ps:.1f} ps"
        unreliable = f"; unreliable: {', '.join(self.unreliable)}" if self.unreliable else ""
        verdict = "; poor" if self.poor_because else unreliable
        return f"<Solution of {self.session} by {self.estimator}: {fit}{verdict}>"

    @cached_property
    def unreliable(self) -> dict[str, str]:
        """What must not be used, `eop` or a station's name, with the reason. Of a poor solution, all."""
        subjects = {EOP, *self.residuals.station.ravel().tolist()}
        errors = (f for f in reversed(self.findings) if f.severity == "error" and f.subject in subjects)
        spoilt = [EOP, *(station.name for station in self.stations)] if self.poor_because else []
        reasons = dict.fromkeys(spoilt, f"The solution is poor. {' '.join(self.poor_because)}")
        return dict(sorted((reasons | {finding.subject: finding.text for finding in errors}).items()))

    @property
    def n_observations(self) -> int:
        return len(self.residuals.used)

    @property
    def n_used(self) -> int:
        return int(self.residuals.used.sum())

    def station(self, name: str) -> StationResult:
        return {station.name: station for station in self.stations}[name]
