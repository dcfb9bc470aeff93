import pytest

from estimation.frames.catalogue import published_catalogue
from estimation.reference.library import ReferenceFile, ReferenceLibrary


@pytest.fixture(scope="session")
def published(real_data):
    """Reads a published frame by its path in the real data."""

    def file(path):
        return ReferenceFile.from_bytes(path.rpartition("/")[2], (real_data / path).read_bytes())

    library = ReferenceLibrary(map(file, ["reference/ns-codes.txt", "reference/ITRF2020-psd-vlbi.dat"]))
    return lambda path: published_catalogue(file(path), library)
