"""Has aiokafka heed a broker that cannot give a group's offsets.

Such a broker, perhaps because another now coordinates the group, answers with one error for the
whole request and no partitions. aiokafka looks only at the partitions, and so takes it that the
group has never read them: a consumer would start again from the oldest record, and lag would be
the whole topic for as long as the connection lasted.
"""

from typing import Any

from aiokafka import errors
from aiokafka.consumer.group_coordinator import GroupCoordinator
from aiokafka.protocol.commit import OffsetFetchRequest

MOVED = (errors.NotCoordinatorForGroupError, errors.GroupCoordinatorNotAvailableError)

_send = GroupCoordinator._send_req


def install() -> None:
    GroupCoordinator._send_req = _send_and_check


async def _send_and_check(coordinator: GroupCoordinator, request: object) -> Any:
    answer = await _send(coordinator, request)
    if isinstance(request, OffsetFetchRequest) and (code := getattr(answer, "error_code", 0)):
        error = errors.for_code(code)
        if issubclass(error, MOVED):
            coordinator.coordinator_dead()
        raise error(coordinator.group_id)
    return answer
