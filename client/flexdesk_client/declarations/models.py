# `make api-docs` writes this file from the OpenAPI documents. Do not edit it.
"""The requests and answers of Flexdesk declarations."""

from __future__ import annotations

from datetime import date, datetime
from datetime import time as time_aliased
from decimal import Decimal
from typing import Any, Literal
from uuid import UUID

from pydantic import Field

from flexdesk_client.base import Model


class AuthorisedPersonInput(Model):
    """Someone who may bind one side in all that concerns the agreement."""

    side: Literal["operator", "participant"] | str
    name: str
    address: str | None = None
    email: str | None = None


class AuthorisedPerson(Model):
    """Someone who may bind one side in all that concerns the agreement."""

    side: Literal["operator", "participant"] | str
    name: str
    address: str | None = None
    email: str | None = None


class Backdating(Model):
    """A decision that some of the terms of the time held from an earlier day."""

    start: date
    terms: list[Literal["kind", "derating", "capacity_w", "limits"] | str]
    reason: str
    by: str
    at: datetime


class BankAccount(Model):
    name: str
    sort_code: str
    number: str


class BankDecision(Model):
    reason: str
    outcome: Literal["confirmed", "declined"] | str
    """To decline a change puts back the details that were last confirmed."""
    account: BankAccount | None = None
    """To confirm: the new details as they were checked. They must be those that wait."""


class BaselineTermsInput(Model):
    from_time: time_aliased = time_aliased.fromisoformat("15:00:00")
    to_time: time_aliased = time_aliased.fromisoformat("20:00:00")
    weeks: int = 3
    least_coverage: Decimal = Decimal("0.9")
    leave_out_events: bool = False
    recent_days: int = 10
    """How many working days the method `recent_history` takes."""
    holidays: Literal["ENG", "WLS", "SCT"] | str = "ENG"
    """Whose bank holidays are not working days for that method."""


class BaselineTerms(Model):
    from_time: time_aliased = time_aliased.fromisoformat("15:00:00")
    to_time: time_aliased = time_aliased.fromisoformat("20:00:00")
    weeks: int = 3
    least_coverage: Decimal = Decimal("0.9")
    leave_out_events: bool = False
    recent_days: int = 10
    """How many working days the method `recent_history` takes."""
    holidays: Literal["ENG", "WLS", "SCT"] | str = "ENG"
    """Whose bank holidays are not working days for that method."""


class BulkAcceptance(Model):
    """All that some units declared for a service in a span, and that can still be accepted."""

    units: list[str] = []
    zones: list[str] = []
    start: datetime
    end: datetime
    service: (
        Literal["secure", "dynamic", "restore", "daily", "su", "saou", "vaou", "ou", "pr"] | str
    )


class CaughtUp(Model):
    now: datetime
    last_message: int
    """When a round of all the services changes no service's figure, the platform is at rest."""


class Choice(Model):
    """Some of the time that a unit declared."""

    start: datetime
    end: datetime
    unit: str
    service: (
        Literal["secure", "dynamic", "restore", "daily", "su", "saou", "vaou", "ou", "pr"] | str
    )


class ClaimDecision(Model):
    keeps: Literal["earlier", "later", "both"] | str
    """`both` is for separate plant behind one MPAN, or for two assets that only share a name."""
    reason: str
    """A participant reads it, so it should not name the other."""
    start: date | None = None
    """
    The first day for which the later unit is paid in place of the earlier. Left out, it is
    paid from now.
    """


class Claimant(Model):
    unit: str
    participant: str


class ClockMove(Model):
    now: datetime | None = None
    """Left out, the clock stays where it is."""
    running: bool = False
    """Whether it then ticks on in real time."""


class ClockReading(Model):
    now: datetime
    sandbox: bool


class ControlsInput(Model):
    """When money waits for a person. Null or false turns a control off, as a trial may need."""

    second_person_over_pounds: int | None = 1000
    """Adjustments that add up to more than this on a statement wait for a second person."""
    confirm_bank_details: bool = True
    """A change of a participant's bank details waits for a second person."""
    require_vat_details: bool = True
    """An invoice with VAT waits for both parties' VAT numbers and addresses."""
    hold_late_readings: bool = True
    """Once a statement is issued, a participant's readings that would raise its pay wait."""
    hold_baselines: bool = True
    """Once a baseline has a figure, a participant's readings that would move it wait."""
    implausible_reading_times: int | None = 10
    """A reading of over so many times a unit's power pays nothing extra until it is released."""
    query_capacity_over_w: int | None = 100000000
    """The portal asks again before it registers a unit that is larger than this."""
    hold_shared_meters: bool = True
    """A unit earns nothing on an MPAN or asset ID that another participant had first."""
    most_of_one_technology: int | None = 4
    """A Sustain-H home with more than this of one technology is refused."""
    least_half_hour_coverage: Decimal = Decimal("0.9")
    """The share of its minutes that a Sustain-H half hour needs."""
    most_export_kw: int | None = 10
    """A Sustain-H target that needs more export from each battery and EV charger is reviewed."""
    audit_days: int | None = 14
    """A Sustain-H audit that is not answered within so many days has failed."""


class Controls(Model):
    """When money waits for a person. Null or false turns a control off, as a trial may need."""

    second_person_over_pounds: int | None = 1000
    """Adjustments that add up to more than this on a statement wait for a second person."""
    confirm_bank_details: bool = True
    """A change of a participant's bank details waits for a second person."""
    require_vat_details: bool = True
    """An invoice with VAT waits for both parties' VAT numbers and addresses."""
    hold_late_readings: bool = True
    """Once a statement is issued, a participant's readings that would raise its pay wait."""
    hold_baselines: bool = True
    """Once a baseline has a figure, a participant's readings that would move it wait."""
    implausible_reading_times: int | None = 10
    """A reading of over so many times a unit's power pays nothing extra until it is released."""
    query_capacity_over_w: int | None = 100000000
    """The portal asks again before it registers a unit that is larger than this."""
    hold_shared_meters: bool = True
    """A unit earns nothing on an MPAN or asset ID that another participant had first."""
    most_of_one_technology: int | None = 4
    """A Sustain-H home with more than this of one technology is refused."""
    least_half_hour_coverage: Decimal = Decimal("0.9")
    """The share of its minutes that a Sustain-H half hour needs."""
    most_export_kw: int | None = 10
    """A Sustain-H target that needs more export from each battery and EV charger is reviewed."""
    audit_days: int | None = 14
    """A Sustain-H audit that is not answered within so many days has failed."""


class Coverage(Model):
    start: datetime
    end: datetime
    needed_w: int
    accepted_w: int
    """In windows that were accepted before."""
    declared_w: int
    """What else could be had, before run lengths and limits."""
    proposed_w: int
    shortfall_w: int


class Credential(Model):
    role: (
        Literal["participant", "control_room", "settlement", "eso", "admin", "network_management"]
        | str
    ) = "participant"
    participant: str | None = None
    """Only for the role `participant`. A participant may leave out its own."""
    name: str
    """What it is for."""
    client_id: str
    created_at: datetime
    revoked_at: datetime | None = None


