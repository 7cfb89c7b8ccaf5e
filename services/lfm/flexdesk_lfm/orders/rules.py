"""Which orders a resource may place."""

from collections.abc import Sequence
from datetime import datetime, timedelta
from itertools import pairwise

from flexdesk_lfm.clearing.models import FIRM_BID
from flexdesk_lfm.orders.models import NewOrder, Order
from flexdesk_shared.errors import BadInput, NotAllowed
from flexdesk_shared.gbtime import MINUTE, show


def check_orders(orders: Sequence[NewOrder], now: datetime, *, constrained: bool) -> None:
    for at, order in enumerate(orders):
        if order.bid_price is not None and not constrained:
            raise BadInput(FIRM_BID, where=f"orders[{at}].bid_price")
        if order.end <= now:
            raise BadInput("its window is over", where=f"orders[{at}].end")
    in_time = sorted(enumerate(orders), key=lambda each: each[1].start)
    for (first, earlier), (second, later) in pairwise(in_time):
        if later.start < earlier.end:
            raise BadInput(
                f"its window overlaps that of orders[{first}]", where=f"orders[{second}]"
            )


def changes_prices(
    orders: Sequence[NewOrder], last: Sequence[Order], wait: timedelta, now: datetime
) -> bool:
    """Refuses a change too soon after the `last`. Leaving, or changing a volume, is no change."""
    changed = [at for at, order in enumerate(orders) if not _keeps_prices(order, last)]
    if changed and last and now < last[0].placed_at + wait:
        raise NotAllowed(
            f"prices may change once in {wait // MINUTE} minutes, so next at "
            f"{show(last[0].placed_at + wait)}",
            where=f"orders[{changed[0]}]",
        )
    return bool(changed)


def _keeps_prices(order: NewOrder, last: Sequence[Order]) -> bool:
    return (order.offer_price is None and order.bid_price is None) or any(
        order.offer_price in (None, old.offer_price)
        and order.bid_price in (None, old.bid_price)
        and old.span.covers(order.span)
        for old in last
    )
