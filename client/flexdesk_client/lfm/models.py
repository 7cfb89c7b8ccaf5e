# `make api-docs` writes this file from the OpenAPI documents. Do not edit it.
"""The requests and answers of Flexdesk lfm."""

from __future__ import annotations

from datetime import date, datetime, time
from decimal import Decimal
from typing import Any, Literal
from uuid import UUID

from pydantic import Field

from flexdesk_client.base import Model


class Ahead(Model):
    """A London clock time, some days before the period of delivery begins."""

    days_before: int
    at: time


class Bar(Model):
    """A resource that did not follow its set-point. It is not bought from, or relied on."""

    version: int = 1
    unit: str
    participant: str
    constraints: list[str]
    cause: Literal["under_delivering", "silent"] | str
    detail: str
    barred_at: datetime
    heard_until: datetime | None
    """The end of its last reading at that time. Only later ones can lift the bar."""
    most_w: int
    until: datetime
    """The reading that would have passed, and the end of the set-point that it failed."""
    lifted_at: datetime | None = None
    lifted_by: str | None = None
    """Null where it followed a set-point again."""


class Bid(Model):
    capacity_w: int
    price: Decimal
    tonnes_per_mwh: Decimal = Decimal("0")
    """Of carbon."""
    divisible: bool = True
    """Whether it would take an award for part of its power."""
    tender: UUID
    unit: str
    participant: str
    placed_by: str
    placed_at: datetime


class Bill(Model):
    """What one month's statement charges towards a share. Negative if it is given back."""

    month: str
    amount: Decimal
    settled: bool = False
    """Whether that statement has been paid."""


class Case(Model):
    curtailment_cost: Decimal
    """Of the last year."""
    annuity: Decimal
    worth_building: bool


class CaughtUp(Model):
    now: datetime
    last_message: int
    """When a round of all the services changes no service's figure, the platform is at rest."""


class Choice(Model):
    way: Literal["opt_out", "at_once", "fund", "instalments"] | str
    comment: str | None = None
    """Anything that the operator should weigh."""


class ClockMove(Model):
    now: datetime | None = None
    """Left out, the clock stays where it is."""
    running: bool = False
    """Whether it then ticks on in real time."""


class ClockReading(Model):
    now: datetime
    sandbox: bool


class Connection(Model):
    """A resource's place behind a constraint."""

    kind: Literal["constrained", "firm"] | str
    sensitivity: Decimal | None = None
    """Left out, it comes from the network model."""
    connected: date | None = None
    """Needed for last in, first off."""
    constraint: str
    unit: str
    participant: str


class ConnectionInUse(Model):
    kind: Literal["constrained", "firm"] | str
    sensitivity: Decimal | None = None
    """Left out, it comes from the network model."""
    connected: date | None = None
    """Needed for last in, first off."""
    constraint: str
    unit: str
    participant: str
    sensitivity_in_use: Decimal | None
    """Null if none was entered and the network model gives none; it is then left out."""


class ConnectionTerms(Model):
    kind: Literal["constrained", "firm"] | str
    sensitivity: Decimal | None = None
    """Left out, it comes from the network model."""
    connected: date | None = None
    """Needed for last in, first off."""


class ConstraintResult(Model):
    constraint: str
    relief_w: int
    unrelieved_w: int
    price: Decimal | None
    """The effective clearing price, to six places. Null with no trade."""


class Contribution(Model):
    amount: Decimal


class CurvePointInput(Model):
    weather: Decimal
    """Wind speed in m/s, or irradiance in W/m²."""
    power_w: int


class CurvePoint(Model):
    weather: Decimal
    """Wind speed in m/s, or irradiance in W/m²."""
    power_w: int


class DeadLetter(Model):
    id: int
    topic: str
    key: str
    error: str
    failed_at: datetime
    preview: str
    """The message's first 2,000 bytes, with any that are not ASCII escaped."""


class Decision(Model):
    passed: bool
    reason: str
    stage: Literal["review", "approval"] | str
    made_by: str
    made_at: datetime


class DeferralInput(Model):
    """Putting off a reinforcement."""

    mw: Decimal
    share: Decimal = Decimal("0.95")
    """How much of the value goes on availability."""
    availability_floor: Decimal = Decimal("0")
    """In £/MW/day. A highest price under its floor is not competitive."""
    utilisation_floor: Decimal = Decimal("0")
    """In £/MWh."""
    purpose: Literal["sustain"] = "sustain"
    cost: Decimal
    due_years: Decimal
    defer_years: Decimal
    """A contract runs five years at most."""
    operating_cost: Decimal
    """Over the whole contract."""
    days: Decimal
    """Service days a year."""
    mwh: Decimal
    """Expected each year."""
    rate: Decimal = Decimal("0.04")
    tests: int = 6
    """Each year."""
    test_hours: Decimal = Decimal("0.5")


