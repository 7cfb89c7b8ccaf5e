"""Two people, getting money back, VAT and the queue, through the API."""

from decimal import Decimal

import pytest

from flexdesk_settlement.issuing import drafts
from flexdesk_settlement.payments.facts import Blocked
from tests.cli.running import flexdesk
from tests.settlement.billing import (
    API,
    BANK,
    DETAILS,
    OPERATOR,
    Scheme,
    market_line,
    notified,
    open_books,
    queued,
    rows_of,
    text_of,
)
from tests.settlement.test_billing import answer, gauge, latest, pay
from tests.world import at, refused

pytestmark = pytest.mark.services("settlement")
JANUARY, ACME = f"{API}/statements/acme/2026-01", "/declarations/v1/participants/acme"
WHY = {"reason": "We checked."}
CONFIRM, DECLINE = WHY | {"outcome": "confirmed"}, WHY | {"outcome": "declined"}
NEW_BANK = BANK | {"number": "22222222"}


@pytest.fixture
def scheme(world, monkeypatch):
    return Scheme(world, monkeypatch)


@pytest.fixture
def acme(world, scheme):
    """With a statement for £100, issued on 4 February."""
    open_books(world, "acme")
    world.rest()
    agreed = {"reference": "SB-1", "start": "2026-01-01"}
    world.settlement.put(f"{API}/participants/acme/self-billing-agreement", agreed)
    scheme.states(100)
    world.advance("2026-02-04 00:00")
    return world.participant("acme")


def adjust(world, amount, month="2026-01", unit="solar"):
    body = WHY | {"unit": unit, "amount": amount}
    return world.settlement.post(f"{API}/statements/acme/{month}/adjustments", body)


def amend(world, **changes):
    answered = world.admin.put(ACME, {"name": "Acme", **DETAILS, **changes})
    world.rest()
    return answered


def batch(world):
    return world.settlement.post(f"{API}/batches", {})


@pytest.mark.slow
@pytest.mark.services("dispatch", "settlement")
def test_adjustments_that_add_up_to_over_the_threshold_take_a_second_person(world, acme):
    made = [adjust(world, each) for each in ("600", "-600", "400", "0.01", "1000000")]
    assert [each["waiting"] for each in made] == [False, False, False, True, True]
    assert queued(world) == [("adjustment", "1000000.00"), ("adjustment", "0.01")]
    assert (gauge(world, "flexdesk_holds"), len(acme.get(f"{API}/holds")["items"])) == (2, 2)
    penny, million = (f"{API}/sign-offs/{each['sign_off']}/decision" for each in made[3:])
    with refused(409, "another member of staff"):
        world.settlement.post(million, CONFIRM)
    with refused(403):
        acme.post(million, CONFIRM)
    effect = world.admin.get(f"{JANUARY}/adjustments/effect", amount="1000000")
    assert (effect["before"]["gross"], effect["after"]["gross"]) == ("600.00", "1200600.00")
    world.advance("2026-02-12 00:00")
    assert (latest(acme).net, gauge(world, "flexdesk_oldest_hold_seconds")) == (500, 8 * 86400)

    world.settlement.post(million, DECLINE)
    world.admin.post(penny, CONFIRM)
    for path in (penny, million):
        with refused(409, "it has been"):
            world.admin.post(path, CONFIRM)
    world.advance("2026-02-12 01:00")
    assert (latest(acme).net, queued(world)) == (Decimal("500.01"), [])
    told = sorted(each["state"] for each in notified(acme, "hold.changed"))
    assert told == ["declined", "released", "waiting", "waiting"]


def test_no_other_way_lets_one_person_add_a_large_sum(world, acme):
    world.add_unit("gen", contract={"start": "2026-02-01", "end": "2027-01-01"})
    world.rest()
    for month in ("2019-06", "2026-01", "2027-01"):
        with refused(409, "outside the unit's contract"):
            adjust(world, "1", month, "gen")
    assert adjust(world, "1", "2026-03", "gen")["waiting"]
    answer(world, acme.dispute(latest(acme), 1, "Too low"), "upheld", adjustment="5400000")
    world.advance("2026-03-01 00:00")
    assert batch(world)["to_pay"] == "120.00"


