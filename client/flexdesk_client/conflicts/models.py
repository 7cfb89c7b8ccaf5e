# `make api-docs` writes this file from the OpenAPI documents. Do not edit it.
"""The requests and answers of Flexdesk conflicts."""

from __future__ import annotations

from datetime import datetime
from decimal import Decimal
from typing import Any, Literal
from uuid import UUID

from pydantic import Field

from flexdesk_client.base import Model


class Alternative(Model):
    """A unit that declared the same time for the same service, and was not accepted."""

    unit: str
    participant: str
    service: str
    capacity_w: int
    cost_per_mwh: Decimal
    """Its price, and its fee for an hour."""
    open_to_acceptance: bool
    """It is, for as long as the conflict's time lies ahead, though its week has been decided."""


class CaughtUp(Model):
    now: datetime
    last_message: int
    """When a round of all the services changes no service's figure, the platform is at rest."""


class Claim(Model):
    """The time of one of the DSO's windows, events or portfolios that a finding is about."""

    start: datetime
    end: datetime
    source: str


class ClockMove(Model):
    now: datetime | None = None
    """Left out, the clock stays where it is."""
    running: bool = False
    """Whether it then ticks on in real time."""


class ClockReading(Model):
    now: datetime
    sandbox: bool


class DeadLetter(Model):
    id: int
    topic: str
    key: str
    error: str
    failed_at: datetime
    preview: str
    """The message's first 2,000 bytes, with any that are not ASCII escaped."""


class Decision(Model):
    keeps: Literal["dso", "eso"] | str
    note: str | None = None


class Extreme(Model):
    value: float
    fault: str | None
    """Null if no fault makes it worse."""


class Fault(Model):
    where: str | None
    """The field or row."""
    cause: str


class FieldChange(Model):
    field: str
    """With dots for depth, such as `bank_account.number`."""
    was: Any
    now: Any


class FiguresInput(Model):
    """The operator's own, in £/MWh."""

    marginal_price: Decimal | None = None
    """Used where the zone has no declared alternative."""
    willingness_to_pay: Decimal | None = None


class Figures(Model):
    """The operator's own, in £/MWh."""

    marginal_price: Decimal | None = None
    """Used where the zone has no declared alternative."""
    willingness_to_pay: Decimal | None = None


class FileRecord(Model):
    sender: Literal["dso", "eso"] | str
    kind: Literal["services", "amend", "refused"] | str
    """`refused` is a faulty file that came on the topic. None of it was taken."""
    name: str
    at: datetime
    transaction_ids: list[int]
    rows: int
    faults: list[str] = []
    number: int
    """Files are numbered in the order in which they came or went."""
    sha256: str


class GivenUp(Model):
    start: datetime
    end: datetime
    window: UUID


class HalfHours(Model):
    start: datetime
    end: datetime


class Health(Model):
    status: Literal["ok"] = "ok"


class Imported(Model):
    part: Literal["hierarchy", "model", "buses", "base-load", "double-faults"] | str
    name: str
    imported_at: datetime


class JobProgress(Model):
    name: str
    waiting: int
    """Items that are due and not yet done. Some jobs look no further than their next thousand."""


class LoadLost(Model):
    fault: str | None
    load_mw: float


class Location(Model):
    name: str
    """What to write in a file or a zone to mean this node alone."""
    parent: str | None
    gsp: str
    limit_mw: float | None
    connected_to: list[str]
    bus: str | None
    """Where the model puts a service that is here."""


class MarginNotice(Model):
    start: datetime
    end: datetime
    reference: str | None = None
    """The ESO's own."""
    id: UUID
    given_by: str
    given_at: datetime
    cancelled_at: datetime | None = None


class MessageLoss(Model):
    topic: str
    messages: int
    """About how many."""
    noticed_at: datetime
    """The latest time, by the real clock."""


