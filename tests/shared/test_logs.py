import io
import json
import logging
import sys

from aiokafka import errors

from flexdesk_shared import logs


def test_only_an_error_that_kafkas_client_will_retry_is_logged_as_a_warning():
    stream = io.StringIO()
    logs.configure("warning", stream)
    try:
        kafka = logging.getLogger("aiokafka.consumer.fetcher")
        kafka.error("Failed on %s: %s", 0, errors.NotLeaderForPartitionError())
        kafka.error("Failed: %s", errors.GroupCoordinatorNotAvailableError())
        kafka.error("Failed: %s", errors.GroupAuthorizationFailedError())
        logging.getLogger("other").error("Failed: %s", errors.NotLeaderForPartitionError())
    finally:
        logs.configure("warning", sys.stderr)

    levels = [json.loads(line)["level"] for line in stream.getvalue().splitlines()]
    assert levels == ["warning", "warning", "error", "error"]
