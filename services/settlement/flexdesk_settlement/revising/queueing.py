"""Puts in the queue what a month's working has left for the settlement team."""

from collections.abc import Iterator
from decimal import Decimal

from flexdesk_settlement.issuing.revisions import RESTATEMENT, Worked
from flexdesk_settlement.payments import estimates
from flexdesk_shared.bus import copies, holds
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.messages.holds import BillingHold
from flexdesk_shared.money import show_pounds, total

BLOCKED_LINE = "blocked_line"


async def update(tx: Tx, worked: Worked) -> None:
    participant, month = worked.draft.participant, worked.draft.month
    found = await copies.find(tx, BillingHold, month.span, participant=participant)
    known = {e.copy_index.id: e for e in found if e.kind in (BLOCKED_LINE, RESTATEMENT)}
    wanted = {each.copy_index.id: each for each in (*_blocked(worked), *_to_restate(worked))}
    for key, hold in wanted.items():
        declined = key in known and known[key].state == "declined"
        if not (declined and known[key].worth == hold.worth):
            await holds.begin(tx, hold)
    for key in known.keys() - wanted.keys():
        await holds.end(tx, BillingHold, known[key].kind, known[key].subject)


def _blocked(worked: Worked) -> Iterator[BillingHold]:
    participant, month = worked.draft.participant, worked.draft.month
    for unit in dict.fromkeys(each.unit for each in worked.blockers):
        causes = [each.cause for each in worked.blockers if each.unit == unit]
        more = f", and for {len(causes) - 1} more such causes" if causes[1:] else ""
        yield BillingHold(
            kind=BLOCKED_LINE,
            subject=f"{participant}/{month}/{unit}",
            participant=participant,
            unit=unit,
            month=month,
            code="cannot_be_settled",
            reason=f"A line cannot be worked out, as {causes[0]}{more}. A revision will add it.",
            waits_for="settlement",
            page=f"statements/{participant}/{month}/draft",
            worth=_most_for(worked, unit),
        )


def _most_for(worked: Worked, unit: str) -> Decimal | None:
    stated = {line.service for line in worked.draft.lines if line.unit == unit}
    facts = next((each for each in worked.units if each.unit == unit), None)
    return (estimates.in_full(facts, but=stated) if facts else None) or None


def _to_restate(worked: Worked) -> Iterator[BillingHold]:
    participant, month = worked.draft.participant, worked.draft.month
    if worked.to_restate:
        worth = total(worked.to_restate.values())
        yield BillingHold(
            kind=RESTATEMENT,
            subject=f"{participant}/{month}",
            participant=participant,
            month=month,
            code="rules_changed",
            reason=f"{', '.join(worked.to_restate)} would move by {show_pounds(worth)}, but the "
            "rules have changed since the statement was issued. It stands until it is restated.",
            waits_for="settlement",
            route=f"/settlement/v1/statements/{participant}/{month}/restatement",
            page=f"statements/{participant}/{month}/restate",
            worth=worth,
        )