@pytest.mark.slow
def test_a_trial_with_one_person_can_turn_the_controls_off(world, scheme):
    off = {"confirm_bank_details": False, "require_vat_details": False}
    off["second_person_over_pounds"] = None
    world.admin.post("/declarations/v1/tariffs", {"month": "2026-01", "controls": off})
    open_books(world, "acme")
    amend(world, vat_number=None, bank_account=NEW_BANK)
    scheme.states(100)
    world.advance("2026-02-04 00:00")
    adjust(world, "9900")
    world.advance("2026-02-04 01:00")
    world.advance("2026-02-19 00:00")
    (item,) = batch(world)["items"]
    assert (item["outstanding"], item["payee_account"]) == ("12000.00", NEW_BANK)


@pytest.mark.services("dispatch", "settlement")
def test_changed_bank_details_are_paid_only_once_a_second_person_confirms_them(world, acme):
    assert amend(world, bank_account=NEW_BANK)["bank_account"] == NEW_BANK
    acme.approve(latest(acme))
    assert acme.get(f"{API}/invoices/1")["participant_details"]["bank_account"] == BANK
    (told,) = notified(acme, "hold.changed")
    assert (told["kind"], "2222" in str(told)) == ("bank_details", False)
    assert queued(world) == [("bank_details", "120.00")]
    assert acme.get(f"{ACME}/bank-change")["was"] == BANK
    logged = list(world.admin.items("/declarations/v1/audit-log"))
    assert [each["changes"] for each in logged if each["action"] == "amend_participant"] == [
        [{"field": "bank_account.number", "was": "00123456", "now": "22222222"}]
    ]
    assert world.room.get(ACME)["bank_account"] is None
    assert "22222222" not in str(world.room.get("/declarations/v1/participants"))
    with refused(409, "confirm the new bank details"):
        batch(world)

    decide = f"{ACME}/bank-change/decision"
    with refused(409, "another member of staff"):
        world.admin.post(decide, CONFIRM | {"account": NEW_BANK})
    with refused(409, "not the details that wait"):
        world.settlement.post(decide, CONFIRM | {"account": BANK})
    world.settlement.post(decide, CONFIRM | {"account": NEW_BANK})
    world.rest()
    made = batch(world)
    assert made["items"][0]["payee_account"] == NEW_BANK
    assert "changed since its date" in made["warnings"][0]

    for account in (None, BANK):
        amend(world, bank_account=account)
        assert queued(world) == [("bank_details", "0.00")]
    assert world.settlement.post(decide, DECLINE)["bank_account"] == NEW_BANK


def test_only_what_came_back_goes_in_the_next_batch_and_only_once(world, acme):
    acme.approve(latest(acme))
    batch(world)
    for reference, amount in (("A", "50"), ("B", "30")):
        pay(world, amount, "2026-02-04", reference)
    entries = f"{API}/invoices/1/entries"
    world.settlement.post(f"{entries}/1/reversal", WHY | {"batch_again": False})
    with refused(409, "gone to accounts already"):
        batch(world)
    world.settlement.post(f"{entries}/2/reversal", WHY)
    again = batch(world)
    assert (again["to_pay"], again["items"][0]["first_batch"]) == ("30.00", 1)
    with refused(409, "gone to accounts already"):
        batch(world)


def test_a_schedule_makes_batches_and_late_interest_goes_with_them_once(world, acme):
    team = world.settlement
    team.put(f"{API}/base-rates/2026-01-01", {"percent": "69"})  # 24p a day on £120.
    acme.approve(latest(acme))
    world.advance("2026-03-14 08:00")
    made = team.put(f"{API}/batch-schedule", {"weekdays": [6], "at": "09:00"})
    assert at(made["next_at"]) == at("2026-03-14 09:00")
    world.advance("2026-03-14 09:00")
    (row,) = rows_of(team.download(f"{API}/batches/1", "csv"))
    assert (row["to_pay"], row["of_which_interest"]) == ("122.40", "2.40")
    world.advance("2026-03-21 09:00")
    pay(world, "120", "2026-03-16")
    for day in ("03-28", "04-04"):
        world.advance(f"2026-{day} 09:00")
    assert [each["to_pay"] for each in team.items(f"{API}/batches")] == ["122.40", "0.48"]
    team.delete(f"{API}/batch-schedule")
    with refused(404):
        team.get(f"{API}/batch-schedule")


