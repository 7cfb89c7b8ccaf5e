import pytest

from flexdesk_shared.settings import Settings
from tests.safety.stock import stocked


@pytest.fixture(scope="module")
def platform(cluster, template, key_files):
    with (
        cluster.database(like=template) as database,
        stocked(Settings(database=database, sandbox=True, **key_files)) as running,
    ):
        yield running
