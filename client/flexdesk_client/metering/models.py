# `make api-docs` writes this file from the OpenAPI documents. Do not edit it.
"""The requests and answers of Flexdesk metering."""

from __future__ import annotations

from datetime import datetime
from decimal import Decimal
from typing import Any, Literal
from uuid import UUID

from pydantic import Field

from flexdesk_client.base import Model


class Accuracy(Model):
    method: (
        Literal[
            "sampled",
            "agreed",
            "zero",
            "asset_capacity",
            "fixed",
            "profile",
            "nominated",
            "recent_history",
        ]
        | str
    )
    half_hours: int
    """Those in which it and the meter both have a value."""
    bias_w: float | None
    """The mean of baseline less reading."""
    mean_absolute_error_w: float | None


class Agreement(Model):
    reason: str
    power_w: int
    """Export is positive and import negative. It is not de-rated."""


class AuditDecision(Model):
    reason: str
    outcome: Literal["released", "declined"] | str
    """Whether the month is paid in spite of its audit."""


class Baseline(Model):
    """A unit's baseline for a month, or the cause of its having none."""

    version: int = 1
    unit: str
    participant: str
    month: str
    method: (
        Literal[
            "sampled",
            "agreed",
            "zero",
            "asset_capacity",
            "fixed",
            "profile",
            "nominated",
            "recent_history",
        ]
        | str
    )
    power_w: int | None
    cause: str | None = None
    """Why there is no value, wherever there is none."""
    half_hours_w: list[int | None] | None = None
    """In place of `power_w`, for a method that varies: one for each half hour of the month."""


class Batch(Model):
    """Readings as columns of equal length. Where all share a unit or a time, give it once."""

    reason: str | None = None
    """Needed to replace a reading with a different value."""
    unit: list[str] | str
    start: list[datetime] | datetime
    power_w: list[int]
    """The mean over each minute, in whole watts. Export is positive and import negative."""


class CaughtUp(Model):
    now: datetime
    last_message: int
    """When a round of all the services changes no service's figure, the platform is at rest."""


class ChangeDecision(Model):
    reason: str
    version: int
    """The one that was read. It is refused if more has been sent since."""
    outcome: Literal["released", "declined"] | str


class ChangedRun(Model):
    """Minutes that follow each other, with the same two values. Null is no reading."""

    start: datetime
    end: datetime
    before_w: int | None
    after_w: int | None


class Choice(Model):
    """A unit's method, from a month until its next choice."""

    unit: str
    month: str
    method: (
        Literal[
            "sampled",
            "agreed",
            "zero",
            "asset_capacity",
            "fixed",
            "profile",
            "nominated",
            "recent_history",
        ]
        | str
    )
    power_w: int | None = None
    profile_w: list[int | None] | None = None
    """For each half hour of the week by London's clocks, from Monday 00:00."""


class ClockMove(Model):
    now: datetime | None = None
    """Left out, the clock stays where it is."""
    running: bool = False
    """Whether it then ticks on in real time."""


class ClockReading(Model):
    now: datetime
    sandbox: bool


class Comparison(Model):
    unit: str
    start: datetime
    end: datetime
    days_without_events: int
    methods: list[Accuracy]
    """The most accurate first."""


class ConditionInput(Model):
    """It holds until the next of its kind, and for an hour at most."""

    measure: Literal["available_w", "weather", "stored_wh"] | str
    """What wind or solar could export; the wind speed or irradiance; or a battery's charge."""
    at: datetime
    value: Decimal


class Condition(Model):
    """It holds until the next of its kind, and for an hour at most."""

    measure: Literal["available_w", "weather", "stored_wh"] | str
    """What wind or solar could export; the wind speed or irradiance; or a battery's charge."""
    at: datetime
    value: Decimal


class Conditions(Model):
    conditions: list[ConditionInput]


class Correction(Model):
    id: int
    unit: str
    participant: str
    made_at: datetime
    made_by: str
    reason: str
    start: list[datetime]
    old_w: list[int]
    new_w: list[int | None]
    """Null where the reading was struck out."""


class DeadLetter(Model):
    id: int
    topic: str
    key: str
    error: str
    failed_at: datetime
    preview: str
    """The message's first 2,000 bytes, with any that are not ASCII escaped."""


class Decision(Model):
    """One thing that had to be settled to read a file."""

    option: str
    """The option that would overrule it."""
    subject: str
    answer: str
    evidence: str
    assumed: bool
    """True where nothing in the file or the options settled it."""


class DemandReceipt(Model):
    version: int
    sent_by: str
    sent_at: datetime
    reason: str | None


