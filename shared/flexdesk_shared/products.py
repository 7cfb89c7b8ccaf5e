"""The services that an operator can buy, as data. Their payment rules live in settlement."""

from dataclasses import dataclass
from typing import Annotated, Literal

from pydantic import AfterValidator, WithJsonSchema

from flexdesk_shared.stored_json import UnknownValue

Direction = Literal["demand_down", "demand_up"]
"""`demand_down` is also generation up: more export. `demand_up` is the reverse."""

SIGN: dict[Direction, int] = {"demand_down": 1, "demand_up": -1}


@dataclass(frozen=True)
class Product:
    title: str
    dispatch: Literal["scheduled", "instructed", "never"]
    """`scheduled`: the accepted window is the event. `instructed`: the control room calls it."""
    accepted_by_default: bool = False
    """Accepted unless rejected, and on a statement only when it was called."""
    fee: Literal["fee_per_mw_h", "fee_per_mw_day"] | None = "fee_per_mw_h"
    """Which of the prices it pays in advance."""
    part_dispatch: bool = False
    """Whether an event may call for less than its window's power."""
    on_request: bool = False
    """Whether its windows are fixed in the contract, or requested at any time and for any power."""
    measures_windows: bool = False
    """Whether its pay rests on the readings of its whole windows, and not only of its events."""

    @property
    def pays_availability(self) -> bool:
        """Peak Reduction's fee is for the reduction, and not for being ready."""
        return self.fee is not None and self.dispatch != "never"


PRODUCTS: dict[str, Product] = {
    "secure": Product("Secure", "scheduled"),
    "dynamic": Product("Dynamic", "instructed"),
    "restore": Product("Restore", "instructed", accepted_by_default=True, fee=None),
    "daily": Product(
        "Daily", "instructed", fee="fee_per_mw_day", on_request=True, measures_windows=True
    ),
    "su": Product("Scheduled Utilisation", "scheduled", fee=None, part_dispatch=True),
    "saou": Product(
        "Scheduled Availability with Operational Utilisation", "instructed", part_dispatch=True
    ),
    "vaou": Product(
        "Variable Availability with Operational Utilisation", "instructed", part_dispatch=True
    ),
    "ou": Product(
        "Operational Utilisation",
        "instructed",
        accepted_by_default=True,
        fee=None,
        part_dispatch=True,
    ),
    "pr": Product("Peak Reduction", "never", measures_windows=True),
}


def known_service(name: str) -> str:
    if name not in PRODUCTS:
        raise UnknownValue(f'"{name}" is not a service; choose from {", ".join(PRODUCTS)}')
    return name


ServiceName = Annotated[
    str, AfterValidator(known_service), WithJsonSchema({"type": "string", "enum": list(PRODUCTS)})
]