class NetworkSummary(Model):
    files: list[Imported]
    nodes: int
    gsps: int
    buses: int
    branches: int
    faults: int
    """How many single faults each study runs."""
    double_faults: int = 0
    engine: Literal["lightsim2grid", "pandapower", "power-grid-model"] | str | None = None
    """What solves the model."""
    notes: list[str]
    """What the studies will leave out or approximate."""


class NewMarginNotice(Model):
    """The time for which the ESO has issued an Electricity Margin Notice."""

    start: datetime
    end: datetime
    reference: str | None = None
    """The ESO's own."""


class NewNote(Model):
    text: str


class NewOutage(Model):
    start: datetime
    end: datetime
    element: str
    """A circuit, transformer or busbar, by its name in the model."""
    reason: str | None = None


class Note(Model):
    by: str
    at: datetime
    text: str


class Outage(Model):
    start: datetime
    end: datetime
    element: str
    """A circuit, transformer or busbar, by its name in the model."""
    reason: str | None = None
    id: UUID
    added_by: str


class Party(Model):
    """One side's service, as in the finding's first half hour."""

    service_type: str
    impact: (
        Literal["generator turn up", "generator turn down", "load turn up", "load turn down"] | str
    )
    location: str
    power_mw: Decimal
    marginal_price: Decimal | None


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


class ProposedWindow(Model):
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


class Quote(Model):
    """The time for which one of the ESO's transactions is quoted."""

    start: datetime
    end: datetime
    transaction_id: int


class Receipt(Model):
    file: FileRecord
    repeated: bool
    """It had all been received before, so nothing changed."""
    unchecked: list[str]
    """Unknown locations and products. Such rows are kept, and checked fully once it is mended."""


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


class RulesInput(Model):
    """How conflicts are resolved."""

    marginal_price: Decimal | None = None
    """Used where the zone has no declared alternative."""
    willingness_to_pay: Decimal | None = None
    policy: (
        Literal[
            "marginal-cost",
            "marginal-cost-cancels",
            "first-come",
            "optionality",
            "willingness-to-pay",
            "dso-first",
        ]
        | str
    ) = "marginal-cost"
    matrix: dict[
        str, dict[str, Literal["resolve", "report", "dso-first", "control-room"] | str]
    ] = {
        "pre-fault": {
            "post-fault constraint management": "report",
            "pre-fault constraint management": "resolve",
            "restoration support": "dso-first",
            "scheduled constraint management": "resolve",
        },
        "post-fault locational": {
            "post-fault constraint management": "report",
            "pre-fault constraint management": "resolve",
            "restoration support": "control-room",
            "scheduled constraint management": "resolve",
        },
        "post-fault non-locational": {
            "post-fault constraint management": "control-room",
            "pre-fault constraint management": "control-room",
            "restoration support": "control-room",
            "scheduled constraint management": "control-room",
        },
        "balancing mechanism": {
            "post-fault constraint management": "control-room",
            "pre-fault constraint management": "control-room",
            "restoration support": "control-room",
            "scheduled constraint management": "control-room",
        },
    }
    """By the ESO's type and then the DSO's. Cells that are left out are as usual."""
    products: dict[
        str,
        Literal[
            "pre-fault", "post-fault locational", "post-fault non-locational", "balancing mechanism"
        ]
        | str,
    ] = {}
    """The type of each ESO product, such as STOR."""
    confirm: bool = False
    """Whether the control room must agree before the DSO gives way."""
    notice_minutes: int = 60
    """The time that the control room needs to act. With less, the DSO does not give way unasked."""
    answer_minutes: int = 60
    """How long a side that was told to give way may take, before an alert is raised."""
    zones: dict[str, FiguresInput] = Field(default={}, validate_default=True)
    """Figures that differ from the general ones."""


