"""Late interest, set-off, and which payments can be true."""

from collections.abc import Iterator, Sequence
from datetime import date, datetime
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise

from flexdesk_settlement.invoices.models import Invoice, InvoiceSummary
from flexdesk_settlement.ledger.models import (
    Account,
    BaseRate,
    Entry,
    Interest,
    InterestPeriod,
    NewSchedule,
    Payment,
)
from flexdesk_shared.errors import NotAllowed
from flexdesk_shared.gbtime import DAY, local_date, london
from flexdesk_shared.money import show_pounds, to_penny, to_places, total

DAYS_A_YEAR = 365


def unreversed(entries: Sequence[Entry], towards: str) -> list[Entry]:
    return [each for each in entries if each.towards == towards and not each.reversed_at]


def interest(
    invoice: Invoice, entries: Sequence[Entry], rates: Sequence[BaseRate], up_to: date
) -> Interest:
    """Simple daily interest, from the day after the due date up to and on the day of payment."""
    paid = total(each.amount for each in unreversed(entries, "interest") if each.day <= up_to)
    periods, exact = [], Fraction(0)
    for first, days, owed, rate in _stretches(invoice, entries, rates, up_to):
        if rate is None:
            cause = f"the table of base rates has none for {first}"
            return Interest(
                up_to=up_to, accrued=None, paid=paid, outstanding=None, unknown_because=cause
            )
        percent = max(Decimal(0), rate.percent + invoice.interest_margin_percent)
        pounds = Fraction(owed) * Fraction(percent) / 100 * days / DAYS_A_YEAR
        exact += pounds
        amount = to_places(pounds, 6)
        periods.append(
            InterestPeriod(first_day=first, days=days, owed=owed, percent=percent, amount=amount)
        )
    accrued = to_penny(exact)
    return Interest(
        up_to=up_to, periods=periods, accrued=accrued, paid=paid, outstanding=accrued - paid
    )


def _stretches(
    invoice: Invoice, entries: Sequence[Entry], rates: Sequence[BaseRate], up_to: date
) -> Iterator[tuple[date, int, Decimal, BaseRate | None]]:
    """Runs of late days with one sum owed and one base rate."""
    payments, first, end = unreversed(entries, "principal"), invoice.due + DAY, up_to + DAY
    cuts = {first, end, *(each.day + DAY for each in payments), *(each.day for each in rates)}
    for start, stop in pairwise(sorted(cut for cut in cuts if first <= cut <= end)):
        owed = abs(invoice.gross) - total(each.amount for each in payments if each.day < start)
        begun = (each for each in rates if each.day <= start)
        if owed > 0:
            yield start, (stop - start).days, owed, max(begun, key=lambda r: r.day, default=None)


def check_payment(payment: Payment, account: Account, today: date) -> None:
    if not account.day <= payment.day <= today:
        cause = f"must lie between the invoice's date, {account.day}, and today, {today}"
        raise NotAllowed(cause, where="day")
    if any(e.reference == payment.reference for e in unreversed(account.entries, payment.towards)):
        raise NotAllowed("that payment has been recorded on this invoice", where="reference")
    left = account.outstanding if payment.towards == "principal" else account.interest.outstanding
    if left is None:
        raise NotAllowed(f"the interest is not known: {account.interest.unknown_because}")
    if payment.amount > left:
        cause = f"only {show_pounds(left)} of the {payment.towards} is outstanding"
        raise NotAllowed(cause, where="amount")


def set_off_amount(one: InvoiceSummary, other: InvoiceSummary, asked: Decimal | None) -> Decimal:
    if one.participant != other.participant:
        raise NotAllowed("the two belong to different participants", where="against")
    if one.payer == other.payer:
        raise NotAllowed(f"the {one.payer} pays both; each side must owe one", where="against")
    most = min(one.outstanding, other.outstanding)
    if not most or (asked or most) > most:
        raise NotAllowed(f"only {show_pounds(most)} is outstanding on both", where="amount")
    return asked or most


def set_off_day(one: InvoiceSummary, other: InvoiceSummary) -> date:
    """The first day on which both were owed, so that neither earns interest on the sum after it."""
    return max(one.day, other.day)


def set_offs(
    invoices: Sequence[InvoiceSummary],
) -> Iterator[tuple[InvoiceSummary, InvoiceSummary, Decimal]]:
    """All that one participant owes, oldest first, against what the operator owes it.

    One that has gone to accounts to be paid is left alone, as the money may be on its way.
    """
    in_order = sorted(invoices, key=lambda each: each.number)
    left = {each.number: each.outstanding for each in in_order}
    for debt in (each for each in in_order if each.payer == "participant"):
        for credit in (e for e in in_order if e.payer == "operator" and e.batch is None):
            if amount := min(left[debt.number], left[credit.number]):
                left[debt.number] -= amount
                left[credit.number] -= amount
                yield debt, credit, amount


def next_batch_at(schedule: NewSchedule, after: datetime) -> datetime:
    days = (local_date(after) + ahead * DAY for ahead in range(8))
    times = (london(day, schedule.at) for day in days if day.isoweekday() in schedule.weekdays)
    return next(each for each in times if each > after)