class Fault(Model):
    where: str | None
    """The field or row."""
    cause: str


class FieldChange(Model):
    field: str
    """With dots for depth, such as `bank_account.number`."""
    was: Any
    now: Any


class FileOptionsInput(Model):
    """Each says what the file does not, or overrules what it does."""

    column: str | None = None
    """The heading of the values. Join several with + or -, as in `Export - Import`."""
    meter: str | None = None
    """One series from a file of several."""
    channel: str | None = None
    """One of a meter's quantities, such as AI, AE or kWh. Several can be joined, like columns."""
    sheet: str | None = None
    time_column: str | None = None
    """The heading of the times, in a file with several clocks."""
    unit: Literal["W", "kW", "MW", "Wh", "kWh", "MWh"] | str | None = None
    cumulative: bool | None = None
    """Whether the values are a running total of energy."""
    sign: Literal["import", "export"] | str | None = None
    """What a positive number means. Left out, a heading says, or else the unit's kind."""
    timezone: str | None = None
    """For times with no offset. Left out, it is London, unless the file shows another."""
    stamp: Literal["start", "end"] | str | None = None
    """Which end of its period a time stamp marks."""
    step: Literal[1, 5, 10, 15, 30, 60] | int | Literal["varies"] | None = None
    """The length of a reading, in minutes."""
    dates: Literal["dmy", "mdy", "ymd"] | str | None = None
    decimal: Literal["point", "comma"] | str | None = None
    no_value: str | None = None
    """Words or numbers that mark a gap, between commas. They replace the usual error codes."""
    multiplier: Decimal = Decimal("1")
    """Scales the values, as a metering transformer's ratio does."""


class FileOptions(Model):
    """Each says what the file does not, or overrules what it does."""

    column: str | None = None
    """The heading of the values. Join several with + or -, as in `Export - Import`."""
    meter: str | None = None
    """One series from a file of several."""
    channel: str | None = None
    """One of a meter's quantities, such as AI, AE or kWh. Several can be joined, like columns."""
    sheet: str | None = None
    time_column: str | None = None
    """The heading of the times, in a file with several clocks."""
    unit: Literal["W", "kW", "MW", "Wh", "kWh", "MWh"] | str | None = None
    cumulative: bool | None = None
    """Whether the values are a running total of energy."""
    sign: Literal["import", "export"] | str | None = None
    """What a positive number means. Left out, a heading says, or else the unit's kind."""
    timezone: str | None = None
    """For times with no offset. Left out, it is London, unless the file shows another."""
    stamp: Literal["start", "end"] | str | None = None
    """Which end of its period a time stamp marks."""
    step: Literal[1, 5, 10, 15, 30, 60] | int | Literal["varies"] | None = None
    """The length of a reading, in minutes."""
    dates: Literal["dmy", "mdy", "ymd"] | str | None = None
    decimal: Literal["point", "comma"] | str | None = None
    no_value: str | None = None
    """Words or numbers that mark a gap, between commas. They replace the usual error codes."""
    multiplier: Decimal = Decimal("1")
    """Scales the values, as a metering transformer's ratio does."""


class FileSummary(Model):
    """How a file was understood."""

    layout: str
    column: str | None
    unit: Literal["W", "kW", "MW", "Wh", "kWh", "MWh"] | str
    timezone: str
    stamp: Literal["start", "end"] | str
    readings: int
    step_minutes: int
    first: datetime
    """The start of the first period with a value."""
    last: datetime
    missing: int
    """Periods between those two that have none."""
    mean_kw: float
    """In the file's own sign."""
    decisions: list[Decision] = Field(default=[], validate_default=True)
    warnings: list[str] = []
    """What was left out or overruled, and what does not fit the unit."""


class Health(Model):
    status: Literal["ok"] = "ok"


class HomeAudit(Model):
    """The operator's request for a month's data home by home, and whether it adds up."""

    version: int = 1
    portfolio: str
    participant: str
    month: str
    reason: str
    state: Literal["requested", "adds_up", "does_not_add_up"] | str
    homes_expected: int
    homes_received: int = 0
    findings: list[str] = []
    requested_at: datetime
    answer_by: datetime | None = None
    """If every home has not been sent by then, it has failed."""
    withheld: bool = False
    """Whether the month's pay is withheld: from a failure until it adds up, or is released."""
    decided_by: str | None = None
    decision: str | None = None
    """The settlement team's reason for releasing the month's pay, or for declining to."""


class JobProgress(Model):
    name: str
    waiting: int
    """Items that are due and not yet done. Some jobs look no further than their next thousand."""


