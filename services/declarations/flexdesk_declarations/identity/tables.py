from datetime import datetime

from sqlalchemy import CheckConstraint, ForeignKey, Index, Named, TypedColumns

from flexdesk_declarations.schema import schema
from flexdesk_shared.auth.caller import Role
from flexdesk_shared.db.schema import FOR_GOOD, column

ONLY_PARTICIPANTS_HAVE_ONE = "(role = 'participant') = (participant is not null)"


class Credentials(TypedColumns):
    """A program's client ID, and the digest of its secret."""

    client_id: Named[str] = column(primary_key=True)
    secret_digest: Named[bytes]
    name: Named[str]
    role: Named[Role]
    participant: Named[str | None] = column(ForeignKey("participants.id"))
    created_at: Named[datetime]
    revoked_at: Named[datetime | None]


credentials = schema.table(
    "credentials", Credentials, CheckConstraint(ONLY_PARTICIPANTS_HAVE_ONE), kept=FOR_GOOD
)


class People(TypedColumns):
    """Someone who signs in with a password."""

    username: Named[str] = column(primary_key=True)
    password_hash: Named[str]
    name: Named[str]
    role: Named[Role]
    participant: Named[str | None] = column(ForeignKey("participants.id"))
    disabled: Named[bool]


people = schema.table("people", People, CheckConstraint(ONLY_PARTICIPANTS_HAVE_ONE), kept=FOR_GOOD)


class SignInAttempts(TypedColumns):
    """Recent tries at each username, known or not."""

    username_digest: Named[bytes] = column(primary_key=True)
    attempts: Named[int]
    last_at: Named[datetime]


sign_in_attempts = schema.table(
    "sign_in_attempts",
    SignInAttempts,
    Index("sign_in_attempts_age", "last_at"),
    kept="Until a sign-in succeeds, or the pause after too many tries is over.",
)