class Curve(Model):
    """How a minute's delivery becomes its pay."""

    threshold_percent: int = 95
    multiplier: int = 3
    """Points of pay lost for each point of delivery under the threshold."""
    cap_percent: int = 100
    """The most that a minute is paid."""


class DatedPrices(Model):
    fee_per_mw_h: Decimal = Decimal("0")
    """The arming or availability fee, in pounds."""
    fee_per_mw_day: Decimal = Decimal("0")
    """In its place, for a service that pays by the day."""
    price_per_mwh: Decimal = Decimal("0")
    """The utilisation price, in pounds."""
    zone: str | None = None
    unit: str | None = None
    service: (
        Literal["secure", "dynamic", "restore", "daily", "su", "saou", "vaou", "ou", "pr"] | str
    )
    effective: date
    """The first day of the new prices."""
    id: int
    notified_at: datetime
    until: date | None = None
    """For an award, the first day on which it no longer holds."""
    awarded_w: int | None = None
    named: list[Literal["fee_per_mw_h", "fee_per_mw_day", "price_per_mwh"] | str] | None = None
    """The prices that it changes, if not all. The others are shown as they were expected to be."""


class DeadLetter(Model):
    id: int
    topic: str
    key: str
    error: str
    failed_at: datetime
    preview: str
    """The message's first 2,000 bytes, with any that are not ASCII escaped."""


class Deadlines(Model):
    week: date
    state: Literal["not_open", "open", "locked", "decided"] | str
    opens_at: datetime
    locks_at: datetime
    decided_at: datetime


class Ending(Model):
    end: datetime | None = None
    """Left out, it is the end of this minute."""


class Estimate(Model):
    baseline_kw: Decimal
    capacity_kw: Decimal
    best_month: Decimal
    """What a month pays if every day scores 1."""
    months: int
    best_season: Decimal
    warnings: list[str]


class EstimateRequest(Model):
    target_kw: Decimal
    """Total demand is to stay at or under this. It may be negative."""
    homes: int
    ev_chargers: int = 0
    heat_pumps: int = 0
    hybrid_heat_pumps: int = 0
    batteries: int = 0
    tou_ev_chargers: int = 0
    metering: Literal["smart", "asset"] | str
    period: Literal["morning", "evening"] | str


class FailureTermsInput(Model):
    """What makes a service failure."""

    deducted_share: Decimal = Decimal("0.2")
    """A month is poor if this much of what full delivery would have paid, or more, is deducted."""
    months_running: int = 2
    poor_months: int = 3
    within_months: int = 6
    """So many `poor_months` within this many are a failure too."""
    unavailable_share: Decimal = Decimal("0.2")
    """More than this of a month's expected windows unavailable is a failure."""


class FailureTerms(Model):
    """What makes a service failure."""

    deducted_share: Decimal = Decimal("0.2")
    """A month is poor if this much of what full delivery would have paid, or more, is deducted."""
    months_running: int = 2
    poor_months: int = 3
    within_months: int = 6
    """So many `poor_months` within this many are a failure too."""
    unavailable_share: Decimal = Decimal("0.2")
    """More than this of a month's expected windows unavailable is a failure."""


class Fault(Model):
    where: str | None
    """The field or row."""
    cause: str


class FieldChange(Model):
    field: str
    """With dots for depth, such as `bank_account.number`."""
    was: Any
    now: Any


class FleetNotice(Model):
    """The same notice for each of many units."""

    units: list[str] = []
    zones: list[str] = []
    reason: str | None = None
    start: datetime | None = None
    """Left out, it is now."""
    end: datetime | None = None
    """Left out, it lasts until it is ended."""


class HalfHours(Model):
    start: datetime
    end: datetime


class Health(Model):
    status: Literal["ok"] = "ok"


class Home(Model):
    mpan: str
    postcode: str
    ev_chargers: int = 0
    heat_pumps: int = 0
    hybrid_heat_pumps: int = 0
    batteries: int = 0
    tou_ev_chargers: int = 0
    """Those on a time-of-use tariff. Leave them out of `ev_chargers`."""


class Identity(Model):
    name: str
    role: (
        Literal["participant", "control_room", "settlement", "eso", "admin", "network_management"]
        | str
    )
    participant: str | None


class IssuedCredential(Model):
    role: (
        Literal["participant", "control_room", "settlement", "eso", "admin", "network_management"]
        | str
    ) = "participant"
    participant: str | None = None
    """Only for the role `participant`. A participant may leave out its own."""
    name: str
    """What it is for."""
    client_id: str
    created_at: datetime
    revoked_at: datetime | None = None
    client_secret: str
    """Shown only this once."""


class JobProgress(Model):
    name: str
    waiting: int
    """Items that are due and not yet done. Some jobs look no further than their next thousand."""


class Limits(Model):
    min_run_minutes: int | None = None
    max_run_minutes: int | None = None
    weekly_limit_minutes: int | None = None
    monthly_limit_minutes: int | None = None
    annual_limit_hours: int | None = None
    """For each calendar year."""


class MessageLoss(Model):
    topic: str
    messages: int
    """About how many."""
    noticed_at: datetime
    """The latest time, by the real clock."""


class NeededPeriod(Model):
    start: datetime
    end: datetime
    power_w: int


class NewBackdating(Model):
    terms: list[Literal["kind", "derating", "capacity_w", "limits"] | str]
    """Those whose present values held from `start`."""
    start: date
    reason: str


class NewCredential(Model):
    role: (
        Literal["participant", "control_room", "settlement", "eso", "admin", "network_management"]
        | str
    ) = "participant"
    participant: str | None = None
    """Only for the role `participant`. A participant may leave out its own."""
    name: str
    """What it is for."""


class NewParticipant(Model):
    name: str
    address: str | None = None
    vat_number: str | None = None
    bank_account: BankAccount | None = None
    vat_registered: bool = True
    """One that is not is paid no VAT. Left out of an amendment, it stays as it is."""
    id: str


class NewPerson(Model):
    role: (
        Literal["participant", "control_room", "settlement", "eso", "admin", "network_management"]
        | str
    ) = "participant"
    participant: str | None = None
    """Only for the role `participant`. A participant may leave out its own."""
    username: str
    name: str
    password: str | None = None
    """Left out, one is made up."""


class NewPortfolio(Model):
    id: str
    name: str
    season: str
    zone: str
    metering: Literal["smart", "asset"] | str
    participant: str | None = None
    """A participant may leave out its own."""
    other_zones: list[str] = []
    """Zones besides its own in which it may have homes."""


class NewRenewal(Model):
    end: date
    """The new first day without a contract."""


class Notice(Model):
    reason: str | None = None
    start: datetime | None = None
    """Left out, it is now."""
    end: datetime | None = None
    """Left out, it lasts until it is ended."""


class OfferedPeriod(Model):
    start: datetime
    end: datetime
    capacity_w: int


class Override(Model):
    reason: str | None = None


