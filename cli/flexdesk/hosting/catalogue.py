"""The services, in the order in which data runs between them."""

from importlib import import_module
from typing import TYPE_CHECKING

from flexdesk_shared.errors import BadInput

if TYPE_CHECKING:
    from flexdesk_shared.service import Service

NAMES = (
    "declarations",
    "dispatch",
    "metering",
    "lfm",
    "settlement",
    "conflicts",
)
PORTAL = "portal"
"""Served like a service, though it has no database and no topics."""


def service_called(name: str) -> "Service":
    if name not in NAMES:
        raise BadInput(f'there is no service "{name}"; choose from {", ".join(NAMES)}')
    service: Service = import_module(f"flexdesk_{name}.app").service
    return service
