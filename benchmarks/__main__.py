"""`python -m benchmarks [NAME...]` prints every measured figure of the docs. It wants an idle machine."""

import os
import subprocess
import sys
from pathlib import Path


def main(wanted: list[str]) -> int:
    sources = sorted(Path(__file__).parent.glob("[a-z]*.py"))
    names = [path.stem for path in sources if "\ndef run(" in path.read_text(encoding="utf-8")]
    if not set(wanted) <= set(names):
        raise SystemExit(f"The benchmarks are {', '.join(names)}.")
    environment, failed = os.environ | {"OPENBLAS_NUM_THREADS": "1"}, False
    for name in wanted or names:
        print(f"\n{name}", flush=True)
        # A process each, so that none inherits another's memory, caches or Django set-up.
        command = [sys.executable, "-m", f"benchmarks.{name}"]
        failed |= subprocess.run(command, env=environment, check=False).returncode != 0
    return int(failed)


sys.exit(main(sys.argv[1:]))