class Participant(Model):
    """A company that sells flexibility. The control room is not shown its bank account."""

    name: str
    address: str | None = None
    vat_number: str | None = None
    bank_account: BankAccount | None = None
    vat_registered: bool = True
    """One that is not is paid no VAT. Left out of an amendment, it stays as it is."""
    id: str
    version: int = 1


class ParticipantDetails(Model):
    name: str
    address: str | None = None
    vat_number: str | None = None
    bank_account: BankAccount | None = None
    vat_registered: bool = True
    """One that is not is paid no VAT. Left out of an amendment, it stays as it is."""


class PasswordChange(Model):
    current_password: str
    new_password: str


class PayTermsInput(Model):
    price_per_kw: Decimal = Decimal("1.80")
    """In pounds a month, for each period."""
    data_derating: Decimal = Decimal("1")
    curve: Curve = Field(
        default={"threshold_percent": 95, "multiplier": 3, "cap_percent": 100},
        validate_default=True,
    )


class PayTerms(Model):
    price_per_kw: Decimal = Decimal("1.80")
    """In pounds a month, for each period."""
    data_derating: Decimal = Decimal("1")
    curve: Curve = Field(
        default={"threshold_percent": 95, "multiplier": 3, "cap_percent": 100},
        validate_default=True,
    )


class PeriodContract(Model):
    """A portfolio's promise for one delivery period, in one month."""

    month: str
    period: Literal["morning", "evening"] | str
    starts_at: time_aliased
    first_day: date
    end_day: date
    """The day after its last."""
    baseline_kw: Decimal
    capacity_kw: Decimal
    target_kw: Decimal


class Person(Model):
    role: (
        Literal["participant", "control_room", "settlement", "eso", "admin", "network_management"]
        | str
    ) = "participant"
    participant: str | None = None
    """Only for the role `participant`. A participant may leave out its own."""
    username: str
    name: str
    disabled: bool = False


class PersonWithPassword(Model):
    role: (
        Literal["participant", "control_room", "settlement", "eso", "admin", "network_management"]
        | str
    ) = "participant"
    participant: str | None = None
    """Only for the role `participant`. A participant may leave out its own."""
    username: str
    name: str
    disabled: bool = False
    password: str | None
    """The one that was made up, shown only this once."""


class PortfolioEnding(Model):
    reason: str
    month: str
    """The first month without it."""


class PortfolioReview(Model):
    reason: str
    version: int
    """That of the portfolio as it was read. It is refused if the portfolio has changed since."""
    outcome: Literal["released", "declined"] | str


class PostcodeGroup(Model):
    season: str
    zone: str
    postcodes: list[str]


class PriceChangeInput(Model):
    """A price that is left out stays as it would have been."""

    fee_per_mw_h: Decimal = Decimal("0")
    """The arming or availability fee, in pounds."""
    fee_per_mw_day: Decimal = Decimal("0")
    """In its place, for a service that pays by the day."""
    price_per_mwh: Decimal = Decimal("0")
    """The utilisation price, in pounds."""
    zone: str | None = None
    unit: str | None = None
    service: (
        Literal["secure", "dynamic", "restore", "daily", "su", "saou", "vaou", "ou", "pr"] | str
    )
    effective: date
    """The first day of the new prices."""


class PriceChange(Model):
    """A price that is left out stays as it would have been."""

    fee_per_mw_h: Decimal = Decimal("0")
    """The arming or availability fee, in pounds."""
    fee_per_mw_day: Decimal = Decimal("0")
    """In its place, for a service that pays by the day."""
    price_per_mwh: Decimal = Decimal("0")
    """The utilisation price, in pounds."""
    zone: str | None = None
    unit: str | None = None
    service: (
        Literal["secure", "dynamic", "restore", "daily", "su", "saou", "vaou", "ou", "pr"] | str
    )
    effective: date
    """The first day of the new prices."""


class PricesInput(Model):
    fee_per_mw_h: Decimal = Decimal("0")
    """The arming or availability fee, in pounds."""
    fee_per_mw_day: Decimal = Decimal("0")
    """In its place, for a service that pays by the day."""
    price_per_mwh: Decimal = Decimal("0")
    """The utilisation price, in pounds."""


class Prices(Model):
    fee_per_mw_h: Decimal = Decimal("0")
    """The arming or availability fee, in pounds."""
    fee_per_mw_day: Decimal = Decimal("0")
    """In its place, for a service that pays by the day."""
    price_per_mwh: Decimal = Decimal("0")
    """The utilisation price, in pounds."""


class Problem(Model):
    type: str = "about:blank"
    title: str
    status: int
    detail: str
    errors: list[Fault] = Field(default=[], validate_default=True)
    correlation_id: str


class ProfilePoint(Model):
    season: Literal["winter", "summer"] | str
    technology: (
        Literal["home", "ev_charger", "tou_ev_charger", "heat_pump", "hybrid_heat_pump"] | str
    )
    time: time_aliased
    """The start of the half hour."""
    kw: Decimal


class Progress(Model):
    at_rest: bool
    jobs: list[JobProgress]
    messages_to_handle: int
    messages_to_send: int


class ProposedWindow(Model):
    start: datetime
    end: datetime
    unit: str
    service: (
        Literal["secure", "dynamic", "restore", "daily", "su", "saou", "vaou", "ou", "pr"] | str
    )
    capacity_w: int
    direction: Literal["demand_down", "demand_up"] | str | None = None
    """Left out, it is the first in the unit's contract."""
    cost: Decimal
    """Its fee, and its utilisation as far as it is expected to run."""


class Reason(Model):
    reason: str


class Refinement(Model):
    reason: str
    capacity_w: int = 0
    """The power that is kept. At 0, the time is dropped."""
    start: datetime | None = None
    """Left out, it is the whole window."""
    end: datetime | None = None


class RefusedHome(Model):
    row: int
    reason: str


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


class Reinstatement(Model):
    start: datetime
    end: datetime
    version: int
    """The version of the window that took this time back."""


class ReinstatementRequest(Model):
    start: datetime | None = None
    """Left out, it is all that was withdrawn and has yet to start."""
    end: datetime | None = None


class Renewal(Model):
    """The one extension that the contract allows."""

    previous_end: date
    end: date
    given_by: Literal["operator", "participant"] | str
    given_at: datetime


class Republished(Model):
    messages: int


class Republishing(Model):
    since: datetime | None = None
    """By the real clock."""
    topics: list[str] | None = None


class SeasonInput(Model):
    morning_starts_at: time_aliased = time_aliased.fromisoformat("08:00:00")
    evening_starts_at: time_aliased = time_aliased.fromisoformat("16:00:00")
    id: str
    name: str
    start: date
    end: date
    """The day after its last."""
    enrol_by: date
    """The last day on which homes and targets can be set for its start."""
    change_notice_days: int = 7
    """How long before a month the homes for it must be sent."""
    terms: PayTermsInput = Field(
        default={
            "price_per_kw": "1.80",
            "data_derating": "1",
            "curve": {"cap_percent": 100, "multiplier": 3, "threshold_percent": 95},
        },
        validate_default=True,
    )
    needs_review: bool = False
    """Whether the operator reviews each enrolment, and each change of homes, before it is paid."""


