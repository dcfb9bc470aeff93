import os

import pytest

from harness import data
from harness.mirror import Mirror

# Tests run side by side, and small matrices gain nothing from BLAS threads.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


@pytest.fixture(scope="session")
def real_data():
    """The folder of real sessions and catalogues, which is not part of the project."""
    if not data.FOLDER.is_dir():
        (pytest.fail if os.environ.get("CI") else pytest.skip)(data.ABSENT)
    return data.FOLDER


@pytest.fixture(scope="session", autouse=True)
def _no_outside_world(tmp_path_factory):
    """Commands do not find the catalogues of whoever tests, and a stray download stays on loopback."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("XDG_CACHE_HOME", str(tmp_path_factory.mktemp("cache")))
        patch.setenv("no_proxy", "127.0.0.1,localhost")
        with Mirror() as empty:
            patch.setenv("VLBIHUB_MIRROR", empty.url)
            yield


def pytest_make_parametrize_id(val):
    """Compressed bytes hold the time of day, and every worker must give a test the same name."""
    return f"{len(val)} bytes" if isinstance(val, bytes) else None
