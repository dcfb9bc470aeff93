"""Solve one session: model, resolve, screen, edit, estimate."""

import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

from estimation.delay.model import model_delays
from estimation.delay.records import ModelledDelays
from estimation.errors import InputError
from estimation.filters.estimators import ESTIMATORS
from estimation.filters.problem import Estimate
from estimation.formats.sessions.records import Session
from estimation.reference.library import ReferenceLibrary
from estimation.reference.station_numbers import with_station_numbers
from estimation.session.analysis import Analysis
from estimation.session.editing.passes import edit_with_constants, free_misplaced_sources
from estimation.session.edits import Edits, ExternalZwd, without_ignored_weather
from estimation.session.identifiers import Identifiers
from estimation.session.mounts import with_fitting_mounts
from estimation.session.network import fit_to_network
from estimation.session.parameters.loading import loading_factors
from estimation.session.parameters.model import Model, build_model
from estimation.session.resolving.stage import corrections_of, resolve_and_screen
from estimation.session.results import assemble
from estimation.session.settings import Settings
from estimation.session.solution import Solution
from estimation.session.tuning import tune
from estimation.session.verdict.axis_offsets import axis_offset_probes

Progress = Callable[[float, str], None]
MOST_NODES = 12_000
_MANY_STATIONS, _MANY_SOURCES = 50, 500


def solve(
    session: Session,
    settings: Settings | None = None,
    *,
    library: ReferenceLibrary | None = None,
    edits: Edits | None = None,
    external_zwd: Sequence[ExternalZwd] = (),
    progress: Progress | None = None,
) -> Solution:
    """Return the session's `Solution`: edited, tuned and estimated, with positions in m and delays in mm.

    `progress` is told the fraction done and the stage. An unsolvable session raises `InputError`.
    """
    settings = settings or Settings()
    ready = ready_to_estimate(
        session, settings, library=library, edits=edits, external_zwd=external_zwd, progress=progress
    )
    return ready.solved_by(settings.estimator, progress)


@dataclass(frozen=True)
class Ready:
    """A session that is modelled, edited and tuned, which is the same for every estimator."""

    analysis: Analysis
    timing_s: Mapping[str, float]

    def solved_by(self, estimator: str, progress: Progress | None = None) -> Solution:
        started = time.perf_counter()
        (progress or _silent)(0.8, "Estimating")
        settings = self.analysis.settings.model_copy(update={"estimator": estimator})
        analysis = replace(self.analysis, settings=settings)
        model = build_model(analysis, probes=[*loading_factors(analysis), *axis_offset_probes(analysis)])
        estimate = run_estimator(analysis, model)
        timing_s = {**self.timing_s, "estimate": self.timing_s["estimate"] + time.perf_counter() - started}
        return replace(
            assemble(analysis, model, estimate, timing_s),
            session_code=analysis.session.code,
            identifiers=Identifiers.of(analysis.session),
            corrections=corrections_of(analysis),
        )


def ready_to_estimate(
    session: Session,
    settings: Settings,
    *,
    library: ReferenceLibrary | None = None,
    edits: Edits | None = None,
    external_zwd: Sequence[ExternalZwd] = (),
    progress: Progress | None = None,
) -> Ready:
    """The stages of `solve` before the estimator."""
    report, started = progress or _silent, time.perf_counter()
    report(0.05, "Modelling the delays")
    session = without_ignored_weather(with_station_numbers(session, library), edits)
    delays = modelled(session, settings, library)
    modelling_done = time.perf_counter()
    report(0.15, "Editing")
    analysis = prepare(session, delays, settings, edits, external_zwd)
    return Ready(
        analysis, {"model": modelling_done - started, "estimate": time.perf_counter() - modelling_done}
    )


def _silent(_fraction: float, _stage: str) -> None:
    """Progress that nobody asked for."""


def modelled(session: Session, settings: Settings, library: ReferenceLibrary | None) -> ModelledDelays:
    return model_delays(session, library, settings.model_options)


def prepare(
    session: Session,
    delays: ModelledDelays,
    settings: Settings,
    edits: Edits | None = None,
    external_zwd: Sequence[ExternalZwd] = (),
) -> Analysis:
    """Everything before the estimator, and the same whichever it is."""
    analysis = resolve_and_screen(session, delays, settings, edits or Edits(), external_zwd)
    analysis = with_fitting_mounts(analysis)
    if len(session.stations) > _MANY_STATIONS or len(session.sources) > _MANY_SOURCES:
        build_model(fit_to_network(analysis))  # Refuses too many parameters now, and not after the editing.
    if settings.editing != "auto":
        return tune(fit_to_network(free_misplaced_sources(analysis)))
    analysis, constants = edit_with_constants(analysis)
    return tune(fit_to_network(analysis), constants)


def run_estimator(analysis: Analysis, model: Model) -> Estimate:
    estimator, problem = ESTIMATORS[analysis.settings.estimator], model.problem
    if not estimator.is_filter:
        n_nodes = sum(function.n_nodes(problem.epochs) for function in model.functions)
        if n_nodes > MOST_NODES:
            raise InputError(f"These intervals give {n_nodes:,} nodes; the limit is {MOST_NODES:,}.")
    elif analysis.settings.adaptive_factor:
        from estimation.filters.kalman.adaptive import adapted  # SciPy's special functions load slowly.

        problem = adapted(problem)
    return estimator.run(problem, model.functions)
