"""What detection finds: a hit for each half hour, and findings made of runs of them."""

from dataclasses import dataclass
from datetime import datetime
from typing import Literal

from flexdesk_conflicts.detection.entries import ServiceSlot
from flexdesk_conflicts.detection.policy import Action, Outcome
from flexdesk_conflicts.int009.models import Impact
from flexdesk_shared.fields import Exact, Model
from flexdesk_shared.messages.conflicts import Side
from flexdesk_shared.messages.diary import HalfHours

Kind = Literal["conflict", "synergy", "headroom", "inconclusive", "unchecked"]
"""The last three are cautions: less headroom, or an overload that no service causes; a study that
did not converge; and a service whose location or product is unknown."""
Basis = Literal["asset", "hierarchy", "sum", "power_flow", "constraint", "amend_file", "file"]

RATED = 100.0
ONLY_REPORTED = Outcome("report", None, "")


class Voltage(Model):
    """A bus's, per unit, with both sides' services."""

    bus: str
    vm_pu: float
    least_pu: float
    most_pu: float
    outside_limits: bool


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

    @property
    def is_overloaded(self) -> bool:
        return (self.with_both or 0) > RATED


@dataclass(frozen=True, slots=True)
class Overload:
    """A branch that would be over its rating after a change, in the case that it harms most."""

    branch: str | None
    """None where the change keeps the case from converging."""
    fault: str | None
    before: float
    after: float
    is_worse: bool
    is_moved: bool
    """Whether the change bears on it at all."""

    def __str__(self) -> str:
        if self.branch is None:
            return f"the network with no power flow that converges {case_of(self.fault)}"
        return f"{self.branch} at {self.after:.0f}% of its rating {case_of(self.fault)}"


def case_of(fault: str | None) -> str:
    return f"under a fault on {fault}" if fault else "with the network intact"


@dataclass(frozen=True, slots=True)
class Request:
    """The ESO's amend file that a hit comes from."""

    transaction_id: int
    eso_asset: str | None


@dataclass(frozen=True, slots=True)
class Hit:
    kind: Kind
    type: int | None
    basis: Basis
    start: datetime
    location: str
    summary: str
    dso: ServiceSlot | None = None
    eso: ServiceSlot | None = None
    outcome: Outcome = ONLY_REPORTED
    evidence: Evidence | None = None
    constraint: str | None = None
    among: tuple[ServiceSlot, ...] = ()
    """The DSO's services that add up to a type 4, or that overload a branch by themselves."""
    request: Request | None = None

    @property
    def dso_asset(self) -> str | None:
        return self.dso.asset if self.dso else self.constraint

    @property
    def eso_asset(self) -> str | None:
        return self.eso.asset if self.eso else self.request.eso_asset if self.request else None

    @property
    def eso_transaction(self) -> int | None:
        said = self.eso or self.request
        return said.transaction_id if said else None

    @property
    def emn(self) -> bool:
        return bool((self.dso and self.dso.emn) or (self.eso and self.eso.emn))

    @property
    def ours(self) -> tuple[ServiceSlot, ...]:
        return (self.dso,) if self.dso else self.among

    @property
    def subject(self) -> str:
        """What it is about, whatever its outcome."""
        place = "" if self.dso and self.eso else self.location
        cause = self.summary if self.kind == "unchecked" else self.basis == "amend_file"
        return repr((self.kind, self.type, self.dso_asset, self.eso_asset, place, cause))


class Party(Model):
    """One side's service, as in the finding's first half hour."""

    service_type: str
    impact: Impact
    location: str
    power_mw: Exact
    marginal_price: Exact | None


class Claim(HalfHours):
    """The time of one of the DSO's windows, events or portfolios that a finding is about."""

    source: str


class Quote(HalfHours):
    """The time for which one of the ESO's transactions is quoted."""

    transaction_id: int


class Finding(HalfHours):
    kind: Kind
    type: int | None
    dso_asset: str | None
    """The constraint, where it is the curtailment market's doing. Null for a type 4."""
    eso_asset: str | None
    action: Action
    keeps: Side | None
    because: str
    """Why that is the action, or why that side keeps its service."""
    location: str
    summary: str
    basis: Basis
    emn: bool
    dso: Party | None
    eso: Party | None
    dso_assets: list[str] = []
    """Those that add up to a type 4, or that overload a branch by themselves."""
    eso_transactions: list[Quote] = []
    evidence: Evidence | None = None
    """From its most heavily loaded half hour."""
    claims: list[Claim] = []
    dispatched: bool = False
    """Whether any of the DSO's part in it has been instructed."""
