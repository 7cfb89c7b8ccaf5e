"""The items of an INT-009 file and of an amend file. Their published schemas come from here."""

import re
import unicodedata
from datetime import UTC, datetime
from decimal import Decimal
from functools import lru_cache
from typing import Annotated, Literal, Self, get_args

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from flexdesk_shared.fields import Exact, Model, Name, Text
from flexdesk_shared.gbtime import EARLIEST, FOREVER, HALF_HOUR, floor_to
from flexdesk_shared.mpan import core_of

SERVICES_FILE: Literal["Flexibility services file"] = "Flexibility services file"
AMEND_FILE: Literal["Amend flexibility services file"] = "Amend flexibility services file"

DsoType = Literal[
    "scheduled constraint management",
    "pre-fault constraint management",
    "post-fault constraint management",
    "restoration support",
]
EsoType = Literal[
    "pre-fault", "post-fault locational", "post-fault non-locational", "balancing mechanism"
]
Impact = Literal["generator turn up", "generator turn down", "load turn up", "load turn down"]
Scenario = Literal["BAU", "EMN"]
MustAct = Literal["DSO", "ESO", "both"]

TAKEN_OUT = ("cancelled", "rejected", "declined", "withdrawn")
EXPORT_SIGN: dict[Impact, int] = {
    "generator turn up": 1,
    "load turn down": 1,
    "generator turn down": -1,
    "load turn up": -1,
}


@lru_cache(maxsize=256)
def term_key(text: str) -> str:
    """`Post-Fault – Locational` and `post fault locational` are one term."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", text).casefold())


def spelt_as(*terms: str) -> BeforeValidator:
    known = {term_key(term): term for term in terms}
    return BeforeValidator(
        lambda text: known.get(term_key(text), text) if isinstance(text, str) else text
    )


def _several(value: object) -> object:
    if isinstance(value, str):
        return [part.strip() for part in value.split("|") if part.strip()]
    if isinstance(value, list):
        return [str(each) if type(each) is int else each for each in value]
    return [str(value)] if type(value) is int else value


def _mpan(text: str) -> str:
    digits = "".join(text.split()).removeprefix("'").removesuffix(".0")
    # INT-009 asks only for 13 digits, so a wrong check digit is no reason to refuse a file.
    return digits if re.fullmatch(r"[0-9]{13}", digits) else core_of(digits)


def _written_out(value: object) -> object:
    if isinstance(value, datetime) or (isinstance(value, str) and ":" in value[10:]):
        return value
    raise ValueError("write a date and a time, such as 2026-01-12 17:30:00.00")


def _in_utc(moment: datetime) -> datetime:
    if not EARLIEST.year < moment.year < FOREVER.year - 1:
        raise ValueError(f"the year {moment.year} is out of range")
    return moment.astimezone(UTC) if moment.tzinfo else moment.replace(tzinfo=UTC)


def _ends_a_half_hour(moment: datetime) -> datetime:
    if moment != floor_to(moment, HALF_HOUR):
        raise ValueError(f"{moment:%H:%M:%S} is not the end of a half hour, such as 17:30")
    return moment


def _to_twelve_places(number: Decimal) -> Decimal:
    """Spreadsheets leave noise beyond them, and 1e-999999 would be written out in full."""
    return round(number, 12) if int(number.as_tuple().exponent) < -12 else number


def _status(text: str) -> str:
    return "cancelled" if term_key(text) in ("cancelled", "canceled") else text.lower()


Stamp = Annotated[datetime, BeforeValidator(_written_out), AfterValidator(_in_utc)]
HalfHourEnd = Annotated[Stamp, AfterValidator(_ends_a_half_hour)]
TransactionId = Annotated[int, Field(ge=0, lt=10**10)]
Mpans = Annotated[tuple[Annotated[str, AfterValidator(_mpan)], ...], BeforeValidator(_several)]
Names = Annotated[tuple[Name, ...], BeforeValidator(_several)]
Megawatts = Annotated[Exact, Field(ge=0, le=100_000), AfterValidator(_to_twelve_places)]
PerMwh = Annotated[Exact, Field(ge=-(10**9), le=10**9), AfterValidator(_to_twelve_places)]
ConflictType = Annotated[int, Field(ge=1, le=4)]


class Service(Model):
    """One service in one half hour. It needs an MPAN or an asset ID, and one of the powers."""

    service_type: Annotated[Name, spelt_as(*get_args(DsoType), *get_args(EsoType))]
    """From the DSO: scheduled, pre-fault or post-fault constraint management, or restoration
    support. From the ESO: pre-fault, post-fault locational, post-fault non-locational, balancing
    mechanism, or a product that the operator has mapped to one of those."""
    service_impact: Annotated[Impact, spelt_as(*get_args(Impact))]
    mpans: Mpans = ()
    """13 digits each."""
    asset_ids: Names = ()
    network_location: Text
    """A node of the shared hierarchy."""
    service_status: Annotated[Name, AfterValidator(_status)] = "planned"
    """Such as planned, accepted or dispatched. `cancelled`, `rejected`, `declined` or `withdrawn`
    takes the service out."""
    availability_window: HalfHourEnd
    """The end of the half hour. UTC unless it has an offset."""
    power_required: Megawatts | None = None
    """MW."""
    power_available: Megawatts | None = None
    """MW."""
    scenario: Annotated[Scenario, spelt_as(*get_args(Scenario))] = "BAU"
    marginal_price_of_alternative: PerMwh | None = None
    """£/MWh."""
    alternatives: Annotated[int, Field(ge=0, le=10**9)] | None = None
    """How many other ways the sender has to meet its need."""
    willingness_to_pay: PerMwh | None = None
    """£/MWh."""

    @property
    def power_mw(self) -> Decimal:
        required = self.power_required
        return required if required is not None else self.power_available or Decimal(0)

    @property
    def is_taken_out(self) -> bool:
        return self.service_status in TAKEN_OUT

    @model_validator(mode="after")
    def _names_an_asset_and_a_power(self) -> Self:
        if not (self.mpans or self.asset_ids):
            raise ValueError("give an MPAN or an asset ID")
        if not self.is_taken_out and self.power_required is None and self.power_available is None:
            raise ValueError("give the power required or the power available")
        return self


class Amendment(Model):
    """One half hour of one conflict, and who must change their service."""

    related_transaction_id: TransactionId | None = None
    """The receiver's transaction that held its service."""
    conflict_type: ConflictType
    network_location: Text
    dso_assets: Names = ()
    """Asset IDs or MPANs."""
    eso_assets: Names = ()
    """Asset IDs or MPANs."""
    availability_window: HalfHourEnd
    """The end of the half hour. UTC unless it has an offset."""
    must_act: Annotated[MustAct, spelt_as(*get_args(MustAct))]
    """`both` is a notice: nobody has been told to give way."""
    reason: Text | None = None

    @model_validator(mode="after")
    def _names_what_must_change(self) -> Self:
        if not {"DSO": self.dso_assets, "ESO": self.eso_assets}.get(self.must_act, True):
            raise ValueError(f"the {self.must_act} must act, so name its asset")
        return self


