"""The broker that `--kafka-tls` starts lets in only those who trust it and know the password."""

import asyncio

import pytest
from pydantic import SecretStr

from flexdesk_shared.bus.interface import Record
from flexdesk_shared.bus.kafka import KafkaBus
from flexdesk_shared.settings import Settings
from tests.kafka.certificates import write_certificates

pytestmark = pytest.mark.kafka


@pytest.fixture
def publish(broker, key_files):
    if "kafka_password" not in broker:
        pytest.skip("it needs --kafka-tls")

    async def attempt(changes):
        bus = KafkaBus(Settings(database="unused", **key_files, **broker | changes))
        try:
            await bus.publish([Record("guarded", "key", b"1")])
        finally:
            await bus.close()

    return lambda **changes: asyncio.run(attempt(changes))


def test_a_wrong_password_another_authority_and_plain_text_all_fail(publish, tmp_path):
    publish()
    for wrong in (
        {"kafka_password": SecretStr("wrong")},
        {"kafka_ca_file": write_certificates(tmp_path)[0]},
        {"kafka_security": "SASL_PLAINTEXT"},
    ):
        with pytest.raises(ConnectionError):
            publish(**wrong)
