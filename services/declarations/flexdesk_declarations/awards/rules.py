"""What an award does to a contract, and when."""

from datetime import datetime

from flexdesk_shared.gbtime import london
from flexdesk_shared.messages.register import Contract
from flexdesk_shared.messages.tenders import Award


def applies_at(
    contract: Contract, award: Award, diary_opens_at: datetime, now: datetime
) -> datetime:
    """A contract with time to run before the award keeps its terms until that diary opens."""
    runs_meanwhile = contract.span.end > now and contract.span.start < london(award.start)
    return max(now, diary_opens_at) if runs_meanwhile else now


def contract_after(contract: Contract, award: Award, now: datetime) -> Contract:
    """One that is over gives way to the award. Any other grows to cover it, and never shrinks."""
    if contract.span.end <= now and (contract.end or award.start) < award.start:
        return contract.but(start=award.start, end=award.end)
    end = contract.end and max(contract.end, award.end)
    return contract.but(start=min(contract.start, award.start), end=end)
