"""Half hours that follow each other with the same outcome are one finding."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from typing import TypeVar

from flexdesk_conflicts.detection.entries import ServiceSlot
from flexdesk_conflicts.detection.models import Claim, Finding, Hit, Party, Quote
from flexdesk_shared.gbtime import HALF_HOUR, Span, merged

K = TypeVar("K")


def runs_of(hits: Iterable[Hit], *, emn_apart: bool = False) -> list[list[Hit]]:
    """`emn_apart` ends a run where a margin notice begins or ends."""
    alike: dict[object, list[Hit]] = defaultdict(list)
    for hit in hits:
        alike[hit.subject, hit.outcome.action, hit.outcome.keeps, emn_apart and hit.emn].append(hit)
    runs: list[list[Hit]] = []
    for group in alike.values():
        group.sort(key=lambda hit: hit.start)
        runs.append([])
        for hit in group:
            if runs[-1] and hit.start > runs[-1][-1].start + HALF_HOUR:
                runs.append([])
            runs[-1].append(hit)
    return sorted(runs, key=lambda run: (run[0].start, run[0].subject))


def findings_of(hits: Iterable[Hit]) -> list[Finding]:
    return [finding_of(run) for run in runs_of(hits)]


def finding_of(run: list[Hit]) -> Finding:
    first = run[0]
    studied = [hit.evidence for hit in run if hit.evidence]
    return Finding(
        start=first.start,
        end=run[-1].start + HALF_HOUR,
        kind=first.kind,
        type=first.type,
        dso_asset=first.dso_asset,
        eso_asset=first.eso_asset,
        action=first.outcome.action,
        keeps=first.outcome.keeps,
        because=first.outcome.because,
        location=first.location,
        summary=first.summary,
        basis=first.basis,
        emn=any(hit.emn for hit in run),
        dso=_party(first.dso),
        eso=_party(first.eso),
        dso_assets=sorted({entry.asset for hit in run for entry in hit.among}),
        eso_transactions=[
            Quote(transaction_id=number, start=span.start, end=span.end)
            for number, span in _spans(run, lambda hit: [hit.eso_transaction])
        ],
        evidence=max(studied, key=lambda each: each.with_both or 0, default=None),
        claims=[
            Claim(source=source, start=span.start, end=span.end)
            for source, span in _spans(run, lambda hit: [each.source for each in hit.ours])
        ],
        dispatched=any(each.is_dispatched for hit in run for each in hit.ours),
    )


def _party(entry: ServiceSlot | None) -> Party | None:
    if entry is None:
        return None
    return Party(
        service_type=entry.service.service_type,
        impact=entry.service.service_impact,
        location=entry.service.network_location,
        power_mw=entry.power_mw,
        marginal_price=entry.service.marginal_price_of_alternative,
    )


def _spans(run: list[Hit], of: Callable[[Hit], list[K | None]]) -> list[tuple[K, Span]]:
    halves: dict[K, list[Span]] = defaultdict(list)
    for hit in run:
        for key in (each for each in of(hit) if each is not None):
            halves[key].append(Span(hit.start, hit.start + HALF_HOUR))
    return [(key, span) for key, spans in halves.items() for span in merged(spans)]
