"""What an award does to a contract, and when."""

from datetime import date, datetime

from flexdesk_shared.gbtime import london
from flexdesk_shared.messages.register import Contract
from flexdesk_shared.messages.tenders import Award


def applies_at(
    contract: Contract, award: Award, diary_opens_at: datetime, now: datetime
) -> datetime:
    """A contract with time to run before the award keeps its terms until that diary opens."""
    runs_meanwhile = contract.span.end > now and contract.span.start < london(award.start)
    return max(now, diary_opens_at) if runs_meanwhile else now


def contract_after(contract: Contract, start: date, end: date, now: datetime) -> Contract:
    """For an award of those days, from a tender or a trade. A contract that is over gives way to
    it. Any other grows to cover it, and never shrinks."""
    if contract.span.end <= now and (contract.end or start) < start:
        return contract.but(start=start, end=end)
    return contract.but(
        start=min(contract.start, start), end=contract.end and max(contract.end, end)
    )
