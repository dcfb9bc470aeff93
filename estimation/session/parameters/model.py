"""An analysis as an estimation problem, with a label for every process and constant."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array, hstack, vstack

from estimation.arrays import Floats, Ints
from estimation.errors import InputError
from estimation.filters.kalman.diagnosis import Diagnosis
from estimation.filters.least_squares import PiecewiseLinear
from estimation.filters.problem import Estimate, Problem
from estimation.filters.processes import RandomWalk
from estimation.session.analysis import SIGNS, Analysis
from estimation.session.datum import datum_candidates, datum_constraints
from estimation.session.parameters import clocks, external, geometry, troposphere, turbulence
from estimation.session.parameters.external import ExtraRows
from estimation.session.parameters.group import ConstantGroup, Group, Label, ProcessGroup, station_columns
from estimation.session.parameters.kinds import EOP_KINDS, Kind

MOST_PROCESSES = 1500
MOST_CONSTANTS = 6000
_BIAS_SIGMA_M = 1.0
_CLOSURE = 2e-6
"""Partials by positions and orientation close around a triangle only this well, since the Earth turns while
the wavefront crosses it. To ignore that in their walks moves a result by under 0.001 mm."""
_LOOSER = 100
"""On the initial sigma of a walk that takes in its constant, which it must not constrain."""


@dataclass(frozen=True)
class Model:
    """The problem's first rows are the session's observations. Pins and external wet delays follow."""

    problem: Problem
    processes: list[Label]
    functions: list[PiecewiseLinear]
    constants: list[Label]
    constant_sigma: Floats
    """A priori. With the datum, they make the problem's constraints."""
    first_solution: dict[Label, float]
    """The clock polynomials and breaks that were taken off the values."""
    held_zwd_m: Floats

    @cached_property
    def process_index(self) -> dict[Label, int]:
        return {label: index for index, label in enumerate(self.processes)}

    @cached_property
    def constant_index(self) -> dict[Label, int]:
        return {label: index for index, label in enumerate(self.constants)}

    def processes_of(self, kind: Kind) -> Ints:
        return np.flatnonzero([label.kind == kind for label in self.processes])

    def constants_of(self, kind: Kind) -> Ints:
        return np.flatnonzero([label.kind == kind for label in self.constants])

    def break_size_m(self, estimate: Estimate | Diagnosis, label: Label) -> tuple[float, float]:
        """With its sigma, which is zero where the clocks are fixed at the first solution."""
        index = self.constant_index.get(label)
        if index is None:
            return self.first_solution[label], 0.0
        return self.first_solution[label] + float(estimate.constant[index]), float(
            estimate.covariance[index, index] ** 0.5
        )


def parameter_groups(analysis: Analysis, held_m: Floats, *, reference_walk: bool) -> list[Group]:
    """All but the clock polynomials, for whole sessions and for real time alike."""
    return [
        *clocks.walks(analysis, with_reference=reference_walk),
        *clocks.baseline_offsets(analysis),
        *troposphere.wet_delays(analysis, held_m),
        *troposphere.gradients(analysis),
        *turbulence.fast_gradients(analysis),
        *troposphere.mapping_errors(analysis),
        *geometry.coordinates(analysis),
        *geometry.sources(analysis),
        *geometry.earth_orientation(analysis),
    ]


