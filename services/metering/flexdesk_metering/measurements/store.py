"""What is to be measured, the span of readings that each rests on, and when it is next due.

Whoever changes a unit's measurements locks its meter first.
"""

from collections.abc import Collection, Iterable, Mapping, Sequence
from datetime import datetime, timedelta
from typing import NamedTuple

import sqlalchemy as sa
from pydantic import Field

from flexdesk_metering.measurements.tables import measurements
from flexdesk_shared.db.clauses import any_of, as_given, given_rows
from flexdesk_shared.db.tables import copies
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.gbtime import MINUTE, Month, Span
from flexdesk_shared.messages.metering import Baseline
from flexdesk_shared.messages.register import Unit
from flexdesk_shared.settings import Environment

LIVE_AT_MOST = timedelta(days=2)
"""No reading that is older is stored without its meter's lock."""

_row = measurements.c
_NOW = sa.bindparam("now", type_=_row.due_at.type)
_CHANGED = given_rows(_row.unit, _row.start, _row.end)
_OVERLAPPING = (
    sa.select(measurements)
    .where(_row.unit == _CHANGED.c.unit, _row.end > _CHANGED.c.start, _row.start < _CHANGED.c.end)
    .offset(sa.literal_column("0"))  # Keeps PostgreSQL to one look-up for each unit.
    .lateral()
)
_found = _OVERLAPPING.c
_HAS_FIGURE = sa.select(
    sa.func.coalesce(copies.c.body["power_w"].astext, copies.c.body["half_hours_w"].astext)
).where(_found.kind == "baseline", copies.c.topic == Baseline.topic, copies.c.id == _found.id)
_TOUCHED = (
    sa.select(
        *_found["kind", "id", "unit", "start", "end"],
        sa.func.coalesce(_found.due_at <= _NOW, sa.false()),
        _HAS_FIGURE.scalar_subquery().is_not(None),
    )
    .select_from(_CHANGED.join(_OVERLAPPING, sa.true()))
    .where(_found.measured)
)
_ANY_SINCE = (
    sa.select(_row.end)
    .where(_row.measured, _row.end > sa.bindparam("since"))
    .order_by(_row.end)
    .limit(sa.literal_column("1"))
)
_DUE = (
    sa.select(_row.id, _row.unit)
    .where(_row.kind == sa.bindparam("kind"), _row.due_at <= sa.bindparam("now"))
    .where(sa.exists().where(copies.c.topic == Unit.topic, copies.c.id == _row.unit))
    .order_by(_row.due_at, _row.id)
)


class MeasuringSettings(Environment):
    measure_after_seconds: int = Field(default=120, ge=0)
    """How long the last readings of an event or a sample are waited for."""


def grace() -> timedelta:
    return timedelta(seconds=MeasuringSettings.current().measure_after_seconds)


class Subject(NamedTuple):
    """Something to measure, and the span of its unit's readings that it rests on."""

    name: str
    unit: str
    span: Span


class Touched(NamedTuple):
    """Something that has been measured, from readings that have changed."""

    kind: str
    name: str
    unit: str
    span: Span
    is_due: bool
    has_figure: bool
    """For a baseline."""

    @property
    def month(self) -> Month:
        """That of the first statement on which it bears."""
        if self.kind == "baseline":
            return Month(self.name.rpartition("/")[2])
        return Month.of(self.span.end - MINUTE if self.kind == "position" else self.span.start)


async def want(tx: Tx, kind: str, subjects: Iterable[Subject]) -> None:
    """Has each measured, or measured again, once its span is over."""
    wait = grace()
    rows = {each.name: _as_row(kind, each, each.span.end + wait) for each in subjects}
    await tx.add_rows(
        measurements, [rows[name] for name in sorted(rows)], ("start", "end", "due_at")
    )


async def done(
    tx: Tx, kind: str, subjects: Sequence[Subject], again_at: Mapping[str, datetime] = {}
) -> set[str]:
    """Records that they have been measured, and names those for which it was the first time.

    From now on, a change to its readings makes one due. But a live reading that came meanwhile was
    held against the span that was on record, so one that had another span is measured once more.
    """
    query = sa.select(_row.id, _row.measured, _row.start, _row.end)
    before = await tx.rows(query.where(_named(kind, (each.name for each in subjects))))
    on_record = {name: Span(start, end) for name, _, start, end in before}
    rows = []
    for subject in subjects:
        name, _, span = subject
        unsure = on_record.get(name) != span and tx.now - LIVE_AT_MOST < span.end <= tx.now
        due_at = tx.now if unsure else again_at.get(name)
        rows.append(_as_row(kind, subject, due_at) | {"measured": span.end <= tx.now})
    await tx.add_rows(measurements, rows, ("start", "end", "due_at", "measured"))
    return {each.name for each in subjects} - {name for name, measured, *_ in before if measured}


def _as_row(kind: str, subject: Subject, due_at: datetime | None) -> dict[str, object]:
    name, unit, span = subject
    times = {"start": span.start, "end": span.end, "due_at": due_at}
    return {"kind": kind, "id": name, "unit": unit, **times}


def _named(kind: str, names: Iterable[str]) -> sa.ColumnElement[bool]:
    return (_row.kind == kind) & any_of(_row.id, names)


async def touched(tx: Tx, changed: Collection[tuple[str, Span]]) -> list[Touched]:
    """Whatever was measured from each of these units' readings in its span."""
    if not changed or not await tx.value(_ANY_SINCE, since=min(s.start for _, s in changed)):
        return []
    given = as_given(_CHANGED, [(unit, span.start, span.end) for unit, span in changed])
    rows = await tx.rows(_TOUCHED, now=tx.now, **given)
    return sorted(
        {
            Touched(kind, name, unit, Span(start, end), is_due, has_figure)
            for kind, name, unit, start, end, is_due, has_figure in rows
        }
    )


async def make_due(tx: Tx, stale: Iterable[Touched]) -> None:
    not_yet = [each for each in stale if not each.is_due]
    for kind in sorted({each.kind for each in not_yet}):
        await make_named_due(tx, kind, (each.name for each in not_yet if each.kind == kind))


async def mark_stale(tx: Tx, changed: Collection[tuple[str, Span]], but: str = "") -> None:
    """Makes due whatever was measured from each of these units' readings in its span."""
    await make_due(tx, (each for each in await touched(tx, changed) if each.kind != but))


async def make_named_due(tx: Tx, kind: str, names: Iterable[str]) -> None:
    await tx.run(sa.update(measurements).where(_named(kind, names)).values(due_at=tx.now))


async def bring_forward(tx: Tx, kind: str, since: datetime) -> None:
    """Makes due every measurement of a kind that ends after a time, as when its rules change."""
    await tx.run(
        sa.update(measurements).where(_row.kind == kind, _row.end > since).values(due_at=tx.now)
    )


async def due(tx: Tx, kind: str) -> list[tuple[str, str]]:
    """The ID and the unit of each that is due. One whose unit has yet to arrive waits for it."""
    return [(name, unit) for name, unit in await tx.rows(_DUE, kind=kind, now=tx.now)]


async def due_among(tx: Tx, kind: str, names: Iterable[str]) -> set[str]:
    """Those that are due. All are locked, so that news which would make one due again waits."""
    query = sa.select(_row.id, _row.due_at).where(_named(kind, names)).order_by(_row.id)
    found = await tx.rows(query.with_for_update())
    return {name for name, due_at in found if due_at and due_at <= tx.now}
