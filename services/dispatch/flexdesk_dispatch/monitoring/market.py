"""An alert stands for each resource that the curtailment market has barred."""

from collections.abc import Sequence

from flexdesk_dispatch.monitoring import store
from flexdesk_dispatch.monitoring.models import Trouble
from flexdesk_shared.bus import copies
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.messages.market import Bar
from flexdesk_shared.messages.register import Unit


async def troubles(tx: Tx, bars: Sequence[Bar]) -> list[Trouble]:
    standing = {each.unit: each for each in bars if each.lifted_at is None}
    return [
        Trouble(
            **unit.belonging,
            kind=standing[name].cause,
            detail=f"{standing[name].detail}; the market at "
            f"{', '.join(standing[name].constraints)} is clearing without it",
        )
        for name, unit in (await copies.get_many(tx, Unit, standing)).items()
    ]


async def on_bars(tx: Tx, bars: Sequence[Bar]) -> None:
    """Raises its alert at once. Dispatch's own watch keeps it up, and takes it down."""
    await store.raise_alerts(tx, await troubles(tx, bars))
