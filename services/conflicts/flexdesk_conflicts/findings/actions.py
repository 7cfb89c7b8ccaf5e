"""Checking a day, and acting on what is found."""

import asyncio
from collections.abc import Collection, Sequence
from dataclasses import replace
from datetime import date
from functools import partial
from typing import get_args
from uuid import UUID

from prometheus_client import Counter, Histogram

from flexdesk_conflicts.detection.entries import asset_keys
from flexdesk_conflicts.detection.models import Hit, Kind
from flexdesk_conflicts.exchange import actions as exchange
from flexdesk_conflicts.exchange import store as files
from flexdesk_conflicts.findings import alerts, planning, rules, store
from flexdesk_conflicts.findings.checking import Day
from flexdesk_conflicts.findings.eso_commitments import changed_commitments
from flexdesk_conflicts.findings.known import news_of
from flexdesk_conflicts.findings.models import FindingRecord
from flexdesk_conflicts.int009.models import Amendment, Service
from flexdesk_conflicts.network import store as network
from flexdesk_conflicts.schedule import store as schedule
from flexdesk_conflicts.schedule.days import day_of, span_of
from flexdesk_conflicts.schedule.models import Planned, Rules
from flexdesk_conflicts.schedule.rules import changes, planned
from flexdesk_shared.bus import copies
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.errors import NotAllowed
from flexdesk_shared.messages.base import State
from flexdesk_shared.messages.conflicts import EsoCommitment, KnownConflicts, Side
from flexdesk_shared.messages.market import Constraint
from flexdesk_shared.messages.register import Unit
from flexdesk_shared.messages.settlement import StatementIssued
from flexdesk_shared.metrics import start_at_zero
from flexdesk_shared.reliability import Reliability, looking_back

FOUND = Counter("flexdesk_findings", "New findings", ["service", "kind"])
RESOLVED = Counter("flexdesk_conflicts_resolved", "By who keeps", ["service", "keeps", "decider"])
CHECK_SECONDS = Histogram("flexdesk_conflict_check_seconds", "Detection of one day", ["service"])
start_at_zero(FOUND, "conflicts", get_args(Kind))
start_at_zero(RESOLVED, "conflicts", get_args(Side), ["control_room", "policy"])
start_at_zero(CHECK_SECONDS, "conflicts")


async def facts_of(tx: Tx, day: date, also: Collection[str] = ()) -> Day:
    """With the DSO's rows as the ESO was last sent them. `also` names zones that may have none."""
    return await _facts(tx, day, await schedule.rules(tx), await schedule.planned(tx, day), also)


async def _facts(
    tx: Tx, day: date, terms: Rules, rows: list[Planned], also: Collection[str] = ()
) -> Day:
    diary = await schedule.diary(tx, day, {*also, *await schedule.zones_with_rows(tx, day)})
    eso_lines = await files.eso_lines(tx, span_of(day))
    # The ESO may name a unit that has no rows, in a service or in an amendment.
    named: list[Unit] = []
    if any(isinstance(line.item, Amendment) for line in eso_lines):
        named = await copies.find(tx, Unit)
    elif eso_lines:
        theirs = (line.item for line in eso_lines if isinstance(line.item, Service))
        keys = asset_keys({name for each in theirs for name in (*each.asset_ids, *each.mpans)})
        named = await schedule.units_bearing_on(tx, keys)
    return Day(
        now=tx.now,
        diary=replace(diary, units={unit.id: unit for unit in named} | diary.units),
        rules=terms,
        network=await network.network(tx),
        constraints=await copies.find(tx, Constraint),
        eso_lines=eso_lines,
        planned=rows,
        margin_notices=await schedule.under_margin_notice(tx, span_of(day)),
    )


async def _replan(
    tx: Tx, day: date, terms: Rules, zones: set[str] | None
) -> tuple[list[Planned], list[Planned]]:
    """Some zones' rows as they were, and as they should be. None means every zone."""
    before = await schedule.planned(tx, day, zones)
    diary = await schedule.diary(tx, day, await schedule.zones_with_rows(tx, day, zones))
    after = await asyncio.to_thread(planned, diary, terms, before, tx.now)
    return before, sorted(after, key=_zone_of)


def _zone_of(row: Planned) -> str:
    return row.zone or ""