@pytest.mark.slow
def test_interest_on_a_sum_that_was_withheld_takes_a_second_person(world, acme):
    team = world.settlement
    team.put(f"{API}/base-rates/2026-01-01", {"percent": "69"})
    acme.approve(latest(acme))
    withheld = team.post(f"{API}/invoices/1/withholdings", WHY)
    with refused(409, "FD-000001 waits for the operator to release it"):
        batch(world)
    world.advance("2026-03-14 09:00")
    team.post(f"{API}/withholdings/{withheld['id']}/release", WHY)
    assert batch(world)["to_pay"] == "120.00"
    pay(world, "120", "2026-03-14")
    (item,) = team.get(f"{API}/queue")["items"]
    assert (item["kind"], item["worth"]) == ("interest", "2.40")
    world.admin.post(item["route"], CONFIRM)
    assert batch(world)["to_pay"] == "2.40"


def test_a_withheld_statement_is_not_invoiced_and_a_withheld_line_holds_no_other(
    world, scheme, acme
):
    team = world.settlement
    others = market_line(40).but(unit="wind"), market_line(-10).but(unit="tide")
    scheme.states(100, *others)
    whole = team.post(f"{JANUARY}/withholdings", WHY)
    world.advance("2026-02-04 01:00")
    assert "release the statement" in acme.approve(latest(acme)).invoice_waits_for
    with refused(409, "pays the participant nothing"):
        team.post(f"{JANUARY}/withholdings", WHY | {"line": 3, "revision": 2})
    line = team.post(f"{JANUARY}/withholdings", WHY | {"line": 2, "revision": 2})
    team.post(f"{API}/withholdings/{whole['id']}/release", WHY)
    assert (acme.invoices(), latest(acme).revision_pending) == ([], True)
    world.advance("2026-02-04 02:00")
    assert [(each.unit, each.code) for each in latest(acme).left_out] == [("wind", "withheld")]
    acme.approve(latest(acme))
    assert (batch(world)["to_pay"], queued(world)) == ("108.00", [("withholding", "40.00")])

    team.post(f"{API}/withholdings/{line['id']}/release", WHY)
    world.advance("2026-02-04 03:00")
    acme.approve(latest(acme))
    assert (batch(world)["to_pay"], queued(world)) == ("48.00", [])


def test_an_invoice_waits_behind_a_correction_which_no_dispute_stops_twice(world, scheme, acme):
    acme.approve(latest(acme))
    scheme.states(10, market_line(5).but(unit="wind"))
    for moment in ("2026-02-04 00:00", "2026-02-05 00:00"):
        world.advance(moment)
        with refused(409, "revision of the statement that is pending"):
            batch(world)
    answer(world, acme.dispute(latest(acme), 1, "No"), "rejected")
    assert acme.dispute(latest(acme), 1, "Still no").state == "escalated"
    world.advance("2026-02-18 00:00")
    answer(world, acme.dispute(latest(acme), 2, "Nor this"), "rejected")
    world.advance("2026-02-24 00:00")
    late = acme.dispute(latest(acme), 2, "Nor this, again")
    answer(world, late, "rejected")
    assert (late.state, latest(acme).review_until) == ("escalated", at("2026-02-25 00:00"))
    world.advance("2026-02-25 00:00")
    assert (batch(world)["to_pay"], queued(world)) == ("18.00", [("dispute", "10.00")])


def test_a_fall_every_fortnight_does_not_put_a_credit_note_off(world, scheme, acme):
    acme.approve(latest(acme))
    for pounds, day in ((10, "02-04"), (9, "02-17"), (8, "03-02")):
        world.advance(f"2026-{day} 00:00")
        scheme.states(pounds)
        world.advance(f"2026-{day} 01:00")
    assert (latest(acme).net, latest(acme).revision_pending) == (9, True)
    world.advance("2026-03-03 01:00")
    assert ([each.net for each in acme.invoices()], latest(acme).net) == ([100, -91], 8)


