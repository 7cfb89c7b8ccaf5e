from decimal import Decimal

from flexdesk_settlement.adjustments import rules, store
from flexdesk_settlement.adjustments.models import Adjustment, NewAdjustment
from flexdesk_settlement.sign_offs import actions as asking
from flexdesk_settlement.sign_offs import store as sign_offs
from flexdesk_settlement.sign_offs.models import SignOff
from flexdesk_settlement.statements import pending
from flexdesk_settlement.statements import store as statements
from flexdesk_shared.bus import copies
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.errors import NotAllowed, NotFound
from flexdesk_shared.gbtime import Month
from flexdesk_shared.messages.register import Unit
from flexdesk_shared.money import show_pounds


async def add(tx: Tx, participant: str, month: Month, new: NewAdjustment, by: str) -> Adjustment:
    await statements.lock_participant(tx, participant)
    await _check_unit(tx, participant, month, new.unit)
    made = Adjustment(**dict(new), participant=participant, month=month, made_at=tx.now, made_by=by)
    if not await would_wait(tx, participant, month, new.amount):
        await _apply(tx, made)
        return made
    asked = SignOff(
        **dict(new),
        kind="adjustment",
        participant=participant,
        month=month,
        made_at=tx.now,
        made_by=by,
    )
    await asking.ask(tx, asked, f"An adjustment of {show_pounds(new.amount)}")
    return _as_adjustment(asked)


async def would_wait(tx: Tx, participant: str, month: Month, amount: Decimal) -> bool:
    amounts = [each.amount for each in await of_month(tx, participant, month)]
    controls = (await copies.tariff(tx, Month.of(tx.now))).controls
    return rules.needs_second_person([*amounts, amount], month, controls, tx.now)


async def confirm(tx: Tx, confirmed: SignOff) -> None:
    await _apply(tx, _as_adjustment(confirmed))


async def of_month(tx: Tx, participant: str, month: Month) -> list[Adjustment]:
    """Those that have taken effect, and then those that wait."""
    return [*await store.of_month(tx, participant, month), *await waiting(tx, participant, month)]


async def waiting(tx: Tx, participant: str, month: Month) -> list[Adjustment]:
    asked = await sign_offs.of_month(tx, participant, month, "adjustment")
    return [_as_adjustment(each) for each in asked if each.state == "waiting"]


async def _apply(tx: Tx, made: Adjustment) -> None:
    await store.add(tx, made)
    await pending.mark_stale(tx, made.participant, made.month.span, earns=True)


def _as_adjustment(asked: SignOff) -> Adjustment:
    waits = asked.state == "waiting"
    return Adjustment.model_validate(
        dict(asked) | {"sign_off": asked.id, "waiting": waits, "confirmed_by": asked.decided_by}
    )


async def _check_unit(tx: Tx, participant: str, month: Month, name: str) -> None:
    """A portfolio has no entry in the register, and is known by its line."""
    last = await statements.statement(tx, participant, month)
    if last and name in {each.unit for each in last.lines} | {each.unit for each in last.left_out}:
        return
    unit = await copies.get(tx, Unit, name)
    if unit is None or unit.participant != participant:
        raise NotFound(f"unit of {participant}'s called", name, where="unit")
    contract = unit.contract
    if not contract.span.overlaps(month.span):
        dates = f"starts on {contract.start}" + (
            f" and ends on {contract.end}" * bool(contract.end)
        )
        raise NotAllowed(f"{month} is outside the unit's contract, which {dates}", where="month")