async def check(tx: Tx, day: date) -> None:
    """Works out again the zones that news has made stale and, if need be, checks the day.

    No lock is held during the studies, so the control room and the ESO never wait for them.
    """
    zones, must_check = await schedule.take_stale(tx, day)
    terms = await schedule.rules(tx)
    before, after = await _replan(tx, day, terms, zones)
    if zones is not None and not all(row.zone for row in before):  # Release 0.1.0 stored them.
        zones, (before, after) = None, await _replan(tx, day, terms, None)
    await schedule.note_in_use(tx, day)
    if before == after and not must_check:
        return
    last_rows = before if zones is None else await schedule.planned(tx, day)
    others = [row for row in last_rows if zones is not None and row.zone not in zones]
    rows = sorted([*others, *after], key=_zone_of)
    if before != after:
        await schedule.save_planned(tx, day, rows)
    facts = await _facts(tx, day, terms, rows)
    with CHECK_SECONDS.labels(tx.service).time():
        hits = await asyncio.to_thread(facts.hits)
    news = await asyncio.to_thread(changes, last_rows, rows, tx.now)
    plan, known = await _plan_and_lock(tx, day, facts, hits)
    await exchange.send_services(tx, news)
    records = [*plan.records, *[await _told(tx, each) for each in plan.to_tell]]
    await store.save(tx, [each for each in records if each != known.get(each.id)])
    await store.remove(tx, [each.id for each in records if _is_spent(each)])
    await _publish_known(tx, records, facts)
    if must_check and facts.eso_lines:
        await _publish_eso_commitments(tx, facts)
    for new in (each for each in records if each.id not in known):
        FOUND.labels(tx.service, new.kind).inc()


async def _plan_and_lock(
    tx: Tx, day: date, facts: Day, hits: list[Hit]
) -> tuple[planning.Plan, dict[UUID, FindingRecord]]:
    """A plan may need studies of its own, so with a model it is made before the day is locked."""
    in_conflict = any(hit.kind == "conflict" for hit in hits)
    issued = await copies.find(tx, StatementIssued, looking_back(tx.now)) if in_conflict else []
    plan_for = partial(planning.plan_for, facts, hits, reliability=Reliability(issued))
    plan, earlier = None, None
    if in_conflict and facts.network.power_flow:
        earlier = await store.of_day(tx, day)
        plan = await asyncio.to_thread(plan_for, earlier)
    await store.lock_day(tx, day)
    known = await store.of_day(tx, day)
    if plan is None or known != earlier:
        plan = await asyncio.to_thread(plan_for, known)
    return plan, {record.id: record for record in known}


async def _publish_known(tx: Tx, records: list[FindingRecord], facts: Day) -> None:
    published = await copies.find(tx, KnownConflicts, facts.diary.span)
    await _publish(tx, await asyncio.to_thread(news_of, records, facts, published))


async def _publish_eso_commitments(tx: Tx, facts: Day) -> None:
    published = await copies.find(tx, EsoCommitment, facts.diary.span)
    await _publish(tx, await asyncio.to_thread(changed_commitments, facts, published))


async def _publish(tx: Tx, news: Sequence[State]) -> None:
    if news:
        await copies.keep_many(tx, news)
        await tx.publish(*news)


def _is_spent(record: FindingRecord) -> bool:
    """A caution that has been put right is not worth keeping, unless someone wrote on it."""
    is_caution = record.kind not in ("conflict", "synergy")
    return is_caution and record.state == "cleared" and not record.notes


async def _told(tx: Tx, record: FindingRecord) -> FindingRecord:
    if record.dso_gave_way and (resolution := rules.resolution_of(record)).given_up:
        await tx.publish(resolution)
    if record.state == "resolved":
        decider = "control_room" if record.decided_by else "policy"
        RESOLVED.labels(tx.service, record.keeps, decider).inc()
    sent_in = await exchange.send_amendments(tx, rules.amendments_of(record, tx.now))
    return record.but(amend_transaction_id=sent_in)


async def chase(tx: Tx, day: date) -> None:
    """Raises an alert for each side that was told to give way, and has not done so in time."""
    await store.lock_day(tx, day)
    late = [each.but(overdue=bool(each.outstanding)) for each in await store.to_chase(tx, day)]
    await store.save(
        tx, [alerts.alerted(e, alerts.has_not_given_way(e)) if e.overdue else e for e in late]
    )


async def decide(tx: Tx, record: FindingRecord, keeps: Side, by: str) -> FindingRecord:
    """The record's day must be locked."""
    if record.kind != "conflict" or not (record.dso or record.eso) or record.basis == "constraint":
        raise NotAllowed("this finding is only reported; there is nothing in it to decide")
    if record.state not in ("reported", "waiting"):
        raise NotAllowed(f"this conflict is already {record.state}")
    if record.end <= tx.now:
        raise NotAllowed("its time has passed")
    await schedule.mark_stale(tx, [day_of(record.start)])
    decided = record.but(keeps=keeps, because="the control room decided")
    return await _told(tx, planning.resolved(decided, tx.now, by))