class Season(Model):
    morning_starts_at: time_aliased = time_aliased.fromisoformat("08:00:00")
    evening_starts_at: time_aliased = time_aliased.fromisoformat("16:00:00")
    id: str
    name: str
    start: date
    end: date
    """The day after its last."""
    enrol_by: date
    """The last day on which homes and targets can be set for its start."""
    change_notice_days: int = 7
    """How long before a month the homes for it must be sent."""
    terms: PayTerms = Field(
        default={
            "price_per_kw": "1.80",
            "data_derating": "1",
            "curve": {"cap_percent": 100, "multiplier": 3, "threshold_percent": 95},
        },
        validate_default=True,
    )
    needs_review: bool = False
    """Whether the operator reviews each enrolment, and each change of homes, before it is paid."""


class ServiceTermsInput(Model):
    prices: PricesInput | None = None
    """For a unit with no prices of its own or its zone's."""
    notice_minutes: int = 15
    curve: Curve = Field(
        default={"threshold_percent": 95, "multiplier": 3, "cap_percent": 100},
        validate_default=True,
    )
    reconciliation_grace: Decimal = Decimal("0")
    """Delivery that is within this of 1 counts as 1 when the fee is scaled."""
    least_coverage: Decimal = Decimal("0.9")
    """The share of its windows that must have readings, where a service asks for that."""


class ServiceTerms(Model):
    prices: Prices | None = None
    """For a unit with no prices of its own or its zone's."""
    notice_minutes: int = 15
    curve: Curve = Field(
        default={"threshold_percent": 95, "multiplier": 3, "cap_percent": 100},
        validate_default=True,
    )
    reconciliation_grace: Decimal = Decimal("0")
    """Delivery that is within this of 1 counts as 1 when the fee is scaled."""
    least_coverage: Decimal = Decimal("0.9")
    """The share of its windows that must have readings, where a service asks for that."""


class SiteInput(Model):
    """One site of a group. The group is called as one, so its sites' limits bind it."""

    min_run_minutes: int | None = None
    max_run_minutes: int | None = None
    weekly_limit_minutes: int | None = None
    monthly_limit_minutes: int | None = None
    annual_limit_hours: int | None = None
    """For each calendar year."""
    name: str
    address: str
    capacity_w: int | None = None
    response_minutes: int | None = None
    recovery_hours: Decimal = Decimal("0")


class Site(Model):
    """One site of a group. The group is called as one, so its sites' limits bind it."""

    min_run_minutes: int | None = None
    max_run_minutes: int | None = None
    weekly_limit_minutes: int | None = None
    monthly_limit_minutes: int | None = None
    annual_limit_hours: int | None = None
    """For each calendar year."""
    name: str
    address: str
    capacity_w: int | None = None
    response_minutes: int | None = None
    recovery_hours: Decimal = Decimal("0")


class Target(Model):
    target_kw: Decimal
    """Total demand is to stay at or under this. It may be negative."""


class Termination(Model):
    unit: str
    for_cause: bool
    end: date
    reason: str
    given_at: datetime
    given_by: Literal["operator", "participant"] | str | None = None


class TerminationNotice(Model):
    reason: str
    for_cause: bool = False
    """Ends it at once. Either side may, for the other's breach."""
    end: date | None = None
    """The first day without a contract. Left out, it is a month from today."""


class Terms(Model):
    """The terms of a unit that money rests on."""

    kind: Literal["demand", "generator", "standby"] | str
    derating: Decimal
    capacity_w: int
    limits: Limits
    """The tightest of the contract's and the sites'."""


class TermsChange(Model):
    start: datetime
    end: datetime
    was: Terms
    becomes: Terms


class Token(Model):
    access_token: str
    token_type: Literal["Bearer"] = "Bearer"
    expires_in: int
    """Seconds."""


class TokenProblem(Model):
    """The token route's problem document, which is also an OAuth 2.0 error (RFC 6749, 5.2)."""

    type: str = "about:blank"
    title: str
    status: int
    detail: str
    errors: list[Fault] = Field(default=[], validate_default=True)
    correlation_id: str
    error: str
    error_description: str


class TokenRequest(Model):
    grant_type: Literal["client_credentials", "password"] | str
    client_id: str = ""
    client_secret: str = ""
    username: str = ""
    password: str = ""


class Unavailability(Model):
    """Time in which a unit cannot be called and earns no fee. A later version ends it."""

    version: int = 1
    unit: str
    participant: str
    zone: str
    id: UUID
    source: Literal["notice", "override", "control_room", "contract_ended"] | str
    start: datetime
    end: datetime | None
    """Null until further notice. Equal to `start` if it was taken back before it began."""
    reason: str | None = None
    """The operator's."""
    participant_reason: str | None = None
    counts_until: datetime | None = None
    """If it was taken back too late for a call, no fee is earned from `start` until this."""


class VariantDeadlines(Model):
    """What a day, a week and a month ahead mean in a market. Times are London's."""

    day_ahead_at: time_aliased = time_aliased.fromisoformat("12:00:00")
    """On the day before delivery."""
    week_ahead_on: int = 4
    """The day of the week before that of delivery. 1 is Monday."""
    week_ahead_at: time_aliased = time_aliased.fromisoformat("12:00:00")
    month_ahead_on: int = 15
    """The day of the month before that of delivery."""
    month_ahead_at: time_aliased = time_aliased.fromisoformat("12:00:00")


class Verdict(Model):
    unit: str
    participant: str
    reliability: float
    weighed_cost_per_mw_h: float | None
    """Its cost divided by its reliability, which is what the choice goes by."""
    taken: bool
    reason: str


class WaitingBankChange(Model):
    was: BankAccount
    """The details that were last confirmed."""
    made_by: str
    made_at: datetime
    participant: str
    now: BankAccount | None


class WantedWindow(Model):
    start: datetime
    end: datetime
    unit: str
    service: (
        Literal["secure", "dynamic", "restore", "daily", "su", "saou", "vaou", "ou", "pr"] | str
    )
    capacity_w: int | None = None
    """Left out, it is all that was declared."""
    direction: Literal["demand_down", "demand_up"] | str | None = None
    """Left out, it is the first in the unit's contract."""


class WeeklySlot(Model):
    """The same London clock times on some days of every week."""

    weekdays: list[int]
    """1 is Monday."""
    from_time: time_aliased
    to_time: time_aliased
    """At or before `from_time`, it is on the next day."""


class Withdrawal(Model):
    start: datetime
    end: datetime
    reason: str
    spares_called: bool = False
    """True where no person decided on it, so that an event which was already instructed runs."""


class WithdrawalRequest(Model):
    reason: str
    start: datetime | None = None
    """Left out, it is all that is left of the window."""
    end: datetime | None = None


class Zone(Model):
    """A constraint management zone."""

    version: int = 1
    name: str
    services: list[
        Literal["secure", "dynamic", "restore", "daily", "su", "saou", "vaou", "ou", "pr"] | str
    ] = ["dynamic", "restore"]
    """What the zone buys."""
    location: str | None = None
    """Its node in the network hierarchy."""
    id: str


