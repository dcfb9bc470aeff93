import pytest

from harness.surveys import tiny_simulation


@pytest.fixture(scope="package")
def run():
    return next(tiny_simulation().runs())
