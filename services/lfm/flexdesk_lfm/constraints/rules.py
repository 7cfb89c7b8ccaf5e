"""Who may be behind a constraint, and with what sensitivity."""

from collections.abc import Sequence
from decimal import Decimal

from flexdesk_lfm.constraints.models import Connection, ConnectionInUse, Market, Resource
from flexdesk_shared.errors import NotAllowed
from flexdesk_shared.messages.network import Bearings


def check_connection(market: Market, connection: Connection, resource: Resource) -> None:
    unit, constrained = f'"{connection.unit}"', connection.kind == "constrained"
    if connection.sensitivity is None and market.branch is None:
        cause = f"{unit} needs one, since the constraint names no branch of the network model"
        raise NotAllowed(cause, where="sensitivity")
    if constrained and market.rules.access == "lifo" and connection.connected is None:
        raise NotAllowed(f"last in, first off needs the date for {unit}", where="connected")
    if constrained and resource.technology == "demand":
        raise NotAllowed(f"{unit} is demand, which is firm behind an export limit", where="kind")


def check_sharing(markets: Sequence[Market]) -> None:
    """Constraints that share a resource clear together, which only a plain fund can."""
    first, *others = markets
    for other in others:
        plain = all(
            each.rules.approach == "fund" and not each.rules.cap and not each.rules.pays_as_cleared
            for each in (first, other)
        )
        if not plain or (first.period_minutes, first.fees) != (other.period_minutes, other.fees):
            raise NotAllowed(
                f'"{first.id}" and "{other.id}" would share a resource, so both must be funds '
                "paid as offered, with no cap, and with the same period and fees"
            )


def in_use(connections: Sequence[Connection], model: Bearings | None) -> list[ConnectionInUse]:
    """An entered sensitivity wins. Losses can put the model's a little over 1."""
    computed = {
        each.resource: min(round(each.sensitivity, 6), Decimal(1))
        for each in (model.resources if model else [])
        if each.sensitivity is not None and round(each.sensitivity, 6) > 0
    }
    return [
        ConnectionInUse(
            **dict(each), sensitivity_in_use=each.sensitivity or computed.get(each.unit)
        )
        for each in connections
    ]
