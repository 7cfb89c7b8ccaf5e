import asyncio
from collections import defaultdict
from collections.abc import Callable, Collection, Sequence
from functools import partial

from flexdesk_settlement.failures import measuring, rules, store
from flexdesk_settlement.failures.models import Assessment
from flexdesk_settlement.payments.facts import FIRST_RULES, RULES, UnitMonth
from flexdesk_settlement.payments.models import Line
from flexdesk_settlement.statements import store as statements
from flexdesk_settlement.statements.models import Draft
from flexdesk_shared.bus import copies
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.gbtime import ALL_TIME, Month
from flexdesk_shared.messages.diary import Declaration, Unavailability, by_unit
from flexdesk_shared.messages.register import PublishedTariff, Unit
from flexdesk_shared.messages.settlement import FailureStep, ServiceFailure
from flexdesk_shared.tariff import in_force

REACH_MONTHS = 24
"""The most that a tariff's tests may look back."""


async def assess(
    tx: Tx, draft: Draft, units: Sequence[UnitMonth], leave_out: Collection[str] = ()
) -> None:
    """Records each unit's month, and tests it and the later ones. Lock the participant first."""
    participant, month = draft.participant, draft.month
    history: dict[str, dict[Month, Assessment]] = defaultdict(dict)
    reach = month.plus(-REACH_MONTHS), month.plus(REACH_MONTHS)
    for each in await store.assessments(tx, participant, *reach):
        history[each.unit][each.month] = each
    before = {unit: months[month] for unit, months in history.items() if month in months}
    made = await _measure(tx, draft, units, before)
    changed = [
        each for each in made if each != before.get(each.unit) and each.unit not in leave_out
    ]
    await store.save(tx, changed)
    tariffs = await copies.find(tx, PublishedTariff)
    known = {
        e.copy_index.id: e for e in await copies.find(tx, ServiceFailure, participant=participant)
    }
    for each in changed:
        months = history[each.unit] | {month: each}
        for this in (months[later] for later in sorted(months) if later >= month):
            terms = in_force(tariffs, this.month).billing.failure
            was = known.get(f"{this.unit}/{this.month}")
            if failure := rules.reassessed(was, this, months, terms, tx.now):
                await copies.publish_if_changed(tx, failure)


async def _measure(
    tx: Tx, draft: Draft, units: Sequence[UnitMonth], before: dict[str, Assessment]
) -> list[Assessment]:
    participant, month = draft.participant, draft.month
    register = {each.id: each for each in await copies.find(tx, Unit, participant=participant)}
    slots = {key: unit.contract.expected_windows for key, unit in register.items()}
    slots |= {key: each.expected_windows for key, each in before.items()}
    lines: dict[str, list[Line]] = defaultdict(list)
    for line in draft.lines:
        lines[line.unit].append(line)
    facts = {each.unit: each for each in units}
    away = by_unit(await copies.find(tx, Unavailability, month.span, participant=participant))
    tariff, work = await copies.tariff(tx, month), list[Callable[[], Assessment]]()
    by_halves = any(each.windows_expected is None for each in before.values())
    version = max((each.rules for each in units), default=FIRST_RULES if by_halves else RULES)
    for key in sorted({*facts, *before, *(key for key in slots if slots[key])}):
        own = facts.get(key) or UnitMonth(
            key, month, tariff, unavailability=away[key], rules=version
        )
        contract = register[key].contract.span if key in register else ALL_TIME
        declared = await copies.find(tx, Declaration, month.span, key=key) if slots.get(key) else []
        given = own, participant, lines[key], slots.get(key), contract, declared
        work.append(partial(measuring.assess, *given))
    return await asyncio.to_thread(lambda: [each() for each in work])


async def take_step(tx: Tx, failure: ServiceFailure, step: FailureStep) -> ServiceFailure:
    await statements.lock_participant(tx, failure.participant)
    latest = await copies.get(tx, ServiceFailure, failure.copy_index.id) or failure
    return await copies.publish_if_changed(tx, rules.after(latest, step)) or latest