class Rules(Model):
    """How conflicts are resolved."""

    marginal_price: Decimal | None = None
    """Used where the zone has no declared alternative."""
    willingness_to_pay: Decimal | None = None
    policy: (
        Literal[
            "marginal-cost",
            "marginal-cost-cancels",
            "first-come",
            "optionality",
            "willingness-to-pay",
            "dso-first",
        ]
        | str
    ) = "marginal-cost"
    matrix: dict[
        str, dict[str, Literal["resolve", "report", "dso-first", "control-room"] | str]
    ] = {
        "pre-fault": {
            "post-fault constraint management": "report",
            "pre-fault constraint management": "resolve",
            "restoration support": "dso-first",
            "scheduled constraint management": "resolve",
        },
        "post-fault locational": {
            "post-fault constraint management": "report",
            "pre-fault constraint management": "resolve",
            "restoration support": "control-room",
            "scheduled constraint management": "resolve",
        },
        "post-fault non-locational": {
            "post-fault constraint management": "control-room",
            "pre-fault constraint management": "control-room",
            "restoration support": "control-room",
            "scheduled constraint management": "control-room",
        },
        "balancing mechanism": {
            "post-fault constraint management": "control-room",
            "pre-fault constraint management": "control-room",
            "restoration support": "control-room",
            "scheduled constraint management": "control-room",
        },
    }
    """By the ESO's type and then the DSO's. Cells that are left out are as usual."""
    products: dict[
        str,
        Literal[
            "pre-fault", "post-fault locational", "post-fault non-locational", "balancing mechanism"
        ]
        | str,
    ] = {}
    """The type of each ESO product, such as STOR."""
    confirm: bool = False
    """Whether the control room must agree before the DSO gives way."""
    notice_minutes: int = 60
    """The time that the control room needs to act. With less, the DSO does not give way unasked."""
    answer_minutes: int = 60
    """How long a side that was told to give way may take, before an alert is raised."""
    zones: dict[str, Figures] = Field(default={}, validate_default=True)
    """Figures that differ from the general ones."""


class Tally(Model):
    kind: Literal["conflict", "synergy", "headroom", "inconclusive", "unchecked"] | str
    type: int | None
    action: Literal["resolve", "report", "dso-first", "control-room"] | str
    state: Literal["reported", "waiting", "resolved", "cleared"] | str
    keeps: Literal["dso", "eso"] | str | None
    findings: int
    hours: float
    """Within the period."""


class Voltage(Model):
    """A bus's, per unit, with both sides' services."""

    bus: str
    vm_pu: float
    least_pu: float
    most_pu: float
    outside_limits: bool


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


class BranchLoading(Model):
    """By current, as percentages of its rating. They are null if it has none."""

    name: str
    loading_percent: float | None
    highest: Extreme | None
    overloaded: bool
    """In any case that was studied."""


class BusVoltage(Model):
    """Per unit of its nominal voltage."""

    name: str
    nominal_kv: float
    vm_pu: float
    least_pu: float
    most_pu: float
    """Its limits."""
    lowest: Extreme
    highest: Extreme
    outside_limits: bool
    """In any case that was studied."""


class Evidence(Model):
    """A branch under a fault. Loadings are percentages of its rating, or of a GSP's limit."""

    branch: str
    fault: str | None
    """Null for the intact network."""
    alone: float | None
    with_dso: float | None
    with_eso: float | None
    with_both: float | None
    """Each is null where that study did not converge."""
    dso_benefit: float | None
    """The points of loading that the DSO's services take off."""
    eso_benefit: float | None
    voltage: Voltage | None = None
    """In that case, of the bus that is nearest to a limit or farthest beyond one."""
    load_lost_mw: float | None = None
    """What that fault cuts off."""