def build_model(
    analysis: Analysis,
    *,
    downweight_m2: Floats | float = 0.0,
    reference_walk: bool = False,
    probes: Sequence[ConstantGroup] = (),
    with_polynomials: bool = True,
) -> Model:
    """The options are the editing's.

    `downweight_m2` is added to the observations' variances, `reference_walk` lets the reference clock
    wander like the others, and `probes` are further constants. A caller that takes the clock polynomials off
    the values itself can do without them.
    """
    held_m, none = external.held_wet_delays_m(analysis), csr_array((len(analysis.used), 0))
    polynomials = clocks.polynomials(analysis) if with_polynomials else ConstantGroup([], none, 1.0)
    value_m = np.nan_to_num(analysis.value_m) - (np.nan_to_num(held_m) * analysis.delays.wet_mapping) @ SIGNS
    variance = analysis.own_variance_m2 + downweight_m2
    if analysis.tail_variance_m2 is not None:
        variance += analysis.tail_variance_m2
    first = clocks.first_solution(polynomials, value_m, analysis.used / (variance + 1.0))
    groups = [
        *([polynomials] if analysis.settings.clocks != "fixed" else []),
        *parameter_groups(analysis, held_m, reference_walk=reference_walk),
        *probes,
    ]
    varying = [group for group in groups if isinstance(group, ProcessGroup)]
    constant = [group for group in groups if isinstance(group, ConstantGroup)]
    extra = [*_pins(analysis, varying), *external.weighted_rows(analysis)]
    biases = list(dict.fromkeys(rows.bias for rows in extra if rows.bias))
    constant.append(ConstantGroup(biases, csr_array((len(value_m), len(biases))), _BIAS_SIGMA_M))

    processes = [label for group in varying for label in group.labels]
    constants = [label for group in constant for label in group.labels]
    _check_size(len(processes), len(constants))
    sigma = np.concatenate([np.broadcast_to(group.sigma, len(group.labels)) for group in constant])
    shared_sigma_m = np.sqrt(analysis.shared_variance_m2 + _roughness_m2(analysis, varying))
    sharing = analysis.stations if shared_sigma_m.any() else analysis.stations[:0]
    shared = station_columns(analysis, sharing, shared_sigma_m)
    n_extra = sum(len(rows.time) for rows in extra)
    problem = Problem(
        time=np.concatenate([analysis.time, *(rows.time for rows in extra)]),
        value=np.concatenate([value_m - polynomials.partials @ first, *(rows.value for rows in extra)]),
        variance=np.concatenate([variance, *(rows.variance for rows in extra)]),
        used=np.concatenate([analysis.used, np.ones(n_extra, dtype=bool)]),
        processes=tuple(process for group in varying for process in group.processes),
        state_design=_design(
            varying, processes, [rows.process for rows in extra for _ in rows.time], len(value_m)
        ),
        constant_design=_design(
            constant, constants, [rows.bias for rows in extra for _ in rows.time], len(value_m)
        ),
        constraints=np.diag(sigma**-2) + datum_constraints(analysis, constants, datum_candidates(analysis)),
        shared_design=vstack([shared, csr_array((n_extra, len(sharing)))], format="csr"),
        ends=analysis.pairs,
        closure=_CLOSURE,
    )
    functions = [function for group in varying for function in group.functions]
    taken_off = dict(zip(polynomials.labels, first.tolist(), strict=True))
    return _with_whole_orientation(Model(problem, processes, functions, constants, sigma, taken_off, held_m))


def _with_whole_orientation(model: Model) -> Model:
    """Each walk of Earth orientation takes in its constant, so that an estimator gives the sum's sigma.

    The two are far less certain than their sum. The pin then ties the constant to the walk.
    """
    walks = [index for index, label in enumerate(model.processes) if label.kind in EOP_KINDS]
    if not walks:
        return model
    problem, processes, functions = model.problem, list(model.problem.processes), list(model.functions)
    taken_in = np.zeros((len(processes), len(model.constants)))
    for index in walks:
        walk = processes[index]
        assert isinstance(walk, RandomWalk)
        taken_in[index, model.constant_index[model.processes[index]]] = 1
        processes[index] = replace(walk, initial_sigma=_LOOSER * walk.initial_sigma)
        functions[index] = replace(functions[index], absolute_sigma=_LOOSER * walk.initial_sigma)
    design = problem.constant_design - problem.state_design @ csr_array(taken_in)
    problem = replace(problem, processes=tuple(processes), constant_design=design)
    return replace(model, problem=problem, functions=functions)


def _roughness_m2(analysis: Analysis, groups: Sequence[ProcessGroup]) -> Floats:
    """(observations, 2): to least squares, what a station's functions cannot follow is shared noise."""
    variance = np.zeros(analysis.pairs.shape)
    for group in () if analysis.settings.is_filter else groups:
        if not group.pin_sigma:
            entries = group.partials.tocoo()
            station = np.array([analysis.names.index(label.owner) for label in group.labels])[entries.col]
            roughness = np.array([function.roughness for function in group.functions])[entries.col]
            end = (analysis.pairs[entries.row, 1] == station).astype(np.intp)
            variance[entries.row, end] += entries.data**2 * roughness
    return variance


def _pins(analysis: Analysis, groups: Sequence[ProcessGroup]) -> list[ExtraRows]:
    middle = analysis.time[[np.abs(analysis.time - analysis.middle).argmin()]]
    return [
        ExtraRows(label, middle, np.zeros(1), np.array([group.pin_sigma**2]))
        for group in groups
        if group.pin_sigma
        for label in group.labels
    ]


def _design(
    groups: Sequence[ConstantGroup | ProcessGroup],
    labels: list[Label],
    extra: Sequence[Label | None],
    n_rows: int,
) -> csr_array:
    """The groups side by side, and below them a row for each extra observation, with a 1 at its label."""
    observed = hstack([csr_array((n_rows, 0)), *(group.partials for group in groups)], format="csr")
    column = {label: index for index, label in enumerate(labels)}
    places = np.array(
        [(row, column[label]) for row, label in enumerate(extra) if label], dtype=np.intp
    ).reshape(-1, 2)
    direct = csr_array((np.ones(len(places)), (places[:, 0], places[:, 1])), shape=(len(extra), len(labels)))
    return vstack([observed, direct], format="csr") if extra else observed


def _check_size(n_processes: int, n_constants: int) -> None:
    for count, limit, what in [
        (n_processes, MOST_PROCESSES, "stochastic"),
        (n_constants, MOST_CONSTANTS, "constant"),
    ]:
        if count > limit:
            raise InputError(f"These settings give {count:,} {what} parameters; the limit is {limit:,}.")