class ZoneDetails(Model):
    name: str
    services: list[
        Literal["secure", "dynamic", "restore", "daily", "su", "saou", "vaou", "ou", "pr"] | str
    ] = ["dynamic", "restore"]
    """What the zone buys."""
    location: str | None = None
    """Its node in the network hierarchy."""


class ZoneHomes(Model):
    zone: str
    location: str
    """The zone's node in the network hierarchy, or else its name."""
    homes: int


class ZoneLimitsInput(Model):
    """What a zone buys in a season. Whatever is left out has no limit."""

    periods: list[Literal["morning", "evening"] | str] | None = None
    months: list[str] | None = None
    most_kw: Decimal | None = None
    """Of all portfolios' capacity in the zone, in any one period."""


class ZoneLimits(Model):
    """What a zone buys in a season. Whatever is left out has no limit."""

    periods: list[Literal["morning", "evening"] | str] | None = None
    months: list[str] | None = None
    most_kw: Decimal | None = None
    """Of all portfolios' capacity in the zone, in any one period."""


class UnknownVariant(Model):
    """A kind that a newer platform has added. Its fields are in `model_extra`."""


class Acceptance(Model):
    windows: list[WantedWindow]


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


class Award(Model):
    """What one unit won."""

    version: int = 1
    unit: str
    participant: str
    zone: str
    tender: UUID
    service: (
        Literal["secure", "dynamic", "restore", "daily", "su", "saou", "vaou", "ou", "pr"] | str
    )
    capacity_w: int
    start: date
    end: date
    """The first day on which it no longer holds."""
    prices: Prices


class AwardOnRecord(Model):
    tender: UUID
    unit: str
    award: Award
    applies_at: datetime
    """When its dates are written into the unit's contract."""
    applied: bool = False


class BackdatingEffect(Model):
    stored: bool
    changes: list[TermsChange]
    months: list[str]
    """Those whose statements are worked out again."""


class BillingTermsInput(Model):
    vat_rate: Decimal = Decimal("0.2")
    issue_after_days: int = 3
    """How long after the month's end a statement waits for late readings."""
    revise_after_minutes: int = 15
    """How long a revision waits for more corrections, so that one upload makes one revision."""
    review_days: int = 14
    """How long a participant has to approve or dispute a revision. Then silence approves it."""
    dispute_days: int = 14
    """How long after the review's end a dispute must be answered."""
    after_answer_days: int = 7
    """The least time for review that is left once a dispute has been answered."""
    due_days: int = 28
    """How long after its date an invoice is due."""
    interest_margin_percent: Decimal = Decimal("4")
    """Points over the base rate that late payment earns."""
    failure: FailureTermsInput = Field(
        default={
            "deducted_share": "0.2",
            "months_running": 2,
            "poor_months": 3,
            "within_months": 6,
            "unavailable_share": "0.2",
        },
        validate_default=True,
    )


class BillingTerms(Model):
    vat_rate: Decimal = Decimal("0.2")
    issue_after_days: int = 3
    """How long after the month's end a statement waits for late readings."""
    revise_after_minutes: int = 15
    """How long a revision waits for more corrections, so that one upload makes one revision."""
    review_days: int = 14
    """How long a participant has to approve or dispute a revision. Then silence approves it."""
    dispute_days: int = 14
    """How long after the review's end a dispute must be answered."""
    after_answer_days: int = 7
    """The least time for review that is left once a dispute has been answered."""
    due_days: int = 28
    """How long after its date an invoice is due."""
    interest_margin_percent: Decimal = Decimal("4")
    """Points over the base rate that late payment earns."""
    failure: FailureTerms = Field(
        default={
            "deducted_share": "0.2",
            "months_running": 2,
            "poor_months": 3,
            "within_months": 6,
            "unavailable_share": "0.2",
        },
        validate_default=True,
    )


class Claim(Model):
    """MPANs or asset IDs that two participants' units both list, and who is paid on them."""

    version: int = 1
    id: UUID
    earlier: Claimant
    later: Claimant
    names: list[str]
    """The MPANs and asset IDs."""
    start: datetime
    end: datetime | None
    """When the two cease to share them, or one contract ends. Null if neither is in sight."""
    keeps: Literal["earlier", "later", "both"] | str | None = None
    """Null until it is decided."""
    changes_hands_at: datetime | None = None
    """Where the later unit keeps them, the time from which it does."""
    decided_by: str | None = None
    reason: str | None = None


class ContractInput(Model):
    min_run_minutes: int | None = None
    max_run_minutes: int | None = None
    weekly_limit_minutes: int | None = None
    monthly_limit_minutes: int | None = None
    annual_limit_hours: int | None = None
    """For each calendar year."""
    start: date
    end: date | None = None
    """The first day on which it no longer holds."""
    exclusive: bool = False
    directions: list[Literal["demand_down", "demand_up"] | str] = ["demand_down"]
    """The ways in which the unit may be called. The first is the default."""
    response_minutes: int | None = None
    """Left out, it is the service's notice."""
    recovery_hours: Decimal = Decimal("0")
    fixed_windows: list[WeeklySlot] = Field(default=[], validate_default=True)
    """For the service `daily`: accepted each week at the contracted power."""
    expected_windows: list[WeeklySlot] | None = None
    """When the unit is expected to be available. Left out, it is all accepted windows."""


class Contract(Model):
    min_run_minutes: int | None = None
    max_run_minutes: int | None = None
    weekly_limit_minutes: int | None = None
    monthly_limit_minutes: int | None = None
    annual_limit_hours: int | None = None
    """For each calendar year."""
    start: date
    end: date | None = None
    """The first day on which it no longer holds."""
    exclusive: bool = False
    directions: list[Literal["demand_down", "demand_up"] | str] = ["demand_down"]
    """The ways in which the unit may be called. The first is the default."""
    response_minutes: int | None = None
    """Left out, it is the service's notice."""
    recovery_hours: Decimal = Decimal("0")
    fixed_windows: list[WeeklySlot] = Field(default=[], validate_default=True)
    """For the service `daily`: accepted each week at the contracted power."""
    expected_windows: list[WeeklySlot] | None = None
    """When the unit is expected to be available. Left out, it is all accepted windows."""


class Declaration(Model):
    """A unit's offer for a week, as it stood at the lock. A later version closes acceptance."""

    version: int = 1
    unit: str
    participant: str
    zone: str
    min_run_minutes: int | None = None
    max_run_minutes: int | None = None
    periods: list[OfferedPeriod]
    """An empty list offers nothing."""
    weekly_limit_minutes: int | None = None
    divisible: bool = False
    """Whether the control room may take part of the power."""
    service: (
        Literal["secure", "dynamic", "restore", "daily", "su", "saou", "vaou", "ou", "pr"] | str
    )
    week: date
    source: Literal["declared", "carried_over", "deemed"] | str
    state: Literal["open", "locked", "decided"] | str
    prices: Prices | None
    """As at the start of the week."""
    late: list[HalfHours] = Field(default=[], validate_default=True)
    """The parts that were offered after the lock."""
    rejected: list[HalfHours] = Field(default=[], validate_default=True)
    """What the control room turned down in so many words."""


