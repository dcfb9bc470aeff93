"""Our delay model against Calc 11's, and a solution with it against Calc/Solve's."""

from benchmarks.common import show
from estimation.reference.library import ReferenceLibrary
from harness.calc import SESSIONS, Calc, cont14_against_solve, rms_ps
from harness.data import real_data


def run() -> dict[str, float]:
    library, figures = ReferenceLibrary.from_folder(real_data() / "reference"), {}
    for name in SESSIONS:
        differences_s = Calc(real_data() / "vgosdb" / f"{name}.tgz", library).differences_s
        figures |= {f"{name}: {term}, RMS (ps)": rms_ps(each) for term, each in differences_s.items()}
    fit_ratio, eop, lengths_mm = cont14_against_solve(real_data(), library)
    return {
        **figures,
        "14MAY06XA: fit with our model / with Calc's": fit_ratio,
        **dict(zip(("xp less Solve's (mas)", "yp (mas)", "UT1 (ms)"), eop, strict=True)),
        **{f"baseline length {number} less Solve's (mm)": mm for number, mm in enumerate(lengths_mm, 1)},
    }


if __name__ == "__main__":
    show(run())
