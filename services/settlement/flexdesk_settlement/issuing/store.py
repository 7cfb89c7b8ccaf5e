from collections.abc import Iterable

import sqlalchemy as sa

from flexdesk_shared.db.clauses import array_of, json_text
from flexdesk_shared.db.tables import copies
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.gbtime import DAY, Span
from flexdesk_shared.messages.dispatch import Event

LONGEST_AFTERMATH = 367 * DAY


async def events_bearing_on(
    tx: Tx, participant: str, span: Span, but: Iterable[Event]
) -> list[Event]:
    """The events in a span, and earlier ones whose recovery or spent limits reach into it.

    It leaves out the versions in `but`, which the caller has read already.
    """
    copy = copies.c
    known = sa.select(sa.func.unnest(array_of(copy.id, (f"{e.id}/{e.version}" for e in but))))
    query = sa.select(json_text(copy.body)).where(
        copy.topic == Event.topic,
        copy.participant == participant,
        copy.end > span.start - LONGEST_AFTERMATH,
        copy.start < span.end,
        sa.or_(
            copy.end > span.start,
            copy.body["recovered_at"].astext.cast(copy.end.type) > span.start,
            copy.body["spent_limits"].astext != "[]",
        ),
        (copy.id + "/" + copy.version.cast(sa.Text)).not_in(known),
    )
    return await tx.all(Event, query)
