import os
from pathlib import Path

import pytest

# Tests run side by side, and small matrices gain nothing from BLAS threads.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


@pytest.fixture(scope="session")
def real_data():
    """The folder of real sessions and catalogues, which is not part of the project."""
    folder = Path(os.environ.get("VLBIHUB_TEST_DATA", Path(__file__).parents[2] / "shared" / "data"))
    if not folder.is_dir():
        reason = f"no real data at {folder}; set VLBIHUB_TEST_DATA"
        if os.environ.get("CI"):
            pytest.fail(reason)
        pytest.skip(reason)
    return folder
