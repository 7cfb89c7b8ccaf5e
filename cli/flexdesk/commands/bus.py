"""The commands that look after the bus. They work under a service's own database role too."""

from datetime import UTC, datetime
from typing import Annotated

import typer

from flexdesk.commands.hosting import DATA, Data, DatabaseAddress, database_address

app = typer.Typer(no_args_is_help=True, help="Look after the bus.")

Services = Annotated[
    list[str] | None,
    typer.Option("--service", help="Left out, all that this database role may use."),
]


@app.command()
def republish(
    data: Data = DATA,
    database: DatabaseAddress = None,
    service: Services = None,
    since: Annotated[
        datetime | None, typer.Option(help="In UTC. Left out, all that is kept.")
    ] = None,
) -> None:
    """Send the services' kept messages again, to refill a broker that lost them."""
    import asyncio

    from flexdesk.hosting import upkeep

    since = since and since.replace(tzinfo=UTC)
    with database_address(data, database) as address:
        for name in _usable(address, service):
            print(
                f"{name}: {asyncio.run(upkeep.republish(address, name, since)):,} messages queued"
            )


@app.command()
def publish_state(
    data: Data = DATA,
    database: DatabaseAddress = None,
    service: Services = None,
    topic: Annotated[
        list[str] | None, typer.Option(help="Left out, every topic that carries a state.")
    ] = None,
) -> None:
    """Publish the present state of everything again, for a subscriber that has missed some."""
    import asyncio

    from flexdesk.hosting import upkeep

    with database_address(data, database) as address:
        sources = upkeep.state_sources(service, topic)
        for name in _usable(address, list(sources) if service or topic else None):
            for source in sources[name]:
                count = asyncio.run(upkeep.publish_state(address, name, source))
                print(f"{name}: {count:,} messages queued on {source.kind.topic}", flush=True)


def _usable(address: str, named: list[str] | None) -> list[str]:
    """The services to act on. Says which are left out, and refuses if one of those was named."""
    import asyncio

    from flexdesk.hosting import upkeep

    usable, left_out = asyncio.run(upkeep.usable_services(address, named))
    for reason in left_out:
        print(f"Left out: {reason}")
    return usable
