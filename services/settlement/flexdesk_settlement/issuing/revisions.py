"""Works a month out, and finds the revision that this makes of its statement, if any."""

import asyncio
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Self

from flexdesk_settlement.adjustments import actions as adjustments
from flexdesk_settlement.adjustments.source import SERVICE as ADJUSTMENT
from flexdesk_settlement.closed_events import store as closed_events
from flexdesk_settlement.invoices import store as invoices
from flexdesk_settlement.issuing import changes, drafts, rules
from flexdesk_settlement.payments import rules as payments
from flexdesk_settlement.payments.facts import RULES, Blocked, UnitMonth
from flexdesk_settlement.payments.models import Line
from flexdesk_settlement.statements import pending, store
from flexdesk_settlement.statements.inputs import Inputs, UnitInputs
from flexdesk_settlement.statements.models import Draft, LeftOut, Revision, Statement
from flexdesk_settlement.statements.rules import with_vat_status
from flexdesk_settlement.withholding import store as withholdings
from flexdesk_shared.bus import copies, holds
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.gbtime import Month
from flexdesk_shared.messages.holds import BillingHold
from flexdesk_shared.messages.register import Participant
from flexdesk_shared.tariff import DEFAULT_TARIFF, Tariff

RESTATEMENT = "restatement"


@dataclass(frozen=True)
class Worked:
    draft: Draft
    """All that today's data gives, whatever was issued or is withheld."""
    blockers: Sequence[Blocked]
    units: Sequence[UnitMonth]
    tariff: Tariff
    vat_registered: bool
    last: Statement | None
    revision: Revision | None
    """None if there is nothing new to say."""
    kept_inputs: Sequence[UnitInputs]
    """Of the units that stay as they were issued."""
    to_restate: Mapping[str, Decimal]

    def issuing(self, revision: Revision) -> Self:
        return replace(self, revision=revision)


async def work_out(
    tx: Tx,
    participant: str,
    month: Month,
    *,
    restating: bool = False,
    todays_vat_status: bool = False,
) -> Worked:
    """Unless it is `restating`, an issued month keeps its rules, and only new data moves it."""
    last = await store.statement(tx, participant, month)
    earlier = await store.inputs(tx, last) if last else None
    tariff = await copies.tariff(tx, month)
    if earlier and tariff is DEFAULT_TARIFF and not restating:
        tariff = earlier.tariff  # A release may have changed a default.
    version = last.rules_version if last and not restating else RULES
    known = await copies.get(tx, Participant, participant)
    registered = known.vat_registered if known else True
    if last and not todays_vat_status and await invoices.of_month(tx, participant, month):
        registered = last.vat_registered

    units = await drafts.unit_months(tx, participant, month, tariff, version=version)
    payable = with_vat_status(tariff, registered=registered)
    draft, blockers = await drafts.draft_from(tx, participant, month, payable, units)
    left_out = await _left_out(tx, draft, blockers)
    result = rules.Revised(_less_withheld(draft.lines, left_out))
    if last and restating:
        result.lines = rules.restated(last.lines, result.lines)
    elif last and earlier:
        result = await _revised(tx, last, earlier, result.lines, {e.unit for e in blockers})
    lines = _less_withheld(result.lines, left_out)

    revision = Revision(
        **dict(payments.totals_of((each.net for each in lines), payable)),
        participant=participant,
        participant_name=known.name if known else participant,
        month=month,
        revision=last.revision + 1 if last else 1,
        issued_at=tx.now,
        rules_version=version,
        vat_registered=registered,
        lines=lines,
        left_out=left_out,
        changes=await asyncio.to_thread(changes.between, last.lines, lines) if last else [],
    )
    is_news = rules.differ(last.lines if last else [], lines)
    if last and earlier and last.vat != revision.vat:
        vat_was = last.vat_registered, earlier.tariff.billing.vat_rate
        is_news |= vat_was != (registered, tariff.billing.vat_rate)
    return Worked(
        draft=draft,
        blockers=blockers,
        units=units,
        tariff=tariff,
        vat_registered=registered,
        last=last,
        revision=revision if is_news else None,
        kept_inputs=[e for e in earlier.units if e.unit in result.untouched] if earlier else [],
        to_restate=result.to_restate,
    )


async def inputs_of(tx: Tx, worked: Worked) -> Inputs:
    assert worked.revision, "only a revision has inputs"
    fresh = await drafts.inputs_of(tx, worked.revision, worked.tariff, worked.units)
    by_unit = {each.unit: each for each in (*fresh.units, *worked.kept_inputs)}
    return fresh.but(units=[by_unit[unit] for unit in sorted(by_unit)])


async def is_coming(tx: Tx, participant: str, month: Month, *, rising: bool = False) -> bool:
    """Whether new data is about to revise a statement; with `rising`, only to a higher figure.

    It works the month out, since most marks of staleness change nothing.
    """
    stale = await pending.get(tx, participant, month)
    if stale is None or not stale.is_scheduled:
        return False
    worked = await work_out(tx, participant, month)
    if rising:
        return bool(worked.revision and worked.last and worked.revision.gross > worked.last.gross)
    return worked.revision is not None or bool(worked.to_restate)


async def may_fall(tx: Tx, participant: str, month: Month) -> bool:
    """Whether a change that would lower a statement waits for a member of staff."""
    hold = await holds.waiting(tx, BillingHold, RESTATEMENT, f"{participant}/{month}")
    waiting = await adjustments.waiting(tx, participant, month)
    return any(each.amount < 0 for each in waiting) or bool(hold and (hold.worth or 0) < 0)


async def _revised(
    tx: Tx, last: Revision, earlier: Inputs, today: list[Line], blocked: Collection[str]
) -> rules.Revised:
    doubtful = await asyncio.to_thread(rules.in_doubt, last.lines, today)
    inputs = earlier.but(units=[each for each in earlier.units if each.unit in doubtful])
    closed = await closed_events.at(tx, inputs.closed_versions)
    services = {line.service for line in (*last.lines, *today)}
    frozen = services - {ADJUSTMENT} if last.rules_version < RULES else set()

    def revise() -> rules.Revised:
        replayed = (e for f in inputs.facts(last.month, closed) for e in payments.lines_of(f)[0])
        stated = _less_withheld(replayed, last.left_out)
        return rules.revised(last.lines, today, stated, blocked=blocked, frozen=frozen)

    return await asyncio.to_thread(revise)


async def _left_out(tx: Tx, draft: Draft, blockers: Sequence[Blocked]) -> list[LeftOut]:
    """A withheld line that has since become a charge is not left out."""
    charges = {(line.unit, line.service) for line in draft.lines if line.net < 0}
    withheld = [
        LeftOut(unit=each.unit, service=each.service, code="withheld", reason=each.reason)
        for each in await withholdings.in_force(tx, draft.participant, draft.month)
        if each.unit and (each.unit, each.service) not in charges
    ]
    return withheld + [LeftOut(unit=e.unit, code="blocked", reason=e.cause) for e in blockers]


def _less_withheld(lines: Iterable[Line], left_out: Sequence[LeftOut]) -> list[Line]:
    withheld = {(each.unit, each.service) for each in left_out if each.code == "withheld"}
    return [line for line in lines if (line.unit, line.service) not in withheld]
