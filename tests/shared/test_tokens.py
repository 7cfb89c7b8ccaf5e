import asyncio
from datetime import timedelta

import jwt
import pytest

from flexdesk_shared.auth import keys
from flexdesk_shared.auth.caller import Caller
from flexdesk_shared.auth.tokens import TokenChecker, sign
from flexdesk_shared.errors import Unauthenticated
from flexdesk_shared.settings import Settings
from flexdesk_shared.web.route import new_router

ACME = Caller("client", "participant", "acme")
MINUTE = timedelta(minutes=1)


def pair(folder):
    keys.write_new_pair(folder)
    return keys.read_private(folder / keys.PRIVATE_FILE), folder / keys.PUBLIC_FILE


def check(token, public, **more):
    checker = TokenChecker(Settings(database="unused", public_keys_file=public, **more))
    return asyncio.run(checker.caller(token))


def test_a_token_is_trusted_only_while_it_lasts_and_its_key_is_listed(tmp_path):
    (old, old_public), (new, new_public) = pair(tmp_path / "old"), pair(tmp_path / "new")
    both = tmp_path / "both.pem"
    both.write_bytes(old_public.read_bytes() + new_public.read_bytes())
    assert [check(sign(ACME, key, MINUTE), both) for key in (old, new)] == [ACME, ACME]
    kid = {"kid": keys.key_id(new.public_key())}
    claims = jwt.decode(sign(ACME, new, MINUTE), options={"verify_signature": False})
    for token in (
        sign(ACME, old, MINUTE),
        sign(ACME, new, -2 * MINUTE),
        jwt.encode(claims, old, "EdDSA", kid),
        jwt.encode(claims, None, "none", kid),
        jwt.encode(claims | {"flexdesk_participant": None}, new, "EdDSA", kid),
        "not a token",
    ):
        with pytest.raises(Unauthenticated):
            check(token, new_public)


def test_a_route_that_states_no_role_cannot_be_added():
    with pytest.raises(TypeError, match="must state its roles"):
        new_router("careless").get("/open")(lambda: None)
