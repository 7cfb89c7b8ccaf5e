from decimal import Decimal
from typing import Annotated, Literal, NamedTuple, Self

from pydantic import AfterValidator, Field, model_validator

from flexdesk_shared import limits
from flexdesk_shared.assets import Metering, Scale, Status, Technology
from flexdesk_shared.fields import AsKey, Model, Name, Postcode
from flexdesk_shared.mpan import Mpan

Evidence = Literal["mpan", "postcode", "boundary"]


def _to_the_watt(kilowatts: Decimal) -> Decimal:
    return round(kilowatts, 3)


class AssetRow(Model):
    asset: Name
    unit: Name | None = None
    scale: Annotated[Scale, AsKey]
    technology: Annotated[Technology, AsKey]
    metering: Annotated[Metering, AsKey]
    status: Annotated[Status, AsKey] = "energised"
    installed_kw: Annotated[
        Decimal, Field(ge=0, le=limits.POWER_W // 1000), AfterValidator(_to_the_watt)
    ]
    mpan: Mpan | None = None
    """The property's import MPAN."""
    export_mpan: Mpan | None = None
    postcode: Postcode | None = None
    latitude: Annotated[float, Field(ge=-90, le=90)] | None = None
    longitude: Annotated[float, Field(ge=-180, le=180)] | None = None

    @model_validator(mode="after")
    def _has_a_whole_position_or_none(self) -> Self:
        if (self.latitude is None) != (self.longitude is None):
            raise ValueError("give both latitude and longitude, or neither")
        return self

    @property
    def installed_w(self) -> int:
        return int(self.installed_kw.scaleb(3))

    @property
    def mpans(self) -> list[str]:
        return [each for each in (self.mpan, self.export_mpan) if each]


class ZoneMpan(Model):
    zone: Name
    mpan: Mpan


class ZonePostcode(Model):
    zone: Name
    postcode: Postcode


class Placement(NamedTuple):
    zone: str
    by: Evidence
