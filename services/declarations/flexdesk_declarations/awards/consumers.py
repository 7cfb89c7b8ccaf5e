from flexdesk_declarations.awards import rules, store
from flexdesk_declarations.awards.models import AwardOnRecord
from flexdesk_declarations.diary import actions as diary
from flexdesk_declarations.diary.timetable import Timetable
from flexdesk_declarations.register import store as register
from flexdesk_declarations.register.models import PriceChange
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.errors import NotAllowed
from flexdesk_shared.gbtime import DAY_STARTS, london, week_of
from flexdesk_shared.messages.tenders import Award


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
