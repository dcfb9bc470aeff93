"""What a solution costs: the whole command, the editing, real time, and a day ten times the size."""

from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.common import best_seconds, show, solve_command
from estimation import RealTimeFilter, ReferenceLibrary, Settings, read_session, solve
from estimation.simulation.files import ngs_file
from estimation.simulation.scenario import Scenario
from estimation.simulation.simulator import simulate
from harness.data import real_data

_PLAIN = Settings(editing="file", noise_tuning="off")
_PUBLISHED = ("--preset", "published", "--set", "editing=file")


def commands() -> dict[str, float]:
    cont14, reference = (
        real_data() / "vgosdb" / "14MAY06XA.tgz",
        ("--reference", str(real_data() / "reference")),
    )
    with TemporaryDirectory() as folder:
        vgos = Path(folder) / "vgos.ngs"
        vgos.write_text(ngs_file(next(iter(simulate(Scenario.build("vgos"))))))
        measured = {
            "14MAY06XA, published KF": solve_command(cont14, *_PUBLISHED),
            "14MAY06XA, published LSM": solve_command(cont14, *_PUBLISHED, "--estimator", "lsm"),
            "14MAY06XA, default, own model": solve_command(cont14, *reference),
            "VGOS day, published KF": solve_command(vgos, *_PUBLISHED),
            "VGOS day, default, own model": solve_command(vgos, *reference),
        }
    figures = {
        f"{case}, {unit}": value
        for case, pair in measured.items()
        for unit, value in zip(("s", "MB"), pair, strict=True)
    }
    for case in ("published KF", "default, own model"):
        figures[f"VGOS day / 14MAY06XA, {case}"] = (
            measured[f"VGOS day, {case}"][0] / measured[f"14MAY06XA, {case}"][0]
        )
    return figures


def editing() -> dict[str, float]:
    library, figures = ReferenceLibrary.from_folder(real_data() / "reference"), {}
    for path in ("vgosdb/14MAY06XA.tgz", "vgosdb/21DEC20XA.tgz", "ngs-2019/19JUN03XA.ngs.gz"):
        session = read_session(real_data() / path)
        plain_s = best_seconds(partial(solve, session, _PLAIN, library=library), 2)
        whole_s = best_seconds(partial(solve, session, library=library), 1)
        figures[f"{session.name}: editing and tuning, in plain solutions"] = whole_s / plain_s - 1
    return figures


def real_time() -> dict[str, float]:
    session = read_session(real_data() / "vgosdb" / "14MAY06XA.tgz")
    live = RealTimeFilter([station.name for station in session.stations])
    scans = live.scans(session)
    seconds = best_seconds(lambda: [live.update(scan) for scan in scans], 1)
    return {"14MAY06XA in real time, ms per scan": 1000 * seconds / len(scans)}


def run() -> dict[str, float]:
    return commands() | editing() | real_time()


if __name__ == "__main__":
    show(run())
