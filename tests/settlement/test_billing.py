"""Review, invoices, the ledger and service failures, through the API."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from decimal import Decimal

import asyncpg
import pytest

from flexdesk_settlement.payments.models import Item
from flexdesk_settlement.review import actions as review
from flexdesk_settlement.review.models import NewDispute
from flexdesk_shared.errors import NotAllowed
from tests.settlement.billing import (
    API,
    DETAILS,
    OPERATOR,
    Scheme,
    call,
    market_line,
    open_books,
    rows_of,
    text_of,
)
from tests.world import MW, at, refused

pytestmark = pytest.mark.services("settlement")
JANUARY = f"{API}/statements/acme/2026-01"


@pytest.fixture
def scheme(world, monkeypatch):
    return Scheme(world, monkeypatch)


@pytest.fixture
def acme(world, scheme):
    """With a statement for £100, issued on 4 February."""
    open_books(world, "acme")
    scheme.states(100)
    world.advance("2026-02-04 00:00")
    return world.participant("acme")


def latest(client, participant="acme", month="2026-01"):
    return client.statement(participant, month)


def answer(world, dispute, outcome, **more):
    body = {"outcome": outcome, "reason": "We looked into it.", **more}
    return world.settlement.post(f"{API}/disputes/{dispute.id}/answer", body)


def pay(world, amount, day, reference="BACS", invoice=1, **more):
    body = {"amount": amount, "day": day, "reference": reference, **more}
    return world.settlement.post(f"{API}/invoices/{invoice}/payments", body)


def gauge(world, name):
    lines = world.admin.send("GET", "/settlement/metrics").text.splitlines()
    return sum(float(line.rpartition(" ")[2]) for line in lines if line.startswith(f"{name}{{"))


def test_silence_approves_after_fourteen_days_to_the_second(world, acme):
    world.advance("2026-02-17 23:59:59")
    assert latest(acme).state == "issued"
    world.advance("2026-02-18 00:00")
    found = latest(acme)
    assert (found.state, found.approved_at) == ("invoiced", at("2026-02-18 00:00"))
    with refused(409, "too late"):
        acme.dispute(found, 1, "Wrong")


def test_a_dispute_is_too_late_by_the_clock_while_the_scheduler_is_down(world, acme):
    statement = latest(acme)

    async def dispute_late(tx):
        late = replace(tx, now=statement.review_until)
        new = NewDispute(revision=1, line=1, reason="Wrong")
        await review.dispute(late, "acme", statement.month, new, "test")

    with pytest.raises(NotAllowed, match="too late"):
        world.transact("settlement", dispute_late)


def test_an_open_dispute_stops_silence_and_its_answer_leaves_time_to_read_it(world, acme):
    with refused(404, "line"):
        acme.dispute(latest(acme), 2, "Wrong")
    dispute = acme.dispute(latest(acme), 1, "Too low")
    world.advance("2026-03-04 00:00")
    assert latest(acme).state == "disputed"
    assert len(acme.get(f"{API}/disputes", overdue=True)["items"]) == 1
    assert gauge(world, "flexdesk_open_disputes") == gauge(world, "flexdesk_overdue_disputes") == 1
    with refused(409, "nothing has changed"):
        answer(world, dispute, "upheld")
    answer(world, dispute, "rejected")
    with refused(409, "has been rejected"):
        acme.withdraw_dispute(dispute.id)
    assert (latest(acme).state, latest(acme).review_until) == ("issued", at("2026-03-11 00:00"))
    assert gauge(world, "flexdesk_open_disputes") == 0


def test_a_dispute_that_data_cannot_mend_is_upheld_with_an_adjustment(world, acme):
    answer(world, acme.dispute(latest(acme), 1, "Too low"), "upheld", adjustment="12.50")
    world.advance("2026-02-04 00:15")
    found = latest(acme)
    assert (found.revision, found.net) == (2, Decimal("112.50"))
    assert [each["state"] for each in acme.get(f"{JANUARY}/revisions")] == ["superseded", "issued"]
    assert acme.explain(found, 2).line.items[0].description == "We looked into it."


def test_approval_withdraws_disputes_and_a_second_one_makes_no_second_invoice(acme):
    acme.dispute(latest(acme), 1, "Too low")
    assert acme.approve(latest(acme)) == acme.approve(latest(acme))
    assert [each.state for each in acme.disputes()] == ["withdrawn"]
    assert [each.number for each in acme.invoices()] == [1]
    with refused(409, "was approved"):
        acme.dispute(latest(acme), 1, "Too low")


def test_a_rise_after_the_invoice_is_an_invoice_of_adjustment_lines(world, scheme, acme):
    acme.approve(latest(acme))
    scheme.states("130.01")
    world.advance("2026-02-04 00:15")
    acme.approve(latest(acme))
    second = acme.invoice(2)
    assert (second.kind, second.net, second.vat) == ("invoice", Decimal("30.01"), 6)
    assert [(each.adjustment, each.stated) for each in second.lines] == [(True, Decimal("130.01"))]


def test_an_invoice_waits_for_details_and_names_them(world, scheme):
    acme = world.add_participant()
    scheme.states(100)
    world.advance("2026-02-04 00:00")
    assert acme.approve(latest(acme)).invoice_waits_for == "the operator's details"
    world.admin.put(f"{API}/operator", OPERATOR)
    world.rest()
    assert latest(acme).invoice_waits_for == "the participant's bank details"
    world.admin.put("/declarations/v1/participants/acme", {"name": "Acme", **DETAILS})
    world.rest()
    assert (latest(acme).state, acme.invoice(1).payee.bank_account.number) == (
        "invoiced",
        "00123456",
    )


def test_a_participant_may_send_its_own_invoice_for_the_approved_sum(world, acme):
    world.settlement.put(f"{API}/participants/acme/billing-method", {"method": "invoicing"})
    statement = latest(acme)
    with refused(409, "only an approved statement"):
        acme.submit_invoice(statement, "A-17", Decimal(120))
    assert "own invoice, for £120.00" in acme.approve(statement).invoice_waits_for
    with refused(409, "£120.00 is to be invoiced"):
        acme.submit_invoice(statement, "A-17", Decimal(121))
    made = acme.submit_invoice(statement, "A-17", Decimal(120))
    assert (made.number, made.participant_reference, made.self_billed) == (1, "A-17", False)


def test_numbers_have_no_gaps_when_approvals_race_and_one_fails(world, scheme):
    names = [f"p{n}" for n in range(6)]
    open_books(world, *names)
    for name in names:
        scheme.states(100, participant=name)
    world.advance("2026-02-04 00:00")

    async def crash_after_numbering(tx):
        await review.approve(tx, "p0", latest_of["p0"].month, 1, "test")
        raise InterruptedError

    latest_of = {name: latest(world.participant(name), name) for name in names}
    with pytest.raises(InterruptedError):
        world.transact("settlement", crash_after_numbering)
    with ThreadPoolExecutor(6) as pool:
        list(pool.map(lambda name: world.participant(name).approve(latest_of[name]), names * 2))
    made = world.settlement.invoices()
    assert [each.number for each in made] == [1, 2, 3, 4, 5, 6]
    assert sorted(each.participant for each in made) == names


def test_payments_are_checked_and_are_reversed_rather_than_changed(world, acme):
    acme.approve(latest(acme))
    world.advance("2026-03-14 09:00")
    assert gauge(world, "flexdesk_invoices") == 3
    for status, words, *given in (
        (409, "only £120.00", "120.01", "2026-03-01"),
        (409, "today", "1.00", "2026-03-15"),
        (422, "amount", "0.001", "2026-03-01"),
    ):
        with refused(status, words):
            pay(world, *given)
    pay(world, "20.00", "2026-03-01")
    with refused(409, "has been recorded"):
        pay(world, "20.00", "2026-03-01")
    assert pay(world, "100.00", "2026-03-14", "BACS 2")["outstanding"] == "0.00"
    with refused(409, "base rates has none for 2026-03-05"):
        pay(world, "0.20", "2026-03-14", towards="interest")
    for percent in ("9", "3.3"):
        world.settlement.put(f"{API}/base-rates/2026-01-01", {"percent": percent})
    interest = pay(world, "0.20", "2026-03-14", towards="interest")["interest"]
    assert (interest["accrued"], interest["outstanding"]) == ("0.20", "0.00")
    assert latest(acme).state == "settled"
    world.settlement.post(f"{API}/invoices/1/entries/2/reversal", {"reason": "It came back"})
    assert (acme.account(1).outstanding, latest(acme).state) == (100, "invoiced")
    for table in ("invoices", "entries", "reversals", "grounds", "base_rates"):
        with pytest.raises(asyncpg.RaiseError, match="never changed"):
            world.transact(
                "settlement", lambda tx, table=table: tx.connection.execute(f"delete from {table}")
            )


def test_a_participant_that_owes_is_invoiced_and_may_have_it_set_off(world, scheme, acme):
    scheme.states(-40, month="2026-02")
    world.advance("2026-03-04 00:00")
    acme.approve(latest(acme, month="2026-02"))
    owed, team = acme.invoice(2), world.settlement
    assert (owed.kind, owed.payer, owed.gross) == ("invoice", "participant", -48)
    assert (owed.payee.name, owed.self_billed) == ("Midland Networks", False)
    assert pay(world, "8.00", "2026-03-04", invoice=2)["entries"][0]["kind"] == "received"
    with refused(409, "each side must owe one"):
        team.post(f"{API}/set-offs", {"invoice": 1, "against": 1})
    both = team.post(f"{API}/set-offs", {"invoice": 1, "against": 2})
    assert [each["outstanding"] for each in both] == ["80.00", "0.00"]
    entry = both[0]["entries"][0]["id"]
    team.post(f"{API}/invoices/1/entries/{entry}/reversal", {"reason": "It will pay"})
    batch = team.post(f"{API}/batches", {"set_off": False})
    assert (batch["to_pay"], batch["to_collect"]) == ("120.00", "40.00")
    with refused(409, "gone to accounts already"):
        team.post(f"{API}/batches", {})


def test_another_participant_finds_none_of_it(world, acme):
    statement, rival = latest(acme), world.add_participant("rival")
    dispute = acme.dispute(statement, 1, "Too low")
    acme.approve(statement)
    for attempt in (
        lambda: rival.approve(statement),
        lambda: rival.dispute(statement, 1, "Mine"),
        lambda: rival.explain(statement, 1),
        lambda: rival.withdraw_dispute(dispute.id),
        lambda: rival.invoice(1),
        lambda: rival.account(1),
    ):
        with refused(404):
            attempt()
    assert rival.invoices() == rival.disputes() == rival.statements() == []


@pytest.mark.slow
def test_users_text_stays_text_in_any_script_on_paper_and_in_csv(world, scheme):
    name = "=Łódź Ενέργεια Сила 北京 <b>{nb}</b> \U0001f984"
    world.admin.put(f"{API}/operator", OPERATOR)
    world.admin.post(
        "/declarations/v1/participants",
        DETAILS | {"id": "acme", "name": name, "address": "شارع النيل\n" * 150},
    )
    item = Item(start=at("5 10:00"), end=at("5 10:15"), description="@SUM(1) " + "x" * 1900)
    scheme.states(market_line("7.50", items=[item.but(amount=Decimal("7.5"))], workings=["-1+1"]))
    world.advance("2026-02-04 00:00")
    acme = world.participant("acme")
    acme.approve(latest(acme))
    for path in (JANUARY, f"{API}/invoices/1"):
        # A PDF reader takes the kerning of shaped text for spaces.
        text = text_of(acme.download(path, "pdf")).replace(" ", "")
        words = [*name.split()[:-1], "[U+1F984]", "£9.00"]
        assert [word for word in words if word not in text] == []
    rows = rows_of(acme.download(JANUARY, "csv"))
    assert [(row["part"], row["description"][:4], row["total"]) for row in rows[:4]] == [
        ("line", "", "7.50"),
        ("item", "'@SU", ""),
        ("working", "'-1+", ""),
        ("net", "", "7.50"),
    ]
    assert rows_of(acme.download(f"{API}/invoices/1", "csv"))[0]["payee"] == f"'{name}"


@pytest.mark.slow
@pytest.mark.services("dispatch", "metering", "settlement")
def test_reports_come_in_every_format_and_the_performance_report_holds_no_money(world):
    acme = world.add_unit("works", kind="demand")
    world.accept("works", "dynamic", "13 16:00", "13 18:00")
    acme.give_notice("works", at("13 17:40"), at("13 17:45"))
    event = call(world, "works", "13 16:30", [-MW, -1_060_000, None])
    blocked = acme.performance_report(event)
    assert (blocked.delivery, blocked.minutes[0].reading_w) == (None, -MW)
    assert "Not known" in text_of(acme.download(f"{API}/reports/{event}/performance", "pdf"))
    with refused(409, "no baseline for 2026-01"):
        acme.earnings_report(event)
    agreed = {"power_w": -2 * MW, "reason": "A new site"}
    world.settlement.put("/metering/v1/units/works/baselines/2026-01/agreed", agreed)
    world.advance("2026-02-04 00:00")
    assert [(each.revision, each.delivery) for each in acme.reports()] == [(2, 0.646667)]
    (links,) = latest(acme).reports
    assert "£" not in text_of(acme.download(links.performance, "pdf"))
    assert "£9.60" in text_of(acme.download(links.earnings, "pdf"))
    minutes = rows_of(acme.download(links.earnings, "csv"))
    assert [float(row["paid_percent"]) for row in minutes] == [100, 92, 0]
    explained = acme.explain(latest(acme), 1)
    assert [bool(each.unpaid_because) for each in explained.fees] == [False, False, False, True]
    assert explained.sums[-1] == "That pays £4.85, which is rounded to £4.85."
    assert "gave notice" in text_of(acme.download(f"{JANUARY}/lines/1", "pdf"))
    assert rows_of(acme.download(f"{JANUARY}/lines/1", "csv"))[-1]["total"] == "14.45"
    with refused(404):
        world.add_participant("rival").performance_report(event)


@pytest.mark.slow
@pytest.mark.services("dispatch", "metering", "settlement")
def test_corrected_data_clears_a_flag(world):
    terms = {"month": "2026-01", "billing": {"failure": {"months_running": 1}}}
    world.admin.post("/declarations/v1/tariffs", terms)
    acme = world.add_unit()
    world.accept("gen", "dynamic", "13 16:00", "13 18:00")
    call(world, "gen", "13 16:30", [MW, None])
    world.advance("2026-02-04 00:00")
    assert [each.state for each in acme.service_failures()] == ["flagged"]
    world.settlement.send_readings([("gen", at("13 16:31"), MW)], reason="Reread")
    world.advance("2026-02-04 01:00")
    assert [each.state for each in acme.service_failures()] == ["cleared"]
    notice = {"note": "Send a plan.", "respond_by": "2026-03-01"}
    with refused(409, "cleared"):
        world.settlement.post(f"{API}/service-failures/gen/2026-01/notice", notice)


def test_a_unit_that_does_not_declare_its_expected_windows_fails_with_no_statement(world):
    tuesdays = [{"weekdays": [2], "from_time": "16:00", "to_time": "18:00"}]
    acme = world.add_unit(contract={"start": "2026-01-12", "expected_windows": tuesdays})
    for service in ("secure", "dynamic"):
        world.declare("gen", service, ("13 16:00", "13 17:30"))
    world.advance("2026-02-04 00:00")
    (failure,) = acme.service_failures()
    assert failure.causes == ["Unavailable for 3 of 3 expected windows in 2026-01."]
    assert failure.evidence[0].unavailable[0].start == at("13 17:30")
    assert acme.statements() == []
