"""Where the real sessions and catalogues are. They are not part of the project."""

import os
from pathlib import Path

FOLDER = Path(os.environ.get("VLBIHUB_TEST_DATA", Path(__file__).parents[2] / "shared" / "data"))
ABSENT = f"No real data at {FOLDER}; set VLBIHUB_TEST_DATA."


def real_data() -> Path:
    if not FOLDER.is_dir():
        raise SystemExit(ABSENT)
    return FOLDER
