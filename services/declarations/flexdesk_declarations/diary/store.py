from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date

import sqlalchemy as sa

from flexdesk_declarations.diary.tables import declarations, diaries, offers
from flexdesk_shared.db.clauses import any_of, as_given, given_rows, json_text, matching
from flexdesk_shared.db.inserts import row_of
from flexdesk_shared.db.paging import Page, Paging, read_page
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.messages.diary import Declaration, Offer

_BEHIND = (
    sa.select(diaries.c.unit)
    .where(
        (diaries.c.locked_through < sa.bindparam("locked"))
        | (diaries.c.decided_through < sa.bindparam("decided"))
    )
    .order_by(diaries.c.unit)
)
_PAIRS = given_rows(offers.c.unit, offers.c.service)
_last = (
    sa.select(offers.c.week, json_text(offers.c.body))
    .where(offers.c.unit == _PAIRS.c.unit, offers.c.service == _PAIRS.c.service)
    .where(offers.c.week <= sa.bindparam("until"))
    .order_by(offers.c.week.desc())
    .limit(1)
    .lateral()
)
_LAST_OFFERS = sa.select(_PAIRS, _last).join_from(_PAIRS, _last, sa.true())


@dataclass(frozen=True)
class Progress:
    """The last week that was locked for a unit, and the last that was decided."""

    locked: date
    decided: date


async def save_offers(tx: Tx, week: date, made: Mapping[tuple[str, str], Offer]) -> None:
    """Stores a week's offers, by unit and service."""
    rows = [
        row_of(offers, offer, unit=unit, service=service, week=week)
        for (unit, service), offer in made.items()
    ]
    await tx.add_rows(offers, rows, replacing=("body",))


async def last_offers(
    tx: Tx, wanted: Sequence[tuple[str, str]], week: date
) -> dict[tuple[str, str], tuple[date, Offer]]:
    """For each unit and service, the latest offer up to that week, with its own week."""
    rows = await tx.rows(_LAST_OFFERS, until=week, **as_given(_PAIRS, wanted))
    return {
        (unit, service): (made_for, Offer.model_validate_json(body))
        for unit, service, made_for, body in rows
    }


async def progress(tx: Tx, units: Iterable[str]) -> dict[str, Progress]:
    rows = await tx.rows(sa.select(diaries).where(any_of(diaries.c.unit, units)))
    return {row["unit"]: Progress(row["locked_through"], row["decided_through"]) for row in rows}


async def save_progress(tx: Tx, reached: Mapping[str, Progress]) -> None:
    rows = [
        {"unit": unit, "locked_through": at.locked, "decided_through": at.decided}
        for unit, at in reached.items()
    ]
    await tx.add_rows(diaries, rows, replacing=("locked_through", "decided_through"))


async def units_behind(tx: Tx, locked: date, decided: date) -> list[str]:
    return await tx.column(_BEHIND, locked=locked, decided=decided)


async def save(tx: Tx, *changed: Declaration) -> None:
    await tx.save(declarations, *changed)
    await tx.publish(*changed)


async def of_week(tx: Tx, units: Iterable[str], week: date) -> dict[tuple[str, str], Declaration]:
    """Some units' declarations for a week, by unit and service."""
    row = declarations.c
    query = sa.select(declarations).where(any_of(row.unit, units), row.week == week)
    found = await tx.all(Declaration, query.order_by(row.unit, row.service))
    return {(each.unit, each.service): each for each in found}


async def between(tx: Tx, units: Iterable[str], first: date, last: date) -> list[Declaration]:
    row = declarations.c
    query = sa.select(declarations).where(any_of(row.unit, units), row.week.between(first, last))
    return await tx.all(Declaration, query)


async def page(
    tx: Tx,
    paging: Paging,
    week: date,
    participant: str | None,
    zone: str | None,
    service: str | None,
) -> Page[Declaration]:
    wanted = matching(declarations, week=week, participant=participant, zone=zone, service=service)
    return await read_page(
        tx, Declaration, paging, sa.select(declarations).where(wanted), by=("unit", "service")
    )
