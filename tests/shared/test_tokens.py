import asyncio
import json
import time
from datetime import timedelta

import jwt
import pytest
from cryptography.hazmat.primitives.asymmetric import ec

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
        sign(ACME, new, -MINUTE),
        jwt.encode(claims, old, "EdDSA", kid),
        jwt.encode(claims, None, "none", kid),
        jwt.encode(claims | {"flexdesk_participant": None}, new, "EdDSA", kid),
        "not a token",
    ):
        with pytest.raises(Unauthenticated):
            check(token, new_public)


def test_the_operators_identity_provider_is_trusted_by_its_published_keys(tmp_path, monkeypatch):
    key, issuer = ec.generate_private_key(ec.SECP256R1()), "https://id.example.com"
    published = json.loads(jwt.algorithms.ECAlgorithm.to_jwk(key.public_key())) | {"kid": "theirs"}
    monkeypatch.setattr(jwt.PyJWKClient, "fetch_data", lambda _: {"keys": [published]})
    provider = {"oidc_jwks_url": f"{issuer}/keys", "oidc_issuer": issuer}
    claims = {"sub": "desk", "iss": issuer, "aud": "flexdesk", "flexdesk_role": "control_room"}
    claims["exp"] = time.time() + 60
    public = pair(tmp_path)[1]

    def signed(**changes):
        return jwt.encode(claims | changes, key, "ES256", {"kid": "theirs"})

    assert check(signed(), public, **provider) == Caller("desk", "control_room")
    for token in (
        signed(aud="payroll"),
        signed(iss="https://example.org"),
        signed(flexdesk_role="root"),
    ):
        with pytest.raises(Unauthenticated):
            check(token, public, **provider)


def test_a_route_that_states_no_role_cannot_be_added():
    with pytest.raises(TypeError, match="must state its roles"):
        new_router("careless").get("/open")(lambda: None)
