"""What dispatch and declarations need to know of each unit's conflicts."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from flexdesk_conflicts.findings.checking import Day
from flexdesk_conflicts.findings.models import FindingRecord
from flexdesk_shared.gbtime import Span
from flexdesk_shared.messages.conflicts import KnownConflict, KnownConflicts
from flexdesk_shared.messages.diary import Window
from flexdesk_shared.messages.dispatch import Event
from flexdesk_shared.messages.register import Belonging
from flexdesk_shared.products import Direction


def news_of(
    records: Sequence[FindingRecord], day: Day, published: Sequence[KnownConflicts]
) -> list[KnownConflicts]:
    """The next version for each unit whose conflicts are not as they were last published."""
    sources: dict[str, Window | Event] = {f"event:{each.id}": each for each in day.diary.events}
    sources |= day.windows
    found: dict[str, list[KnownConflict]] = defaultdict(list)
    owners: dict[str, Belonging] = {}
    for record in sorted(records, key=lambda each: (each.start, each.id)):
        for claim in record.claims if record.kind == "conflict" else ():
            if record.state != "cleared" and (source := sources.get(claim.source)):
                found[source.unit] += _parts(record, claim.span, source)
                owners[source.unit] = source.belonging
    for (unit, direction), spans in sorted(day.held.items()):
        found[unit] += (_held(span, direction) for span in spans)
        owners[unit] = day.diary.units[unit].belonging
    start, end = day.diary.span.start, day.diary.span.end
    last = {
        unit: KnownConflicts(**whose, start=start, end=end, conflicts=[], version=0)
        for unit, whose in owners.items()
    } | {each.unit: each for each in published}
    return [
        each.revised(conflicts=found[unit])
        for unit, each in last.items()
        if each.conflicts != found[unit]
    ]


def _held(span: Span, direction: Direction) -> KnownConflict:
    """A restoration has no finding until it is instructed, which is too late for a warning."""
    return KnownConflict(
        start=span.start,
        end=span.end,
        finding=None,
        service=None,
        direction=direction,
        with_eso=True,
        still_clashes=True,
        replaceable=False,
    )


def _parts(record: FindingRecord, span: Span, source: Window | Event) -> Iterator[KnownConflict]:
    settled = span.without(each.span for each in record.outstanding) if record.is_told else []
    parts = [(each, True) for each in span.without(settled)]
    parts += [(each, False) for each in settled if record.dso_gave_way]
    for part, still_clashes in parts:
        yield KnownConflict(
            start=part.start,
            end=part.end,
            finding=record.id,
            service=source.service,
            direction=source.direction,
            with_eso=record.eso is not None or record.basis == "amend_file",
            still_clashes=still_clashes,
            replaceable=isinstance(source, Window),
        )
