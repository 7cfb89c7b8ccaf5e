from flexdesk_shared.fields import Model, Pounds
from flexdesk_shared.messages.holds import HoldDetails


class Queue(Model):
    items: list[HoldDetails]
    """Those that hold money first, and the most valuable first."""
    count: int
    """It is more than the items if `limit` cut them short."""
    worth: Pounds
    """All that is held and has a figure, whichever way it would go."""
