"""The windows that the DSO gave up to a service which has since gone away."""

from collections import defaultdict
from collections.abc import Sequence
from uuid import UUID

from flexdesk_conflicts.detection.entries import ServiceSlot, asset_keys
from flexdesk_conflicts.detection.policy import LEAST_SHARE
from flexdesk_conflicts.detection.requests import still_wanted
from flexdesk_conflicts.findings.checking import Day
from flexdesk_conflicts.findings.models import FindingRecord
from flexdesk_conflicts.int009.models import EXPORT_SIGN
from flexdesk_shared.gbtime import Span, merged
from flexdesk_shared.messages.conflicts import GivenUp


def offered_back(records: Sequence[FindingRecord], day: Day) -> dict[UUID, list[GivenUp]]:
    """By finding. Time that was given up to several services is offered once all have gone."""
    asked = {
        (line.transaction_id, a.availability_window) for line, a in still_wanted(day.eso_lines)
    }

    def still_stands(record: FindingRecord, half: Span) -> bool:
        if record.basis == "amend_file":
            return any((e.transaction_id, half.end) in asked for e in record.eso_transactions)
        return any(_is_the_service(each, record) for each in day.eso_at[half.start])

    given_up = [
        (record, window, half)
        for record in records
        if record.dso_gave_way and (record.eso or record.basis == "amend_file")
        for claim in record.claims
        if (window := day.windows.get(claim.source))
        for half in claim.span.half_hours()
        if half.start >= day.now and any(half.start in part.span for part in window.withdrawn)
    ]
    held = {(window.id, half) for record, window, half in given_up if still_stands(record, half)}
    free: dict[tuple[UUID, UUID], list[Span]] = defaultdict(list)
    # Where a window was given up more than once, the latest finding makes the offer.
    for record, window, half in sorted(given_up, key=lambda e: (e[0].found_at, e[0].id))[::-1]:
        if (window.id, half) not in held:
            held.add((window.id, half))
            free[record.id, window.id].append(half)
    offers: dict[UUID, list[GivenUp]] = defaultdict(list)
    for (finding, name), halves in sorted(free.items()):
        offers[finding] += [GivenUp(window=name, start=e.start, end=e.end) for e in merged(halves)]
    return offers


def _is_the_service(theirs: ServiceSlot, record: FindingRecord) -> bool:
    """A service that has turned round, or shrunk until it would only be reported, has gone."""
    if not (record.dso and record.eso and record.eso_asset):
        return False
    return (
        not theirs.keys.isdisjoint(asset_keys(record.eso_asset.split("|")))
        and theirs.sign == EXPORT_SIGN[record.eso.impact]
        and (record.basis == "asset" or theirs.power_mw >= LEAST_SHARE * record.dso.power_mw)
    )
