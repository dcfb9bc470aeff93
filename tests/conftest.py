import os

import pytest

from harness import data

# Tests run side by side, and small matrices gain nothing from BLAS threads.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


@pytest.fixture(scope="session")
def real_data():
    """The folder of real sessions and catalogues, which is not part of the project."""
    if not data.FOLDER.is_dir():
        (pytest.fail if os.environ.get("CI") else pytest.skip)(data.ABSENT)
    return data.FOLDER