class Deferral(Model):
    """Putting off a reinforcement."""

    mw: Decimal
    share: Decimal = Decimal("0.95")
    """How much of the value goes on availability."""
    availability_floor: Decimal = Decimal("0")
    """In £/MW/day. A highest price under its floor is not competitive."""
    utilisation_floor: Decimal = Decimal("0")
    """In £/MWh."""
    purpose: Literal["sustain"] = "sustain"
    cost: Decimal
    due_years: Decimal
    defer_years: Decimal
    """A contract runs five years at most."""
    operating_cost: Decimal
    """Over the whole contract."""
    days: Decimal
    """Service days a year."""
    mwh: Decimal
    """Expected each year."""
    rate: Decimal = Decimal("0.04")
    tests: int = 6
    """Each year."""
    test_hours: Decimal = Decimal("0.5")


class DieselInput(Model):
    """What mobile generators would cost in its place."""

    mw: Decimal
    share: Decimal = Decimal("0.95")
    """How much of the value goes on availability."""
    availability_floor: Decimal = Decimal("0")
    """In £/MW/day. A highest price under its floor is not competitive."""
    utilisation_floor: Decimal = Decimal("0")
    """In £/MWh."""
    purpose: Literal["secure", "dynamic", "restore"] | str
    days: Decimal
    mwh: Decimal
    transport: Decimal
    hire_per_day: Decimal
    running_per_mwh: Decimal
    interruptions: Decimal = Decimal("0")
    """Customer interruptions of the planned outage."""
    cost_per_interruption: Decimal = Decimal("0")
    minutes_lost: Decimal = Decimal("0")
    """Customer minutes lost."""
    cost_per_minute_lost: Decimal = Decimal("0")


class Diesel(Model):
    """What mobile generators would cost in its place."""

    mw: Decimal
    share: Decimal = Decimal("0.95")
    """How much of the value goes on availability."""
    availability_floor: Decimal = Decimal("0")
    """In £/MW/day. A highest price under its floor is not competitive."""
    utilisation_floor: Decimal = Decimal("0")
    """In £/MWh."""
    purpose: Literal["secure", "dynamic", "restore"] | str
    days: Decimal
    mwh: Decimal
    transport: Decimal
    hire_per_day: Decimal
    running_per_mwh: Decimal
    interruptions: Decimal = Decimal("0")
    """Customer interruptions of the planned outage."""
    cost_per_interruption: Decimal = Decimal("0")
    minutes_lost: Decimal = Decimal("0")
    """Customer minutes lost."""
    cost_per_minute_lost: Decimal = Decimal("0")


class Entry(Model):
    """A resource as one constraint sees it."""

    offer_price: Decimal | None = None
    """What it asks to be curtailed."""
    offer_w: int | None = None
    """Left out, it offers all that it can."""
    bid_price: Decimal | None = None
    """What it would pay to be spared."""
    bid_w: int | None = None
    """Left out, it bids for all its curtailment."""
    opportunity_cost: Decimal | None = None
    """Used for its net benefit and the cost of curtailment, and never for a payment."""
    name: str
    kind: Literal["constrained", "firm"] | str
    output_w: int
    absorb_w: int = 0
    sensitivity: Decimal
    connected: datetime | None = None


class EstimateInput(Model):
    cost: Decimal
    rate: Decimal = Decimal("0.04")
    years: int
    sharing: Literal["prices", "capacity", "curtailment"] | str
    worth_per_mwh: Decimal
    """What curtailment costs a resource that has named no price or cost."""
    headroom_w: int | None = None
    """What the work adds to the constraint's limit. Without it, none is kept from an opt-out."""
    consultation_days: int = 28
    """How long the resources have to answer a proposal."""
    months_to_build: int = 12
    """From the end of the consultation. It gives a proposal its first expected date."""


class Estimate(Model):
    cost: Decimal
    rate: Decimal = Decimal("0.04")
    years: int
    sharing: Literal["prices", "capacity", "curtailment"] | str
    worth_per_mwh: Decimal
    """What curtailment costs a resource that has named no price or cost."""
    headroom_w: int | None = None
    """What the work adds to the constraint's limit. Without it, none is kept from an opt-out."""
    consultation_days: int = 28
    """How long the resources have to answer a proposal."""
    months_to_build: int = 12
    """From the end of the consultation. It gives a proposal its first expected date."""


class Evaluation(Model):
    social_benefits: dict[str, Decimal] = {}
    """By unit, in the same measure as the price that is bid."""


class Fault(Model):
    where: str | None
    """The field or row."""
    cause: str


