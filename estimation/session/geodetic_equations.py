"""The normal equations of coordinates, sources and Earth orientation, to be solved under several datums."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from estimation.arrays import Floats, Ints
from estimation.filters.problem import Estimate, NormalEquations
from estimation.session.analysis import Analysis
from estimation.session.datum import datum_constraints
from estimation.session.parameters.group import Label
from estimation.session.parameters.kinds import AXES, EOP_KINDS
from estimation.session.parameters.model import Model


@dataclass(frozen=True)
class GeodeticEquations:
    """Every other parameter is reduced."""

    analysis: Analysis
    labels: list[Label]
    normal: NormalEquations
    sigma: Floats
    """A priori."""

    @classmethod
    def of(cls, analysis: Analysis, model: Model, estimate: Estimate) -> Self:
        kept = np.array([label.kind.geodetic for label in model.constants], dtype=bool)
        labels = [label for label in model.constants if label.kind.geodetic]
        return cls(
            analysis, labels, estimate.normal.reduced(kept, model.constant_sigma), model.constant_sigma[kept]
        )

    def selector(self, wanted: list[Label]) -> Floats:
        """(wanted, labels): picks those constants, and gives zero for one that is fixed."""
        column = {label: index for index, label in enumerate(self.labels)}
        selector = np.zeros((len(wanted), len(self.labels)))
        for row, label in enumerate(wanted):
            if label in column:
                selector[row, column[label]] = 1
        return selector

    @cached_property
    def positions(self) -> Floats:
        """The selector of X, Y and Z of each station that takes part."""
        names = self.analysis.names
        return self.selector([Label(axis, names[i]) for i in self.analysis.stations for axis in AXES])

    @cached_property
    def eop(self) -> Floats:
        return self.selector([Label(kind) for kind in EOP_KINDS])

    def constraints(self, datum: Ints | None = None) -> Floats:
        """The a priori sigmas and the celestial datum, and no net motion of any `datum` stations."""
        stations = self.analysis.stations[:0] if datum is None else datum
        return np.diag(self.sigma**-2) + datum_constraints(self.analysis, self.labels, stations)

    def of_positions(self, selector: Floats, constraints: Floats) -> NormalEquations:
        """Of the selected constants alone, in their order. The rest are reduced under `constraints`."""
        normal, order = self.normal, selector.argmax(axis=1)
        kept = np.asarray(selector.any(axis=0))
        whole = NormalEquations(normal.matrix + constraints, normal.vector, normal.square_sum)
        reduced, rank = whole.reduced(kept, np.full(len(kept), np.inf)), order.argsort().argsort()
        return NormalEquations(reduced.matrix[np.ix_(rank, rank)], reduced.vector[rank], reduced.square_sum)

    def solve(self, constraints: Floats) -> "Adjustment":
        return Adjustment(self, constraints, *self.normal.solve(constraints))


@dataclass(frozen=True)
class Adjustment:
    """One solution of the equations."""

    equations: GeodeticEquations
    constraints: Floats
    correction: Floats
    root: Floats
    """G of the covariance G · Gᵀ."""

    @cached_property
    def shift_m(self) -> Floats:
        """(stations taking part, 3), from the a priori positions."""
        return (self.equations.positions @ self.correction).reshape(-1, 3)

    @cached_property
    def position_covariance_m2(self) -> Floats:
        root = self.equations.positions @ self.root
        return np.asarray(root @ root.T)

    @cached_property
    def position_sigma_m(self) -> Floats:
        """(stations taking part,): of the length of each shift."""
        return np.asarray(np.sqrt(self.position_covariance_m2.diagonal().reshape(-1, 3).sum(axis=1)))
