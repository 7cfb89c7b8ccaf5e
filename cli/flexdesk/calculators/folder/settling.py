"""Works a folder's month out with the very rules that metering and settlement apply."""

from collections import defaultdict

from flexdesk.calculators.folder import stated
from flexdesk.calculators.folder.model import Folder, Site
from flexdesk.calculators.folder.results import NamedStatement
from flexdesk_metering.baselines import rules as baselines
from flexdesk_metering.measuring import rules as measuring
from flexdesk_settlement.payments import rules as payments
from flexdesk_settlement.payments.facts import FIRST_RULES, RULES, Blocked, UnitMonth
from flexdesk_settlement.payments.models import Line
from flexdesk_shared.errors import ManyFaults, Refusal
from flexdesk_shared.gbtime import Month
from flexdesk_shared.messages.metering import Baseline
from flexdesk_shared.products import PRODUCTS
from flexdesk_shared.tariff import Tariff


def settle_folder(folder: Folder) -> list[NamedStatement]:
    lines: dict[str, list[Line]] = defaultdict(list)
    blockers: list[Refusal] = []
    for site in sorted(folder.sites, key=lambda site: site.row.unit):
        paid, blocked = payments.lines_of(facts_of(site, folder))
        lines[site.row.participant] += [line.but(unit=site.row.unit) for line in paid]
        blockers += [Blocked(site.row.unit, each.cause) for each in blocked]
    if blockers:
        raise ManyFaults(blockers)
    as_stated: dict[str, list[Line]] = defaultdict(list)
    for row in folder.stated:
        as_stated[row.participant].append(row.line)
    return [
        NamedStatement(
            participant,
            payments.totals_of((line.net for line in own), folder.tariff),
            own,
            len(as_stated[participant]),
        )
        for participant in sorted({*lines, *as_stated})
        if (own := lines[participant] + as_stated[participant])
    ]


def facts_of(site: Site, folder: Folder) -> UnitMonth:
    series, month = site.series, folder.month
    events = [event for event in site.events if event.span.overlaps(month.span)]
    windows = [
        window
        for window in site.windows
        if PRODUCTS[window.service].measures_windows and window.span.overlaps(month.span)
    ]
    spans = [event.span for event in events] + [window.span for window in windows]
    months = {each for span in spans for each in Month.overlapping(span)}
    known = {each: _baseline(site, each, folder.tariff) for each in months}
    closed = [measuring.closed(each, series.over(each.span), known) for each in events]
    measured = [(w, measuring.measured(w, series.over(w.span), known)) for w in windows]
    return UnitMonth(
        site.id,
        month,
        folder.tariff,
        site.windows,
        site.events,
        site.unavailability,
        {each.event.id: stated.over_event(site, each) for each in closed},
        {window.id: stated.over_window(site, window, each) for window, each in measured},
        site.exclusions or None,
        # An export that names no version of the rules was made before there was a second.
        site.row.rules or (FIRST_RULES if folder.issued else RULES),
    )


def usual_baseline(site: Site, month: Month, tariff: Tariff) -> baselines.Figure:
    """A unit's baseline as its kind and its meter file give it, whatever was agreed."""
    sample = site.series.over(baselines.sample_span(month, tariff.baseline))
    called = [event.span for event in site.events]
    return baselines.default_baseline(
        site.row.kind, site.row.derating, month, tariff.baseline, sample, called
    )


def _baseline(site: Site, month: Month, tariff: Tariff) -> Baseline:
    if site.agreed_w is not None:
        figure = baselines.Figure("agreed", site.agreed_w)
    else:
        figure = usual_baseline(site, month, tariff)
    return Baseline(unit=site.id, participant=site.ids["participant"], month=month, **vars(figure))
