"""Reads the caller from a token's claims, which an identity provider may send in any shape."""

import re
from collections.abc import Mapping

from flexdesk_shared.auth.caller import ROLES, Caller
from flexdesk_shared.fields import ID_PATTERN

ROLE = "flexdesk_role"
PARTICIPANT = "flexdesk_participant"
LONGEST_SUBJECT = 255
"""OpenID Connect's limit."""


def caller_from(
    claims: Mapping[str, object], role_claim: str = ROLE, participant_claim: str = PARTICIPANT
) -> Caller:
    """Raises `ValueError` unless they name one of our roles, and at most one participant."""
    name = claims.get("sub")
    if not (isinstance(name, str) and 0 < len(name) <= LONGEST_SUBJECT and name.isprintable()):
        raise ValueError(f"`sub` must be printable text of 1 to {LONGEST_SUBJECT} characters")
    given = _values(claims, role_claim)
    roles = [role for role in ROLES if role in given]
    if len(roles) != 1:
        raise ValueError(
            f"`{role_claim}` must hold exactly one of {', '.join(ROLES)};"
            f" it holds {' and '.join(roles) or 'none'}"
        )
    participants = _values(claims, participant_claim)
    if roles != ["participant"]:
        if participants:
            raise ValueError(f"`{participant_claim}` is only for the role participant")
        return Caller(name, roles[0])
    if len(participants) != 1 or not re.fullmatch(ID_PATTERN, scope := participants.pop()):
        raise ValueError(f"`{participant_claim}` must hold exactly one participant's ID")
    return Caller(name, "participant", scope)


def _values(claims: Mapping[str, object], name: str) -> set[str]:
    """A claim's text or texts. A name with dots may be a path, as in `realm_access.roles`."""
    value: object = claims
    for step in [name] if name in claims else name.split("."):
        value = value.get(step) if isinstance(value, Mapping) else None
    values = [] if value is None else value if isinstance(value, list) else [value]
    if not all(isinstance(each, str) for each in values):
        raise ValueError(f"`{name}` must be text, or an array of texts")
    return set(values) - {""}
