"""Coordinates under their final datum, and the totals of all geodetic constants."""

from dataclasses import dataclass, field
from enum import Enum, auto

import numpy as np

from estimation.arrays import Floats, Ints
from estimation.filters.problem import Estimate
from estimation.session.analysis import Analysis
from estimation.session.datum import datum_candidates, fewest_datum_stations, misfit_station
from estimation.session.geodetic_equations import Adjustment, GeodeticEquations
from estimation.session.header_datum import header_is_current, tied_to_iers
from estimation.session.parameters.group import Label
from estimation.session.parameters.kinds import AXES, EOP_KINDS, EOP_RATES, SOURCE_AXES
from estimation.session.parameters.model import Model
from estimation.session.solution import Constants, Parameter
from estimation.units import RAD_PER_MAS


class Basis(Enum):
    """What gives the network its place and its orientation."""

    FRAME = auto()
    HEADER = auto()
    """The header's positions: they are up to date, or the settings leave no other choice."""
    IERS = auto()
    """The IERS series gives the orientation, and the header's heights the origin."""


@dataclass(frozen=True)
class Frame:
    adjustment: Adjustment
    basis: Basis
    datum: Ints
    misfits: dict[int, str] = field(default_factory=dict)
    """Why stations were left out of the datum."""
    height_doubt_m: Floats | float = 0.0
    """By station taking part: how far an origin from the header may move its height."""

    @property
    def constants(self) -> Constants:
        adjustment, equations = self.adjustment, self.adjustment.equations
        apriori, normal = _apriori_values(equations.analysis), equations.normal
        return Constants(
            tuple(Parameter(label.kind.value, label.owner, apriori[label]) for label in equations.labels),
            adjustment.correction,
            adjustment.root @ adjustment.root.T,
            normal.matrix,
            normal.vector,
            adjustment.constraints,
            normal.square_sum,
        )


def realise_frame(analysis: Analysis, model: Model, estimate: Estimate) -> Frame:
    """Apply the datum, less the stations that do not fit it. Processes and residuals do not depend on it."""
    equations, datum = GeodeticEquations.of(analysis, model, estimate), datum_candidates(analysis)
    in_frame = analysis.delays.apriori.station_in_frame
    if analysis.settings.coordinates == "fixed":
        basis = Basis.FRAME if in_frame[analysis.stations].all() else Basis.HEADER
        return Frame(equations.solve(equations.constraints()), basis, datum)
    if in_frame[datum].sum() >= fewest_datum_stations(analysis):
        return _without_net_motion(equations, datum, Basis.FRAME)
    frame = _without_net_motion(equations, datum, Basis.HEADER)
    chosen = np.isin(np.array(analysis.names)[datum], analysis.settings.datum_stations).all()
    if chosen or header_is_current(frame.adjustment):
        return frame
    adjustment, gives_origin, doubt_m = tied_to_iers(equations)
    return Frame(adjustment, Basis.IERS, analysis.stations[gives_origin], height_doubt_m=doubt_m)


def _without_net_motion(equations: GeodeticEquations, datum: Ints, basis: Basis) -> Frame:
    analysis = equations.analysis
    misfits: dict[int, str] = {}
    while True:
        adjustment, member = equations.solve(equations.constraints(datum)), np.isin(analysis.stations, datum)
        misfit = misfit_station(
            analysis, datum, adjustment.shift_m[member], adjustment.position_sigma_m[member]
        )
        if misfit is None:
            return Frame(adjustment, basis, datum, misfits)
        datum = datum[datum != misfit[0]]
        misfits[misfit[0]] = misfit[1]


def _apriori_values(analysis: Analysis) -> dict[Label, float]:
    apriori, sources = analysis.delays.apriori, [source.name for source in analysis.session.sources]
    return {
        Label(kind, owner): value
        for owners, kinds, table in [
            (analysis.names, AXES, apriori.station_position_m),
            (sources, SOURCE_AXES, apriori.source_position_rad / RAD_PER_MAS),
            ([""], EOP_KINDS, apriori.eop[None]),
            ([""], tuple(EOP_RATES.values()), apriori.eop_rate_per_day[None, : len(EOP_RATES)]),
        ]
        for owner, row in zip(owners, table.tolist(), strict=True)
        for kind, value in zip(kinds, row, strict=True)
    }
