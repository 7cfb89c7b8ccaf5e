import pytest

from tests.portal.site import site_of


@pytest.fixture
def site(world):
    with site_of(world) as running:
        yield running