class FeesInput(Model):
    fee_per_month: Decimal = Decimal("0")
    """In pounds, from each resource that traded in the month."""
    fee_per_mwh: Decimal = Decimal("0")
    """On what a resource sold or was spared."""
    penalty_per_mwh: Decimal = Decimal("0")
    """On what it sold and did not deliver."""


class Fees(Model):
    fee_per_month: Decimal = Decimal("0")
    """In pounds, from each resource that traded in the month."""
    fee_per_mwh: Decimal = Decimal("0")
    """On what a resource sold or was spared."""
    penalty_per_mwh: Decimal = Decimal("0")
    """On what it sold and did not deliver."""


class FieldChange(Model):
    field: str
    """With dots for depth, such as `bank_account.number`."""
    was: Any
    now: Any


class Health(Model):
    status: Literal["ok"] = "ok"


class JobProgress(Model):
    name: str
    waiting: int
    """Items that are due and not yet done. Some jobs look no further than their next thousand."""


class LeftOut(Model):
    """A resource that is told where it stands, though the clearing counts on nothing from it."""

    unit: str
    constraints: list[str]
    barred: bool
    constrained: bool
    bau_w: int
    """A constrained one is still curtailed as usual."""


class MeasuredPurchase(Model):
    """A purchase, with what came of it."""

    start: datetime
    end: datetime
    clearing: UUID
    unit: str
    power_w: int
    id: UUID
    participant: str
    buyer: Literal["market", "eso", "control_room"] | str
    price: Decimal
    cost: Decimal
    """For full delivery."""
    delivered_mwh: Decimal | None = None
    """Null until it has been measured. A corrected reading changes it."""
    charge: Decimal | None = None
    """For what was delivered: what the seller is paid, and the buyer pays."""


class MessageLoss(Model):
    topic: str
    messages: int
    """About how many."""
    noticed_at: datetime
    """The latest time, by the real clock."""


class Need(Model):
    """One period's."""

    start: datetime
    end: datetime
    relief_w: int
    """At the constraint, counted from what its resources would export if none were curtailed."""
    spare_w: int | None = None
    """
    Where no relief is needed: how much more the constraint could carry, counted the same way.
    Give it once a reinforcement has been built from which a resource opted out.
    """
    constraint: str
    state: Literal["waiting", "cleared", "missed"] | str = "waiting"
    """`missed`: the period passed while the service was down."""
    clearing: UUID | None = None


class NewAssessment(Model):
    zone: str
    case: DeferralInput | DieselInput


class NewBid(Model):
    capacity_w: int
    price: Decimal
    tonnes_per_mwh: Decimal = Decimal("0")
    """Of carbon."""
    divisible: bool = True
    """Whether it would take an award for part of its power."""


class NewOrder(Model):
    """A bid, an offer or both, for each period that starts in its window."""

    start: datetime
    end: datetime
    offer_price: Decimal | None = None
    """What it asks to be curtailed."""
    offer_w: int | None = None
    """Left out, it offers all that it can."""
    bid_price: Decimal | None = None
    """What it would pay to be spared."""
    bid_w: int | None = None
    """Left out, it bids for all its curtailment."""
    opportunity_cost: Decimal | None = None
    """Used for its net benefit and the cost of curtailment, and never for a payment."""


class NewOrders(Model):
    orders: list[NewOrder]


class NewPurchase(Model):
    clearing: UUID
    unit: str
    power_w: int


class NewTender(Model):
    service: (
        Literal["secure", "dynamic", "restore", "daily", "su", "saou", "vaou", "ou", "pr"] | str
    )
    needed_w: int
    closes_at: datetime
    start: date
    end: date
    """The first day after the contract."""
    competed: Literal["availability", "utilisation"] | str
    """Which price is bid: the service's fee, by the MW-day or MW-hour, or the price of a MWh."""
    hours_per_day: Decimal | None = None
    """The hours of a service day. Needed to turn a price by the day into a fee by the hour."""
    carbon_per_tonne: Decimal = Decimal("0")
    """In pounds. It counts in the ranking, and is never paid."""
    assessment: UUID
    ceiling: Decimal | None = None
    """Left out, it is the assessment's highest price."""
    other_price: Decimal | None = None
    """
    The price that is not bid, which is published. Left out, it is the assessment's highest,
    or nothing where that is secret.
    """


class Observation(Model):
    """A resource's last reading before it was curtailed."""

    minute: datetime
    power_w: int


class OfferInput(Model):
    start: datetime
    end: datetime
    power_w: int
    min_w: int = 0
    """The least that may be taken. Equal to `power_w`, it is all or nothing."""
    availability_price: Decimal = Decimal("0")
    """In pounds for a MW for an hour."""
    utilisation_price: Decimal = Decimal("0")
    """In pounds for a MWh."""
    block: bool = False
    """Whether the same power must be taken in all its half hours, or none."""


