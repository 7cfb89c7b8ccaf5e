from typing import TypeVar

from fastapi import Request

from flexdesk_declarations.identity import actions, store
from flexdesk_declarations.identity.models import (
    Credential,
    Identity,
    IssuedCredential,
    NewCredential,
    NewPerson,
    PasswordChange,
    Person,
    PersonWithPassword,
    Rights,
    Username,
)
from flexdesk_declarations.register import store as register
from flexdesk_shared.auth.caller import Caller
from flexdesk_shared.db.paging import Page
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.errors import BadInput, Forbidden, NotAllowed, Unauthenticated
from flexdesk_shared.fields import Id
from flexdesk_shared.web.access import Admin, Anyone, OwnerOrAdmin
from flexdesk_shared.web.params import HOLDS_A_SECRET, Paged
from flexdesk_shared.web.route import Transaction, begin, new_router, runtime_of

R = TypeVar("R", bound=Rights)

router = new_router("identity")


@router.get("/me")
async def read_identity(caller: Anyone) -> Identity:
    return Identity(name=caller.name, role=caller.role, participant=caller.scope)


@router.post("/me/password", status_code=204)
async def change_password(change: PasswordChange, caller: Anyone, request: Request) -> None:
    try:
        person = await actions.check_person(
            runtime_of(request).db, caller.name, change.current_password
        )
    except Unauthenticated as error:
        raise BadInput("that is not your password", where="current_password") from error
    new_hash = await actions.hashed(change.new_password)
    await store.set_password(await begin(request), person.name, new_hash)


@router.post("/credentials", status_code=201, dependencies=[HOLDS_A_SECRET])
async def add_credential(
    wanted: NewCredential, caller: OwnerOrAdmin, tx: Transaction
) -> IssuedCredential:
    """A client ID and secret for a system. A participant makes its own."""
    return await actions.issue_credential(tx, await _granted(tx, wanted, caller))


@router.get("/credentials")
async def list_credentials(
    caller: OwnerOrAdmin, tx: Transaction, paging: Paged, participant: Id | None = None
) -> Page[Credential]:
    return await store.credentials(tx, paging, caller.narrowed(participant))


@router.delete("/credentials/{client_id}", status_code=204)
async def revoke_credential(client_id: Id, caller: OwnerOrAdmin, tx: Transaction) -> None:
    """It gets no new token. Those that it holds run out by themselves."""
    caller.own(await store.credential(tx, client_id), "credential", client_id)
    await tx.lock("admins")
    await store.revoke(tx, client_id)
    await _keep_an_admin(tx)


@router.post("/people", status_code=201, dependencies=[HOLDS_A_SECRET])
async def add_person(wanted: NewPerson, caller: Admin, tx: Transaction) -> PersonWithPassword:
    """Someone who signs in with a password."""
    if wanted.role == "network_management":
        raise BadInput("the scheme is a program, so give it a credential instead", where="role")
    person = Person.model_validate(dict(await _granted(tx, wanted, caller)))
    password = wanted.password or actions.made_up_password()
    if not await store.add_person(tx, person, await actions.hashed(password)):
        raise NotAllowed(f'"{person.username}" is taken', where="username")
    return PersonWithPassword(**dict(person), password=None if wanted.password else password)


@router.get("/people")
async def list_people(
    caller: OwnerOrAdmin, tx: Transaction, paging: Paged, participant: Id | None = None
) -> Page[Person]:
    return await store.people(tx, paging, caller.narrowed(participant))


@router.post("/people/{username}/password-reset", dependencies=[HOLDS_A_SECRET])
async def reset_password(username: Username, caller: Admin, tx: Transaction) -> PersonWithPassword:
    """Makes up a new password, and lets the person in again if they were disabled."""
    person = caller.own(await store.person(tx, username), "person", username)
    password = actions.made_up_password()
    await store.set_password(tx, username, await actions.hashed(password))
    return PersonWithPassword(**dict(person.but(disabled=False)), password=password)


@router.delete("/people/{username}", status_code=204)
async def disable_person(username: Username, caller: OwnerOrAdmin, tx: Transaction) -> None:
    caller.own(await store.person(tx, username), "person", username)
    await tx.lock("admins")
    await store.disable(tx, username)
    await _keep_an_admin(tx)


async def _granted(tx: Tx, wanted: R, caller: Caller) -> R:
    if wanted.role != "participant":
        if caller.role != "admin":
            raise Forbidden(f"only an admin can grant the role {wanted.role}", where="role")
        return wanted
    participant = await register.participant(tx, caller.acting_for(wanted.participant))
    return wanted.but(participant=participant.id)


async def _keep_an_admin(tx: Tx) -> None:
    if not await store.has_an_admin(tx):
        raise NotAllowed("this is the last admin; add another first")
