from collections import Counter
from datetime import date, time
from decimal import Decimal
from fractions import Fraction
from uuid import uuid4

import pytest
from hypothesis import given
from hypothesis import strategies as st

from flexdesk_settlement.failures import measuring
from flexdesk_settlement.failures import rules as failures
from flexdesk_settlement.invoices import rules as invoices
from flexdesk_settlement.invoices.models import InvoiceSummary, Operator
from flexdesk_settlement.issuing import changes
from flexdesk_settlement.ledger import rules as ledger
from flexdesk_settlement.ledger.models import BaseRate, Entry
from flexdesk_settlement.payments import rules as payments
from flexdesk_settlement.payments.facts import UnitMonth
from flexdesk_settlement.review.rules import days_after
from flexdesk_settlement.statements.models import Revision
from flexdesk_shared.gbtime import ALL_TIME, DAY, MINUTE, Month
from flexdesk_shared.messages.diary import Unavailability, Window
from flexdesk_shared.messages.dispatch import Event, Leg
from flexdesk_shared.messages.metering import ClosedEvent
from flexdesk_shared.messages.register import ParticipantDetails, WeeklySlot
from flexdesk_shared.messages.settlement import UnitPerformance
from flexdesk_shared.money import to_penny
from flexdesk_shared.tariff import DEFAULT_TARIFF, BillingTerms, FailureTerms, Prices
from tests.settlement.billing import BANK, OPERATOR, market_line
from tests.world import MW, at

NOW, DUE, JANUARY = at("2026-02-04 00:00"), date(2026, 3, 4), Month("2026-01")
PARTIES = invoices.Parties(
    Operator(**OPERATOR), ParticipantDetails(name="Acme", bank_account=BANK), "self_billing", {}
)
GEN = {"unit": "gen", "participant": "acme", "zone": "warwick"}


def pounds(least, most):
    return st.integers(100 * least, 100 * most).map(lambda pence: Decimal(pence).scaleb(-2))


def revision(*lines, number=1):
    totals = payments.totals_of((line.net for line in lines), DEFAULT_TARIFF)
    whose = {"participant": "acme", "participant_name": "Acme", "month": JANUARY}
    return Revision(**dict(totals), **whose, revision=number, issued_at=NOW, lines=list(lines))


def invoice(net, number=1):
    stated = revision(market_line(net))
    return invoices.invoice_for(stated, [], PARTIES, BillingTerms(), number, NOW)


def payment(amount, day, **more):
    record = {"id": 1, "invoice": 1, "kind": "made", "recorded_at": NOW, "recorded_by": "test"}
    return Entry(**record, amount=amount, day=day, reference="x", **more)


def rate(day, percent):
    return BaseRate(day=day, percent=Decimal(percent))


def test_interest_starts_the_day_after_the_due_date_and_follows_the_base_rate():
    rates = [rate(date(2026, 1, 1), "4"), rate(DUE + 11 * DAY, "6")]
    owed = invoice(36_500)  # £43,800 with VAT, so that a point for a day is £1.20.
    assert ledger.interest(owed, [], rates, DUE).accrued == 0
    assert ledger.interest(owed, [], rates, DUE + DAY).accrued == Decimal("9.60")
    paid = [payment(21_900, DUE + 10 * DAY), payment(21_900, DUE + 15 * DAY)]
    assert ledger.interest(owed, paid, rates, DUE + 99 * DAY).accrued == 96 + 30


def test_interest_is_never_guessed_where_the_table_has_no_rate():
    found = ledger.interest(invoice(100), [], [rate(DUE + 2 * DAY, "4")], DUE + 9 * DAY)
    assert (found.accrued, found.outstanding) == (None, None)
    assert "none for 2026-03-05" in found.unknown_because
    assert ledger.interest(invoice(100), [payment(120, DUE)], [], DUE + 9 * DAY).accrued == 0


@given(
    net=pounds(-(10**6), 10**6).filter(bool),
    paid=st.lists(st.tuples(pounds(1, 10**5), st.integers(-20, 90), st.booleans()), max_size=4),
    table=st.dictionaries(st.integers(-5, 90), pounds(-6, 15), max_size=4),
    days=st.integers(-5, 100),
)
def test_interest_is_the_sum_of_each_late_day(net, paid, table, days):
    owed, table = invoice(net), {-30: Decimal(3), **table}
    entries = [
        payment(amount, DUE + day * DAY, reversed_at=NOW if undone else None)
        for amount, day, undone in paid
    ]
    exact = 0
    for today in range(1, days + 1):
        left = abs(owed.gross) - sum(a for a, day, undone in paid if day < today and not undone)
        percent = table[max(day for day in table if day <= today)] + 4
        exact += Fraction(max(0, left) * max(0, percent)) / 36_500
    rates = [rate(DUE + day * DAY, percent) for day, percent in table.items()]
    assert ledger.interest(owed, entries, rates, DUE + days * DAY).accrued == to_penny(exact)