class Offer(Model):
    start: datetime
    end: datetime
    power_w: int
    min_w: int = 0
    """The least that may be taken. Equal to `power_w`, it is all or nothing."""
    availability_price: Decimal = Decimal("0")
    """In pounds for a MW for an hour."""
    utilisation_price: Decimal = Decimal("0")
    """In pounds for a MWh."""
    block: bool = False
    """Whether the same power must be taken in all its half hours, or none."""


class OfferOutcome(Model):
    start: datetime
    end: datetime
    offered_w: int
    accepted_kwh: float
    reason: (
        Literal[
            "too_small",
            "outside_need",
            "over_ceiling",
            "too_large",
            "not_needed",
            "no_capacity_left",
            "eso_conflict",
            "not_eligible",
            "rejected",
            "cancelled",
        ]
        | str
        | None
    )
    """Null for an offer that won anything."""
    detail: str | None = None
    """The operator's reason for a rejection or a cancellation, or why the unit was not eligible."""
    in_book_as: list[str] = []
    """Its names in the anonymous book. It has several where part of it could not be taken."""


class Offers(Model):
    offers: list[OfferInput]
    """All of a unit's offers in a trade. They replace any earlier ones, and none withdraws them."""


class Order(Model):
    start: datetime
    end: datetime
    offer_price: Decimal | None = None
    """What it asks to be curtailed."""
    offer_w: int | None = None
    """Left out, it offers all that it can."""
    bid_price: Decimal | None = None
    """What it would pay to be spared."""
    bid_w: int | None = None
    """Left out, it bids for all its curtailment."""
    opportunity_cost: Decimal | None = None
    """Used for its net benefit and the cost of curtailment, and never for a payment."""
    id: int
    """Where windows overlap, the highest holds."""
    unit: str
    participant: str
    placed_at: datetime


class Outlook(Model):
    """What is left out stays as it is."""

    expected_on: date | None = None
    headroom_w: int | None = None


class PivotalSupplier(Model):
    participant: str
    periods: int
    """In which the others' offers could not have made up what was traded."""
    last: datetime


class PlacedOffers(Model):
    offers: list[Offer]
    """All of a unit's offers in a trade. They replace any earlier ones, and none withdraws them."""
    trade: UUID
    unit: str
    participant: str
    placed_by: str
    placed_at: datetime
    warnings: list[str] = []
    """Of each offer that will be set aside as it stands."""
    rejected: dict[str, str] = {}
    """The operator's reason for each that it rejected, by its place in `offers`."""


class Placement(Model):
    stored: bool
    """False for a preview."""
    units: list[PlacedOffers]


class Plant(Model):
    """What a resource's baseline rests on."""

    technology: Literal["demand", "thermal", "wind", "solar", "battery"] | str
    storage_wh: int | None = None
    """A battery's size."""
    power_curve: list[CurvePoint] = Field(default=[], validate_default=True)
    """For wind or solar, in rising order of weather."""


class Position(Model):
    """
    One resource's set-point for one period, and its part in the trade.

    If the rest of the period clears again, it gets a new version with an earlier end.
    """

    version: int = 1
    start: datetime
    end: datetime
    clearing: UUID
    """Or the purchase, where an uncalled offer was bought."""
    positions: int
    """How many the clearing has in all."""
    unit: str
    participant: str
    constraints: list[str]
    buyer: Literal["market", "eso", "control_room"] | str = "market"
    fallback: Literal["stale_readings", "too_few_participants", "failed_clearing"] | str | None = (
        None
    )
    """Why it is business as usual."""
    limit_w: int | None
    """The set-point: the most that it may export. Negative to import. Null if it may run free."""
    constrained: bool
    bau_w: int
    curtailed_w: int
    sold_w: int
    """The part of its curtailment that is paid for."""
    payment: Decimal
    """For full delivery."""
    charge: Decimal
    price: Decimal | None
    """The effective clearing price, in £/MWh. Null with no trade."""
    price_at_resource: Decimal | None
    """What one more MWh from this resource would cost the market."""
    fees: Fees
    plant: Plant
    capacity_w: int
    observed: Observation | None
    period_start: datetime | None = None
    """The start of the market's period that it lies in, where that is known."""
    marginal_bid_price: Decimal | None = None
    """For a seller: the lowest effective bid that was accepted. Null in a fund."""
    barred: bool = False
    """Whether the period was cleared without it, since it had not followed a set-point."""
    watched: bool = False
    """
    Whether its meter is held against its set-point. Those of release 0.1.0 were not, and are
    settled as they were then.
    """


class PriceRise(Model):
    unit: str
    participant: str
    placed_at: datetime
    start: datetime
    old_price: Decimal
    new_price: Decimal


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


