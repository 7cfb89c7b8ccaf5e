from dataclasses import dataclass
from datetime import datetime
from typing import Literal, Self
from uuid import UUID

import numpy as np
from numpy.typing import NDArray

from flexdesk_shared.arrays import Integers
from flexdesk_shared.fields import Id, Model, Pounds
from flexdesk_shared.gbtime import Month, Span, at_minute, minute_number

ChangeSubject = Literal["readings", "conditions", "demand"]
ChangeCause = Literal[
    "correction", "after_statement", "baseline", "overwrite", "implausible", "after_audit"
]
ChangeState = Literal["waiting", "passed", "released", "declined"]


class ReadingChange(Model):
    """A change to a unit's data that the settlement team must decide, or may look at."""

    id: UUID
    version: int = 1
    """It rises when more is sent, since later data joins a change that still waits."""
    subject: ChangeSubject = "readings"
    """A unit's readings, its conditions in the market, or a portfolio's monthly demand."""
    cause: ChangeCause
    """A `correction` is in effect while it waits. Any other change is not."""
    unit: Id
    """The unit, or the portfolio of homes."""
    participant: Id
    month: Month
    """That of the data; for the cause `baseline`, that of the baseline."""
    start: datetime
    end: datetime
    count: int
    """How many minutes, conditions or half hours it changes."""
    sent_by: str
    sent_at: datetime
    reason: str | None
    state: ChangeState = "waiting"
    """`passed`: it needed nobody's decision, or later data took its place."""
    worth: Pounds | None = None
    """What it adds to the participant's pay, before VAT. Null if that is not known."""
    effects: list[str] = []
    decided_by: str | None = None
    decided_at: datetime | None = None
    decision: str | None = None

    @property
    def span(self) -> Span:
        return Span(self.start, self.end)


@dataclass(frozen=True)
class Edits:
    """Some minutes of one meter, in order, with two values for each. Either may be `MISSING`."""

    minutes: Integers
    before_w: Integers
    after_w: Integers

    @classmethod
    def none(cls) -> Self:
        return cls(*np.empty((3, 0), np.int64))

    def __len__(self) -> int:
        return len(self.minutes)

    @property
    def span(self) -> Span:
        return Span(at_minute(self.minutes[0]), at_minute(self.minutes[-1] + 1))

    def pick(self, which: Integers | NDArray[np.bool_]) -> Self:
        return type(self)(self.minutes[which], self.before_w[which], self.after_w[which])

    def during(self, *spans: Span) -> NDArray[np.bool_]:
        """Whether each minute is in any of the spans."""
        inside = np.zeros(len(self), bool)
        for span in spans:
            ends = minute_number(span.start), minute_number(span.end)
            inside[slice(*np.searchsorted(self.minutes, ends))] = True
        return inside

    def without(self, minutes: Integers) -> Self:
        return self.pick(~np.isin(self.minutes, minutes))

    def from_start_of(self, earlier: Self) -> Self:
        """These edits, each from the value that its minute had before any earlier edit."""
        _, own, theirs = np.intersect1d(self.minutes, earlier.minutes, return_indices=True)
        before_w = self.before_w.copy()
        before_w[own] = earlier.before_w[theirs]
        return type(self)(self.minutes, before_w, self.after_w)

    def then(self, later: Self) -> Self:
        """The two in turn, as one. A minute that ends where it began drops out."""
        parts = self.without(later.minutes), later.from_start_of(self)
        both = type(self)(
            np.concatenate([each.minutes for each in parts]),
            np.concatenate([each.before_w for each in parts]),
            np.concatenate([each.after_w for each in parts]),
        )
        both = both.pick(np.argsort(both.minutes))
        return both.pick(both.before_w != both.after_w)
