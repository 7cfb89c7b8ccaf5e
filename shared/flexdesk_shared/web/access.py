"""A route states its roles by the type of its `caller` parameter. One that states none fails."""

from dataclasses import dataclass
from typing import Annotated

from fastapi import Depends, Request

from flexdesk_shared.auth.caller import ROLES, Caller, Role


@dataclass(frozen=True)
class Allow:
    roles: tuple[Role, ...]

    async def __call__(self, request: Request) -> Caller:
        caller: Caller = request.state.caller
        return caller


def allow(*roles: Role) -> object:
    return Depends(Allow(roles))


async def public() -> None:
    """Marks a route that needs no token."""


PUBLIC = Depends(public)

Admin = Annotated[Caller, allow("admin")]
ControlRoom = Annotated[Caller, allow("control_room")]
SettlementTeam = Annotated[Caller, allow("settlement")]
Operator = Annotated[Caller, allow("control_room", "admin")]
Owner = Annotated[Caller, allow("participant")]
OwnerOrAdmin = Annotated[Caller, allow("participant", "admin")]
OwnerOrControlRoom = Annotated[Caller, allow("participant", "control_room")]
OwnerOrSettlement = Annotated[Caller, allow("participant", "settlement")]
Staff = Annotated[Caller, allow("control_room", "settlement", "admin")]
OwnerOrStaff = Annotated[Caller, allow("participant", "control_room", "settlement", "admin")]
Anyone = Annotated[Caller, allow(*ROLES)]
SchemeOrControlRoom = Annotated[Caller, allow("network_management", "control_room")]
SchemeOrStaff = Annotated[
    Caller, allow("network_management", "control_room", "settlement", "admin")
]
