"""Frames from real coordinates, and the published frames, against ITRF2020."""

from collections import Counter

import numpy as np

from benchmarks.common import show
from estimation.arrays import Floats
from estimation.frames.build import Background, build_frame
from estimation.frames.catalogue import Catalogue, own_catalogue, published_catalogue
from estimation.frames.comparison import compare_frames
from estimation.frames.inputs import read_coordinates, solution_coordinates
from estimation.frames.settings import FrameSettings
from estimation.geodesy.ellipsoid import up_east_north
from estimation.reference.library import ReferenceFile, ReferenceLibrary
from harness.data import real_data
from harness.year_2019 import solved_2019

_OTHER_FRAMES = ("ITRF2008_VLBI.SSC.txt", "IVS_TRF2019d.SSC.txt", "ITRF2020-IVS-TRF.SSC.txt")
_PARAMETERS = ("Tx", "Ty", "Tz", "Rx", "Ry", "Rz", "D")


def _published(path: str) -> Catalogue:
    file = ReferenceFile.from_bytes(path, (real_data() / path).read_bytes())
    return published_catalogue(file, ReferenceLibrary.from_folder(real_data() / "reference"))


def _rms(subject: str, local: Floats) -> dict[str, float]:
    rms = np.sqrt(np.mean(local**2, axis=0))
    return {f"{subject}, {axis}": value for axis, value in zip(("up", "east", "north"), rms, strict=True)}


def _gsfc(itrf: Catalogue) -> dict[str, float]:
    sessions, _ = read_coordinates((real_data() / "frames/gsfc-2017-2020-stations.csv").read_bytes(), "gsfc")
    counts = Counter(name for session in sessions for name in session.station)
    published = {point.name: 1000 * point.segments[-1].velocity_m_per_year for point in itrf.points}
    figures: dict[str, float] = {}
    for subject, settings, datum in (
        ("GSFC", FrameSettings(), itrf),
        ("GSFC, no session transformations", FrameSettings(session_transformation="off"), itrf),
        ("GSFC, no datum frame", FrameSettings(), None),
    ):
        stations = build_frame(sessions, settings, Background(datum=datum)).stations
        differences = [
            up_east_north(s.origin_m) @ (s.segments[-1].velocity_mm_per_year - published[s.name])
            for s in stations
            if counts[s.name] >= 50
        ]
        figures |= _rms(f"{subject}: velocities (mm/year)", np.array(differences))
    return figures


def _own(itrf: Catalogue) -> dict[str, float]:
    sessions = [solution_coordinates(each) for each in solved_2019() if not each.poor_because]
    frame = build_frame(sessions, FrameSettings(), Background(datum=itrf))
    found = compare_frames(own_catalogue(frame, "2019"), itrf)
    return {
        "2019: stations fitted": found.fitted.sum(),
        **_rms("2019: positions (mm)", found.position_difference_mm[found.fitted]),
        **_rms("2019: velocities (mm/year)", found.velocity_difference_mm_per_year[found.fitted]),
    }


def _parameters(name: str, itrf: Catalogue) -> dict[str, float]:
    found = compare_frames(_published(f"frames/{name}"), itrf, epoch=np.datetime64("2010-01-01", "ns"))
    return {
        f"{name}: stations fitted": found.fitted.sum(),
        **{f"{name}: {key} (mm)": mm for key, mm in zip(_PARAMETERS, found.offset_mm.value, strict=True)},
        f"{name}: largest rate (mm/year)": np.abs(found.rate_mm_per_year.value).max(),
    }


def run() -> dict[str, float]:
    itrf = _published("reference/ITRF2020_VLBI.SSC.txt")
    figures = _gsfc(itrf) | _own(itrf)
    for name in _OTHER_FRAMES:
        figures |= _parameters(name, itrf)
    return figures


if __name__ == "__main__":
    show(run())
