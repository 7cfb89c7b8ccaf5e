from datetime import datetime
from typing import Annotated, Literal, Self

from pydantic import Field, StringConstraints, model_validator

from flexdesk_shared.auth.caller import Role
from flexdesk_shared.fields import Id, Model, Name

Username = Annotated[
    str, StringConstraints(pattern=r"^[A-Za-z0-9][A-Za-z0-9._@+-]{0,127}$", to_lower=True)
]
Password = Annotated[str, Field(min_length=12, max_length=256)]


class Rights(Model):
    role: Role = "participant"
    participant: Id | None = None
    """Only for the role `participant`. A participant may leave out its own."""

    @model_validator(mode="after")
    def _staff_have_no_participant(self) -> Self:
        if self.participant and self.role != "participant":
            raise ValueError(f"the role {self.role} belongs to no participant")
        return self


class NewCredential(Rights):
    name: Name
    """What it is for."""


class Credential(NewCredential):
    client_id: str
    created_at: datetime
    revoked_at: datetime | None = None


class IssuedCredential(Credential):
    client_secret: str
    """Shown only this once."""


class PersonDetails(Rights):
    username: Username
    name: Name


class NewPerson(PersonDetails):
    password: Password | None = None
    """Left out, one is made up."""


class Person(PersonDetails):
    disabled: bool = False


class PersonWithPassword(Person):
    password: str | None
    """The one that was made up, shown only this once."""


class PasswordChange(Model):
    current_password: Annotated[str, Field(max_length=256)]
    new_password: Password


class TokenRequest(Model):
    grant_type: Literal["client_credentials", "password"]
    client_id: str = ""
    client_secret: str = ""
    username: str = ""
    password: str = ""


class Token(Model):
    access_token: str
    token_type: Literal["Bearer"] = "Bearer"
    expires_in: int
    """Seconds."""


class Identity(Model):
    name: str
    role: Role
    participant: str | None
