import pytest

from harness.mirror import Mirror


@pytest.fixture
def mirror(settings):
    with Mirror() as server:
        settings.MIRROR_URL = server.url
        yield server


@pytest.fixture
def administrator(owner):
    owner.is_superuser = True
    owner.save()
    return owner
