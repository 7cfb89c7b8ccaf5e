"""A service's own copies of the states on the bus, each at the highest version seen."""

from collections.abc import Iterable, Sequence
from typing import TypeVar

from flexdesk_shared import stored_json
from flexdesk_shared.db.paging import matching
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.gbtime import ALL_TIME, Month, Span
from flexdesk_shared.messages.base import State
from flexdesk_shared.messages.register import PublishedTariff
from flexdesk_shared.tariff import Tariff, in_force

S = TypeVar("S", bound=State)


async def keep(tx: Tx, state: State) -> bool:
    """False if this version, or a later one, is already held."""
    return bool(await keep_many(tx, [state]))


async def keep_many(tx: Tx, states: Sequence[S]) -> list[S]:
    """Of one topic. Returns those that were news."""
    filed = ((state.filing, state) for state in sorted(states, key=lambda state: state.version))
    latest = {filing.id: (filing, state) for filing, state in filed}
    rows = [
        (
            f.id,
            state.version,
            state.key,
            f.participant,
            f.span.start,
            f.span.end,
            stored_json.dump(state).decode(),
        )
        for f, state in latest.values()
    ]
    changed = await tx.column(
        """insert into copies (topic, id, version, key, participant, start, "end", body)
           select $1, id, version, key, participant, start, "end", body::jsonb
           from unnest($2::text[], $3::bigint[], $4::text[], $5::text[], $6::timestamptz[],
                       $7::timestamptz[], $8::text[])
               as new (id, version, key, participant, start, "end", body)
           order by id on conflict (topic, id) do update
           set (version, key, participant, start, "end", body) = (
               excluded.version, excluded.key, excluded.participant, excluded.start,
               excluded."end", excluded.body)
           where copies.version < excluded.version returning id""",
        states[0].topic,
        *zip(*rows, strict=True),
    )
    if repeats := latest.keys() - set(changed):
        await _fill_in(tx, [latest[filed_as][1] for filed_as in repeats])
    return [latest[filed_as][1] for filed_as in changed]


async def _fill_in(tx: Tx, states: Sequence[State]) -> None:
    """Gives each copy of the same version any fields that an older release left out of it."""
    await tx.run(
        """update copies set body = new.body::jsonb
           from unnest($2::text[], $3::bigint[], $4::text[]) as new (id, version, body)
           where topic = $1 and copies.id = new.id and copies.version = new.version
           and copies.body <@ new.body::jsonb and copies.body <> new.body::jsonb""",
        states[0].topic,
        [state.filing.id for state in states],
        [state.version for state in states],
        [stored_json.dump(state).decode() for state in states],
    )


async def publish_if_changed(tx: Tx, state: S) -> S | None:
    """For a state that this service works out: publishes a new version, unless it is old news.

    The caller must hold a lock that keeps two transactions from doing this for one thing.
    """
    last = await get(tx, type(state), state.filing.id)
    if last and last == state.but(version=last.version):
        return None
    state = state.but(version=last.version + 1 if last else 1)
    await keep(tx, state)
    await tx.publish(state)
    return state


async def get(tx: Tx, kind: type[S], filed_as: object) -> S | None:
    sql = "select body::text from copies where topic = $1 and id = $2"
    return await tx.first(kind, sql, kind.topic, str(filed_as))


async def get_many(tx: Tx, kind: type[S], filed_as: Iterable[object]) -> dict[str, S]:
    sql = "select body::text from copies where topic = $1 and id = any($2)"
    found = await tx.all(kind, sql, kind.topic, [str(each) for each in filed_as])
    return {state.filing.id: state for state in found}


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
    narrowed, values = matching({"key": key, "participant": participant, "zone": zone}, after=3)
    return await tx.all(
        kind,
        f"""select body::text from copies where topic = $1 and "end" > $2 and start < $3
            and {narrowed} order by start, id""",
        kind.topic,
        during.start,
        during.end,
        *values,
    )


async def tariff(tx: Tx, month: Month) -> Tariff:
    return in_force(await find(tx, PublishedTariff), month)
