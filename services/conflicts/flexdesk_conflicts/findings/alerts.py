"""Why a finding needs the control room. An alert goes up whenever that reason changes."""

from datetime import datetime

from flexdesk_conflicts.detection.models import case_of
from flexdesk_conflicts.findings.models import FindingRecord
from flexdesk_conflicts.schedule.models import Rules
from flexdesk_shared.gbtime import MINUTE

LEAST_TIME_TO_GIVE_WAY = 5 * MINUTE


def give_way_by(record: FindingRecord, rules: Rules, told_at: datetime) -> datetime:
    """Sooner than usual, if the control room would otherwise be left no time to act."""
    usual = told_at + rules.answer_minutes * MINUTE
    in_time_to_act = record.start - rules.notice_minutes * MINUTE
    return max(min(usual, in_time_to_act), told_at + LEAST_TIME_TO_GIVE_WAY)


def alerted(record: FindingRecord, because: str | None) -> FindingRecord:
    if because == record.alert_because:
        return record
    return record.but(alert=because is not None, alert_because=because)


def has_not_given_way(record: FindingRecord) -> str:
    return f"the {'DSO' if record.keeps == 'eso' else 'ESO'} was told to give way, and has not"


def reason_once_told(record: FindingRecord, *, needs_replacing: bool) -> str | None:
    if record.overdue:
        return has_not_given_way(record)
    if record.offered_back:
        return "the ESO's service has gone away, so the window can be taken back"
    if needs_replacing and record.decided_by is None:
        return "the DSO has given way, and nothing has been accepted in its place"
    if not record.outstanding:
        return None
    if record.state != "resolved":
        return record.summary
    if record.action == "dso-first" and record.decided_by is None:
        return "the DSO keeps its service, and the ESO has been told to give way"
    return _overload(record) if record.keeps == "dso" else None


def reason_if_reported(record: FindingRecord) -> str | None:
    if record.kind == "unchecked":
        return record.summary
    if record.kind == "conflict" and record.dispatched and record.eso:
        return "; ".join(filter(None, ("it has been instructed all the same", _overload(record))))
    # A network that is over its ratings only after a fault, whatever the services, is reported.
    is_intact = record.evidence is not None and record.evidence.fault is None
    return _overload(record) if record.kind == "conflict" or is_intact else None


def _overload(record: FindingRecord) -> str | None:
    if (seen := record.evidence) is None or not seen.is_overloaded:
        return None
    return f"{seen.branch} would be at {seen.with_both:.0f}% of its rating {case_of(seen.fault)}"
