"""A change of terms applies from now on, unless it is backdated. A contract is extended once."""

from datetime import date, datetime

from flexdesk_declarations.terms.models import NewBackdating, TermsChange
from flexdesk_shared.errors import BadInput, NotAllowed
from flexdesk_shared.gbtime import EARLIEST, MINUTE, floor_to, local_date, london, months_after
from flexdesk_shared.messages.register import Side, Unit
from flexdesk_shared.messages.terms import (
    Backdating,
    EarlierTerms,
    Renewal,
    Terms,
    TermsHistory,
)

RENEWAL_NOTICE_MONTHS = 3


def amended(history: TermsHistory, before: Unit, after: Unit, now: datetime) -> TermsHistory:
    """Terms that are replaced within the minute in which they began leave no trace."""
    until, was = floor_to(now, MINUTE), Terms.of(before)
    if was == Terms.of(after) or any(each.until >= until for each in history.earlier):
        return history
    return history.but(earlier=[*history.earlier, EarlierTerms(until=until, terms=was)])


def backdated(
    history: TermsHistory, unit: Unit, wanted: NewBackdating, by: str, now: datetime
) -> tuple[TermsHistory, list[TermsChange]]:
    """The history with the present values of some terms from a day on, and what that changes."""
    present: dict[str, object] = {name: getattr(Terms.of(unit), name) for name in wanted.terms}
    since, began = london(wanted.start), EARLIEST
    earlier, changes = [], []
    for each in history.earlier:
        terms = each.terms.model_copy(update=present) if each.until > since else each.terms
        if terms != each.terms:
            earlier += [each.but(until=since)] if began < since else []
            start = max(began, since)
            changes.append(TermsChange(start=start, end=each.until, was=each.terms, becomes=terms))
        earlier.append(each.but(terms=terms))
        began = each.until
    if not changes:
        raise NotAllowed(f"those terms have not changed since {wanted.start}", where="start")
    record = Backdating(**dict(wanted), by=by, at=now)
    return history.but(earlier=earlier, backdatings=[*history.backdatings, record]), changes


def renewal(history: TermsHistory, unit: Unit, end: date, by: Side, now: datetime) -> Renewal:
    """Clause 2.2. The renewed term is no longer than the first, as one side alone chooses it."""
    start, previous = unit.contract.start, unit.contract.end
    if history.terminated:
        raise NotAllowed("the contract has been terminated")
    if history.renewal:
        raise NotAllowed(f"it was extended once already, on {local_date(history.renewal.given_at)}")
    if previous is None:
        raise NotAllowed("the contract has no end, so there is nothing to extend")
    if months_after(local_date(now), RENEWAL_NOTICE_MONTHS) > previous:
        raise NotAllowed(f"this needs three months' notice, and the contract ends on {previous}")
    if end <= previous:
        raise BadInput(f"must be after the present end, {previous}", where="end")
    months = 12 * (previous.year - start.year) + previous.month - start.month
    latest = max(
        previous + (previous - start),
        months_after(previous, months if start.day == previous.day else 0),
    )
    if end > latest:
        raise NotAllowed(f"it can be extended by its own length at most, to {latest}", where="end")
    return Renewal(previous_end=previous, end=end, given_by=by, given_at=now)
