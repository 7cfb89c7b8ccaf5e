"""Checking and announcing a constraint, whenever something about it has changed."""

from collections.abc import Sequence

from flexdesk_lfm.constraints import needs, rules, store
from flexdesk_lfm.constraints.models import Connection, ConnectionInUse, Market
from flexdesk_shared.bus import copies
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.fields import Period
from flexdesk_shared.gbtime import ALL_TIME, WEEK, merged
from flexdesk_shared.messages.market import Constraint, Member
from flexdesk_shared.messages.network import Bearings, Sensitivities
from flexdesk_shared.messages.register import Unit, Zone


async def check(tx: Tx, market: Market) -> None:
    connections = await store.connections(tx, market.id)
    resources = await store.resources(tx, [each.unit for each in connections])
    for each in connections:
        rules.check_connection(market, each, resources[each.unit])
    rules.check_sharing(await store.linked(tx, market.id))


async def in_use(tx: Tx, market: Market, some: Sequence[Connection]) -> list[ConnectionInUse]:
    return rules.in_use(some, await bearings(tx, market))


async def bearings(tx: Tx, market: Market) -> Bearings | None:
    """What the network model says of its resources, with the present loads and outages."""
    model = await copies.get(tx, Sensitivities, market.id) if market.branch else None
    return model.at(tx.now) if model else None


async def announce(tx: Tx, market: Market) -> None:
    """Publishes the constraint, if it has changed. The caller must have locked it."""
    names = [each.unit for each in await store.connections(tx, market.id)]
    units = await copies.get_many(tx, Unit, names)
    zones = await copies.get_many(tx, Zone, {unit.zone for unit in units.values()})
    places = {name: zone.location for name, zone in zones.items()}
    managed = merged(await needs.managed(tx, market.id, since=tx.now - WEEK))
    constraint = Constraint(
        id=market.id,
        name=market.name,
        location=market.location,
        branch=market.branch,
        resources=[
            Member(unit=name, location=units[name].location or places.get(units[name].zone))
            for name in names
        ],
        managed=[Period(start=span.start, end=span.end) for span in managed],
    )
    await copies.publish_if_changed(tx, constraint)


async def on_units(tx: Tx, units: Sequence[Unit]) -> None:
    for market in await store.lock_markets_of(tx, [unit.id for unit in units]):
        await announce(tx, market)


async def on_zones(tx: Tx, zones: Sequence[Zone]) -> None:
    await on_units(
        tx, await copies.find_for(tx, Unit, ALL_TIME, "zone", (each.id for each in zones))
    )
