"""Process and observation noise by restricted maximum likelihood.

The smoother gives every disturbance a score and an information. At the likelihood's maximum, a variance's
squared scores sum to its informations (Koopman 1993), so their ratio is the factor by which to change it.
Each station's value is drawn towards the session's, and that towards the settings', so that values which the
data say little about stay sensible.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from estimation.arrays import Bools, Floats, Ints
from estimation.filters.dynamics import dynamics_of
from estimation.filters.estimators import KALMAN
from estimation.filters.kalman.diagnosis import Diagnosis, diagnose
from estimation.filters.processes import Constant
from estimation.session.analysis import Analysis
from estimation.session.editing.constants import Constants, may_be_held
from estimation.session.heavy_tails import source_sigma_factors, tail_variance_m2
from estimation.session.noise import M2_PER_CM2, Noise, held_by_settings
from estimation.session.parameters.kinds import Kind
from estimation.session.parameters.model import Model, build_model
from estimation.session.settings import Settings

SETTLED = 1.0
"""A step below this many standard errors ends the tuning."""

_SETTLED_AFTER_EDITING = 2.0
"""In its place, where only the fast gradients are new. What is left after such a step is a third of it."""
_FAR_FROM_SETTLED = 6.0
"""After a step of more standard errors than this, the constants are estimated again."""
_TURBULENT = {"shared_slant_variance": 1.0, "fast_gradient_days": 0.5}
"""What the turbulence factor raises, and by which power of it. The likelihood heeds errors from scan to scan,
and misses the few that last for hours at low elevations, which are the ones that move a station. Freer
gradients than these repeat a little better, but predict withheld scans worse."""
_LEFT_BY_FAST_GRADIENTS = {"zwd_psd": 0.92, "gradient_psd": 0.4, "shared_slant_variance": 0.8}
"""The share of each variance that is usually left once they are estimated."""
_MOST_PASSES = 10
_AMPLE_ROWS = 10_000
"""More observations would tell the noise more finely than any solution needs, so they buy no more passes."""
_OVER_RELAXATION = 0.7
_EXTRA_STEP = (-0.7, 0.25)
"""Limits to the over-relaxation. A variance that is far too small gets about the right step without it."""
_LARGEST_STEP = np.log(30)
_CEILING = {"zwd_psd": 400 * M2_PER_CM2, "gradient_psd": 2 * M2_PER_CM2}
"""Beyond any weather, so that a fault cannot hide in the troposphere."""
_SESSION_PULL = 2.0
_STATION_PULL = {
    "zwd_psd": 2.0,
    "clock_psd": 0.5,
    "gradient_psd": 3.0,
    "fast_gradient_days": 6.0,
    "added_variance": 2.0,
    "shared_variance": 2.0,
    "shared_slant_variance": 3.0,
}
"""In degrees of freedom: about 2 over the variance of the logarithm between stations."""


@dataclass(frozen=True)
class _Evidence:
    """For one kind of variance, by station."""

    squares: Floats
    redundancy: Floats
    """The degrees of freedom that the variance accounts for, and what `squares` should come to."""


def tune(analysis: Analysis, constants: Constants | None = None) -> Analysis:
    """Tune what the settings leave open, from the present noise and any constants of the editing."""
    settings, stated = analysis.settings, Noise.from_settings(analysis.settings, analysis.names)
    present = analysis.likeliest_noise or analysis.noise
    analysis = replace(analysis, likeliest_noise=None, tail_variance_m2=None, source_sigma_factor=None)
    if settings.noise_tuning == "off":
        return replace(analysis, noise=stated)
    held, by_station = held_by_settings(settings, analysis.names), settings.noise_tuning == "station"
    start = _with_fast_gradients(present, stated) if by_station else stated
    from_editing = start is not present and start is not stated
    noise = Noise(
        **{name: np.where(rows, vars(stated)[name], vars(start)[name]) for name, rows in held.items()}
    )
    light = replace(analysis, settings=light_settings(settings))
    if constants and not constants.outlast_editing(light):
        constants = None
    for _ in range(_MOST_PASSES):
        light = replace(light, noise=noise)
        model, diagnosis, constants = _diagnosed(light, constants)
        noise, change = retuned(light, model, diagnosis, held, by_station=by_station)
        if change > _FAR_FROM_SETTLED:
            constants = None
        if change < (_SETTLED_AFTER_EDITING if from_editing else SETTLED):
            break
    if not settings.refined_noise:
        return replace(analysis, noise=noise)
    if settings.heavy_tails:
        analysis = replace(
            analysis,
            tail_variance_m2=tail_variance_m2(light, diagnosis),
            source_sigma_factor=source_sigma_factors(light, model, diagnosis),
        )
    raised = {
        name: vars(noise)[name] * np.where(held[name], 1, settings.turbulence_factor**power)
        for name, power in _TURBULENT.items()
    }
    return replace(analysis, noise=replace(noise, **raised), likeliest_noise=noise)


def _diagnosed(analysis: Analysis, constants: Constants | None) -> tuple[Model, Diagnosis, Constants | None]:
    """A pass. A large session's holds the constants, at an earlier pass's values if those are given."""
    if constants is None:
        model = build_model(analysis)
        if not may_be_held(model):
            return model, diagnose(model.problem), None
        constants = Constants.of(analysis, model)
    # The editing's constants have taken up the cables and baselines that it mended last, and know nothing of
    # the rows that it took back.
    own = constants.analysis
    as_then = replace(analysis.rejecting(~own.used, "unknown to the constants"), value_m=own.value_m)
    return *constants.held_in(as_then, reference_walk=False), constants


def _with_fast_gradients(noise: Noise, stated: Noise) -> Noise:
    """A noise that was tuned without them, as it will about be with them. That saves a pass."""
    if noise.fast_gradient_days.any() or not stated.fast_gradient_days.any():
        return noise
    left = {name: vars(noise)[name] * share for name, share in _LEFT_BY_FAST_GRADIENTS.items()}
    return replace(noise, fast_gradient_days=stated.fast_gradient_days, **left)


def light_settings(settings: Settings) -> Settings:
    """Without the random walks that are too small to matter to editing and tuning, but cost the most."""
    groups = ["sources", "pole", "ut1", "nutation", "baseline_clocks"]
    if settings.coordinate_psd_cm2_per_day < 1:
        groups.append("coordinates")
    constant = {group: "constant" for group in groups if getattr(settings, group) == "stochastic"}
    return settings.model_copy(update={"estimator": KALMAN.name, **constant})


def retuned(
    analysis: Analysis, model: Model, diagnosis: Diagnosis, held: Mapping[str, Bools], *, by_station: bool
) -> tuple[Noise, float]:
    """One step, and its largest part in standard errors."""
    evidence = _evidence(analysis, model, diagnosis)
    usual = Noise.from_settings(analysis.settings, analysis.names)
    free = {name: (part.redundancy > 0) & ~held.get(name, np.False_) for name, part in evidence.items()}
    # The common scale converges in one plain step. Only the rest is slow enough to be over-relaxed.
    squares, redundancy = (
        _SESSION_PULL + sum(getattr(part, field)[free[name]].sum() for name, part in evidence.items())
        for field in ("squares", "redundancy")
    )
    common = np.log(squares / redundancy)
    changes, largest = {}, 0.0
    for name, part in evidence.items():
        if not free[name].any():
            continue
        variance, rows = vars(analysis.noise)[name].copy(), free[name]
        level = np.log(variance[rows] / vars(usual)[name][rows])
        chosen = _Evidence(part.squares[rows], part.redundancy[rows])
        step = (
            _station_steps(chosen, level, _STATION_PULL[name]) if by_station else _session_step(chosen, level)
        )
        step = np.clip(
            step + np.clip(_OVER_RELAXATION * (step - common), *_EXTRA_STEP), -_LARGEST_STEP, _LARGEST_STEP
        )
        step = np.minimum(step, np.log(_CEILING.get(name, np.inf) / variance[rows]))
        variance[rows] *= np.exp(step)
        changes[name] = variance
        largest = max(largest, float(np.max(np.abs(step) * np.sqrt(chosen.redundancy / 4))))
    return replace(analysis.noise, **changes), largest * min(1, _AMPLE_ROWS / analysis.used.sum()) ** 0.5


def _step(squares: Floats, redundancy: Floats, pull: float, offset: Floats) -> Floats:
    """In the logarithm, for a variance that stands `offset` above the mean of a prior of `pull` degrees."""
    return np.asarray(
        (redundancy * np.log(squares / redundancy + 1e-3) - pull * offset) / (redundancy + pull)
    )


def _session_step(evidence: _Evidence, level: Floats) -> Floats:
    pooled = evidence.squares.sum(keepdims=True), evidence.redundancy.sum(keepdims=True)
    return np.broadcast_to(_step(*pooled, _SESSION_PULL, level), level.shape)


def _station_steps(evidence: _Evidence, level: Floats, pull: float) -> Floats:
    wanted = level + _step(evidence.squares, evidence.redundancy, 0.0, level)
    weight = pull * evidence.redundancy / (evidence.redundancy + pull)
    session_level = weight @ wanted / (weight.sum() + _SESSION_PULL)
    return _step(evidence.squares, evidence.redundancy, pull, level - session_level)


def _evidence(analysis: Analysis, model: Model, diagnosis: Diagnosis) -> dict[str, _Evidence]:
    n_rows, n_stations, noise = len(analysis.used), len(analysis.names), analysis.noise
    step_variance = dynamics_of(model.problem.processes, model.problem.epochs).variance

    def summed(station: Ints, variance: Floats, score: Floats, information: Floats) -> _Evidence:
        terms = (variance * score**2, variance * information)
        sums = [np.bincount(np.broadcast_to(station, t.shape).ravel(), t.ravel(), n_stations) for t in terms]
        return _Evidence(*np.array(sums, dtype=float))

    def of_processes(psd: str) -> _Evidence:
        processes = [
            i
            for i, label in enumerate(model.processes)
            if label.kind.psd == psd and not isinstance(model.problem.processes[i], Constant)
        ]
        station = np.array([analysis.names.index(model.processes[i].owner) for i in processes], dtype=np.intp)
        return summed(
            station,
            step_variance[1:, processes],
            diagnosis.steps.score[1:, processes],
            diagnosis.steps.information[1:, processes],
        )

    rows = diagnosis.rows.score[:n_rows, None], diagnosis.rows.information[:n_rows, None]
    evidence = {kind.psd: of_processes(kind.psd) for kind in Kind if kind.psd}
    evidence["added_variance"] = summed(analysis.pairs, noise.added_variance[analysis.pairs] / 2, *rows)
    if diagnosis.shared.score.size:
        used = analysis.used
        share = np.zeros((len(model.problem.epochs), n_stations))
        share[model.problem.epoch_index[:n_rows][used, None], analysis.pairs[used]] = noise.shared_variance[
            analysis.pairs[used]
        ] / np.maximum(analysis.shared_variance_m2[used], 1e-30)
        share, tests = share[:, analysis.stations], (diagnosis.shared.score, diagnosis.shared.information)
        evidence["shared_variance"] = summed(analysis.stations, share, *tests)
        evidence["shared_slant_variance"] = summed(analysis.stations, 1 - share, *tests)
    return evidence
