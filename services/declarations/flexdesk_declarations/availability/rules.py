"""Who may end an unavailability, and from when."""

from datetime import datetime

from flexdesk_shared.errors import Forbidden, NotAllowed
from flexdesk_shared.gbtime import MINUTE, ceil_to, floor_to, show
from flexdesk_shared.messages.diary import Unavailability


def ended(
    entry: Unavailability, end: datetime | None, now: datetime, *, by_participant: bool
) -> Unavailability:
    """A participant cannot take back time that has passed, since that would restore its fee."""
    if entry.source == "contract_ended":
        raise NotAllowed("the unit's contract was ended for cause")
    if by_participant and entry.source == "control_room":
        raise Forbidden("the control room made this mark, and only it can lift it")
    end = end or ceil_to(now, MINUTE)
    if by_participant and end < floor_to(now, MINUTE):
        raise NotAllowed("time that has passed cannot be made available again", where="end")
    if entry.end and entry.end <= end:
        raise NotAllowed(f"it ends by then anyway, at {show(entry.end)}", where="end")
    return entry.revised(end=max(end, entry.start))