class ProgressInput(Model):
    state: Literal["committed", "built", "dropped"] | str


class Progress(Model):
    at_rest: bool
    jobs: list[JobProgress]
    messages_to_handle: int
    messages_to_send: int


class Purchase(Model):
    start: datetime
    end: datetime
    clearing: UUID
    unit: str
    power_w: int
    id: UUID
    participant: str
    buyer: Literal["market", "eso", "control_room"] | str
    price: Decimal
    cost: Decimal
    """For full delivery."""


class Reason(Model):
    reason: str


class Received(Model):
    amount: Decimal
    at: datetime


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


class Rejection(Model):
    unit: str
    offer: int | None = None
    """Its place among the unit's offers, from 0. Left out, all of them are rejected."""
    reason: str
    """The bidder sees it."""


class ReliefReport(Model):
    start: datetime
    end: datetime
    relief_w: int
    """At the constraint, counted from what its resources would export if none were curtailed."""
    spare_w: int | None = None
    """
    Where no relief is needed: how much more the constraint could carry, counted the same way.
    Give it once a reinforcement has been built from which a resource opted out.
    """


class Republished(Model):
    messages: int


class Republishing(Model):
    since: datetime | None = None
    """By the real clock."""
    topics: list[str] | None = None


class Resource(Model):
    technology: Literal["demand", "thermal", "wind", "solar", "battery"] | str
    storage_wh: int | None = None
    """A battery's size."""
    power_curve: list[CurvePoint] = Field(default=[], validate_default=True)
    """For wind or solar, in rising order of weather."""
    absorb_w: int = 0
    """A battery's charging capacity, or how far demand can turn up."""
    unit: str
    participant: str


class ResourceDetails(Model):
    technology: Literal["demand", "thermal", "wind", "solar", "battery"] | str
    storage_wh: int | None = None
    """A battery's size."""
    power_curve: list[CurvePointInput] = Field(default=[], validate_default=True)
    """For wind or solar, in rising order of weather."""
    absorb_w: int = 0
    """A battery's charging capacity, or how far demand can turn up."""


class ResourceResult(Model):
    """Watts are at the resource, and rounded up."""

    name: str
    bau_w: int
    offered_w: int
    sold_w: int
    curtailed_w: int
    payment: Decimal
    charge: Decimal
    net_benefit: Decimal | None
    """Against business as usual. Null with no opportunity cost."""


class Result(Model):
    constraints: list[ConstraintResult]
    resources: list[ResourceResult]


class Rules(Model):
    approach: Literal["fund", "bid-offer"] | str
    access: Literal["pro-rata", "lifo"] | str = "pro-rata"
    """Who is curtailed under business as usual."""
    cap: Literal["exclude", "scale", "share"] | str | None = None
    """How a fund meets the shortfall when charges are capped. Left out, they are not."""
    pay: Literal["as-offered", "as-cleared"] | str | None = None
    """Left out, a fund pays as offered and `bid-offer` as cleared."""


class Site(Model):
    """A resource as a clearing found it."""

    participant: str
    plant: Plant
    capacity_w: int
    absorb_w: int
    power_w: int | None
    """What it would export if it ran free. Null if that is not known."""
    observed: Observation | None
    fresh: bool
    withheld_w: int = 0
    """Curtailed before the market clears, because it opted out of a reinforcement."""


class Summary(Model):
    offers: int
    awarded_kwh: float
    shortfall_kwh: float
    cost: Decimal
    """The evaluated cost of what was accepted, at the offers' own prices."""
    availability: Decimal
    utilisation: Decimal
    """What the winners earn if it is all called and delivered."""
    proved: bool
    """False if time ran out before the selection was shown to be the best."""


class Tender(Model):
    service: (
        Literal["secure", "dynamic", "restore", "daily", "su", "saou", "vaou", "ou", "pr"] | str
    )
    needed_w: int
    closes_at: datetime
    start: date
    end: date
    """The first day after the contract."""
    competed: Literal["availability", "utilisation"] | str
    """Which price is bid: the service's fee, by the MW-day or MW-hour, or the price of a MWh."""
    hours_per_day: Decimal | None = None
    """The hours of a service day. Needed to turn a price by the day into a fee by the hour."""
    carbon_per_tonne: Decimal = Decimal("0")
    """In pounds. It counts in the ranking, and is never paid."""
    id: UUID
    assessment: UUID
    zone: str
    secret: bool
    ceiling: Decimal | None
    """Null to a bidder where it is secret."""
    other_price: Decimal
    mwh_per_step: Decimal
    """The MWh expected for each MW-day, MW-hour or MWh that is bid for, to count carbon by."""
    state: Literal["open", "awarded", "cancelled"] | str = "open"
    clearing_price: Decimal | None = None
    """What every winner gets. Null where each gets its own bid."""
    cancelled_because: str | None = None


