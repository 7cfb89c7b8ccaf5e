"""From a month's purchases, as measured, to what has yet to be billed."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime
from decimal import Decimal
from uuid import UUID

from flexdesk_settlement.eso_bills.models import EsoBill, PurchaseLine
from flexdesk_settlement.invoices.models import Operator
from flexdesk_settlement.invoices.rules import still_to_invoice
from flexdesk_settlement.payments.rules import totals_of
from flexdesk_shared.gbtime import DAY, Month, local_date
from flexdesk_shared.market_delivery import called_mwh, delivered_mwh, payment_for
from flexdesk_shared.messages.market import Position
from flexdesk_shared.messages.market_metering import MeasuredPosition
from flexdesk_shared.messages.register import ParticipantDetails
from flexdesk_shared.money import NOTHING, to_places
from flexdesk_shared.tariff import Tariff


def lines_of(
    measured: Sequence[tuple[Position, MeasuredPosition]], earlier: Sequence[EsoBill]
) -> list[PurchaseLine]:
    """A line for each purchase that is new, or whose charge has moved, and has a baseline."""
    billed: dict[UUID, Decimal] = defaultdict(lambda: NOTHING)
    for line in (each for bill in earlier for each in bill.lines):
        billed[line.purchase] += line.amount
    lines = []
    for position, meter in measured:
        mwh = delivered_mwh(position, meter)
        charge = payment_for(position, mwh)
        if meter.baseline_w is not None and charge != billed.get(position.clearing):
            line = PurchaseLine(
                start=position.start,
                end=position.end,
                purchase=position.clearing,
                unit=position.unit,
                bought_mwh=to_places(called_mwh(position), 6),
                delivered_mwh=to_places(mwh, 6),
                price=position.price,
                charge=charge,
                amount=charge - billed[position.clearing],
            )
            lines.append(line)
    return sorted(lines, key=lambda line: (line.start, line.unit, line.purchase))


def bill_for(
    month: Month,
    lines: list[PurchaseLine],
    earlier: Sequence[EsoBill],
    tariff: Tariff,
    operator: Operator | None,
    number: int,
    now: datetime,
) -> EsoBill:
    """VAT is rounded once, on the month's net, so that its bills always add up."""
    month_so_far = totals_of([*(e.net for e in earlier), *(e.amount for e in lines)], tariff)
    return EsoBill(
        **dict(still_to_invoice(month_so_far, earlier)),
        number=number,
        reference=f"{operator.invoice_prefix if operator else ''}ESO-{number:06}",
        month=month,
        issued_at=now,
        due=local_date(now) + tariff.billing.due_days * DAY,
        corrects=[each.reference for each in earlier],
        operator_details=ParticipantDetails.model_validate(dict(operator)) if operator else None,
        vat_rate=tariff.billing.vat_rate,
        lines=lines,
    )
