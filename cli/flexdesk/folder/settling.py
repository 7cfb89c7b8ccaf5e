"""Works a folder's month out with the very rules that metering and settlement apply."""

from itertools import groupby

from flexdesk.folder.model import Folder, Site
from flexdesk.folder.results import NamedStatement
from flexdesk_metering.baselines import rules as baselines
from flexdesk_metering.files.signs import FACTOR
from flexdesk_metering.measuring import rules as measuring
from flexdesk_metering.readings.series import Series
from flexdesk_settlement.payments import rules as payments
from flexdesk_settlement.payments.facts import Held, UnitMonth
from flexdesk_settlement.payments.models import Line
from flexdesk_shared.errors import ManyFaults, Refusal
from flexdesk_shared.gbtime import Month
from flexdesk_shared.messages.metering import Baseline
from flexdesk_shared.products import PRODUCTS
from flexdesk_shared.tariff import Tariff


def settle_folder(folder: Folder) -> list[NamedStatement]:
    statements: list[NamedStatement] = []
    holds: list[Refusal] = []
    in_order = sorted(folder.sites, key=lambda site: (site.row.participant, site.row.unit))
    for participant, sites in groupby(in_order, lambda site: site.row.participant):
        lines: list[Line] = []
        for site in sites:
            paid, held = payments.lines_of(facts_of(site, folder))
            lines += [line.but(unit=site.row.unit) for line in paid]
            holds += [Held(site.row.unit, hold.cause) for hold in held]
        if lines:
            totals = payments.totals_of((line.net for line in lines), folder.tariff)
            statements.append(NamedStatement(participant, totals, lines))
    if holds:
        raise ManyFaults(holds)
    return statements


def facts_of(site: Site, folder: Folder) -> UnitMonth:
    series, month = site.file.series(FACTOR[site.sign]), folder.month
    events = [event for event in site.events if event.span.overlaps(month.span)]
    windows = [
        window
        for window in site.windows
        if PRODUCTS[window.service].measures_windows and window.span.overlaps(month.span)
    ]
    spans = [event.span for event in events] + [window.span for window in windows]
    months = {each for span in spans for each in Month.touched_by(span)}
    known = {each: _baseline(site, series, each, folder.tariff) for each in months}
    return UnitMonth(
        site.id,
        month,
        folder.tariff,
        site.windows,
        site.events,
        site.unavailability,
        {event.id: measuring.closed(event, series.over(event.span), known) for event in events},
        {each.id: measuring.measured(each, series.over(each.span), known) for each in windows},
    )


def _baseline(site: Site, series: Series, month: Month, tariff: Tariff) -> Baseline:
    if site.agreed_w is not None:
        figure = baselines.Figure("agreed", site.agreed_w)
    else:
        sample = series.over(baselines.sample_span(month, tariff.baseline))
        called = [event.span for event in site.events]
        figure = baselines.default_baseline(
            site.row.kind, site.row.derating, month, tariff.baseline, sample, called
        )
    return Baseline(unit=site.id, participant=site.ids["participant"], month=month, **vars(figure))