class Timetable(Model):
    period: Literal["day", "week", "month"] | str = "day"
    """A trade's times count back from the first day of the period in which its need starts."""
    gate_opens: Ahead
    gate_closes: Ahead
    results: Ahead


class TradeNeedInput(Model):
    start: datetime
    end: datetime
    need_w: int
    availability_ceiling: Decimal | None = None
    """In pounds for a MW for an hour."""
    utilisation_ceiling: Decimal | None = None
    """In pounds for a MWh."""


class TradeNeed(Model):
    start: datetime
    end: datetime
    need_w: int
    availability_ceiling: Decimal | None = None
    """In pounds for a MW for an hour."""
    utilisation_ceiling: Decimal | None = None
    """In pounds for a MWh."""


class UncalledOffer(Model):
    start: datetime
    end: datetime
    clearing: UUID
    unit: str
    sensitivities: dict[str, Decimal]
    """By constraint."""
    power_w: int
    price: Decimal
    """In pounds for a MWh at the resource."""


class UnitOffers(Model):
    offers: list[OfferInput]
    """All of a unit's offers in a trade. They replace any earlier ones, and none withdraws them."""
    trade: UUID
    unit: str


class Valuation(Model):
    viable: bool
    competitive: bool
    """Whether its highest prices reach their floors."""
    saving: Decimal
    value: Decimal
    availability_price: Decimal | None
    """The highest, in £/MW/day."""
    utilisation_price: Decimal | None
    """The highest, in £/MWh."""


class VariantDeadlines(Model):
    """What a day, a week and a month ahead mean in a market. Times are London's."""

    day_ahead_at: time = time.fromisoformat("12:00:00")
    """On the day before delivery."""
    week_ahead_on: int = 4
    """The day of the week before that of delivery. 1 is Monday."""
    week_ahead_at: time = time.fromisoformat("12:00:00")
    month_ahead_on: int = 15
    """The day of the month before that of delivery."""
    month_ahead_at: time = time.fromisoformat("12:00:00")


class Verdict(Model):
    passed: bool
    reason: str


class WeeklyNeedInput(Model):
    weekdays: list[int]
    """1 is Monday."""
    from_time: time
    to_time: time
    """At or before `from_time`, it is on the next day."""
    need_w: int
    availability_ceiling: Decimal | None = None
    utilisation_ceiling: Decimal | None = None


class WeeklyNeed(Model):
    weekdays: list[int]
    """1 is Monday."""
    from_time: time
    to_time: time
    """At or before `from_time`, it is on the next day."""
    need_w: int
    availability_ceiling: Decimal | None = None
    utilisation_ceiling: Decimal | None = None


class UnknownVariant(Model):
    """A kind that a newer platform has added. Its fields are in `model_extra`."""


class Assessment(Model):
    """For the operator's eyes alone."""

    zone: str
    case: Deferral | Diesel | UnknownVariant
    id: UUID
    made_by: str
    made_at: datetime
    valuation: Valuation
    state: (
        Literal[
            "not_viable",
            "not_competitive",
            "awaiting_review",
            "awaiting_approval",
            "approved",
            "rejected",
        ]
        | str
    )
    decisions: list[Decision] = Field(default=[], validate_default=True)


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


class AwardedPeriod(Model):
    start: datetime
    end: datetime
    capacity_w: int
    prices: Prices


class ClearingSummary(Model):
    start: datetime
    end: datetime
    id: UUID
    cleared_at: datetime
    constraints: list[ConstraintResult]
    fallback: Literal["stale_readings", "too_few_participants", "failed_clearing"] | str | None
    """Why it fell back to business as usual."""
    ended_by: Literal["not_delivered", "more_relief", "let_back"] | str | None = None
    """
    Why the rest of its period was cleared again. Its result is for the whole time that it was
    to run, and its positions are for the time that it did.
    """


class ConstraintBook(Model):
    constraint: str
    rules: Rules
    relief_w: int
    entries: list[Entry]


class ConstraintTerms(Model):
    name: str
    location: str
    """Its node in the network hierarchy."""
    branch: str | None = None
    """What it protects in the network model. With it, sensitivities need not be entered."""
    rules: Rules
    period_minutes: Literal[5, 10, 15, 30, 60] | int = 15
    least_participants: int = 3
    """With fewer companies bidding or offering, it is business as usual."""
    price_change_minutes: int = 60
    """How long after placing prices a resource must wait to place others."""
    stale_after_minutes: int = 5
    """From the end of a resource's last reading."""
    fees: FeesInput = Field(
        default={"fee_per_month": "0", "fee_per_mwh": "0", "penalty_per_mwh": "0"},
        validate_default=True,
    )