class EarlierTerms(Model):
    until: datetime
    """They held from the end of the terms before them."""
    terms: Terms


class Enrolment(Model):
    month: str
    """From when these homes count."""
    qualified: int
    refused: list[RefusedHome]
    contracts: list[PeriodContract]
    """As they stand with these homes."""
    warnings: list[str] | None = None


class FleetOffer(Model):
    """One offer, for each of many units."""

    units: list[str] = []
    zones: list[str] = []
    min_run_minutes: int | None = None
    max_run_minutes: int | None = None
    periods: list[OfferedPeriod]
    """An empty list offers nothing."""
    weekly_limit_minutes: int | None = None
    divisible: bool = False
    """Whether the control room may take part of the power."""
    service: (
        Literal["secure", "dynamic", "restore", "daily", "su", "saou", "vaou", "ou", "pr"] | str
    )
    cap_to_contract: bool = False
    """
    Whether a unit that has less power than a period names offers its own contracted power.
    Otherwise that is refused.
    """


class FleetOffers(Model):
    offers: list[FleetOffer]


class NeedInput(Model):
    """It must lie in one week. Windows that are accepted already count towards it."""

    service: (
        Literal["secure", "dynamic", "restore", "daily", "su", "saou", "vaou", "ou", "pr"] | str
    )
    direction: Literal["demand_down", "demand_up"] | str = "demand_down"
    periods: list[NeededPeriod]
    expected_use: Decimal = Decimal("0.1")
    """The share of a window in which the unit is expected to run. A scheduled one always does."""


class Need(Model):
    """It must lie in one week. Windows that are accepted already count towards it."""

    service: (
        Literal["secure", "dynamic", "restore", "daily", "su", "saou", "vaou", "ou", "pr"] | str
    )
    direction: Literal["demand_down", "demand_up"] | str = "demand_down"
    periods: list[NeededPeriod]
    expected_use: Decimal = Decimal("0.1")
    """The share of a window in which the unit is expected to run. A scheduled one always does."""


class NewAvailability(Model):
    service: (
        Literal["secure", "dynamic", "restore", "daily", "su", "saou", "vaou", "ou", "pr"] | str
    )
    periods: list[OfferedPeriod]


class NewSignpost(Model):
    start: datetime
    end: datetime
    zone: str
    service: (
        Literal["secure", "dynamic", "restore", "daily", "su", "saou", "vaou", "ou", "pr"] | str
    )
    direction: Literal["demand_down", "demand_up"] | str = "demand_down"
    power_w: int
    slots: list[WeeklySlot] | None = None
    """The times of the week in question. Left out, all."""
    likelihood: Literal["possible", "likely", "firm"] | str = "likely"
    note: str | None = None


class NewUnitInput(Model):
    name: str
    participant: str
    zone: str
    kind: Literal["demand", "generator", "standby"] | str
    capacity_w: int
    """The contracted power."""
    contract: ContractInput
    mpans: list[str] = []
    asset_ids: list[str] = []
    location: str | None = None
    """Its node in the network hierarchy, where that is not its zone's."""
    reading_minutes: Literal[1, 5, 10, 15, 30, 60] | int = 1
    """How long each of its meter's readings lasts."""
    derating: Decimal = Decimal("1")
    """The sampled baseline is divided by this."""
    connection_w: int | None = None
    """Its installed or connection power, whichever is more. Readings are checked against it."""
    sites: list[SiteInput] = Field(default=[], validate_default=True)
    """Of a group. An amendment that leaves this out keeps them."""
    authorised_persons: list[AuthorisedPersonInput] = Field(default=[], validate_default=True)
    """Of both sides. An amendment that leaves this out keeps them."""
    id: str
    prices: dict[str, PricesInput] = Field(default={}, validate_default=True)
    """Left out, they are its zone's."""


class NewUnit(Model):
    name: str
    participant: str
    zone: str
    kind: Literal["demand", "generator", "standby"] | str
    capacity_w: int
    """The contracted power."""
    contract: Contract
    mpans: list[str] = []
    asset_ids: list[str] = []
    location: str | None = None
    """Its node in the network hierarchy, where that is not its zone's."""
    reading_minutes: Literal[1, 5, 10, 15, 30, 60] | int = 1
    """How long each of its meter's readings lasts."""
    derating: Decimal = Decimal("1")
    """The sampled baseline is divided by this."""
    connection_w: int | None = None
    """Its installed or connection power, whichever is more. Readings are checked against it."""
    sites: list[Site] = Field(default=[], validate_default=True)
    """Of a group. An amendment that leaves this out keeps them."""
    authorised_persons: list[AuthorisedPerson] = Field(default=[], validate_default=True)
    """Of both sides. An amendment that leaves this out keeps them."""
    id: str
    prices: dict[str, Prices] = Field(default={}, validate_default=True)
    """Left out, they are its zone's."""


class NewZoneInput(Model):
    name: str
    services: list[
        Literal["secure", "dynamic", "restore", "daily", "su", "saou", "vaou", "ou", "pr"] | str
    ] = ["dynamic", "restore"]
    """What the zone buys."""
    location: str | None = None
    """Its node in the network hierarchy."""
    id: str
    prices: dict[str, PricesInput] = Field(default={}, validate_default=True)
    """For its units that have none of their own. Left out, they are the tariff's."""


class NewZone(Model):
    name: str
    services: list[
        Literal["secure", "dynamic", "restore", "daily", "su", "saou", "vaou", "ou", "pr"] | str
    ] = ["dynamic", "restore"]
    """What the zone buys."""
    location: str | None = None
    """Its node in the network hierarchy."""
    id: str
    prices: dict[str, Prices] = Field(default={}, validate_default=True)
    """For its units that have none of their own. Left out, they are the tariff's."""


class Offer(Model):
    """What a unit offers to one service for one week."""

    min_run_minutes: int | None = None
    max_run_minutes: int | None = None
    periods: list[OfferedPeriod]
    """An empty list offers nothing."""
    weekly_limit_minutes: int | None = None
    divisible: bool = False
    """Whether the control room may take part of the power."""


class Proposal(Model):
    id: UUID
    zone: str
    need: Need
    made_at: datetime
    accepted_at: datetime | None = None
    windows: list[ProposedWindow]
    cost: Decimal
    shortfall_wh: int
    proven_cheapest: bool
    """False if the search ran out of time, and this is the best that it had found."""
    coverage: list[Coverage]
    units: list[Verdict]


class Roll(Model):
    """The homes in a portfolio from a month on."""

    month: str
    homes: int
    ev_chargers: int
    heat_pumps: int
    hybrid_heat_pumps: int
    batteries: int
    mpans_sha256: str
    """Of their MPANs in order, a line each."""
    tou_ev_chargers: int = 0
    """Those on a time-of-use tariff, which are not among `ev_chargers`."""
    zones: list[ZoneHomes] = Field(default=[], validate_default=True)
    """Where the homes are, for a portfolio that spans zones."""


