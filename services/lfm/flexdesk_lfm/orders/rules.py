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


def check_price_change(
    orders: Sequence[NewOrder], last: Sequence[Order], wait: timedelta, now: datetime
) -> None:
    """`last` is the latest batch that had a price. Leaving, or changing a volume, need not wait."""
    if not last or now >= last[0].placed_at + wait:
        return
    for at, order in enumerate(orders):
        if not any(_keeps_prices(order, old) for old in last):
            raise NotAllowed(
                f"prices may change once in {wait // MINUTE} minutes, so next at "
                f"{show(last[0].placed_at + wait)}",
                where=f"orders[{at}]",
            )


def _keeps_prices(order: NewOrder, old: Order) -> bool:
    if order.offer_price is None and order.bid_price is None:
        return True
    same = order.offer_price in (None, old.offer_price) and order.bid_price in (None, old.bid_price)
    return same and old.span.covers(order.span)
