"""12 ns of noise, and then a jump of 1 s, planted in each station in turn of eight real sessions."""

from collections import defaultdict

from benchmarks.common import show
from estimation import ReferenceLibrary, read_session
from harness.data import real_data
from harness.planted_faults import Healthy


def run() -> dict[str, float]:
    library, outcomes = ReferenceLibrary.from_folder(real_data() / "reference"), defaultdict(list)
    for path in sorted((real_data() / "ngs-2002-2024").iterdir()):
        healthy = Healthy.of(read_session(path), library)
        for name in healthy.stations:
            outcomes["jump"].append(healthy.kept_with_jump(name))
            if healthy.hangs_together_without(name):
                for fault, by_scan in (("noise", False), ("noise by scan", True)):
                    others, own = healthy.kept_with_noise(name, by_scan=by_scan)
                    outcomes[fault].append((others, own == 0))
    figures: dict[str, float] = {}
    for fault, cases in outcomes.items():
        kept, blamed = zip(*cases, strict=True)
        figures |= {
            f"{fault}: cases": len(cases),
            f"{fault}: cases with the fault put down to that station": sum(blamed),
            f"{fault}: least share of healthy observations kept": min(kept),
        }
    return figures


if __name__ == "__main__":
    show(run())
