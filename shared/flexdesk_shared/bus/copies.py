"""A service's own copies of the states on the bus, each at the highest version seen."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cache, lru_cache
from typing import Any, Literal, TypeVar, cast

import sqlalchemy as sa
from sqlalchemy.dialects import postgresql as pg

from flexdesk_shared import stored_json
from flexdesk_shared.db.clauses import as_given, given_rows, json_text
from flexdesk_shared.db.retention import delete_all
from flexdesk_shared.db.tables import copies
from flexdesk_shared.db.transaction import Database, Tx
from flexdesk_shared.gbtime import ALL_TIME, Month, Span
from flexdesk_shared.messages.base import CopyIndex, Message, State
from flexdesk_shared.messages.register import PublishedTariff
from flexdesk_shared.tariff import Tariff, in_force

M = TypeVar("M", bound=Message)
S = TypeVar("S", bound=State)


STATES_REMEMBERED = 20_000
LONGEST_REMEMBERED = 2_000

_row = copies.c
_STORED = ("id", "version", "key", "participant", "start", "end")
_TOPIC = sa.bindparam("of_topic", type_=sa.Text)
_GIVEN = given_rows(*(_row[name] for name in _STORED), sa.column("json", sa.Text))
_GIVEN_BODY = _GIVEN.c.json.cast(pg.JSONB)

_insert = pg.insert(copies).from_select(
    ["topic", *_STORED, "body"],
    # In order, so that two batches cannot deadlock.
    sa.select(_TOPIC, *_GIVEN.c[_STORED], _GIVEN_BODY).order_by(_GIVEN.c.id),
)
_KEEP_IF_NEWER = _insert.on_conflict_do_update(
    index_elements=copies.primary_key,
    set_={name: _insert.excluded[name] for name in (*_STORED[1:], "body")},
    where=_row.version < _insert.excluded.version,
).returning(_row.id, sa.literal_column("xmax = 0", sa.Boolean))
# Gives a copy of the same version any fields that an older release left out of it.
_FILL_IN = (
    sa.update(copies)
    .where(_row.topic == _TOPIC, _row.id == _GIVEN.c.id, _row.version == _GIVEN.c.version)
    .where(_row.body.contained_by(_GIVEN_BODY), _row.body != _GIVEN_BODY)
    .values(body=_GIVEN_BODY)
)
_BODIES = sa.select(json_text(_row.body)).where(_row.topic == _TOPIC)
_ONE = _BODIES.where(_row.id == sa.bindparam("id"))
_SOME = _BODIES.where(_row.id == sa.any_(sa.bindparam("ids", type_=pg.ARRAY(sa.Text))))


async def keep(tx: Tx, state: State) -> bool:
    """Stores a state. False if this version, or a later one, is already stored."""
    return bool(await keep_many(tx, [state]))


async def keep_many(tx: Tx, states: Sequence[S]) -> list[S]:
    """Stores states of one topic, and returns those that were news, in the order given."""
    return [state for state, _ in await keep_noting_firsts(tx, states)]


async def keep_noting_firsts(tx: Tx, states: Sequence[S]) -> list[tuple[S, bool]]:
    """As `keep_many`, and says of each whether it is the first version to have come."""
    latest: dict[str, tuple[CopyIndex, S]] = {}
    for state in states:
        at = state.copy_index
        if at.id not in latest or latest[at.id][1].version <= state.version:
            latest[at.id] = at, state
    rows = [
        (
            at.id,
            s.version,
            s.key,
            at.participant,
            at.span.start,
            at.span.end,
            stored_json.dump(s).decode(),
        )
        for at, s in latest.values()
    ]
    columns = as_given(_GIVEN, rows)
    stored = await tx.rows(_KEEP_IF_NEWER, of_topic=states[0].topic, **columns)
    if len(stored) < len(rows):
        await tx.run(_FILL_IN, of_topic=states[0].topic, **columns)
    is_first = {row[0]: row[1] for row in stored}
    return [(state, is_first[name]) for name, (_, state) in latest.items() if name in is_first]


async def publish_if_changed(tx: Tx, state: S) -> S | None:
    """For a state that this service works out: publishes a new version, unless it is old news.

    The caller must hold a lock that keeps two transactions from doing this for one thing.
    """
    last = await get(tx, type(state), state.copy_index.id)
    if last and last == state.but(version=last.version):
        return None
    state = state.but(version=last.version + 1 if last else 1)
    await keep(tx, state)
    await tx.publish(state)
    return state


async def get(tx: Tx, kind: type[S], copy_id: object) -> S | None:
    return await tx.first(kind, _ONE, of_topic=kind.topic, id=str(copy_id))


async def get_many(tx: Tx, kind: type[S], copy_id: Iterable[object]) -> dict[str, S]:
    found = await tx.all(kind, _SOME, of_topic=kind.topic, ids=[str(each) for each in copy_id])
    return {state.copy_index.id: state for state in found}


async def find(
    tx: Tx,
    kind: type[S],
    during: Span = ALL_TIME,
    *,
    key: str | None = None,
    participant: str | None = None,
    zone: str | None = None,
) -> list[S]:
    """The copies that overlap a span, earliest first: all, or those that match."""
    filters = {"key": key, "participant": participant, "zone": zone}
    given = {name: value for name, value in filters.items() if value is not None}
    bounds = {"start": during.start, "end": during.end}
    return await tx.all(kind, _overlapping(*given), of_topic=kind.topic, **bounds, **given)


async def find_for(
    tx: Tx,
    kind: type[S],
    during: Span,
    by: Literal["key", "zone"],
    names: Iterable[str],
    giving_any_of: tuple[str, ...] = (),
) -> list[S]:
    """As `find`, for several keys or zones. For states that are read again and again, so each
    text is parsed only once. `giving_any_of` leaves out those in which these fields are all null.
    """
    query = _overlapping_any(by, giving_any_of)
    bounds = {"start": during.start, "end": during.end}
    texts = await tx.column(query, of_topic=kind.topic, names=list(names), **bounds)
    return [parsed(kind, text) for text in texts]


def parsed(kind: type[S], text: str) -> S:
    """A copy's state, from its text. Short texts are remembered."""
    return cast("S", (_parsed if len(text) <= LONGEST_REMEMBERED else stored_json.load)(kind, text))


