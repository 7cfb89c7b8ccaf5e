"""Roles, and the one place where a participant is kept to its own data."""

from dataclasses import dataclass
from typing import Literal, Protocol, TypeVar, get_args

from flexdesk_shared.errors import BadInput, NotFound

Role = Literal["participant", "control_room", "settlement", "eso", "admin", "network_management"]
ROLES: tuple[Role, ...] = get_args(Role)
SCHEME_FEED = "flexdesk.network-management"
"""The network management scheme's webhooks stand under this name, which no participant may have."""


class Owned(Protocol):
    @property
    def participant(self) -> str | None: ...


T = TypeVar("T", bound=Owned)


@dataclass(frozen=True)
class Caller:
    name: str
    role: Role
    scope: str | None = None
    """The participant whose data alone it may see. None for every other role."""

    def __post_init__(self) -> None:
        if self.role not in ROLES or (self.role == "participant") != bool(self.scope):
            raise ValueError("it needs a known role, and a participant only for that role")

    def sees(self, participant: str | None) -> bool:
        return self.scope is None or self.scope == participant

    def own(self, thing: T | None, kind: str, name: object, *, where: str | None = None) -> T:
        """The thing, if it exists and the caller may see it. The two refusals are the same."""
        if thing is None or not self.sees(thing.participant):
            raise NotFound(kind, name, where=where)
        return thing

    def narrowed(self, participant: str | None) -> str | None:
        """The participant to filter by: the one asked for, but never beyond the caller's scope."""
        if participant is not None and not self.sees(participant):
            raise NotFound("participant", participant)
        return participant or self.scope

    def acting_for(self, participant: str | None) -> str:
        """As `narrowed`, where there must be one."""
        if chosen := self.narrowed(participant):
            return chosen
        raise BadInput("say which participant this is for", where="participant")