class Leg(Model):
    """The part of an event that lies in one window."""

    start: datetime
    end: datetime
    window: UUID | None
    capacity_w: int
    price_per_mwh: Decimal


class MessageLoss(Model):
    topic: str
    messages: int
    """About how many."""
    noticed_at: datetime
    """The latest time, by the real clock."""


class MethodChoice(Model):
    method: (
        Literal["sampled", "zero", "asset_capacity", "fixed", "nominated", "recent_history"] | str
    )
    power_w: int | None = None
    """For `fixed`; or for `asset_capacity`, where that is not the contracted power."""


class Nomination(Model):
    start: datetime
    power_w: list[int]
    """One for each half hour from `start`. Export is positive and import negative."""


class Observation(Model):
    """A resource's last reading before it was curtailed."""

    minute: datetime
    power_w: int


class OneReading(Model):
    reason: str | None = None
    """Needed to replace a reading with a different value."""
    start: datetime
    power_w: int
    """The mean over the minute, in whole watts. Export is positive and import negative."""


class Outline(Model):
    """A file's readings in equal stretches of time, few enough to draw. In the file's own sign."""

    start: datetime
    minutes: int
    """The length of each stretch."""
    least_kw: list[float | None]
    most_kw: list[float | None]


class Period(Model):
    """From `start` up to, and not including, `end`."""

    start: datetime
    end: datetime


class PortfolioDemand(Model):
    """A portfolio's demand. Each list has an item for every half hour of the month."""

    version: int = 1
    portfolio: str
    participant: str
    month: str
    minutes_read: list[int]
    watt_minutes: list[int]
    """The sum of the demand in those minutes."""
    least_minutes: int = 1
    """A half hour with fewer minutes read is missing. It is fixed when the file is sent."""


class Problem(Model):
    type: str = "about:blank"
    title: str
    status: int
    detail: str
    errors: list[Fault] = Field(default=[], validate_default=True)
    correlation_id: str


class Progress(Model):
    at_rest: bool
    jobs: list[JobProgress]
    messages_to_handle: int
    messages_to_send: int


class ReadingChange(Model):
    """A change to a unit's data that the settlement team must decide, or may look at."""

    id: UUID
    version: int = 1
    """It rises when more is sent, since later data joins a change that still waits."""
    subject: Literal["readings", "conditions", "demand"] | str = "readings"
    """A unit's readings, its conditions in the market, or a portfolio's monthly demand."""
    cause: (
        Literal[
            "correction", "after_statement", "baseline", "overwrite", "implausible", "after_audit"
        ]
        | str
    )
    """A `correction` is in effect while it waits. Any other change is not."""
    unit: str
    """The unit, or the portfolio of homes."""
    participant: str
    month: str
    """That of the data; for the cause `baseline`, that of the baseline."""
    start: datetime
    end: datetime
    count: int
    """How many minutes, conditions or half hours it changes."""
    sent_by: str
    sent_at: datetime
    reason: str | None
    state: Literal["waiting", "passed", "released", "declined"] | str = "waiting"
    """`passed`: it needed nobody's decision, or later data took its place."""
    worth: Decimal | None = None
    """What it adds to the participant's pay, before VAT. Null if that is not known."""
    effects: list[str] = []
    decided_by: str | None = None
    decided_at: datetime | None = None
    decision: str | None = None


class Readings(Model):
    unit: str
    start: datetime
    power_w: list[int | None]
    """One for each minute from `start`; null where there is none."""


class Reason(Model):
    reason: str


class Receipt(Model):
    """Readings that follow each other, and were sent by one sender in one minute."""

    start: datetime
    end: datetime
    sent_by: str | None
    """Null, like `sent_at`, for readings that release 0.1.0 took."""
    sent_at: datetime | None
    by_settlement_team: bool
    struck_out: bool
    """True where the settlement team has struck the readings out."""


class RefusedMessage(Model):
    id: int
    topic: str
    key: str
    reason: str
    whole_topic: bool
    """The bus refused its topic. It is sent again, unasked, once the topic is allowed."""
    refused_at: datetime
    """By the real clock."""
    size_bytes: int
    preview: str
    """The message's first 2,000 bytes, with any that are not ASCII escaped."""


class Republished(Model):
    messages: int


class Republishing(Model):
    since: datetime | None = None
    """By the real clock."""
    topics: list[str] | None = None


class SpentLimit(Model):
    """A limit that was used up when an event ended."""

    limit: Literal["declared_weekly", "weekly", "monthly", "annual"] | str
    until: datetime
    service: (
        Literal["secure", "dynamic", "restore", "daily", "su", "saou", "vaou", "ou", "pr"]
        | str
        | None
    ) = None
    """The only service that it stops; null for all."""


