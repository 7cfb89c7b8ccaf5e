"""Notice periods, and what may be registered or amended."""

from datetime import date, datetime

from flexdesk_declarations.register.models import TerminationNotice
from flexdesk_shared.errors import BadInput, NotAllowed
from flexdesk_shared.gbtime import DAY, local_date, london, months_after
from flexdesk_shared.messages.register import Unit, UnitDetails
from flexdesk_shared.products import PRODUCTS
from flexdesk_shared.tariff import Prices

NOTICE_MONTHS = 1


def earliest_change(now: datetime) -> date:
    return months_after(local_date(now), NOTICE_MONTHS)


def check_notice(effective: date, now: datetime, where: str) -> None:
    if effective < earliest_change(now):
        raise NotAllowed(
            f"this needs a month's notice, so it can take effect on {earliest_change(now)} at the "
            "soonest",
            where=where,
        )


def check_prices(service: str, prices: Prices, where: str) -> None:
    product = PRODUCTS[service]
    for fee in ("fee_per_mw_h", "fee_per_mw_day"):
        if getattr(prices, fee) and fee != product.fee:
            raise BadInput(
                f"{product.title} pays {product.fee or 'no fee'}, not {fee}", where=where
            )


def check_sites(unit: UnitDetails) -> None:
    binding = unit.binding
    if binding.max_run_minutes and (binding.min_run_minutes or 0) > binding.max_run_minutes:
        raise BadInput(
            f"the group is called as one, and no run is both at least {binding.min_run_minutes} "
            f"and at most {binding.max_run_minutes} minutes",
            where="sites",
        )


def amended(unit: Unit, details: UnitDetails) -> Unit:
    """A program that knows nothing of sites or authorised persons must not wipe them."""
    left_out = {"sites", "authorised_persons"} - details.model_fields_set
    return unit.revised(**{name: value for name, value in details if name not in left_out})


def check_amendment(unit: Unit, details: UnitDetails, *, terminated: bool) -> None:
    """Windows, events and statements name a unit's participant and zone, so those stay."""
    for name in ("participant", "zone"):
        if getattr(details, name) != getattr(unit, name):
            raise NotAllowed("cannot change; end this contract and register a new unit", where=name)
    was, wanted = unit.contract.span.end, details.contract.span.end
    if wanted < was or (terminated and wanted != was):
        raise NotAllowed(
            "the contract has been terminated" if terminated else "to end it sooner, give notice",
            where="contract.end",
        )


def end_of_contract(unit: Unit, notice: TerminationNotice, now: datetime) -> date:
    if notice.for_cause and notice.end:
        raise BadInput("a contract ended for cause ends at once", where="end")
    end = local_date(now) + DAY if notice.for_cause else notice.end or earliest_change(now)
    if not notice.for_cause:
        check_notice(end, now, "end")
    if unit.contract.span.end <= (now if notice.for_cause else london(end)):
        raise NotAllowed(f"the contract ends by then anyway, on {unit.contract.end}")
    return max(end, unit.contract.start)