def test_a_mark_that_changes_nothing_holds_no_invoice_and_a_waiting_fall_does(world, scheme, acme):
    scheme.states(100)
    assert acme.approve(latest(acme)).state == "invoiced"
    fall = adjust(world, "-2000")
    with refused(409, "pending"):
        batch(world)
    world.settlement.post(f"{API}/sign-offs/{fall['sign_off']}/decision", DECLINE)
    assert batch(world)["to_pay"] == "120.00"


@pytest.mark.slow
def test_a_blocked_charge_stays_and_a_slow_measurement_is_waited_for_an_hour(
    world, scheme, acme, monkeypatch
):
    scheme.states(100, market_line(-30).but(unit="wind"), market_line(7).but(unit="tide"))
    world.advance("2026-02-04 01:00")

    async def unmeasured(*_):
        return [], [Blocked(unit, "it is slow", passing=True) for unit in ("wind", "tide")]

    monkeypatch.setattr(drafts, "SOURCES", (*drafts.SOURCES, unmeasured))
    scheme.states(100)
    for moment, net in (("02:00", 77), ("02:59", 77), ("03:00", 70)):
        world.advance(f"2026-02-04 {moment}")
        assert latest(acme).net == net


@pytest.mark.slow
def test_an_invoice_with_vat_waits_for_sound_details_and_an_unregistered_payee_gets_none(
    world, scheme, acme
):
    amend(world, vat_number="GB999999974", address=None)
    world.admin.put(f"{API}/operator", OPERATOR | {"vat_number": None})
    assert acme.approve(latest(acme)).invoice_waits_for == (
        "the participant's right VAT number (the check digits do not hold) and the participant's "
        "address and the operator's VAT number"
    )
    assert queued(world) == [("invoice", "120.00")]
    amend(world, vat_number=None, vat_registered=False)
    assert amend(world, vat_number=None)["vat_registered"] is False
    world.advance("2026-02-04 01:00")
    acme.approve(latest(acme))
    assert (batch(world)["to_pay"], queued(world)) == ("100.00", [])
    assert "not registered for VAT" in text_of(acme.download(f"{API}/invoices/1", "pdf"))

    amend(world, vat_registered=True)
    scheme.states(100)
    world.advance("2026-02-05 00:00")
    assert (latest(acme).revision, latest(acme).vat) == (2, 0)
    preview = world.settlement.get(f"{JANUARY}/restatement", with_vat_status=True)
    assert preview["now"]["vat"] == "20.00"


@pytest.mark.slow
def test_a_participants_own_invoice_is_taken_without_its_vat_number_and_waits_unpaid(world, acme):
    world.settlement.put(f"{API}/participants/acme/billing-method", {"method": "invoicing"})
    amend(world, vat_number=None)
    acme.approve(latest(acme))
    acme.submit_invoice(latest(acme), "A-1", Decimal(120))
    with refused(409, "the participant's VAT number"):
        batch(world)
    assert queued(world) == [("payment", "120.00")]
    amend(world)
    assert batch(world)["to_pay"] == "120.00"


@pytest.mark.slow
def test_self_billing_with_no_agreement_is_warned_of_and_the_command_lists_it(world, acme):
    lapsed = {"reference": "SB-0", "start": "2025-01-01", "end": "2026-02-04"}
    world.settlement.put(f"{API}/participants/acme/self-billing-agreement", lapsed)
    acme.approve(latest(acme))
    assert batch(world)["warnings"] == ["No self-billing agreement with acme is on record."]
    large = adjust(world, "1500")
    made = world.admin.post("/declarations/v1/credentials", {"name": "Two", "role": "settlement"})
    second = {"url": world.platform.url} | {k: made[k] for k in ("client_id", "client_secret")}
    listed = flexdesk("billing", "queue", **second).stdout
    assert 0 < listed.index("£1,500.00") < listed.index("self_billing_agreement")
    said = flexdesk("billing", "confirm", large["sign_off"], "--reason", "Seen", **second).stdout
    assert said == "The adjustment for acme, 2026-01 is confirmed.\n"
    assert (
        "--gross=1920.00"
        in flexdesk("billing", "restate", "acme", "--month", "2026-01", **second).stdout
    )
