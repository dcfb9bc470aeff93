"""How much of the solid tide the filter recovers on the first day of CONT14; Soja (2016), section 7.2.1."""

import numpy as np

from benchmarks.common import show
from estimation import ReferenceLibrary, Settings, read_session
from estimation.campaign.motion import recover_motion, share_recovered
from estimation.campaign.options import MotionOptions
from harness.data import real_data

_NOT_IN_ITRF2008 = ("HART15M", "HOBART12", "KATH12M", "TSUKUB32", "WARK12M", "YARRA12M", "YEBES40M")


def run() -> dict[str, float]:
    session = read_session(real_data() / "vgosdb" / "14MAY06XA.tgz")
    library = ReferenceLibrary.from_folder(real_data() / "reference")
    figures = {}
    for preset, psd in [("published", 100), ("published", 300), ("default", 100), ("default", 300)]:
        options = MotionOptions(stations=_NOT_IN_ITRF2008, psd_cm2_per_day=psd)
        stations = recover_motion(session, Settings.build(preset), options, library=library).stations
        results = {
            **dict(zip(("up, %", "east, %", "north, %"), share_recovered(stations), strict=True)),
            "tide in height, mm RMS": np.mean([each.model_rms_mm[0] for each in stations]),
            "left in height, mm RMS": np.mean([each.difference_rms_mm[0] for each in stations]),
        }
        figures |= {f"{preset}, {psd} cm²/day: {name}": float(value) for name, value in results.items()}
    return figures


if __name__ == "__main__":
    show(run())
