"""The rows of each table, and the entries that they stand for."""

import re
from datetime import date
from decimal import Decimal
from types import UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic import AfterValidator, BeforeValidator, Field, create_model

from flexdesk_declarations.register.models import NewParticipant, NewUnit, NewZone, PriceChange
from flexdesk_declarations.registration.actions import Addition
from flexdesk_shared.errors import BadInput
from flexdesk_shared.fields import Day, Id, Model, Name, Price, Text
from flexdesk_shared.messages.register import Contract, UnitDetails
from flexdesk_shared.money import WATTS_PER_MW
from flexdesk_shared.mpan import as_typed
from flexdesk_shared.products import PRODUCTS, ServiceName

Table = Literal["participants", "zones", "units", "prices"]
AnyCase = BeforeValidator(lambda text: text.lower())


def _several(cell: str | None) -> list[str]:
    return [each.strip() for each in re.split(r"[,;\n]", cell or "") if each.strip()]


def _digits(count: int, example: str) -> AfterValidator:
    """Lost zeros are not put back: a digit left out by mistake would then pay someone else."""

    def check(cell: str) -> str:
        text = as_typed(cell)
        if text.isdecimal() and len(text) < count:
            raise ValueError(
                f"it has {len(text)} digits and needs {count}; if a spreadsheet has dropped the "
                "zeros at its start, format the column as text and enter it again"
            )
        if not re.fullmatch(rf"[0-9]{{{count}}}", text.replace("-", "")):
            raise ValueError(
                f"write {count} digits, such as {example}, in a column that is formatted as text"
            )
        return text

    return AfterValidator(check)


class ParticipantRow(Model):
    id: Id
    name: Name
    address: Text | None = None
    vat_number: Name | None = None
    vat_registered: bool = True
    account_name: Name | None = None
    sort_code: Annotated[str, _digits(6, "01-23-45")] | None = None
    account_number: Annotated[str, _digits(8, "01234567")] | None = None

    def addition(self) -> Addition:
        bank = {"name": self.account_name, "sort_code": self.sort_code}
        bank = {key: each for key, each in (bank | {"number": self.account_number}).items() if each}
        return NewParticipant.model_validate(dict(self) | {"bank_account": bank or None})


class ZoneRow(Model):
    id: Id
    name: Name
    services: Annotated[str, AnyCase] | None = None
    location: Name | None = None

    def addition(self) -> Addition:
        services = {"services": _several(self.services)} if self.services else {}
        return NewZone.model_validate(self.model_dump(exclude={"services"}) | services)


class _UnitCells(Model):
    """The columns that a table writes otherwise than the API does."""

    id: Id
    name: Name
    participant: Id
    zone: Id
    kind: Annotated[str, AnyCase]
    capacity_mw: Annotated[Decimal, Field(gt=0, le=10**5, decimal_places=6)]
    start: Day
    end: Day | None = None
    mpans: str | None = None
    asset_ids: str | None = None
    directions: Annotated[str, AnyCase] | None = None

    def addition(self) -> Addition:
        given = self.model_dump(exclude_none=True)
        given |= {k: _several(given[k]) for k in ("mpans", "asset_ids", "directions") if k in given}
        capacity_w = int(self.capacity_mw * WATTS_PER_MW)
        # The unit and its contract each take the columns that are theirs.
        return NewUnit.model_validate(given | {"capacity_w": capacity_w, "contract": given})


def _plain_type(annotation: object) -> type | None:
    """What one cell must hold for a field. None for a field that needs more than a cell."""
    origin, arguments = get_origin(annotation), get_args(annotation)
    if origin is Literal:
        return type(arguments[0])
    if origin in (Annotated, Union, UnionType):
        return _plain_type(arguments[0])
    return next((each for each in (str, int, bool, Decimal, date) if annotation is each), None)


_OTHER_COLUMNS: dict[str, Any] = {
    name: (kind | None, None)
    for model in (UnitDetails, Contract)
    for name, field in model.model_fields.items()
    if name not in {*_UnitCells.model_fields, "capacity_w"}
    and (kind := _plain_type(field.annotation))
}
UnitRow = create_model("UnitRow", __base__=_UnitCells, **_OTHER_COLUMNS)
"""Every other simple field of a unit or its contract is a column too, and is checked there."""


class PriceRow(Model):
    service: Annotated[ServiceName, AnyCase]
    effective: Day
    price: Price
    fee: Price | None = None
    zone: Id | None = None
    unit: Id | None = None

    def addition(self) -> Addition:
        product = PRODUCTS[self.service]
        if product.fee and self.fee is None:
            raise BadInput(f"{product.title} has a fee; give it, even if it is 0", where="fee")
        if self.fee and not product.fee:
            raise BadInput(f"{product.title} has no fee", where="fee")
        prices = {"price_per_mwh": self.price, product.fee or "fee_per_mw_h": self.fee or 0}
        return PriceChange.model_validate(dict(self) | prices)


AnyRow = ParticipantRow | ZoneRow | _UnitCells | PriceRow
ROWS: dict[Table, type[AnyRow]] = {
    "participants": ParticipantRow,
    "zones": ZoneRow,
    "units": UnitRow,
    "prices": PriceRow,
}


class Imported(Model):
    stored: bool
    entries: list[Addition]
    """How each row was understood."""
