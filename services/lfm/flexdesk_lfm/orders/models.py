from datetime import datetime
from typing import Annotated

from pydantic import Field

from flexdesk_lfm.clearing.models import Quote
from flexdesk_shared import limits
from flexdesk_shared.fields import Id, Model, Period


class NewOrder(Quote, Period):
    """A bid, an offer or both, for each period that starts in its window."""


class NewOrders(Model):
    orders: Annotated[list[NewOrder], Field(min_length=1, max_length=limits.BATCH_ITEMS)]


class Order(NewOrder):
    id: int
    """Where windows overlap, the highest holds."""
    unit: Id
    participant: Id
    placed_at: datetime