class CostShare(Model):
    unit: str
    participant: str
    weight: Decimal
    amount: Decimal = Decimal("0.00")
    yearly_rate: Decimal
    """What curtailment cost it in the year before the proposal."""
    way: Literal["opt_out", "at_once", "fund", "instalments"] | str | None = None
    instalments: list[Decimal] = []
    """One a year."""
    received: list[Received] = Field(default=[], validate_default=True)
    """What it has paid apart from its statements."""
    refund: Decimal = Decimal("0.00")
    """What is to be paid back, of that."""
    firm: bool = False
    comment: str | None = None
    """Its answer to the consultation."""
    stayed_silent: bool = False
    """Whether it is opted out only because it made no choice in time."""
    bills: list[Bill] = Field(default=[], validate_default=True)


class FleetOffers(Model):
    units: list[UnitOffers]


class GamingReport(Model):
    traded_periods: int
    pivotal: list[PivotalSupplier]
    rises: list[PriceRise]


class Inputs(Model):
    """All that a clearing rests on."""

    minutes: int
    books: list[ConstraintBook]
    trading: bool = True
    """False for business as usual."""


class MarketInput(Model):
    """A constraint, and the terms of the market behind it."""

    name: str
    location: str
    """Its node in the network hierarchy."""
    branch: str | None = None
    """What it protects in the network model. With it, sensitivities need not be entered."""
    rules: Rules
    period_minutes: Literal[5, 10, 15, 30, 60] | int = 15
    least_participants: int = 3
    """With fewer companies bidding or offering, it is business as usual."""
    price_change_minutes: int = 60
    """How long after placing prices a resource must wait to place others."""
    stale_after_minutes: int = 5
    """From the end of a resource's last reading."""
    fees: FeesInput = Field(
        default={"fee_per_month": "0", "fee_per_mwh": "0", "penalty_per_mwh": "0"},
        validate_default=True,
    )
    id: str


class Market(Model):
    """A constraint, and the terms of the market behind it."""

    name: str
    location: str
    """Its node in the network hierarchy."""
    branch: str | None = None
    """What it protects in the network model. With it, sensitivities need not be entered."""
    rules: Rules
    period_minutes: Literal[5, 10, 15, 30, 60] | int = 15
    least_participants: int = 3
    """With fewer companies bidding or offering, it is business as usual."""
    price_change_minutes: int = 60
    """How long after placing prices a resource must wait to place others."""
    stale_after_minutes: int = 5
    """From the end of a resource's last reading."""
    fees: Fees = Field(
        default={"fee_per_month": "0", "fee_per_mwh": "0", "penalty_per_mwh": "0"},
        validate_default=True,
    )
    id: str


class MarketTermsInput(Model):
    """All that a bidder needs to know. A trade keeps those that it was made with."""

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
    selection: Literal["merit", "least-cost"] | str = "merit"
    pricing: Literal["bid", "clear"] | str = "bid"
    utilisation_weight: Decimal = Decimal("1")
    """The share of the time that the operator expects to call. It ranks offers, and is not paid."""
    least_w: int = 0
    """A smaller offer is set aside."""
    surplus_limit: Decimal = Decimal("2")
    """An offer whose least is more than this many times the need is set aside."""
    direction: Literal["demand_down", "demand_up"] | str = "demand_down"
    timetable: Timetable
    price_rule: Literal["fixed_availability", "fixed_utilisation", "fixed_ratio"] | str | None = (
        None
    )
    """
    Needed where both prices are paid as cleared. A fixed price is its ceiling, and a fixed
    ratio is that of the two ceilings.
    """
    holds_results: bool = False
    """Whether the operator must confirm each trade's results before they are announced."""
    order: int = 0
    """Of trades whose gates close together, those of the market with the lowest clear first."""


class MarketTerms(Model):
    """All that a bidder needs to know. A trade keeps those that it was made with."""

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
    selection: Literal["merit", "least-cost"] | str = "merit"
    pricing: Literal["bid", "clear"] | str = "bid"
    utilisation_weight: Decimal = Decimal("1")
    """The share of the time that the operator expects to call. It ranks offers, and is not paid."""
    least_w: int = 0
    """A smaller offer is set aside."""
    surplus_limit: Decimal = Decimal("2")
    """An offer whose least is more than this many times the need is set aside."""
    direction: Literal["demand_down", "demand_up"] | str = "demand_down"
    timetable: Timetable
    price_rule: Literal["fixed_availability", "fixed_utilisation", "fixed_ratio"] | str | None = (
        None
    )
    """
    Needed where both prices are paid as cleared. A fixed price is its ceiling, and a fixed
    ratio is that of the two ceilings.
    """
    holds_results: bool = False
    """Whether the operator must confirm each trade's results before they are announced."""
    order: int = 0
    """Of trades whose gates close together, those of the market with the lowest clear first."""


