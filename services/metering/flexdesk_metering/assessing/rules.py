"""Whether a change must wait for a person, and what to say of it."""

from collections.abc import Iterator, Sequence
from decimal import Decimal

import numpy as np

from flexdesk_metering.assessing.models import ChangedRun, Comparison
from flexdesk_metering.readings.changes.models import ChangeCause, Edits, ReadingChange
from flexdesk_metering.readings.series import with_nulls
from flexdesk_shared.gbtime import MINUTE, Month, at_minute
from flexdesk_shared.messages.changes import MeasuredChange, Measurements, MonthWorth
from flexdesk_shared.messages.holds import MeteringHold
from flexdesk_shared.messages.metering import Baseline
from flexdesk_shared.money import show_mw, total

KIND = "readings"
MOST_MINUTES_VALUED = 15_000
"""Each is four numbers in a message, which a broker takes up to a megabyte."""
MINUTES_LIKE_A_HEADING = 25
MOST_RUNS_SHOWN = 1000

REASONS: dict[ChangeCause, str] = {
    "correction": "Readings of an event were corrected. The correction is in effect, and is listed "
    "for the settlement team.",
    "after_statement": "Data was sent after the month's statement was issued, and may raise its "
    "pay or hold up a revision. It counts once the settlement team releases it.",
    "baseline": "Readings were sent that would move the month's baseline, which only the "
    "settlement team may do. The baseline follows them once the team releases them.",
    "overwrite": "Data was sent in place of what the settlement team entered. The team's entry "
    "stands unless the team releases the change.",
    "implausible": "Readings were sent that the unit could not have produced. Correct them, or "
    "have its connection power registered. Otherwise they count once the settlement team "
    "releases them.",
    "after_audit": "The month's data was changed after an audit of it was asked for. It counts "
    "once the settlement team releases it.",
}


def question(change: ReadingChange, found: Comparison) -> MeasuredChange | None:
    """What to ask settlement, unless the change alters nothing that is paid."""
    if not (months := _months_of(found.after)):
        return None
    fits = _size_in_minutes(found.after) <= MOST_MINUTES_VALUED
    return MeasuredChange(
        change=change.id,
        unit=change.unit,
        participant=change.participant,
        months=months,
        before=found.before if fits else Measurements(),
        after=found.after if fits else None,
    )


def _months_of(altered: Measurements) -> list[Month]:
    spans = [each.event.span for each in altered.events]
    spans += [each.span for each in altered.windows] + [each.span for each in altered.positions]
    spans += [altered.demand.month.span] if altered.demand else []
    return sorted({month for span in spans for month in Month.overlapping(span)})


def _size_in_minutes(altered: Measurements) -> int:
    sizes = [len(each.readings_w) for each in altered.events]
    sizes += [len(each.readings_w) for each in altered.positions]
    sizes += [2 * len(each.minutes_read) for each in altered.windows]
    return sum(sizes) + MINUTES_LIKE_A_HEADING * len(sizes)


def moves_a_figure(before: Baseline, after: Baseline) -> bool:
    """To give a figure where there was none is not to move one."""
    was, now = (each.half_hours_w or [each.power_w] for each in (before, after))
    return any(old is not None and old != new for old, new in zip(was, now, strict=False))


def needs_a_person(
    change: ReadingChange, months: Sequence[MonthWorth], *, moves_a_baseline: bool
) -> bool:
    """What cannot be valued is taken to raise the pay."""
    if change.cause not in ("after_statement", "baseline") or moves_a_baseline:
        return True
    return any(m.issued and (m.blocks or m.worth is None or m.worth > 0) for m in months)


def worth_of(months: Sequence[MonthWorth]) -> Decimal | None:
    known = [each.worth for each in months if each.worth is not None]
    return total(known) if len(known) == len(months) else None


def effects(found: Comparison, months: Sequence[MonthWorth]) -> Iterator[str]:
    for before, after in found.baselines:
        if before.half_hours_w or after.half_hours_w:
            yield f"It changes the baseline for some half hours of {before.month}."
        else:
            was, now = (
                "none" if b.power_w is None else show_mw(b.power_w) for b in (before, after)
            )
            yield f"It takes the baseline for {before.month} from {was} to {now}."
    altered = found.after
    counts = len(altered.events), len(altered.windows), len(altered.positions)
    for name, count in zip(("event", "window", "market period"), counts, strict=True):
        if count:
            yield f"It alters {count:,} {name}{'s' * (count > 1)}."
    yield from (f"It would hold up the statement for {m.month}." for m in months if m.blocks)


def hold_for(change: ReadingChange) -> MeteringHold:
    return MeteringHold(
        kind=KIND,
        subject=str(change.id),
        participant=change.participant,
        unit=change.unit,
        month=change.month,
        code=change.cause,
        reason=REASONS[change.cause],
        waits_for="settlement",
        route=f"/metering/v1/reading-changes/{change.id}/decision",
        page=f"reading-changes/{change.id}",
        worth=change.worth,
        in_effect=change.cause == "correction",
    )


def runs_of(edits: Edits) -> list[ChangedRun]:
    before_w, after_w = edits.before_w, edits.after_w
    differs = (before_w[1:] != before_w[:-1]) | (after_w[1:] != after_w[:-1])
    starts = np.flatnonzero(np.append(len(edits) > 0, differs | (np.diff(edits.minutes) > 1)))
    lengths = np.diff(starts, append=len(edits)).tolist()
    firsts = edits.pick(starts[:MOST_RUNS_SHOWN])
    values = with_nulls(firsts.before_w), with_nulls(firsts.after_w)
    return [
        ChangedRun(start=start, end=start + length * MINUTE, before_w=was, after_w=now)
        for start, length, was, now in zip(
            map(at_minute, firsts.minutes), lengths, *values, strict=False
        )
    ]
