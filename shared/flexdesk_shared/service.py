"""What a service is made of. Each service's `app.py` fills one in."""

from collections.abc import Awaitable, Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Protocol

from fastapi import APIRouter

from flexdesk_shared.bus.consumer import Subscription
from flexdesk_shared.bus.sources import StateSource
from flexdesk_shared.db.schema import Schema
from flexdesk_shared.db.transaction import Database, Tx
from flexdesk_shared.jobs import Job
from flexdesk_shared.messages.base import Message, State
from flexdesk_shared.settings import Environment


class Worker(Protocol):
    """A loop for work that must not hold a transaction open, such as calling out."""

    async def run(self) -> None:
        """Runs until cancelled, and is started again after a fault."""

    async def catch_up(self) -> None:
        """Returns once nothing is due. A sandbox waits on this."""


@dataclass(frozen=True, eq=False)
class Service:
    name: str
    summary: str
    migrations: Path
    schema: Schema
    routers: Sequence[APIRouter]
    publishes: Sequence[type[Message]]
    subscriptions: Sequence[Subscription[Any]] = ()
    jobs: Sequence[Job[Any]] = ()
    workers: Sequence[Callable[[Database], Worker]] = ()
    gauges: Sequence[Callable[[Tx], Awaitable[None]]] = ()
    """Each sets some Prometheus gauges from the database, just before a scrape."""
    settings: Sequence[type[Environment]] = ()
    """Checked at the start, so that a bad one stops the service before it takes any work."""
    sources: Sequence[StateSource] = ()
    """One for each state that it publishes."""
    expiring_copies: Sequence[type[State]] = ()
    """Topics whose copies are deleted `FLEXDESK_HISTORY_DAYS` after they end. List none that it
    publishes, or that money could still be worked out from."""
    reporting: Path | None = None
    """SQL that makes its views in the `reporting` schema, for analysts."""
