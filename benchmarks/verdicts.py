"""Whether anything is wrong in silence: every real session, without reference data and with it."""

from collections import defaultdict

import numpy as np

from benchmarks.common import show
from estimation import InputError, ReferenceLibrary, Solution, read_session, solve
from harness import verdicts
from harness.data import real_data

_FOLDERS = ("intensives", "vgosdb", "ngs", "hard", "ngs-2002-2024", "ngs-2019")


def run() -> dict[str, float]:
    library = ReferenceLibrary.from_folder(real_data() / "reference")
    catalogued: dict[str, list[Solution]] = defaultdict(list)
    bare, silent, n_refused = [], [], 0
    for path in (path for folder in _FOLDERS for path in sorted((real_data() / folder).iterdir())):
        try:
            session = read_session(path)
            without, with_library = solve(session), solve(session, library=library)
        except InputError:
            n_refused += 1
            continue
        bare.append(without)
        catalogued[path.parent.name].append(with_library)
        silent += verdicts.silent_errors(without, with_library)
    print(*silent, sep="\n")
    day_long = [solution for solution in bare if solution.position_covariance_m2.any()]
    everything = [solution for group in catalogued.values() for solution in group]
    intensives = [solution for solution in everything if not solution.position_covariance_m2.any()]
    later = [solution for solution in intensives if solution.epoch > np.datetime64("2000")]
    early = [solution for solution in intensives if solution.epoch < np.datetime64("2000")]
    ordinary = catalogued["ngs-2019"] + catalogued["ngs-2002-2024"]
    return {
        "sessions solved": len(bare),
        "sessions refused": n_refused,
        "no reference data: wrong and not marked": len(silent),
        "no reference data: day-long sessions' stations unreliable, %": 100
        * verdicts.unreliable_share(day_long),
        "no reference data: day-long sessions with unreliable EOP": sum(
            "eop" in s.unreliable for s in day_long
        ),
        "2002 to 2024: stations unreliable, %": 100 * verdicts.unreliable_share(ordinary),
        "all sessions: unreliable EOP": sum("eop" in solution.unreliable for solution in everything),
        f"{len(early)} Intensives of 1999: UT1 less C04, sigmas": verdicts.ut1_rms_in_sigmas(early),
        f"{len(later)} later Intensives: UT1 less C04, sigmas": verdicts.ut1_rms_in_sigmas(later),
        "the same: UT1 less Bulletin A, sigmas": verdicts.ut1_rms_in_sigmas(later, verdicts.BULLETIN_A),
        **verdicts.orientation_against_solve(catalogued["ngs-2019"]),
    }


if __name__ == "__main__":
    show(run())
