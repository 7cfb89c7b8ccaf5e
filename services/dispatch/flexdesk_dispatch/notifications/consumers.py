"""Passes on to participants what the other services have decided."""

from collections.abc import Sequence

from flexdesk_dispatch.notifications import store
from flexdesk_dispatch.notifications.models import News, NewsType
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.gbtime import MINUTE
from flexdesk_shared.messages.diary import Declaration, Unavailability, UnitState, Window
from flexdesk_shared.messages.holds import Hold
from flexdesk_shared.messages.homes import HomeAudit
from flexdesk_shared.messages.settlement import ServiceFailure, StatementIssued
from flexdesk_shared.messages.terms import PriceNotice, TermsHistory
from flexdesk_shared.messages.trades import TradeResult


async def on_windows(tx: Tx, windows: Sequence[tuple[Window, bool]]) -> None:
    """Each comes with whether it is the first that is known of that window."""
    news = []
    for window, is_new in windows:
        if (is_new or window.is_newly_reinstated) and not window.refined_away:
            news.append(_about("window.accepted", window))
        elif not window.withdrawn:
            news.append(_about("window.changed", window))
        if window.withdrawn and (is_new or not window.is_newly_reinstated):
            news.append(_about("window.withdrawn", window))
    await store.add(tx, news)


async def on_trade_results(tx: Tx, results: Sequence[TradeResult]) -> None:
    await store.add(tx, [_about("trade.decided", each) for each in results])


async def on_declarations(tx: Tx, declarations: Sequence[Declaration]) -> None:
    decided = (each for each in declarations if each.state == "decided")
    await store.add(tx, [_about("week.decided", each) for each in decided])


async def on_unavailability(tx: Tx, periods: Sequence[Unavailability]) -> None:
    """A participant knows of its own notices. The rest ask it for a reason, or end its contract."""
    news = []
    for each in periods:
        if each.source != "notice":
            over = each.end is not None and each.end <= max(each.start, tx.now + MINUTE)
            news.append(
                _about("unit.available" if over and each.version > 1 else "unit.unavailable", each)
            )
    await store.add(tx, news)


async def on_price_notices(tx: Tx, notices: Sequence[PriceNotice]) -> None:
    await store.add(tx, [News("prices.changed", each.participant, each) for each in notices])


async def on_terms(tx: Tx, histories: Sequence[TermsHistory]) -> None:
    await store.add(tx, [_about("contract.changed", each) for each in histories if each.changed_at])


async def on_statement(tx: Tx, statement: StatementIssued) -> None:
    await store.add(tx, [News("statement.changed", statement.participant, statement)])


async def on_service_failure(tx: Tx, failure: ServiceFailure) -> None:
    news = News("service_failure.changed", failure.participant, failure, failure.unit)
    await store.add(tx, [news])


async def on_home_audit(tx: Tx, audit: HomeAudit) -> None:
    await store.add(tx, [News("portfolio.audit_changed", audit.participant, audit)])


async def on_hold(tx: Tx, hold: Hold) -> None:
    await store.add(tx, [News("hold.changed", hold.participant, hold.shown, hold.unit)])


def _about(kind: NewsType, state: UnitState) -> News:
    return News(kind, state.participant, state, state.unit)
