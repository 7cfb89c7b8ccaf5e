"""Who waits for whom.

Whatever reads a meter's readings in order to write locks that meter: a file, a correction, a late
reading, packing and measuring. A live reading locks no meter, and so waits for none of them. It
can do without because an open day is only ever rows, whose primary key settles any race, and
because it leaves an arrival, from which a job finds what must be measured again.

Release 0.1.0 knows none of that. It has 64 advisory locks, which meters share, and these are taken
too for as long as one of its replicas is connected.
"""

from collections.abc import Sequence

import numpy as np

from flexdesk_shared.arrays import Integers
from flexdesk_shared.db.bulk import array_text
from flexdesk_shared.db.transaction import Tx

STRIPES = 64
STRIPES_SPACE = 0x4D455452
_SHARE_STRIPES = f"""select count(pg_advisory_xact_lock_shared({STRIPES_SPACE}, stripe))
                     from unnest($1::text::integer[]) as stripe"""
_LOCK_STRIPES_IF_IN_USE = f"""
    select count(pg_advisory_xact_lock({STRIPES_SPACE}, stripe))
    from unnest($1::text::integer[]) as stripe
    where exists (select from pg_stat_activity
                  where application_name = 'flexdesk-metering' and datname = current_database())"""
_LOCK_METERS = """select count(*) from (
                      select from meters where number = any($1::text::integer[])
                      order by number for no key update) as locked"""


async def lock_meters(tx: Tx, meters: Sequence[int] | Integers) -> None:
    """Locks meters until the transaction ends. Take all that are needed in one call."""
    await tx.connection.execute(_LOCK_STRIPES_IF_IN_USE, _stripes(meters))
    await tx.connection.execute(_LOCK_METERS, array_text(np.unique(meters).tolist()))


async def admit_live_readings(tx: Tx, meters: Integers) -> None:
    """Keeps out release 0.1.0's work on these meters, which would not see new rows."""
    await tx.connection.execute(_SHARE_STRIPES, _stripes(meters))


def _stripes(meters: Sequence[int] | Integers) -> str:
    return array_text(np.flatnonzero(np.bincount(np.asarray(meters) % STRIPES)).tolist())