class NewStandingNeed(Model):
    """What a zone needs each week. A trade opens for it in each of the market's periods."""

    start: date
    end: date | None = None
    """The first day on which it no longer holds."""
    needs: list[WeeklyNeedInput]


class NewTrade(Model):
    name: str
    """No other trade in its zone may have it, unless that was cancelled."""
    zone: str
    needs: list[TradeNeedInput]


class NewTrades(Model):
    trades: list[NewTrade]


class Reinforcement(Model):
    id: UUID
    constraint: str
    proposed_at: datetime
    estimate: Estimate
    case: Case
    state: Literal["proposed", "committed", "built", "dropped"] | str = "proposed"
    shares: list[CostShare]
    """A participant sees its own."""
    expected_on: date | None = None
    """Null in one that release 0.1.0 proposed, until it is set."""
    consultation_ends: datetime | None = None
    """A resource that has made no choice by then is taken to opt out."""
    committed_on: date | None = None
    """Null in one that release 0.1.0 committed, whose contributions are not billed."""
    built_on: date | None = None


class Rerun(Model):
    same: bool
    result: Result


class StandingNeed(Model):
    start: date
    end: date | None = None
    """The first day on which it no longer holds."""
    needs: list[WeeklyNeed]
    market: str
    zone: str
    next_day: date
    """The first day for which no trade has been opened."""
    opens_at: datetime | None
    """When its next trade opens. Null once it has run out."""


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


class Trade(Model):
    """Its delivery runs from `start` to `end`, though it may need nothing for some of that."""

    start: datetime
    end: datetime
    id: UUID
    name: str
    market: str
    zone: str
    terms: MarketTerms
    peak_w: int
    needed_kwh: float
    opens_at: datetime
    closes_at: datetime
    results_at: datetime
    state: Literal["scheduled", "held", "cleared", "announced", "cancelled"] | str = "scheduled"
    """
    `scheduled` until it is cleared. `held` results wait for the operator, and `cleared` ones
    for their time.
    """
    summary: Summary | None = None
    """Null to a bidder until the results are announced."""
    announced_at: datetime | None = None
    confirmed_by: str | None = None
    note: str | None = None
    """Why it was cancelled, or could not be cleared."""


class TradeInFull(Model):
    start: datetime
    end: datetime
    id: UUID
    name: str
    market: str
    zone: str
    terms: MarketTerms
    peak_w: int
    needed_kwh: float
    opens_at: datetime
    closes_at: datetime
    results_at: datetime
    state: Literal["scheduled", "held", "cleared", "announced", "cancelled"] | str = "scheduled"
    """
    `scheduled` until it is cleared. `held` results wait for the operator, and `cleared` ones
    for their time.
    """
    summary: Summary | None = None
    """Null to a bidder until the results are announced."""
    announced_at: datetime | None = None
    confirmed_by: str | None = None
    note: str | None = None
    """Why it was cancelled, or could not be cleared."""
    needs: list[TradeNeed]


class TradeMarketInput(Model):
    name: str
    terms: MarketTermsInput
    id: str


class TradeMarket(Model):
    name: str
    terms: MarketTerms
    id: str


class TradeResult(Model):
    """How one unit's offers fared in a trade, whose delivery runs from `start` to `end`."""

    version: int = 1
    unit: str
    participant: str
    zone: str
    start: datetime
    end: datetime
    trade: UUID
    trade_name: str
    market: str
    timing: Timing
    direction: Literal["demand_down", "demand_up"] | str
    offers: list[OfferOutcome]
    """In the order in which they were placed."""
    awarded: list[AwardedPeriod]
    """In order, and with none overlapping."""


class Clearing(Model):
    start: datetime
    end: datetime
    id: UUID
    cleared_at: datetime
    constraints: list[ConstraintResult]
    fallback: Literal["stale_readings", "too_few_participants", "failed_clearing"] | str | None
    """Why it fell back to business as usual."""
    ended_by: Literal["not_delivered", "more_relief", "let_back"] | str | None = None
    """
    Why the rest of its period was cleared again. Its result is for the whole time that it was
    to run, and its positions are for the time that it did.
    """
    period_start: datetime | None = None
    """The start of the market's period. A clearing may start later."""
    notes: list[str]
    fees: Fees
    sites: dict[str, Site]
    inputs: Inputs
    result: Result
    left_out: list[LeftOut] = Field(default=[], validate_default=True)


class Loaded(Model):
    stored: bool
    """False for a preview."""
    trades: list[Trade]


class MarketDetails(Model):
    name: str
    terms: MarketTermsInput
