"""What a folder states outright, in place of what would be worked out from its meter files."""

from collections.abc import Sequence

from flexdesk.calculators.folder.model import Site
from flexdesk_shared.gbtime import Span
from flexdesk_shared.messages.columns import Column
from flexdesk_shared.messages.diary import Window
from flexdesk_shared.messages.metering import ClosedEvent, MeasuredWindow


def over_event(site: Site, closed: ClosedEvent) -> ClosedEvent:
    event = closed.event
    unknown: list[int | None] = [None] * event.span.minutes
    usual = closed.baseline_w or unknown
    merged = _baselines(site, event.service, event.span, usual)
    known = [each for each in merged if each is not None]
    return closed.but(baseline_w=Column.of(known), held_because=None) if known == merged else closed


def over_window(site: Site, window: Window, measured: MeasuredWindow) -> MeasuredWindow:
    by_minute = [each for each in measured.baseline_w for _ in range(30)]
    rows = [site.measured.get((window.service, half.start)) for half in window.span.half_hours()]
    sums = [
        (row.minutes_read, row.watt_minutes) if row else usual
        for row, *usual in zip(rows, measured.minutes_read, measured.watt_minutes, strict=True)
    ]
    return measured.but(
        minutes_read=[count for count, _ in sums],
        watt_minutes=[total for _, total in sums],
        baseline_w=_baselines(site, window.service, window.span, by_minute)[::30],
    )


def _baselines(
    site: Site, service: str, span: Span, usual: Sequence[int | None]
) -> list[int | None]:
    """The stated baseline for each minute of the span."""
    watts = list(usual)
    for row in site.baselines:
        if row.service in (None, service) and (part := row.span.shared_with(span)):
            watts[part.indices_in(span)] = [row.baseline_w] * part.minutes
    return watts
