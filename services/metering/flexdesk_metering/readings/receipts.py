"""Who sent a meter's readings, and when."""

from itertools import pairwise

import numpy as np

from flexdesk_metering.readings import senders, stamps, store
from flexdesk_metering.readings.models import Receipt
from flexdesk_metering.readings.series import MISSING
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.gbtime import MINUTE, Span, at_minute


async def during(tx: Tx, meter: int, span: Span) -> list[Receipt]:
    watts, sent = await store.read_stamped(tx, meter, span)
    empty = watts == MISSING
    breaks = np.flatnonzero((sent[1:] != sent[:-1]) | (empty[1:] != empty[:-1])) + 1
    names, found = await senders.names(tx, np.unique(sent >> 32).tolist()), []
    for first, end in pairwise([0, *breaks.tolist(), len(sent)]):
        sender, minute = stamps.parts_of(int(sent[first]))
        if sender < 0 or not empty[first]:
            found.append(
                Receipt(
                    start=span.start + first * MINUTE,
                    end=span.start + end * MINUTE,
                    sent_by=names.get(sender),
                    sent_at=at_minute(minute) if sender else None,
                    by_settlement_team=sender < 0,
                    struck_out=bool(empty[first]),
                )
            )
    return found
