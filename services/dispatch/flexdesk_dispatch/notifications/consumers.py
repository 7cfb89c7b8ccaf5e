"""Passes on to participants what the other services have decided."""

from flexdesk_dispatch.notifications import store
from flexdesk_dispatch.notifications.models import News, NewsType
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.gbtime import MINUTE
from flexdesk_shared.messages.diary import Declaration, Unavailability, UnitState, Window
from flexdesk_shared.messages.homes import HomeAudit
from flexdesk_shared.messages.settlement import ServiceFailure, StatementIssued


async def on_window(tx: Tx, window: Window, *, is_new: bool) -> None:
    if is_new:
        await _tell(tx, "window.accepted", window)
    if window.withdrawn:
        await _tell(tx, "window.withdrawn", window)


async def on_declaration(tx: Tx, declaration: Declaration) -> None:
    if declaration.state == "decided":
        await _tell(tx, "week.decided", declaration)


async def on_unavailability(tx: Tx, entry: Unavailability) -> None:
    """A participant knows of its own notices. The rest ask it for a reason, or end its contract."""
    if entry.source != "notice":
        over = entry.end is not None and entry.end <= max(entry.start, tx.now + MINUTE)
        await _tell(
            tx, "unit.available" if over and entry.version > 1 else "unit.unavailable", entry
        )


async def on_statement(tx: Tx, statement: StatementIssued) -> None:
    await store.add(tx, [News("statement.changed", statement.participant, statement)])


async def on_service_failure(tx: Tx, failure: ServiceFailure) -> None:
    news = News("service_failure.changed", failure.participant, failure, failure.unit)
    await store.add(tx, [news])


async def on_home_audit(tx: Tx, audit: HomeAudit) -> None:
    await store.add(tx, [News("portfolio.audit_changed", audit.participant, audit)])


async def _tell(tx: Tx, kind: NewsType, state: UnitState) -> None:
    await store.add(tx, [News(kind, state.participant, state, state.unit)])