@given(st.lists(st.tuples(pounds(-500, 500).filter(bool), st.booleans()), max_size=8))
def test_set_off_takes_all_it_can_and_never_what_accounts_may_be_paying(drawn):
    made = [(invoice(net, n), batched) for n, (net, batched) in enumerate(drawn, 1)]
    owed = [InvoiceSummary(**dict(e), outstanding=abs(e.gross), batch=b or None) for e, b in made]
    taken = Counter()
    for debt, credit, amount in ledger.set_offs(owed):
        assert (debt.payer, credit.payer, credit.batch) == ("participant", "operator", None)
        taken.update({debt.number: amount, credit.number: amount})
    assert all(taken[each.number] <= each.outstanding for each in owed)
    debts = sum(each.outstanding for each in owed if each.gross < 0)
    credits = sum(each.outstanding for each in owed if each.gross > 0 and not each.batch)
    assert sum(taken.values()) == 2 * min(debts, credits)


@given(st.lists(st.lists(pounds(-900, 900), max_size=3), min_size=1, max_size=5))
def test_a_months_invoices_always_add_up_to_its_latest_revision(revisions):
    issued = []
    for number, amounts in enumerate(revisions, 1):
        lines = (market_line(each).but(unit=f"u{n % 2}") for n, each in enumerate(amounts))
        stated, before = revision(*lines, number=number), sum(each.gross for each in issued)
        if invoices.still_to_invoice(stated, issued).gross:
            new = invoices.invoice_for(stated, issued, PARTIES, BillingTerms(), number, NOW)
            assert sum(line.amount for line in new.lines) == new.net
            assert (new.payer == "operator") == (stated.gross > before)
            takes_back = stated.gross < before if before > 0 else before < min(0, stated.gross)
            assert (new.kind == "credit_note") == takes_back
            issued.append(new)
        assert sum(each.net for each in issued) == stated.net
        assert sum(each.vat for each in issued) == stated.vat


def month(name, deducted=0, unavailable=0):
    return UnitPerformance(
        month=name,
        in_full=100,
        deducted=Decimal(deducted),
        expected_half_hours=100,
        unavailable_half_hours=unavailable,
        unavailable=[],
    )


@given(st.lists(st.sampled_from([None, "0", "19.99", "20", "100"]), min_size=1, max_size=9))
def test_a_poor_month_fails_after_another_or_as_the_third_in_six(deductions):
    months = [JANUARY.plus(n) for n in range(len(deductions))]
    history = {m: month(m, d) for m, d in zip(months, deductions, strict=True) if d}
    poor = [each in ("20", "100") for each in deductions]
    for n, name in enumerate(months):
        if name in history:
            fails = poor[n] and ((n and poor[n - 1]) or sum(poor[max(0, n - 5) : n + 1]) >= 3)
            assert bool(failures.causes(name, history, FailureTerms())) == bool(fails)


@pytest.mark.parametrize(("unavailable", "fails"), [(20, False), (21, True)])
def test_unavailability_fails_only_above_a_fifth(unavailable, fails):
    history = {JANUARY: month(JANUARY, unavailable=unavailable)}
    assert bool(failures.causes(JANUARY, history, FailureTerms())) == fails


def test_full_delivery_counts_a_half_hour_of_no_response_and_not_one_of_notice():
    prices = Prices(fee_per_mw_h=10, price_per_mwh=300)
    span = {"start": at("13 16:00"), "end": at("13 18:00")}
    window = Window(**GEN, **span, id=uuid4(), service="dynamic", capacity_w=MW, prices=prices)
    half = {"start": at("13 16:00"), "end": at("13 16:30")}
    legs = [Leg(**half, window=window.id, capacity_w=MW, price_per_mwh=300)]
    called = {"service": "dynamic", "state": "ended", "recovered_at": half["end"]}
    event = Event(**GEN, **half, **called, id=uuid4(), legs=legs)
    closed = {event.id: ClosedEvent(event=event, readings_w=[0] * 30, baseline_w=[0] * 30)}
    start = at("13 17:59")
    notice = Unavailability(**GEN, id=uuid4(), source="notice", start=start, end=start + MINUTE)
    facts = UnitMonth("gen", JANUARY, DEFAULT_TARIFF, [window], [event], [notice], closed)
    found = measuring.assess(facts, "acme", payments.lines_of(facts)[0], None, ALL_TIME, [])
    assert (found.in_full, found.deducted) == (150 + 15, 165)
    assert (found.expected_half_hours, found.unavailable_half_hours) == (4, 2)


def test_expected_windows_run_on_london_clocks_and_over_midnight():
    nights = [WeeklySlot(weekdays=[6], from_time=time(23), to_time=time(3))]
    facts = UnitMonth("gen", Month("2026-03"), DEFAULT_TARIFF)
    # Three hours of 28 February's night, three whole nights, and one that loses an hour.
    assert measuring.assess(facts, "acme", [], nights, ALL_TIME, []).expected_half_hours == 36


def test_a_review_ends_at_the_same_clock_time_when_the_clocks_change():
    assert days_after(at("2026-03-20 09:00"), 14) == at("2026-04-03 09:00")


def test_changes_tell_two_lines_of_one_unit_and_service_apart():
    before = [market_line(1), market_line(2), market_line(9).but(unit="wind")]
    found = changes.between(before, [market_line(1), market_line(3, workings=["Score 0.9."])])
    assert [(each.unit, each.was, each.now, each.details) for each in found] == [
        ("solar", 2, 3, ["Utilisation went from £2.00 to £3.00.", "Now: Score 0.9."]),
        ("wind", 9, 0, ["The line is gone."]),
    ]
