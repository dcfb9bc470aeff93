"""The demonstration project's frames: one from its sessions, and a long record with an earthquake."""

from dataclasses import replace

import numpy as np

from estimation.epochs import to_datetime
from estimation.filters.estimators import KALMAN
from estimation.formats.catalogues.loading import loading_table
from estimation.frames.settings import FrameSettings
from estimation.frames.simulation import Network, coordinates_csv, simulate
from estimation.geodesy.ellipsoid import up_east_north
from vlbihub.demo.material import Demo
from vlbihub.frames.computing import request_frame
from vlbihub.frames.sources import import_coordinates
from vlbihub.loading.store import import_loading

_LONG_RECORD = Network(
    10, 600, 12, (6, 9), walk_scale=0.1, seasonal_walk=0.7, annual_mm=2, shift_mm=8, earthquake_year=7
)
_UNRECORDED_REPAIR_M = 0.06


def demonstrate(demo: Demo) -> None:
    project, simulated = demo.project, simulate(_LONG_RECORD)
    # Nobody is told of this one, so that the frame has a break to suggest.
    lift_m = _UNRECORDED_REPAIR_M * up_east_north(simulated.origin_m[2])[0]
    sessions = [
        replace(
            each,
            position_m=each.position_m
            + np.outer(each.station == simulated.names[2], lift_m * (number > 200)),
        )
        for number, each in enumerate(simulated.sessions)
    ]
    file, _ = import_coordinates(
        project, coordinates_csv(sessions).encode(), "simulated-long-record.csv", demo.author
    )
    table = loading_table(simulated.loading[:5]).encode()
    import_loading(project, table, "simulated-loading.csv", demo.author, in_delay_model=False)
    for each in simulated.breaks:
        facts = {"kind": each.kind, "comment": "Simulated, 3 m", "created_by": demo.author}
        project.station_breaks.get_or_create(
            station=each.station, epoch=to_datetime(each.epoch), defaults=facts
        )

    for name, estimator, settings in (
        ("Long record, strictly linear", "", FrameSettings(noise_scale=0)),
        ("Long record", "", FrameSettings(seasonal="annual", noise_model="window")),
        ("From the simulated sessions", KALMAN.name, FrameSettings()),
    ):
        recipe = {"estimator": estimator, "settings": settings.model_dump(mode="json")}
        frame, _ = project.frames.get_or_create(name=name, created_by=demo.author, defaults=recipe)
        frame.files.set([] if estimator else [file])
        request_frame(frame, demo.author, batch=True)