class Stored(Model):
    """Counts of minutes."""

    new: int
    unchanged: int
    corrected: int
    flagged: int | None = None
    """Of the new and corrected ones, those that the unit could not have produced, if any."""
    warnings: list[str] | None = None
    """What was taken and does not count yet, if anything."""


class Understood(Model):
    unit: str
    start: datetime
    end: datetime
    meaning: str
    """Such as `importing 1.2 MW`."""


class UnitUploaded(Model):
    unit: str
    understood: dict[str, FileSummary]
    """By MPAN. A unit's readings are the sum of its MPANs'."""
    stored: Stored
    warnings: list[str]
    """What does not fit the unit."""


class Uploaded(Model):
    understood: FileSummary
    sign: Literal["import", "export"] | str
    stored: Stored
    outline: Outline | None = None
    """Only in a preview."""


class AuditEntry(Model):
    id: int
    at: datetime
    actor: str
    role: str
    participant: str | None
    action: str
    method: str
    path: str
    request: Any
    """The JSON that was sent, less its secrets; for anything else, its size and SHA-256."""
    correlation_id: str
    changes: list[FieldChange] = Field(default=[], validate_default=True)
    """For a write that replaced something: what changed, from what and to what."""


class ChangeInFull(Model):
    id: UUID
    version: int = 1
    """It rises when more is sent, since later data joins a change that still waits."""
    subject: Literal["readings", "conditions", "demand"] | str = "readings"
    """A unit's readings, its conditions in the market, or a portfolio's monthly demand."""
    cause: (
        Literal[
            "correction", "after_statement", "baseline", "overwrite", "implausible", "after_audit"
        ]
        | str
    )
    """A `correction` is in effect while it waits. Any other change is not."""
    unit: str
    """The unit, or the portfolio of homes."""
    participant: str
    month: str
    """That of the data; for the cause `baseline`, that of the baseline."""
    start: datetime
    end: datetime
    count: int
    """How many minutes, conditions or half hours it changes."""
    sent_by: str
    sent_at: datetime
    reason: str | None
    state: Literal["waiting", "passed", "released", "declined"] | str = "waiting"
    """`passed`: it needed nobody's decision, or later data took its place."""
    worth: Decimal | None = None
    """What it adds to the participant's pay, before VAT. Null if that is not known."""
    effects: list[str] = []
    decided_by: str | None = None
    decided_at: datetime | None = None
    decision: str | None = None
    readings: list[ChangedRun]
    """The first 1,000 runs. A portfolio's are of its demand, and are positive for import."""


class DemandUploaded(Model):
    understood: FileSummary
    half_hours: int
    missing_half_hours: int
    """Those with no reading, or with too few of their minutes."""
    outline: Outline | None = None
    """Only in a preview."""


class Event(Model):
    """A call on a unit. Each change of state or of its end is a new version."""

    version: int = 1
    unit: str
    participant: str
    zone: str
    start: datetime
    end: datetime
    id: UUID
    service: (
        Literal["secure", "dynamic", "restore", "daily", "su", "saou", "vaou", "ou", "pr"] | str
    )
    state: Literal["planned", "instructed", "running", "ended", "cancelled"] | str
    direction: Literal["demand_down", "demand_up"] | str = "demand_down"
    legs: list[Leg]
    """They cover the event from start to end, in order."""
    ends_because: str = "the end of the window"
    recovered_at: datetime
    """The end of the recovery period that follows it."""
    spent_limits: list[SpentLimit] = Field(default=[], validate_default=True)
    called_off: bool = False
    """Whether the control room cancelled it."""
    lost_to_recovery: list[Period] = Field(default=[], validate_default=True)
    """The time that it was planned for, and in which the unit was still recovering."""


class FleetUploaded(Model):
    units: list[UnitUploaded]
    unmatched: list[str]
    """The file's meters that none of the units has. They were passed over."""


class MeasuredPosition(Model):
    """A position's readings and baseline, a minute each. A correction makes a new version."""

    version: int = 1
    start: datetime
    end: datetime
    clearing: UUID
    unit: str
    participant: str
    observed: Observation | None
    """The position's."""
    readings_w: list[int | None]
    baseline_w: list[int] | None
    held_because: str | None = None
    """Why `baseline_w` is null."""


class ClosedEvent(Model):
    """An ended event with its baseline and readings. A correction makes a new version."""

    version: int = 1
    event: Event
    readings_w: list[int | None]
    """One for each minute of the event; null where it is missing."""
    baseline_w: list[int] | None
    """One for each minute of the event."""
    held_because: str | None = None
    """Why `baseline_w` is null."""