class Heading(Model):
    transaction_id: TransactionId
    """Unique for its sender."""
    transaction_datetime: Stamp
    """UTC unless it has an offset."""


class ServicesHeading(Heading):
    transaction_type: Annotated[Literal["Flexibility services file"], spelt_as(SERVICES_FILE)]


class AmendHeading(Heading):
    transaction_type: Annotated[Literal["Amend flexibility services file"], spelt_as(AMEND_FILE)]


class ServicesFile(ServicesHeading):
    """INT-009: the services that one side plans. It adds to, and changes, what came before."""

    services: list[Service]


class AmendFile(AmendHeading):
    """Conflicts that the sender has found, and who must act on each."""

    amendments: list[Amendment]


HEADERS = {
    "transaction_type": "Transaction type",
    "transaction_id": "Transaction ID",
    "transaction_datetime": "Transaction Datetime",
    "service_type": "Service Type",
    "service_impact": "Service impact",
    "mpans": "MPAN(s)",
    "asset_ids": "Asset ID(s)",
    "network_location": "Network location",
    "service_status": "Service status",
    "availability_window": "Availability window",
    "power_required": "Power required",
    "power_available": "Power available",
    "scenario": "Scenario",
    "marginal_price_of_alternative": "Marginal price of alternative",
    "alternatives": "Alternatives",
    "willingness_to_pay": "Willingness to pay",
    "related_transaction_id": "Related transaction ID",
    "conflict_type": "Conflict type",
    "dso_assets": "DSO asset(s)",
    "eso_assets": "ESO asset(s)",
    "must_act": "Must act",
    "reason": "Reason",
}
HEADING_FIELDS = ("transaction_type", "transaction_id", "transaction_datetime")