class Signpost(Model):
    """A need that the operator expects. It binds nobody."""

    start: datetime
    end: datetime
    zone: str
    service: (
        Literal["secure", "dynamic", "restore", "daily", "su", "saou", "vaou", "ou", "pr"] | str
    )
    direction: Literal["demand_down", "demand_up"] | str = "demand_down"
    power_w: int
    slots: list[WeeklySlot] | None = None
    """The times of the week in question. Left out, all."""
    likelihood: Literal["possible", "likely", "firm"] | str = "likely"
    note: str | None = None
    id: UUID
    posted_at: datetime


class TariffInput(Model):
    month: str = "1990-01"
    """The first month to which it applies."""
    services: dict[str, ServiceTermsInput] = Field(
        default={
            "secure": {
                "curve": {"cap_percent": 100, "multiplier": 3, "threshold_percent": 95},
                "least_coverage": "0.9",
                "notice_minutes": 15,
                "prices": {"fee_per_mw_day": "0", "fee_per_mw_h": "75", "price_per_mwh": "150"},
                "reconciliation_grace": "0",
            },
            "dynamic": {
                "curve": {"cap_percent": 100, "multiplier": 3, "threshold_percent": 95},
                "least_coverage": "0.9",
                "notice_minutes": 15,
                "prices": {"fee_per_mw_day": "0", "fee_per_mw_h": "5", "price_per_mwh": "300"},
                "reconciliation_grace": "0",
            },
            "restore": {
                "curve": {"cap_percent": 110, "multiplier": 2, "threshold_percent": 80},
                "least_coverage": "0.9",
                "notice_minutes": 0,
                "prices": {"fee_per_mw_day": "0", "fee_per_mw_h": "0", "price_per_mwh": "600"},
                "reconciliation_grace": "0",
            },
            "daily": {
                "curve": {"cap_percent": 100, "multiplier": 3, "threshold_percent": 90},
                "least_coverage": "0.9",
                "notice_minutes": 15,
                "reconciliation_grace": "0",
            },
            "su": {
                "curve": {"cap_percent": 100, "multiplier": 3, "threshold_percent": 95},
                "least_coverage": "0.9",
                "notice_minutes": 15,
                "reconciliation_grace": "0.05",
            },
            "saou": {
                "curve": {"cap_percent": 100, "multiplier": 3, "threshold_percent": 95},
                "least_coverage": "0.9",
                "notice_minutes": 15,
                "reconciliation_grace": "0.05",
            },
            "vaou": {
                "curve": {"cap_percent": 100, "multiplier": 3, "threshold_percent": 95},
                "least_coverage": "0.9",
                "notice_minutes": 15,
                "reconciliation_grace": "0.05",
            },
            "ou": {
                "curve": {"cap_percent": 100, "multiplier": 2, "threshold_percent": 90},
                "least_coverage": "0.9",
                "notice_minutes": 0,
                "reconciliation_grace": "0",
            },
            "pr": {
                "curve": {"cap_percent": 100, "multiplier": 3, "threshold_percent": 95},
                "least_coverage": "0.9",
                "notice_minutes": 15,
                "reconciliation_grace": "0",
            },
        },
        validate_default=True,
    )
    baseline: BaselineTermsInput = Field(
        default={
            "from_time": "15:00:00",
            "to_time": "20:00:00",
            "weeks": 3,
            "least_coverage": "0.9",
            "leave_out_events": False,
            "recent_days": 10,
            "holidays": "ENG",
        },
        validate_default=True,
    )
    billing: BillingTermsInput = Field(
        default={
            "vat_rate": "0.2",
            "issue_after_days": 3,
            "revise_after_minutes": 15,
            "review_days": 14,
            "dispute_days": 14,
            "after_answer_days": 7,
            "due_days": 28,
            "interest_margin_percent": "4",
            "failure": {
                "deducted_share": "0.2",
                "months_running": 2,
                "poor_months": 3,
                "unavailable_share": "0.2",
                "within_months": 6,
            },
        },
        validate_default=True,
    )
    controls: ControlsInput = Field(
        default={
            "second_person_over_pounds": 1000,
            "confirm_bank_details": True,
            "require_vat_details": True,
            "hold_late_readings": True,
            "hold_baselines": True,
            "implausible_reading_times": 10,
            "query_capacity_over_w": 100000000,
            "hold_shared_meters": True,
            "most_of_one_technology": 4,
            "least_half_hour_coverage": "0.9",
            "most_export_kw": 10,
            "audit_days": 14,
        },
        validate_default=True,
    )


class Tariff(Model):
    month: str = "1990-01"
    """The first month to which it applies."""
    services: dict[str, ServiceTerms] = Field(
        default={
            "secure": {
                "curve": {"cap_percent": 100, "multiplier": 3, "threshold_percent": 95},
                "least_coverage": "0.9",
                "notice_minutes": 15,
                "prices": {"fee_per_mw_day": "0", "fee_per_mw_h": "75", "price_per_mwh": "150"},
                "reconciliation_grace": "0",
            },
            "dynamic": {
                "curve": {"cap_percent": 100, "multiplier": 3, "threshold_percent": 95},
                "least_coverage": "0.9",
                "notice_minutes": 15,
                "prices": {"fee_per_mw_day": "0", "fee_per_mw_h": "5", "price_per_mwh": "300"},
                "reconciliation_grace": "0",
            },
            "restore": {
                "curve": {"cap_percent": 110, "multiplier": 2, "threshold_percent": 80},
                "least_coverage": "0.9",
                "notice_minutes": 0,
                "prices": {"fee_per_mw_day": "0", "fee_per_mw_h": "0", "price_per_mwh": "600"},
                "reconciliation_grace": "0",
            },
            "daily": {
                "curve": {"cap_percent": 100, "multiplier": 3, "threshold_percent": 90},
                "least_coverage": "0.9",
                "notice_minutes": 15,
                "reconciliation_grace": "0",
            },
            "su": {
                "curve": {"cap_percent": 100, "multiplier": 3, "threshold_percent": 95},
                "least_coverage": "0.9",
                "notice_minutes": 15,
                "reconciliation_grace": "0.05",
            },
            "saou": {
                "curve": {"cap_percent": 100, "multiplier": 3, "threshold_percent": 95},
                "least_coverage": "0.9",
                "notice_minutes": 15,
                "reconciliation_grace": "0.05",
            },
            "vaou": {
                "curve": {"cap_percent": 100, "multiplier": 3, "threshold_percent": 95},
                "least_coverage": "0.9",
                "notice_minutes": 15,
                "reconciliation_grace": "0.05",
            },
            "ou": {
                "curve": {"cap_percent": 100, "multiplier": 2, "threshold_percent": 90},
                "least_coverage": "0.9",
                "notice_minutes": 0,
                "reconciliation_grace": "0",
            },
            "pr": {
                "curve": {"cap_percent": 100, "multiplier": 3, "threshold_percent": 95},
                "least_coverage": "0.9",
                "notice_minutes": 15,
                "reconciliation_grace": "0",
            },
        },
        validate_default=True,
    )
    baseline: BaselineTerms = Field(
        default={
            "from_time": "15:00:00",
            "to_time": "20:00:00",
            "weeks": 3,
            "least_coverage": "0.9",
            "leave_out_events": False,
            "recent_days": 10,
            "holidays": "ENG",
        },
        validate_default=True,
    )
    billing: BillingTerms = Field(
        default={
            "vat_rate": "0.2",
            "issue_after_days": 3,
            "revise_after_minutes": 15,
            "review_days": 14,
            "dispute_days": 14,
            "after_answer_days": 7,
            "due_days": 28,
            "interest_margin_percent": "4",
            "failure": {
                "deducted_share": "0.2",
                "months_running": 2,
                "poor_months": 3,
                "unavailable_share": "0.2",
                "within_months": 6,
            },
        },
        validate_default=True,
    )
    controls: Controls = Field(
        default={
            "second_person_over_pounds": 1000,
            "confirm_bank_details": True,
            "require_vat_details": True,
            "hold_late_readings": True,
            "hold_baselines": True,
            "implausible_reading_times": 10,
            "query_capacity_over_w": 100000000,
            "hold_shared_meters": True,
            "most_of_one_technology": 4,
            "least_half_hour_coverage": "0.9",
            "most_export_kw": 10,
            "audit_days": 14,
        },
        validate_default=True,
    )


