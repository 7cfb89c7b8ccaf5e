"""Statements as `settle`, `replay` and `demo` print them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from flexdesk.display import print_json, print_table
from flexdesk_settlement.payments.models import Line, Totals
from flexdesk_shared.gbtime import Month, show
from flexdesk_shared.money import show_pounds

HEADER = ("Unit", "Service", "Delivery", "Availability", "Utilisation")


@dataclass(frozen=True)
class NamedStatement:
    """A statement, with the participant's and the units' names in place of their IDs."""

    participant: str
    totals: Totals
    lines: Sequence[Line]
    stated: int = 0
    """How many of the lines, at the end, were taken as stated and not worked out."""


def statements_json(month: Month, statements: Sequence[NamedStatement]) -> dict[str, object]:
    return {"month": month, "statements": [_statement(each) for each in statements]}


def print_statements(
    month: Month, statements: Sequence[NamedStatement], notes: Sequence[str] = (), *, as_json: bool
) -> None:
    if as_json:
        print_json(statements_json(month, statements) | ({"notes": notes} if notes else {}))
        return
    if not statements:
        print(f"Nothing was accepted or called in {month}.")
    for each in statements:
        totals = {"Net": each.totals.net, "VAT": each.totals.vat, "Gross": each.totals.gross}
        print_table(
            f"{each.participant}, {month.first_day:%B %Y}",
            HEADER,
            (row for line in each.lines for row in _rows(line)),
            figures=HEADER[2:],
            totals=[(name, "", "", "", show_pounds(amount)) for name, amount in totals.items()],
        )
    if notes:
        print_table("Checks", [""], ([note] for note in notes))


def _rows(line: Line) -> Iterator[tuple[str, ...]]:
    delivery = "" if line.delivery is None else f"{line.delivery:.1%}"
    yield (
        line.unit,
        line.service,
        delivery,
        *map(show_pounds, (line.availability, line.utilisation)),
    )
    for event in line.events:
        missing = f", {event.missing_minutes} missing" if event.missing_minutes else ""
        length = f"{event.span.minutes} min{missing}"
        yield (
            f"  {show(event.start)}",
            length,
            f"{event.delivery:.1%}",
            "",
            show_pounds(event.payment),
        )


def _statement(statement: NamedStatement) -> dict[str, object]:
    return {
        "participant": statement.participant,
        **statement.totals.model_dump(mode="json", include={"net", "vat", "gross"}),
        "lines": [
            _line(line)
            | ({"stated": True} if at >= len(statement.lines) - statement.stated else {})
            for at, line in enumerate(statement.lines)
        ],
    }


def _line(line: Line) -> dict[str, object]:
    of_line = {"unit", "service", "delivery", "availability", "utilisation"}
    of_event = {"start", "end", "missing_minutes", "delivery", "payment"}
    events = [
        event.model_dump(mode="json", include=of_event)
        | {"baseline_kw": round(event.baseline_w / 1000, 6)}
        for event in line.events
    ]
    return line.model_dump(mode="json", include=of_line) | {"events": events}
