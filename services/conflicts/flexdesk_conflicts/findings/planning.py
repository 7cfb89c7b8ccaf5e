"""From what was found in a day to each record as it should be, and what must be sent of it."""

from collections.abc import Sequence
from datetime import datetime
from typing import NamedTuple

from flexdesk_conflicts.detection.models import Hit
from flexdesk_conflicts.findings import alerts, offers, rules, safeguards, sparing
from flexdesk_conflicts.findings.checking import Day
from flexdesk_conflicts.findings.models import FindingRecord
from flexdesk_shared.messages.diary import HalfHours
from flexdesk_shared.reliability import Reliability


class Plan(NamedTuple):
    records: list[FindingRecord]
    """Those of which nothing is to be sent."""
    to_tell: list[FindingRecord]
    """The ESO is to have an amend file for each, and what the DSO gives up is to be withdrawn."""


def plan_for(
    day: Day, hits: Sequence[Hit], known: Sequence[FindingRecord], reliability: Reliability
) -> Plan:
    records = rules.reconciled(known, sparing.spared(hits, known, day), day.now)
    records.sort(key=lambda each: (each.start, each.dso_asset or "", each.eso_asset or ""))
    decided = [each for each in records if _is_open(each, day) and each.keeps]
    obstacles = safeguards.obstacles(decided, records, day)
    offered = offers.offered_back(records, day)
    plan = Plan([], [])
    for record in records:
        if record.is_told:
            plan.records.append(_followed_up(record.but(offered_back=offered[record.id]), day))
        elif not _is_open(record, day):
            is_live = record.state != "cleared" and record.end > day.now
            plan.records.append(_reported(record) if is_live else record)
        elif record.type == 4 and record.basis != "amend_file":
            plan.to_tell.append(_followed_up(_as_told(record), day))
        elif record.keeps == "dso" and record.id not in obstacles:
            plan.to_tell.append(_followed_up(resolved(record, day.now, by=None), day))
        else:
            record = record.but(alternatives=day.proposals_for(record, reliability))
            if record.keeps and record.id not in obstacles:
                plan.to_tell.append(_followed_up(resolved(record, day.now, by=None), day))
            elif record.keeps or record.action == "control-room":
                cause = obstacles.get(record.id) or _for_the_control_room(record)
                plan.records.append(alerts.alerted(record.but(state="waiting"), cause))
            else:
                plan.records.append(_reported(record))
    return plan


def _is_open(record: FindingRecord, day: Day) -> bool:
    is_live = record.state != "cleared" and record.end > day.now
    return record.kind == "conflict" and is_live and not record.is_told


def _for_the_control_room(record: FindingRecord) -> str:
    return "; ".join(filter(None, (record.because, alerts.reason_if_reported(record))))


def _reported(record: FindingRecord) -> FindingRecord:
    return alerts.alerted(record, alerts.reason_if_reported(record))


def _as_told(record: FindingRecord) -> FindingRecord:
    return record.but(outstanding=[HalfHours(start=record.start, end=record.end)])


def resolved(record: FindingRecord, now: datetime, by: str | None) -> FindingRecord:
    """The record once its `keeps` has been acted on."""
    return _as_told(record).but(
        state="resolved", decided_at=now, decided_by=by, alert=False, alert_because=None
    )


def _followed_up(record: FindingRecord, day: Day) -> FindingRecord:
    if record.end <= day.now:
        return record
    if record.decided_at and not record.give_way_by and rules.must_act(record) != "both":
        record = record.but(give_way_by=alerts.give_way_by(record, day.rules, record.decided_at))
    record = record.but(overdue=record.overdue and bool(record.outstanding))
    needs_replacing = record.dso_gave_way and day.needs_replacing(record)
    return alerts.alerted(record, alerts.reason_once_told(record, needs_replacing=needs_replacing))