_parsed: Callable[[type[State], str], State] = lru_cache(STATES_REMEMBERED)(stored_json.load)


@cache
def _overlapping_any(by: str, fields: tuple[str, ...]) -> sa.Select[Any]:
    names = sa.bindparam("names", type_=pg.ARRAY(sa.Text))
    query = _overlapping().where(_row[by] == sa.any_(names))
    given = [_row.body[name].astext.is_not(None) for name in fields]
    return query.where(sa.or_(*given)) if given else query


@cache
def _overlapping(*filters: str) -> sa.Select[Any]:
    return (
        _BODIES.where(_row.end > sa.bindparam("start"), _row.start < sa.bindparam("end"))
        .where(*(_row[name] == sa.bindparam(name) for name in filters))
        .order_by(_row.start, _row.id)
    )


async def tariff(tx: Tx, month: Month) -> Tariff:
    return in_force(await find(tx, PublishedTariff), month)


@dataclass(frozen=True)
class Expiring:
    """The topics whose copies a service deletes some time after they end."""

    kinds: Sequence[type[State]] = ()
    after: timedelta = timedelta()

    async def prune(self, db: Database, now: datetime) -> None:
        for kind in self.kinds:
            await delete_all(db, copies, _row.topic == kind.topic, _row.end < now - self.after)

    async def unpruned(self, tx: Tx, messages: list[M]) -> list[M]:
        """Of one topic's messages, leaves out any that is so old that its copy has gone. To handle
        it would be to take it for news, and tell a participant of it again."""
        if type(messages[0]) not in self.kinds:
            return messages
        states, before = cast("list[State]", messages), tx.now - self.after
        old = {at.id for each in states if (at := each.copy_index).span.end < before}
        if not old:
            return messages
        pruned = old - (await get_many(tx, type(states[0]), old)).keys()
        return [cast("M", each) for each in states if each.copy_index.id not in pruned]
