"""What a solution of a simulated survey should give."""

import numpy as np

from estimation.arrays import Floats
from estimation.formats.table.writer import csv_text, decimal_cells
from estimation.gravity.earth import place_of
from estimation.gravity.refinement import in_degrees
from estimation.gravity.results import Profile
from estimation.gravity.simulation.simulator import Simulation

_STEP_M = 50


def profile_error(simulation: Simulation, profile: Profile) -> Floats:
    """(bins, 3): the profile less the truth, in mGal and arcseconds."""
    return profile.quantities - simulation.truth(profile.place * [np.pi / 180, np.pi / 180, 1])


def truth_files(simulation: Simulation) -> dict[str, str]:
    """In the columns of a solution's files. Every run has the same trajectory, timed from its start."""
    motion, road = simulation.motion, place_of(simulation.world.road_m[::_STEP_M])
    profile = np.column_stack(
        [np.arange(len(road)) * _STEP_M / 1000, in_degrees(road), simulation.truth(road)]
    )
    time_s = np.arange(motion.duration_s)
    angles_deg = np.degrees(motion.angles_rad(time_s))
    angles_deg[:, 2] %= 360
    trajectory = np.column_stack(
        [time_s, in_degrees(place_of(motion.origin_m + motion.shift_m(time_s))), angles_deg]
    )
    place = ["latitude_deg", "longitude_deg", "height_m"]
    tables = {
        "profile.csv": (["distance_km", *place, "disturbance_mgal", "xi_arcsec", "eta_arcsec"], profile),
        "trajectory.csv": (["elapsed_s", *place, "roll_deg", "pitch_deg", "heading_deg"], trajectory),
    }
    files = {
        name: csv_text(header, (decimal_cells(row, 9) for row in rows))
        for name, (header, rows) in tables.items()
    }
    return files | {"scenario.json": simulation.scenario.model_dump_json(indent=2) + "\n"}
