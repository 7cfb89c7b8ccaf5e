"""A line opened down to its minutes and half hours."""

from collections.abc import Iterator
from fractions import Fraction

from flexdesk_settlement.issuing.rules import pays_the_same
from flexdesk_settlement.payments import rules as payments
from flexdesk_settlement.payments.facts import UnitMonth
from flexdesk_settlement.payments.models import FeePeriod, Line
from flexdesk_settlement.payments.scheme import fee_period, hourly_fee
from flexdesk_settlement.reports import rules as reports
from flexdesk_settlement.reports.models import report_path
from flexdesk_settlement.statements.models import ReportLinks, Revision
from flexdesk_settlement.viewing.models import Explanation
from flexdesk_shared.money import show_pounds, to_places, total
from flexdesk_shared.products import PRODUCTS

AS_ISSUED = "Today's rules would pay this line otherwise. Its figures are as they were issued."


def report_links(statement: Revision) -> list[ReportLinks]:
    return [
        ReportLinks(
            line=number,
            event=event.id,
            performance=report_path(event.id, "performance", event.revision),
            earnings=report_path(event.id, "earnings", event.revision),
        )
        for number, line in enumerate(statement.lines, 1)
        for event in line.events
    ]


def explain(statement: Revision, number: int, facts: UnitMonth | None) -> Explanation:
    """Explains one line. A scheme with no windows needs no facts, as its items explain it."""
    line = statement.lines[number - 1]
    events, sums, fees = [], [], line.periods
    if facts and line.service in PRODUCTS:
        closed = (facts.as_paid(each.id) for each in line.events if each.id in facts.closed)
        paid = {(each.id, each.payment) for each in line.events}
        earned = (reports.earnings(each, facts.tariff) for each in closed if each.baseline_w)
        events = [each for each in earned if (each.event, each.payment) in paid]
        again, _ = payments.lines_of(facts)
        is_reproduced = any(pays_the_same(each, line) for each in again)
        sums = list(_sums(line, facts)) if is_reproduced else [AS_ISSUED]
        if PRODUCTS[line.service].fee == "fee_per_mw_h":
            fees = [half for period in line.periods for half in _half_hours(period)]
    return Explanation(
        participant=statement.participant,
        month=statement.month,
        revision=statement.revision,
        number=number,
        line=line,
        net=line.net,
        sums=[*sums, *line.workings],
        events=events,
        fees=fees,
    )


def _half_hours(period: FeePeriod) -> Iterator[FeePeriod]:
    cause = period.unpaid_because
    pounds = Fraction(0) if cause else hourly_fee(period) * 30 / period.span.minutes
    for half in period.span.half_hours():
        yield fee_period(half, period.capacity_w, period.fee, pounds, cause)


def _sums(line: Line, facts: UnitMonth) -> Iterator[str]:
    closed = [facts.as_paid(each.id) for each in line.events]
    paid = [(each, payments.event_pay(each, facts.tariff)) for each in closed]
    month = payments.month_pay(facts, line.service, paid)
    if line.events:
        amount = show_pounds(total(each.payment for each in line.events))
        yield f"The events' payments, each rounded to the penny, add up to {amount}."
    if not line.periods:
        return
    fees = sum(Fraction(period.amount) for period in line.periods)
    yield f"The fees that were earned add up to £{reports.exactly(Fraction(fees))}."
    if month.delivery is not None and PRODUCTS[line.service].dispatch != "never":
        basis = "the mean of its events', after any grace" if paid else "as it has no event"
        share = to_places(month.delivery, 12).normalize()
        yield f"They are scaled by the month's delivery, which is {share:f}, {basis}."
    exact = month.availability + month.utilisation
    rounded = line.net - total(each.payment for each in line.events)
    yield f"That pays £{reports.exactly(exact)}, which is rounded to {show_pounds(rounded)}."
