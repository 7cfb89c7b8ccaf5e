"""Three months of one generator, all through the API. Every figure is worked by hand."""

from datetime import date
from decimal import Decimal

import pytest

from flexdesk.calculators.folder.notes import notes_on
from flexdesk.calculators.folder.reading import FolderOptions, read_folder
from flexdesk.calculators.folder.settling import settle_folder
from flexdesk_shared.gbtime import Month
from tests.metering.test_changes import decide, waiting
from tests.settlement.billing import API, call, notified, open_books, rows_of, text_of
from tests.world import MW, at, refused

pytestmark = pytest.mark.services("dispatch", "metering", "settlement")


def live(world, day, watts):
    """A Dynamic window of two hours at 1 MW (£10), and an hour's event in it (£300 in full)."""
    world.accept("gen", "dynamic", f"{day} 16:00", f"{day} 18:00")
    return call(world, "gen", f"{day} 16:30", watts)


def checked(acme, folder, month, revision):
    acme.export("acme", month, folder, revision)
    case = read_folder(folder, Month(month), FolderOptions())
    (statement,) = statements = settle_folder(case)
    assert notes_on(case, statements)[0].startswith(f"This agrees with revision {revision}")
    return statement.totals.gross


@pytest.mark.slow
def test_three_months_of_disputes_corrections_invoices_and_a_service_failure(world, tmp_path):
    open_books(world, "acme")
    acme, team = world.add_unit(), world.settlement
    team.put(f"{API}/base-rates/2025-12-18", {"percent": "3.75"})

    # January: the meter drops the event's last 15 minutes, and the reports say so at once.
    event = live(world, "2026-01-13", [MW] * 45 + [None] * 15)
    performance = acme.performance_report(event)
    assert (performance.delivery, performance.missing_minutes) == (0.75, 15)
    assert (performance.minutes[0].target_w, performance.minutes[59].reading_w) == (MW, None)
    assert acme.earnings_report(event).payment == Decimal("225.00")

    world.advance("2026-02-04 00:00")
    first = acme.statement("acme", "2026-01")
    assert (first.state, first.net, first.gross) == ("issued", Decimal("232.50"), 279)
    assert acme.get(f"{API}/reports/{event}/earnings", revision=1)["payment"] == "225.00"
    assert first.reports[0].earnings == f"{API}/reports/{event}/earnings?revision=1"

    # The participant disputes the line, and the lost readings, once released, make a revision.
    dispute = acme.dispute(first, 1, "Our logger has the last 15 minutes.", event=event)
    assert dispute.answer_by == at("2026-03-04 00:00")
    world.send("gen", "13 17:15", [MW] * 15)
    decide(world, *waiting(world), "released")
    world.advance("2026-02-04 01:00")
    second = acme.statement("acme", "2026-01")
    assert (second.revision, second.state, second.net) == (2, "disputed", 310)
    (change,) = second.changes
    assert (change.was, change.now) == (Decimal("232.50"), 310)
    assert "missing minutes from 15 to 0" in change.details[-1]
    assert acme.earnings_report(event).changes == [
        "Readings came late: 15, the first at 2026-01-13 17:15 GMT.",
        "The payment went from £225.00 to £300.00.",
    ]
    team.post(f"{API}/disputes/{dispute.id}/answer", {"outcome": "upheld", "reason": "Agreed."})

    with refused(409, "at revision 2"):
        acme.approve(first)
    assert acme.approve(second).state == "invoiced"
    invoice = acme.invoice(1)
    assert (invoice.reference, invoice.gross, invoice.due) == ("FD-000001", 372, date(2026, 3, 4))
    assert team.post(f"{API}/batches", {})["to_pay"] == "372.00"

    # February: 70% is paid 20%, so £60, and the fee is scaled to £7.
    live(world, "2026-02-10", [700_000] * 60)

    # January's invoice is paid 5 days late: £372 × 7.75% × 5 ÷ 365.
    world.advance("2026-03-04 00:00")
    world.advance("2026-03-09 12:00")
    paid = {"amount": "372.00", "day": "2026-03-09", "reference": "BACS 1"}
    assert team.post(f"{API}/invoices/1/payments", paid)["interest"]["accrued"] == "0.39"
    assert acme.statement("acme", "2026-01").state == "settled"

    # After the invoice, ten of January's minutes turn out to have delivered nothing.
    world.send("gen", "13 16:30", [0] * 10, reason="The meter was on its test setting")
    world.advance("2026-03-09 12:05")
    world.advance("2026-03-09 13:00")
    third = acme.statement("acme", "2026-01")
    assert (third.revision, third.net) == (3, Decimal("258.33"))
    acme.approve(third)
    credit = acme.invoice(2)
    assert (credit.kind, credit.gross, credit.corrects) == ("credit_note", -62, ["FD-000001"])
    assert acme.invoice(1) == invoice

    # Silence approves February, and the credit note is set off against its invoice.
    world.advance("2026-03-18 00:00")
    february = acme.statement("acme", "2026-02")
    assert (february.state, february.approved_by, february.invoices) == ("invoiced", None, [3])
    batch = team.post(f"{API}/batches", {})
    assert (batch["to_pay"], batch["to_collect"]) == ("18.40", "0.00")
    sent = rows_of(team.download(f"{API}/batches/2", "csv"))
    assert [(row["gross"], row["set_off"], row["to_pay"]) for row in sent] == [
        ("-62.00", "62.00", "0.00"),
        ("80.40", "62.00", "18.40"),
    ]

    # March is as poor as February, which makes a failure. January, at a sixth, is not poor.
    live(world, "2026-03-24", [700_000] * 60)
    world.advance("2026-04-04 00:00")
    (failure,) = acme.service_failures()
    assert (failure.month, failure.state) == ("2026-03", "flagged")
    assert failure.causes == ["Deductions of 20% or more in 2 months running: 2026-02, 2026-03."]
    assert [(each.in_full, each.deducted) for each in failure.evidence] == [
        (310, Decimal("51.67")),
        (310, 243),
        (310, 243),
    ]
    path = f"{API}/service-failures/gen/2026-03"
    lower = {"outcome": "lower_capacity", "note": "As proposed.", "capacity_w": 700_000}
    with refused(409, "no notice"):
        team.post(f"{path}/outcome", lower)
    team.post(f"{path}/notice", {"note": "Send a plan.", "respond_by": "2026-04-30"})
    acme.post(f"{path}/response", {"note": "One engine is worn.", "capacity_w": 700_000})
    steps = [each["step"] for each in team.post(f"{path}/outcome", lower)["steps"]]
    assert steps == ["flagged", "notice_served", "response", "lower_capacity"]

    # Every old revision can still be read, explained, printed and worked out again.
    assert acme.statement("acme", "2026-01", 1).lines == first.lines
    explained = acme.explain(first, 1)
    assert [each.amount for each in explained.events[0].minutes] == [5] * 45 + [0] * 15
    assert [each.amount for each in explained.fees] == [Decimal("2.5")] * 4
    assert "£279.00" in text_of(acme.download(f"{API}/statements/acme/2026-01", "pdf", revision=1))
    grosses = [checked(acme, tmp_path / str(n), "2026-01", n) for n in (1, 2, 3)]
    assert grosses == [279, 372, 310]

    world.rest()
    told = [(e["revision"], e["state"]) for e in notified(acme) if e["month"] == "2026-01"]
    assert told == [
        *((1, state) for state in ("issued", "disputed")),
        *((2, state) for state in ("disputed", "issued", "approved", "invoiced", "settled")),
        *((3, state) for state in ("issued", "approved", "invoiced", "settled")),
    ]
    assert all(each["deliveries"] for each in notified(acme))
    assert notified(acme, "service_failure.changed")[-1]["state"] == "lower_capacity"
    audited = {each["action"] for each in world.admin.items(f"{API}/audit-log")}
    assert {"dispute_line", "approve_statement", "record_payment", "serve_notice"} <= audited
