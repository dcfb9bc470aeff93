"""The 37 sessions of 2019 as a campaign: its variants side by side, and a global solution."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict

import numpy as np

from benchmarks.common import show
from estimation import ReferenceLibrary, read_session, solve
from estimation.arrays import Floats
from estimation.campaign.variants import DEFAULT_VARIANT, STANDARD_VARIANTS
from estimation.series.repeatability import gain, side_by_side
from estimation.series.snapshots import Snapshot
from estimation.series.station_noise import STARTING_SETTINGS, characterise_stations
from harness.data import real_data
from harness.global_frame import COMPONENTS, FEWEST_SESSIONS, against_apriori, global_solution, named

_REFERENCE = "KF, global noise"


def repeatabilities(snapshots: Mapping[str, Sequence[Snapshot]]) -> dict[str, float]:
    results = dict(zip(snapshots, side_by_side(list(snapshots.values()), FEWEST_SESSIONS), strict=True))
    reference = results[_REFERENCE]
    figures: dict[str, float] = {
        "Sessions compared": len(reference.sessions),
        "Baselines": len(reference.baselines),
        "Stations": len(reference.stations),
    }
    for name, result in results.items():
        figures[f"{name}: WRMS at 10,000 km, mm"] = result.at_10000_km_mm
        figures |= named(f"{name}: station WRMS, mm,", COMPONENTS, result.mean_station_wrms_mm)
        worst = max(result.stations, key=lambda station: result.stations[station].wrms_mm[3])
        figures[f"{name}: the worst station, {worst}, up, mm"] = result.stations[worst].wrms_mm[0]
        if result is not reference:
            figures |= {f"{name}: gain, %, {what}": v for what, v in asdict(gain(result, reference)).items()}
            sigmas = _sigmas_of_gain(snapshots[name], snapshots[_REFERENCE])
            figures |= named(f"{name}: sigma of the gain, %,", ("at_10000_km", "stations_3d"), sigmas)
    return figures


def _sigmas_of_gain(solution: Sequence[Snapshot], reference: Sequence[Snapshot]) -> Floats:
    """By the jackknife: from the scatter of the gains with each session left out in turn."""
    gains = []
    for i in range(len(solution)):
        others = [[*each[:i], *each[i + 1 :]] for each in (solution, reference)]
        found = gain(*side_by_side(others, FEWEST_SESSIONS))
        gains.append((found.at_10000_km, found.stations_3d))
    return np.asarray(np.std(gains, axis=0) * np.sqrt(len(gains) - 1))


def run() -> dict[str, float]:
    library = ReferenceLibrary.from_folder(real_data() / "reference")
    sessions = map(read_session, (real_data() / "ngs-2019").iterdir())
    in_order = sorted(sessions, key=lambda session: session.observations.epoch[0])
    noise = characterise_stations(solve(session, STARTING_SETTINGS, library=library) for session in in_order)
    learned = {"zwd_psd_by_station": noise.as_settings()["zwd_psd_by_station"]}
    variants = STANDARD_VARIANTS | {
        "KF, learned noise": STANDARD_VARIANTS[_REFERENCE].model_copy(update=learned)
    }
    snapshots, figures = {}, {}
    for name, settings in variants.items():
        solutions = [solve(session, settings, library=library) for session in in_order]
        snapshots[name] = [Snapshot.of(solution) for solution in solutions]
        if name == DEFAULT_VARIANT:
            figures = against_apriori(global_solution(solutions))
    return repeatabilities(snapshots) | {f"Global solution: {name}": v for name, v in figures.items()}


if __name__ == "__main__":
    show(run())
