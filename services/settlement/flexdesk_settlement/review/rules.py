"""A revision's review. Each deadline holds by the clock, whether or not a job has run."""

from collections.abc import Sequence
from datetime import datetime
from uuid import uuid4

from flexdesk_settlement.payments.models import Line
from flexdesk_settlement.review.models import Dispute, NewDispute
from flexdesk_settlement.statements.models import Review, Revision
from flexdesk_shared.errors import NotAllowed, NotFound
from flexdesk_shared.gbtime import DAY, LONDON, london, show
from flexdesk_shared.tariff import BillingTerms

UNDER_REVIEW = ("issued", "disputed")


def days_after(moment: datetime, days: int) -> datetime:
    """The same London clock time, so many days on."""
    local = moment.astimezone(LONDON)
    return london(local.date() + days * DAY, local.time())


def begun(statement: Revision, terms: BillingTerms, *, disputed: bool) -> Review:
    """A new revision's review. An open dispute carries over, as this may not settle it."""
    return Review(
        participant=statement.participant,
        month=statement.month,
        revision=statement.revision,
        state="disputed" if disputed else "issued",
        review_until=days_after(statement.issued_at, terms.review_days),
    )


def after_silence(review: Review, now: datetime) -> Review:
    if review.state == "issued" and review.review_until <= now:
        return review.but(state="approved", approved_at=review.review_until)
    return review


def check_latest(review: Review, revision: int) -> None:
    if revision != review.revision:
        cause = f"the statement is at revision {review.revision}; read that one first"
        raise NotAllowed(cause, where="revision")


def raised(
    new: NewDispute,
    statement: Revision,
    review: Review,
    terms: BillingTerms,
    by: str,
    now: datetime,
) -> Dispute:
    check_latest(review, new.revision)
    if review.review_until <= now:
        raise NotAllowed(f"it is too late: the review ended at {show(review.review_until)}")
    if review.approved_at:
        raise NotAllowed(f"the statement was approved at {show(review.approved_at)}")
    if new.line > len(statement.lines):
        raise NotFound("line", new.line, where="line")
    line = statement.lines[new.line - 1]
    if new.event and all(event.id != new.event for event in line.events):
        raise NotFound(f"event on line {new.line} called", new.event, where="event")
    return Dispute(
        **dict(new),
        id=uuid4(),
        participant=review.participant,
        month=review.month,
        unit=line.unit,
        service=line.service,
        raised_at=now,
        raised_by=by,
        answer_by=days_after(review.review_until, terms.dispute_days),
    )


def is_escalated(
    new: Dispute, statement: Revision, rejected: Sequence[Line], terms: BillingTerms
) -> bool:
    """Whether a dispute comes too often to stop billing. `rejected` are the lines, as they then
    stood, of the month's disputes that were rejected.

    The days that an answer adds are for reading it. If a dispute of another line could stop them,
    a statement could be held for a week a line.
    """
    line = statement.lines[new.line - 1]
    repeats = any(
        (e.unit, e.service, e.net) == (line.unit, line.service, line.net) for e in rejected
    )
    in_added_days = new.raised_at >= days_after(statement.issued_at, terms.review_days)
    return repeats or (bool(rejected) and in_added_days)


def after_closing(review: Review, closed: Dispute, terms: BillingTerms, now: datetime) -> Review:
    """Leaves time to read a dispute's answer, so the operator cannot approve its own figures."""
    days = 0 if closed.state == "withdrawn" else terms.after_answer_days
    return review.but(review_until=max(review.review_until, days_after(now, days)))