class TermsHistory(Model):
    """What has become of a unit's contract. A unit that has never changed has none."""

    version: int = 1
    unit: str
    participant: str
    zone: str
    earlier: list[EarlierTerms] = Field(default=[], validate_default=True)
    """Oldest first. After the last of them, the unit's own terms hold."""
    backdatings: list[Backdating] = Field(default=[], validate_default=True)
    renewal: Renewal | None = None
    terminated: bool = False
    ended_for_cause_at: datetime | None = None
    changed_at: datetime | None = None
    """Null if this only records what an earlier release did."""


class Timing(Model):
    """The terms that a market adds to the windows that it buys."""

    variant: (
        Literal[
            "su",
            "pr",
            "ou-2",
            "ou-15",
            "saou-2",
            "saou-15",
            "saou-da",
            "saou-wa",
            "vaou-2",
            "vaou-15",
            "vaou-da",
            "vaou-wa",
        ]
        | str
    )
    deadlines: VariantDeadlines = Field(
        default={
            "day_ahead_at": "12:00:00",
            "week_ahead_on": 4,
            "week_ahead_at": "12:00:00",
            "month_ahead_on": 15,
            "month_ahead_at": "12:00:00",
        },
        validate_default=True,
    )
    min_run_minutes: int = 30


class Unit(Model):
    """A site, or a group of sites settled as one, with its contract."""

    version: int = 1
    name: str
    participant: str
    zone: str
    kind: Literal["demand", "generator", "standby"] | str
    capacity_w: int
    """The contracted power."""
    contract: Contract
    mpans: list[str] = []
    asset_ids: list[str] = []
    location: str | None = None
    """Its node in the network hierarchy, where that is not its zone's."""
    reading_minutes: Literal[1, 5, 10, 15, 30, 60] | int = 1
    """How long each of its meter's readings lasts."""
    derating: Decimal = Decimal("1")
    """The sampled baseline is divided by this."""
    connection_w: int | None = None
    """Its installed or connection power, whichever is more. Readings are checked against it."""
    sites: list[Site] = Field(default=[], validate_default=True)
    """Of a group. An amendment that leaves this out keeps them."""
    authorised_persons: list[AuthorisedPerson] = Field(default=[], validate_default=True)
    """Of both sides. An amendment that leaves this out keeps them."""
    id: str


class UnitDetails(Model):
    name: str
    participant: str
    zone: str
    kind: Literal["demand", "generator", "standby"] | str
    capacity_w: int
    """The contracted power."""
    contract: ContractInput
    mpans: list[str] = []
    asset_ids: list[str] = []
    location: str | None = None
    """Its node in the network hierarchy, where that is not its zone's."""
    reading_minutes: Literal[1, 5, 10, 15, 30, 60] | int = 1
    """How long each of its meter's readings lasts."""
    derating: Decimal = Decimal("1")
    """The sampled baseline is divided by this."""
    connection_w: int | None = None
    """Its installed or connection power, whichever is more. Readings are checked against it."""
    sites: list[SiteInput] = Field(default=[], validate_default=True)
    """Of a group. An amendment that leaves this out keeps them."""
    authorised_persons: list[AuthorisedPersonInput] = Field(default=[], validate_default=True)
    """Of both sides. An amendment that leaves this out keeps them."""


class Window(Model):
    """Half hours that the control room accepted. Later versions withdraw some or all of them."""

    version: int = 1
    unit: str
    participant: str
    zone: str
    start: datetime
    end: datetime
    capacity_w: int
    id: UUID
    service: (
        Literal["secure", "dynamic", "restore", "daily", "su", "saou", "vaou", "ou", "pr"] | str
    )
    direction: Literal["demand_down", "demand_up"] | str = "demand_down"
    prices: Prices
    cut_from: HalfHours | None = None
    """What was accepted, if that was cut into several windows where its power or prices change."""
    withdrawn: list[Withdrawal] = Field(default=[], validate_default=True)
    """No event runs in these parts, and their fee is still paid."""
    warnings: list[str] = []
    """The parts in which, when it was accepted, the unit's own limits ruled out a call."""
    reinstated: list[Reinstatement] = Field(default=[], validate_default=True)
    """The parts that were withdrawn and then taken back."""
    timing: Timing | None = None
    """Its product variant and deadlines, if a market bought it."""
    trades: list[UUID] = []
    """Those that it was won in."""
    refined_away: bool = False
    """Whether it was dropped before its deadline. It is then all withdrawn, and has no prices."""


class DiaryWeek(Model):
    week: date
    state: Literal["not_open", "open", "locked", "decided"] | str
    opens_at: datetime
    locks_at: datetime
    decided_at: datetime
    declarations: list[Declaration]
    """One for each service. Until the lock, it is what would be locked if nothing changed."""
    windows: list[Window]


class Imported(Model):
    stored: bool
    entries: list[NewParticipant | NewZone | NewUnit | PriceChange | UnknownVariant]
    """How each row was understood."""


class Portfolio(Model):
    """A provider's homes for one season, with what it has promised."""

    version: int = 1
    id: str
    name: str
    participant: str
    zone: str
    location: str | None
    season: str
    start: date
    end: date
    metering: Literal["smart", "asset"] | str
    terms: PayTerms
    rolls: list[Roll] = Field(default=[], validate_default=True)
    contracts: list[PeriodContract] = Field(default=[], validate_default=True)
    other_zones: list[str] = []
    """Zones besides its own in which it may have homes."""
    in_review_from: str | None = None
    """From this month on it is not paid until the operator has reviewed its homes and targets."""
    ended_because: str | None = None
    """Set if it was ended before its season's end, and `end` is then the day that it ended."""
