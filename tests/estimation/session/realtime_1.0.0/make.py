"""Made this folder's files, when run by release 1.0.0. The data is simulated."""

import gzip
import json
from pathlib import Path

from estimation import RealTimeFilter, Settings, read_session
from estimation.simulation.files import ngs_file
from estimation.simulation.scenario import Scenario
from estimation.simulation.simulator import simulate

if __name__ == "__main__":
    here = Path(__file__).parent
    (simulated,) = simulate(Scenario(stations=4, sources=16, scan_interval_s=900, troposphere="random_walk"))
    (here / "session.ngs.gz").write_bytes(gzip.compress(ngs_file(simulated).encode(), mtime=0))
    session, expected = read_session(here / "session.ngs.gz"), {}
    ignored = {"zwd": "fixed", "clocks": "fixed", "gradients": "constant", "coordinates": "stochastic"}
    for name, changes in {"default": {}, "ignored": ignored | {"estimator": "lsm", "pole": "fixed"}}.items():
        live = RealTimeFilter([station.name for station in session.stations], Settings(**changes))
        scans = live.scans(session)
        for scan in scans[:50]:
            live.update(scan)
        (here / f"{name}.filter").write_bytes(live.to_bytes())
        last = [live.update(scan) for scan in scans[50:]][-1]
        expected[name] = {"zwd_mm": last.zwd_mm, "clock_ps": last.clock_ps}
    (here / "expected.json").write_text(json.dumps(expected, indent=1) + "\n")
