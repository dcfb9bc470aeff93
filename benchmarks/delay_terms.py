"""Whether real delays hold the terms that Calc cannot check: a factor on each, from all sessions of 2019."""

from collections import defaultdict
from pathlib import Path

import numpy as np
from scipy.linalg import block_diag
from scipy.sparse import csr_array

from benchmarks.common import show
from estimation.arrays import Floats
from estimation.filters.kalman.forward import ForwardPass
from estimation.formats.sessions.reading import read_session
from estimation.geodesy.ellipsoid import up_east_north
from estimation.reference.library import ReferenceLibrary
from estimation.session.parameters.group import ConstantGroup, Label
from estimation.session.parameters.kinds import AXES, Kind
from estimation.session.parameters.model import build_model
from estimation.session.settings import Settings
from estimation.session.solve import modelled, prepare
from estimation.units import SPEED_OF_LIGHT_M_PER_S
from harness.data import real_data

_MODELS = (
    *("ocean_loading", "subdaily_eop", "libration", "apriori_gradients", "harmonic_loading"),
    *("thermal_deformation", "gravitational_deformation"),
)
_WITHOUT = {model: Settings(models_off=(model,)) for model in _MODELS}
_WITHOUT["gpt3 less niell"] = Settings(mapping_function="niell")
_TERMS = [Label(Kind.MODEL_FACTOR, term) for term in _WITHOUT]
_SCATTER_M = np.array([0.005, 0.0015, 0.0015])
"""Of a station from session to session: up, east and north."""
_OFFSET_M = {True: 0.01, False: 1.0}
"""Of its mean position from the a priori, by whether the frame has it."""


def _session(path: Path, library: ReferenceLibrary) -> tuple[dict[Label, float], Floats, Floats]:
    """The a priori sigmas of the factors and mean positions, and the session's normal equations for them."""
    session, settings = read_session(path), Settings()
    delays = modelled(session, settings, library)
    analysis = prepare(session, delays, settings)
    terms_s = [delays.delay_s - modelled(session, other, library).delay_s for other in _WITHOUT.values()]
    partials = csr_array(np.nan_to_num(np.column_stack(terms_s)) * SPEED_OF_LIGHT_M_PER_S)
    model = build_model(analysis, probes=[ConstantGroup(_TERMS, partials, 100.0)])

    sigmas = dict.fromkeys(_TERMS, 100.0) | {
        Label(axis, analysis.names[station]): _OFFSET_M[bool(delays.apriori.station_trusted[station])]
        for station in analysis.stations
        for axis in AXES
    }
    kept = np.array([label in sigmas for label in model.constants])
    normal = ForwardPass(model.problem, keep=False).normal.reduced(kept, model.constant_sigma)
    order = np.searchsorted(np.flatnonzero(kept), [model.constant_index[label] for label in sigmas])
    matrix, vector = normal.matrix[np.ix_(order, order)], normal.vector[order]

    axes = up_east_north(delays.apriori.station_position_m[analysis.stations])
    scatter = block_diag(np.zeros((len(_TERMS),) * 2), *(axes.mT * _SCATTER_M**2 @ axes))
    loosened = np.linalg.inv(np.eye(len(order)) + matrix @ scatter)
    return sigmas, loosened @ matrix, loosened @ vector


def run() -> dict[str, float]:
    library = ReferenceLibrary.from_folder(real_data() / "reference")
    sessions = [_session(path, library) for path in sorted((real_data() / "ngs-2019").iterdir())]
    sigma: dict[Label, float] = defaultdict(float)
    for sigmas, _, _ in sessions:
        sigma |= {label: max(value, sigma[label]) for label, value in sigmas.items()}
    labels = list(sigma)
    matrix, vector = np.diag(np.array(list(sigma.values())) ** -2), np.zeros(len(labels))
    for sigmas, own_matrix, own_vector in sessions:
        places = [labels.index(label) for label in sigmas]
        matrix[np.ix_(places, places)] += own_matrix
        vector[places] += own_vector
    covariance, figures = np.linalg.inv(matrix), {}
    for place, term in enumerate(_WITHOUT):
        figures[f"{term}: factor"] = 1 + covariance[place] @ vector
        figures[f"{term}: its sigma"] = covariance[place, place] ** 0.5
    return figures


if __name__ == "__main__":
    show(run())
