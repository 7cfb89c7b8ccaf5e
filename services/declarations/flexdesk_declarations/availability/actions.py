from collections.abc import Sequence
from datetime import datetime
from uuid import uuid4

from flexdesk_declarations.availability import store
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.errors import BadInput
from flexdesk_shared.gbtime import MINUTE, floor_to
from flexdesk_shared.messages.diary import Unavailability, UnavailabilitySource
from flexdesk_shared.messages.register import Unit


async def begin(
    tx: Tx,
    units: Sequence[Unit],
    source: UnavailabilitySource,
    *,
    reason: str | None,
    start: datetime | None = None,
    end: datetime | None = None,
) -> list[Unavailability]:
    """Makes units unavailable: from this minute and until further notice, unless told otherwise."""
    start = start or floor_to(tx.now, MINUTE)
    if end and end <= start:
        raise BadInput("must be after start", where="end")
    from_participant = source in ("notice", "override")
    periods = [
        Unavailability(
            **unit.belonging,
            id=uuid4(),
            source=source,
            start=start,
            end=end,
            reason=None if from_participant else reason,
            participant_reason=reason if from_participant else None,
        )
        for unit in units
    ]
    await store.save_all(tx, periods)
    return periods
