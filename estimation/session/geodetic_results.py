"""Coordinates and Earth orientation: their normal equations, the final datum, and their totals."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from estimation.arrays import Floats, Ints
from estimation.epochs import after_days
from estimation.filters.problem import Estimate
from estimation.session.analysis import Analysis
from estimation.session.datum import datum_candidates, datum_constraints, misfit_station
from estimation.session.parameters.group import Label
from estimation.session.parameters.kinds import AXES, EOP_KINDS, EOP_RATES, SOURCE_AXES, Kind
from estimation.session.parameters.model import Model
from estimation.session.solution import Constants, EarthOrientation, Parameter
from estimation.timeseries import Series
from estimation.units import RAD_PER_MAS


@dataclass(frozen=True)
class Frame:
    constants: Constants
    datum: Ints
    shift_m: Floats
    """(stations taking part, 3), from the a priori positions."""
    covariance_m2: Floats
    notices: tuple[str, ...]


def realise_frame(analysis: Analysis, model: Model, estimate: Estimate) -> Frame:
    """Apply the datum, less the stations that do not fit it. Processes and residuals do not depend on it."""
    kept = np.array([label.kind.geodetic for label in model.constants], dtype=bool)
    labels = [label for label, keep in zip(model.constants, kept, strict=True) if keep]
    normal = estimate.normal.reduced(kept, model.constant_sigma)
    coordinates = [Label(axis, analysis.names[station]) for station in analysis.stations for axis in AXES]
    selector = np.array([[label == wanted for label in labels] for wanted in coordinates], dtype=float)
    datum, notices = datum_candidates(analysis), []
    while True:
        constraints = np.diag(model.constant_sigma[kept] ** -2) + datum_constraints(analysis, labels, datum)
        correction, root = normal.solve(constraints)
        shift_m, position_root = (selector @ correction).reshape(-1, 3), selector @ root
        sigma_m = np.linalg.norm(position_root.reshape(len(shift_m), -1), axis=1)
        member = np.isin(analysis.stations, datum)
        misfit = misfit_station(analysis, datum, shift_m[member], sigma_m[member])
        if misfit is None:
            break
        datum = datum[datum != misfit[0]]
        notices.append(f"{analysis.names[misfit[0]]} is left out of the datum: {misfit[1]}.")
    apriori = _apriori_values(analysis)
    parameters = tuple(Parameter(label.kind.value, label.owner, apriori[label]) for label in labels)
    constants = Constants(
        parameters, correction, root @ root.T, normal.matrix, normal.vector, constraints, normal.square_sum
    )
    return Frame(constants, datum, shift_m, position_root @ position_root.T, tuple(notices))


def earth_orientation(
    analysis: Analysis, model: Model, estimate: Estimate, constants: Constants
) -> EarthOrientation:
    def corrections(kinds: Sequence[Kind | None]) -> Floats:
        places = [constants.index(kind) if kind else None for kind in kinds]
        return np.array(
            [
                (0, 0) if i is None else (constants.correction[i], constants.covariance[i, i] ** 0.5)
                for i in places
            ]
        ).T

    offset, sigma = corrections(EOP_KINDS)
    rate, rate_sigma = corrections([EOP_RATES.get(kind) for kind in EOP_KINDS])
    epochs = after_days(analysis.origin, model.problem.epochs)
    series = {
        kind.series: Series(
            epochs,
            offset[i] + estimate.state[:, process],
            np.hypot(sigma[i], estimate.state_sigma[:, process]),
        )
        for i, kind in enumerate(EOP_KINDS)
        if (process := model.process_index.get(Label(kind))) is not None
    }
    apriori = analysis.delays.apriori
    return EarthOrientation(apriori.eop + offset, sigma, apriori.eop_rate_per_day + rate, rate_sigma, series)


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
