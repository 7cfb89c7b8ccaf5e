"""Brings a day's records into line with what was just found, and words what is sent of them."""

import hashlib
from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import datetime
from uuid import UUID, uuid4

from flexdesk_conflicts.detection.models import Hit
from flexdesk_conflicts.detection.runs import finding_of, runs_of
from flexdesk_conflicts.findings.models import FindingRecord
from flexdesk_conflicts.int009.models import Amendment, MustAct
from flexdesk_shared.gbtime import HALF_HOUR, Span, merged
from flexdesk_shared.messages.conflicts import GivenUp, Resolution
from flexdesk_shared.messages.diary import HalfHours

WITHDRAWAL_REASON = "It conflicts with a service of the national system operator."


def fingerprint(hit: Hit) -> str:
    return hashlib.sha256(hit.subject.encode()).hexdigest()[:24]


def reconciled(
    records: Sequence[FindingRecord], hits: Iterable[Hit], now: datetime
) -> list[FindingRecord]:
    """Every record as it should now be, and a new one for each finding that had none."""
    told = [record for record in records if record.is_told]
    outstanding, fresh = _less_what_was_told(told, hits)
    result = [record.but(outstanding=outstanding[record.id]) for record in told]
    open_: dict[object, list[FindingRecord]] = defaultdict(list)
    for record in records:
        if not record.is_told and record.state != "cleared":
            open_[record.fingerprint, record.action, record.keeps].append(record)
    for run in runs_of(fresh, emn_apart=True):
        finding, mark = finding_of(run), fingerprint(run[0])
        alike = open_[mark, finding.action, finding.keeps]
        if same := next((each for each in alike if each.span.overlaps(finding.span)), None):
            alike.remove(same)
            result.append(same.but(**dict(finding)))
        else:
            new = FindingRecord(**dict(finding), id=uuid4(), fingerprint=mark, found_at=now)
            result.append(new.but(alert=finding.kind == "unchecked"))
    gone = (record for alike in open_.values() for record in alike)
    return result + [each.but(state="cleared", alert=False, alert_because=None) for each in gone]


def _less_what_was_told(
    told: list[FindingRecord], hits: Iterable[Hit]
) -> tuple[dict[UUID, list[HalfHours]], list[Hit]]:
    """A decision stands though prices move, or both sides might end by giving way."""
    by_mark: dict[str, list[FindingRecord]] = defaultdict(list)
    for record in told:
        by_mark[record.fingerprint].append(record)
    still: dict[UUID, list[Span]] = {record.id: [] for record in told}
    fresh = []
    for hit in hits:
        covering = [each for each in by_mark.get(fingerprint(hit), ()) if _covers(each, hit)]
        for record in covering:
            still[record.id].append(Span(hit.start, hit.start + HALF_HOUR))
        if not covering:
            fresh.append(hit)
    return {
        key: [HalfHours(start=span.start, end=span.end) for span in merged(spans)]
        for key, spans in still.items()
    }, fresh


def _covers(record: FindingRecord, hit: Hit) -> bool:
    overruled = hit.emn and record.keeps == "dso" and not record.emn
    is_claimed = not hit.dso or any(claim.source == hit.dso.source for claim in record.claims)
    return is_claimed and not overruled and any(hit.start in p.span for p in record.outstanding)


def resolution_of(record: FindingRecord) -> Resolution:
    return Resolution(
        finding=record.id,
        reason=WITHDRAWAL_REASON,
        spares_called=record.decided_by is None and not record.emn,
        given_up=[
            GivenUp(
                window=UUID(claim.source.removeprefix("window:")), start=claim.start, end=claim.end
            )
            for claim in record.claims
            if claim.source.startswith("window:")
        ],
    )


def amendments_of(record: FindingRecord, now: datetime) -> list[Amendment]:
    """A row for each half hour that is not over, and for each transaction that it quotes."""
    ours = [record.dso_asset] if record.dso_asset else record.dso_assets
    return [
        Amendment(
            related_transaction_id=related,
            conflict_type=record.type or 3,
            network_location=record.location,
            dso_assets=tuple(name for asset in ours for name in asset.split("|")),
            eso_assets=tuple(record.eso_asset.split("|") if record.eso_asset else ()),
            availability_window=half.end,
            must_act=must_act(record),
            reason="; ".join(filter(None, (record.summary, record.because)))[:2000],
        )
        for half in record.span.half_hours()
        if half.end > now
        for related in _quoted(record, half)
    ]


def _quoted(record: FindingRecord, half: Span) -> Sequence[int | None]:
    ids = [each.transaction_id for each in record.eso_transactions if each.span.covers(half)]
    return ids or [None]


def must_act(record: FindingRecord) -> MustAct:
    """Where one side has no asset in it, that side cannot be told to give one up."""
    if record.keeps == "dso" and record.eso_asset:
        return "ESO"
    return "DSO" if record.keeps == "eso" and record.dso_asset else "both"
