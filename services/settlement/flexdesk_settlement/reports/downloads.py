"""An event's reports as CSV and PDF."""

from collections.abc import Iterator

from flexdesk_settlement.documents.layout import (
    Block,
    Document,
    Facts,
    Table,
    Traces,
    Words,
    clock,
    exact_pounds,
    percent,
    service_title,
)
from flexdesk_settlement.payments.models import MinutePay
from flexdesk_settlement.reports.models import (
    EarningsReport,
    MinuteDelivery,
    PerformanceReport,
    ReportSummary,
)
from flexdesk_shared.money import show_pounds
from flexdesk_shared.tables.writing import write_csv

POWER = ("Minute", "Reading, kW", "Baseline, kW", "Called, kW", "Delivered")


def minutes_csv(report: PerformanceReport | EarningsReport) -> bytes:
    whose = {name: getattr(report, name) for name in ("unit", "service", "event", "revision")}
    rows = [whose | dict(each) for each in report.minutes]
    return write_csv(list(rows[0]), (list(row.values()) for row in rows))


def performance_document(report: PerformanceReport) -> Document:
    blocks: list[Block] = [Facts(list(_facts(report))), *map(Words, report.changes)]
    blocks += [
        _traces(report),
        Table(POWER, (1, 1, 1, 1, 1), [_power(each) for each in report.minutes], figures_from=1),
    ]
    return Document("Performance report", _whose(report), report.end, blocks)


def earnings_document(report: EarningsReport) -> Document:
    money = [
        ("Payment, before VAT", show_pounds(report.payment)),
        ("Full delivery would pay", show_pounds(report.in_full)),
    ]
    blocks: list[Block] = [Facts([*_facts(report), *money]), *map(Words, report.changes)]
    return Document(
        "Earnings report", _whose(report), report.end, [*blocks, *earnings_blocks(report)]
    )


def earnings_blocks(report: EarningsReport) -> Iterator[Block]:
    yield _traces(report)
    yield Words(" ".join(report.workings))
    rows = [
        (
            *_power(each),
            f"{each.paid_percent:g}%",
            exact_pounds(each.price_per_mwh),
            f"{each.amount:,f}",
        )
        for each in report.minutes
    ]
    header, totals = (*POWER, "Paid", "Price a MWh", "Earns, £"), show_pounds(report.payment)
    yield Table(header, (1.3, 1, 1, 1, 0.9, 0.8, 1, 1), rows, 1, [("Payment", totals)])


def _whose(report: ReportSummary) -> str:
    turn_up = ", demand turn-up" if report.direction == "demand_up" else ""
    return f"{report.unit}, {service_title(report.service)}{turn_up}"


def _facts(report: ReportSummary) -> Iterator[tuple[str, str]]:
    yield "Participant", report.participant
    yield "Event", f"{report.span}"
    yield "Reference", f"{report.event}, revision {report.revision}"
    yield "Delivery", percent(report.delivery) or f"Not known: {report.held_because}"
    yield "Missing minutes", f"{report.missing_minutes} of {report.span.minutes}"


def _traces(report: PerformanceReport | EarningsReport) -> Traces:
    return Traces(
        report.start,
        [each.reading_w for each in report.minutes],
        [each.baseline_w for each in report.minutes],
        [None if m.baseline_w is None else m.baseline_w + m.called_w for m in report.minutes],
    )


def _power(minute: MinuteDelivery | MinutePay) -> tuple[str, ...]:
    watts = minute.reading_w, minute.baseline_w, minute.called_w
    return (
        f"{clock(minute.start):%d %b %H:%M %Z}",
        *("missing" if each is None else f"{each / 1000:,.3f}" for each in watts),
        "" if minute.delivered_percent is None else f"{minute.delivered_percent:g}%",
    )