class FindingRecord(Model):
    start: datetime
    end: datetime
    kind: Literal["conflict", "synergy", "headroom", "inconclusive", "unchecked"] | str
    type: int | None
    dso_asset: str | None
    """The constraint, where it is the curtailment market's doing. Null for a type 4."""
    eso_asset: str | None
    action: Literal["resolve", "report", "dso-first", "control-room"] | str
    keeps: Literal["dso", "eso"] | str | None
    because: str
    """Why that is the action, or why that side keeps its service."""
    location: str
    summary: str
    basis: (
        Literal["asset", "hierarchy", "sum", "power_flow", "constraint", "amend_file", "file"] | str
    )
    emn: bool
    dso: Party | None
    eso: Party | None
    dso_assets: list[str] = []
    """Those that add up to a type 4, or that overload a branch by themselves."""
    eso_transactions: list[Quote] = Field(default=[], validate_default=True)
    evidence: Evidence | None = None
    """From its most heavily loaded half hour."""
    claims: list[Claim] = Field(default=[], validate_default=True)
    dispatched: bool = False
    """Whether any of the DSO's part in it has been instructed."""
    id: UUID
    fingerprint: str
    """The same for findings of one kind between the same services, whatever their time."""
    state: Literal["reported", "waiting", "resolved", "cleared"] | str = "reported"
    alert: bool = False
    """The control room has yet to see it."""
    alert_because: str | None = None
    """Why it needs the control room. It stays when the alert is acknowledged."""
    found_at: datetime
    decided_at: datetime | None = None
    decided_by: str | None = None
    """Null where the policy decided."""
    amend_transaction_id: int | None = None
    """The amend file in which the ESO was told, or the first of them."""
    outstanding: list[HalfHours] = Field(default=[], validate_default=True)
    """Once the ESO has been told: the time in which the schedules still clash."""
    give_way_by: datetime | None = None
    """When the side that was told to give way should have done so."""
    overdue: bool = False
    """That time has passed, and the schedules still clash."""
    alternatives: list[Alternative] = Field(default=[], validate_default=True)
    """Unless the DSO has kept its service: what it could use instead, in merit order."""
    offered_back: list[GivenUp] = Field(default=[], validate_default=True)
    """What the DSO gave up to a service that has since gone away. It may be reinstated."""
    notes: list[Note] = Field(default=[], validate_default=True)


class Proposal(Model):
    """The same body as declarations takes to accept windows."""

    windows: list[ProposedWindow]


class Report(Model):
    start: datetime
    end: datetime
    conflicts: int
    synergies: int
    cautions: int
    tallies: list[Tally]


class Survey(Model):
    """What is out of service or cut off before any fault is left out."""

    outages: str | None
    """What was out before any fault."""
    converged: bool
    """Before any fault. If not, there are no branches or buses."""
    cases: int
    unsolved: list[str]
    """The faults under which the power flow did not converge."""
    branches: list[BranchLoading]
    """The most heavily loaded first."""
    buses: list[BusVoltage]
    """The nearest to a limit, or the farthest beyond one, first."""
    load_lost: list[LoadLost]
    """The greatest first."""


class Clash(Model):
    start: datetime
    end: datetime
    kind: Literal["conflict", "synergy", "headroom", "inconclusive", "unchecked"] | str
    type: int | None
    dso_asset: str | None
    """The constraint, where it is the curtailment market's doing. Null for a type 4."""
    eso_asset: str | None
    action: Literal["resolve", "report", "dso-first", "control-room"] | str
    keeps: Literal["dso", "eso"] | str | None
    because: str
    """Why that is the action, or why that side keeps its service."""
    location: str
    summary: str
    basis: (
        Literal["asset", "hierarchy", "sum", "power_flow", "constraint", "amend_file", "file"] | str
    )
    emn: bool
    dso: Party | None
    eso: Party | None
    dso_assets: list[str] = []
    """Those that add up to a type 4, or that overload a branch by themselves."""
    eso_transactions: list[Quote] = Field(default=[], validate_default=True)
    evidence: Evidence | None = None
    """From its most heavily loaded half hour."""
    claims: list[Claim] = Field(default=[], validate_default=True)
    dispatched: bool = False
    """Whether any of the DSO's part in it has been instructed."""
    windows: list[int]
    """The proposed windows that it is about, counted from 0."""
