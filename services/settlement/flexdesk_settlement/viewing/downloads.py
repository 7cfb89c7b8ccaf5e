"""A statement, and one of its lines, as CSV and PDF. Every scheme's lines are treated alike."""

from collections.abc import Iterator
from decimal import Decimal

from flexdesk_settlement.documents.layout import (
    Bars,
    Block,
    Document,
    Facts,
    Heading,
    Table,
    Words,
    clock,
    exact_pounds,
    percent,
    service_title,
    totals_rows,
    when,
)
from flexdesk_settlement.payments.models import FeePeriod, Item, Line
from flexdesk_settlement.reports.downloads import earnings_blocks
from flexdesk_settlement.statements.models import Statement
from flexdesk_settlement.viewing.models import Explanation
from flexdesk_shared.gbtime import MINUTE, show
from flexdesk_shared.money import show_mw, show_pounds
from flexdesk_shared.tables.writing import write_csv

Cells = dict[str, object]
PART = ("part", "start", "end", "description", "quantity", "measure", "price", "amount")
STATEMENT = ("participant", "month", "revision", "line", "unit", "service", *PART)
MINUTES = ("reading_w", "baseline_w", "called_w", "delivered_percent", "paid_percent")


def statement_csv(statement: Statement) -> bytes:
    """A row for each line and each of its parts. Only lines have a `total`, so it sums to net."""
    header = (
        *STATEMENT,
        "delivery",
        "availability",
        "utilisation",
        "total",
        "report",
        "marginal_price",
    )
    links = {each.event: each.earnings for each in statement.reports}
    rows: list[Cells] = []
    for number, line in enumerate(statement.lines, 1):
        whose: Cells = {"line": number, "unit": line.unit, "service": line.service}
        figures = line.model_dump(include={"delivery", "availability", "utilisation"})
        rows.append(whose | figures | {"part": "line", "total": line.net})
        for event in line.events:
            cells = {"part": "event", "amount": event.payment, "report": links.get(event.id)}
            rows.append(whose | dict(event) | cells | {"revision": statement.revision})
        words = [*line.counts, *line.workings]
        rows += [whose | each for each in _other_parts(line.periods, line.items, words)]
    rows += [{"part": name, "total": getattr(statement, name)} for name in ("net", "vat", "gross")]
    shared = statement.model_dump(include={"participant", "month", "revision"})
    return write_csv(header, ([(shared | row).get(name) for name in header] for row in rows))


def line_csv(explained: Explanation) -> bytes:
    rows: list[Cells] = []
    for report in explained.events:
        rows += [
            dict(each) | {"part": "minute", "end": each.start + MINUTE, "price": each.price_per_mwh}
            for each in report.minutes
        ]
        cells = {"part": "event", "start": report.start, "end": report.end}
        rows.append(cells | {"total": report.payment, "description": " ".join(report.workings)})
    rows += _other_parts(
        explained.fees, explained.line.items, [*explained.line.counts, *explained.sums]
    )
    rows.append({"part": "line", "total": explained.net})
    header = (*PART, *MINUTES, "total", "marginal_price")
    return write_csv(header, ([row.get(name) for name in header] for row in rows))


def _other_parts(fees: list[FeePeriod], items: list[Item], words: list[str]) -> Iterator[Cells]:
    for each in fees:
        megawatts = Decimal(each.capacity_w).scaleb(-6).normalize()
        cells = {"quantity": megawatts, "measure": "MW", "price": each.fee}
        yield dict(each) | cells | {"part": "fee", "description": each.unpaid_because}
    yield from (dict(each) | {"part": "item"} for each in items)
    for sentence in words:
        yield {"part": "working", "description": sentence}


