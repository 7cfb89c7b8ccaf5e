from collections import defaultdict
from collections.abc import Sequence

from flexdesk_declarations.awards import actions, booking, rules, store
from flexdesk_declarations.awards.models import AwardOnRecord
from flexdesk_declarations.diary import actions as diary
from flexdesk_declarations.diary.timetable import Timetable
from flexdesk_declarations.register import store as register
from flexdesk_declarations.register.models import PriceChange
from flexdesk_declarations.windows import store as windows
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.errors import NotAllowed
from flexdesk_shared.gbtime import DAY, DAY_STARTS, MINUTE, Span, local_date, london, week_of
from flexdesk_shared.messages.diary import Window
from flexdesk_shared.messages.tenders import Award
from flexdesk_shared.messages.trades import TradeResult


async def on_award(tx: Tx, award: Award) -> None:
    """Its prices need no month's notice, since the participant bid for them."""
    unit = (await register.lock_units(tx, [award.unit]))[award.unit]
    opens_at = Timetable.current().opens_at(week_of(london(award.start, DAY_STARTS)))
    applies_at = rules.applies_at(unit.contract, award, opens_at, tx.now)
    record = AwardOnRecord(tender=award.tender, unit=unit.id, award=award, applies_at=applies_at)
    if not await store.add(tx, record):
        return
    if await register.terminations(tx, unit.id):
        raise NotAllowed(f'the contract of "{unit.id}" was terminated, and no award revives it')
    await diary.catch_up(tx, [unit])
    won = PriceChange(
        **dict(award.prices), unit=unit.id, service=award.service, effective=award.start
    )
    await register.add_awarded_prices(tx, won, award.end, award.capacity_w)


async def on_trade_results(tx: Tx, results: Sequence[TradeResult]) -> None:
    """A unit that has been terminated since it won gets no windows."""
    if not (won := [each for each in results if each.awarded]):
        return
    units = await register.lock_units(tx, {each.unit for each in won})
    terminated = set(await register.terminated(tx, units))
    during = Span(min(each.start for each in won), max(each.end for each in won))
    before = {each.id: each for each in await windows.lock_of_units(tx, units, during)}
    booked: dict[tuple[str, str], list[Window]] = defaultdict(list)
    for window in before.values():
        booked[window.unit, window.service].append(window)
    for each in (result for result in won if result.unit not in terminated):
        own = each.unit, each.timing.service
        booked[own] = booking.booked(each, booked[own])
        days = local_date(each.awarded[0].start), local_date(each.awarded[-1].end - MINUTE) + DAY
        units[each.unit] = await actions.contract_for(tx, units[each.unit], *days, tx.now)
    changed = [each for own in booked.values() for each in own if each is not before.get(each.id)]
    # Those that have shrunk go first, to make room for their other pieces.
    await windows.save(tx, *sorted(changed, key=lambda each: (each.id not in before, each.start)))