def statement_document(statement: Statement) -> Document:
    lines = list(enumerate(statement.lines, 1))
    summary = Table(
        ("Line", "Unit", "Service", "Delivery", "Availability", "Utilisation", "Total"),
        (1, 4, 4, 2, 2.6, 2.6, 2.8),
        [
            (
                str(number),
                line.unit,
                service_title(line.service),
                percent(line.delivery),
                *map(show_pounds, (line.availability, line.utilisation, line.net)),
            )
            for number, line in lines
        ],
        figures_from=3,
        totals=totals_rows(statement),
    )
    blocks: list[Block] = [Facts(list(_review_facts(statement))), summary]
    if statement.gross < 0:
        blocks.append(Words("The total is negative: the participant owes it to the operator."))
    for each in statement.left_out:
        blocks.append(Words(f"A line of {each.unit} is left out ({each.code}): {each.reason}"))
    if statement.restated:
        blocks.append(Words(f"The month was restated: {statement.restated.reason}"))
    if statement.changes:
        blocks.append(Heading(f"What changed since revision {statement.revision - 1}"))
    for change in statement.changes:
        moved = f"{show_pounds(change.was)} to {show_pounds(change.now)}"
        title = f"{change.unit}, {service_title(change.service)}: from {moved}."
        blocks.append(Words("\n".join([title, *change.details])))
    for number, line in lines:
        blocks.append(Heading(f"Line {number}: {line.unit}, {service_title(line.service)}"))
        blocks += _events(line)
        blocks += _other_blocks(
            line.periods, line.items, [*_scaling(line), *line.counts, *line.workings]
        )
    title = f"Statement for {statement.month.first_day:%B %Y}"
    return Document(title, statement.participant_name, statement.issued_at, blocks)


def line_document(explained: Explanation) -> Document:
    line = explained.line
    facts = [
        ("Statement", f"{explained.participant}, {explained.month}, revision {explained.revision}"),
        ("Availability", show_pounds(line.availability)),
        ("Utilisation", show_pounds(line.utilisation)),
        ("Total", show_pounds(line.net)),
    ]
    blocks: list[Block] = [Facts(facts), *_events(line)]
    blocks += _other_blocks(explained.fees, line.items, [*explained.line.counts, *explained.sums])
    for report in explained.events:
        blocks += [Heading(f"Event from {report.span}"), *earnings_blocks(report)]
    whose = f"{line.unit}, {service_title(line.service)}"
    return Document(f"Line {explained.number}, explained", whose, None, blocks)


def _review_facts(statement: Statement) -> Iterator[tuple[str, str]]:
    yield "Revision", f"{statement.revision}, issued {show(statement.issued_at)}"
    yield "Rules", f"Version {statement.rules_version}"
    yield "State", statement.state.capitalize()
    if statement.approved_at:
        yield "Approved", f"{show(statement.approved_at)}, by {statement.approved_by or 'silence'}"
    elif statement.state == "issued":
        yield "Approve or dispute by", f"{show(statement.review_until)}; silence approves"
    if statement.invoices:
        yield "Invoices", ", ".join(map(str, statement.invoices))


def _events(line: Line) -> Iterator[Block]:
    if not line.events:
        return
    bars = [(f"{clock(each.start):%d %b}", 100 * each.delivery) for each in line.events]
    yield Bars("Delivery of each event, as a percentage of what was called", bars)
    yield Table(
        ("Event", "Reports", "Baseline", "Missing", "Delivery", "Payment"),
        (5.2, 7.6, 2.7, 1.7, 1.9, 2.4),
        [
            (
                when(each.span),
                f"{each.id}, rev. {each.revision}",
                f"{each.baseline_w / 1000:,.3f} kW",
                f"{each.missing_minutes} min",
                percent(each.delivery),
                show_pounds(each.payment),
            )
            for each in line.events
        ],
        figures_from=2,
    )


def _scaling(line: Line) -> Iterator[str]:
    if line.periods and line.availability and line.delivery is not None:
        fees = exact_pounds(sum((each.amount for each in line.periods), Decimal(0)))
        yield (
            f"Fees of {fees}, scaled by the month's delivery of {line.delivery:.4%}, pay "
            f"{show_pounds(line.availability)}."
        )


def _marginal(item: Item) -> str:
    price = item.marginal_price
    return "" if price is None else f"\nMarginal bid: {exact_pounds(price)}"


def _other_blocks(fees: list[FeePeriod], items: list[Item], words: list[str]) -> Iterator[Block]:
    if fees:
        rows = [
            (
                when(each.span),
                each.unpaid_because or "",
                show_mw(each.capacity_w),
                exact_pounds(each.fee),
                exact_pounds(each.amount),
            )
            for each in fees
        ]
        header = ("Window", "Unpaid because", "Capacity", "Fee a MW", "Amount")
        yield Table(header, (6, 7.6, 2.5, 2.3, 2.6), rows, figures_from=2)
    if items:
        rows = [
            (
                when(each.span),
                each.description + _marginal(each),
                "" if each.quantity is None else f"{each.quantity:f} {each.measure or ''}",
                exact_pounds(each.price),
                exact_pounds(each.amount),
            )
            for each in items
        ]
        header = ("Period", "Item", "Quantity", "Price", "Amount")
        yield Table(header, (6, 7, 3, 2.4, 2.6), rows, figures_from=2)
    yield from map(Words, words)
