"""The operator's own identity provider, as a JWKS server that the test starts."""

import asyncio
import json
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import jwt
import pytest
from cryptography.hazmat.primitives.asymmetric import ec, rsa
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from flexdesk_shared.auth import provider as fetching
from flexdesk_shared.auth.caller import Caller
from flexdesk_shared.auth.tokens import TokenChecker
from flexdesk_shared.errors import Refusal
from flexdesk_shared.settings import Settings

ISSUER = "https://id.example.com"
DESK = Caller("desk", "control_room")
ACME = Caller("desk", "participant", "acme")
KEYS = {name: ec.generate_private_key(ec.SECP256R1()) for name in ("old", "new")}


def jwk(name, key=None):
    return jwt.algorithms.ECAlgorithm.to_jwk(KEYS[key or name].public_key(), True) | {"kid": name}


def signed(kid="old", key=None, algorithm="ES256", **changes):
    claims = {"sub": "desk", "iss": ISSUER, "aud": "flexdesk", "exp": time.time() + 3600}
    payload = json.dumps(claims | {"flexdesk_role": "control_room"} | changes).encode()
    return jwt.PyJWS().encode(payload, key or KEYS.get(kid, KEYS["old"]), algorithm, {"kid": kid})


class Provider(ThreadingHTTPServer):
    def __init__(self, runner, key_files):
        super().__init__(("127.0.0.1", 0), Handler)
        self.document, self.status, self.fetches, self.now = {"keys": [jwk("old")]}, 200, 0, 0
        self.answering = threading.Event()
        self.answering.set()
        self._runner, self._key_files = runner, key_files
        self.trust()

    def trust(self, **more):
        more |= {"oidc_jwks_url": f"http://127.0.0.1:{self.server_port}", "oidc_issuer": ISSUER}
        chosen = Settings(database="unused", **self._key_files, **more)
        self._checker = TokenChecker(chosen, lambda: self.now)

    def check(self, *tokens):
        """The caller, or the status of the refusal, which must be the same for all."""

        async def one(token):
            try:
                return await self._checker.caller(token)
            except Refusal as refusal:
                return refusal.status

        async def together():
            return await asyncio.gather(*map(one, tokens))

        (outcome,) = set(self._runner.run(together()))
        return outcome


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.fetches += 1
        self.server.answering.wait()
        self.send_response(self.server.status)
        self.end_headers()
        self.wfile.write(json.dumps(self.server.document).encode())

    def log_message(self, *args):
        pass


@pytest.fixture
def provider(key_files, monkeypatch):
    monkeypatch.setattr(fetching, "REFRESH_WAIT_S", 30)  # A busy machine is no outage.
    monkeypatch.setattr(fetching, "FETCH_TIMEOUT_S", 60)
    with asyncio.Runner() as runner, Provider(runner, key_files) as server:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield server
        server.answering.set()
        server.shutdown()


@pytest.mark.parametrize("left", [[], [jwk("new")], [jwk("old", key="new")]])
def test_a_withdrawn_key_stops_even_a_token_that_was_checked_before(provider, left):
    token = signed()
    assert provider.check(token) == DESK
    provider.document, provider.now = {"keys": left}, 59
    assert (provider.check(token), provider.fetches) == (DESK, 1)
    provider.now = 60
    assert (provider.check(token, signed(jti="another")), provider.fetches) == (401, 2)


def test_a_new_key_is_fetched_but_unknown_keys_do_not_cause_a_fetch_each(provider):
    for _ in range(3):
        assert provider.check(*(signed(f"made-up-{n}") for n in range(20))) == 401
    assert provider.fetches == 1
    provider.document["keys"].append(jwk("new"))
    provider.now = 10
    assert (provider.check(signed("new"), signed()), provider.fetches) == (DESK, 2)


@pytest.mark.parametrize("fault", [{"status": 500}, {"document": "<html>"}, {"document": {}}])
def test_known_keys_outlast_an_outage_for_a_set_time(provider, fault):
    token, sound = signed(), {"status": 200, "document": provider.document}
    assert provider.check(token) == DESK
    vars(provider).update(fault, now=3600)
    assert [provider.check(token), provider.check(signed("new"))] == [DESK, 503]
    assert provider.fetches == 2
    provider.now = 3660
    assert provider.check(token) == 503
    vars(provider).update(sound, now=3670)
    assert provider.check(token) == DESK


def test_a_silent_provider_does_not_stop_requests_whose_key_is_known(provider, monkeypatch):
    assert provider.check(signed()) == DESK
    monkeypatch.setattr(fetching, "REFRESH_WAIT_S", 0.01)
    monkeypatch.setattr(fetching, "FETCH_TIMEOUT_S", None)
    provider.answering.clear()
    provider.now = 61
    assert provider.check(signed()) == DESK


def test_only_signing_keys_count_and_one_bad_key_spoils_no_other(provider):
    key = rsa.generate_private_key(65537, 2048)
    public = jwt.algorithms.RSAAlgorithm.to_jwk(key.public_key(), True)
    shared = {"kty": "oct", "kid": "shared", "k": "YWFh" * 11}
    provider.document["keys"] += [7, {"kty": "EC", "kid": "broken"}, shared, public | {"kid": "r"}]
    provider.document["keys"] += [jwk("new") | {"use": "enc"}]
    assert provider.check(signed(), signed("r", key, "RS256"), signed("r", key, "PS256")) == DESK
    assert provider.check(signed("new"), signed("r"), signed("shared", "a" * 33, "HS256")) == 401


def test_clocks_may_differ_by_a_minute(provider):
    now = time.time()
    assert provider.check(signed(iat=now + 50, nbf=now + 50), signed(exp=now - 2)) == DESK
    assert provider.check(signed(nbf=now + 600), signed(exp=now - 61)) == 401


@pytest.mark.parametrize(
    ("role", "participant", "expected"),
    [
        (["control_room"], None, DESK),
        (["offline_access", "control_room", "control_room"], [], DESK),
        (["participant"], ["acme"], ACME),
        ("participant", ["acme", "acme"], ACME),
        (["control_room", "admin"], None, 401),
        (["participant", "admin"], "acme", 401),
        ("participant", ["acme", "rival"], 401),
        ("participant", [], 401),
        ("participant", "", 401),
        ("participant", "ac\0me", 401),
        ("participant", 7, 401),
        ("admin", "acme", 401),
        ({"admin": True}, None, 401),
        ("root", None, 401),
        ([], None, 401),
    ],
)
def test_a_claim_may_be_an_array_but_must_leave_no_doubt(provider, role, participant, expected):
    assert provider.check(signed(flexdesk_role=role, flexdesk_participant=participant)) == expected


def test_the_role_may_be_read_from_the_providers_own_claim(provider):
    provider.trust(oidc_role_claim="resource_access.flexdesk.roles")
    access = {"flexdesk": {"roles": ["control_room"]}, "payroll": {"roles": ["admin"]}}
    assert provider.check(signed(resource_access=access, flexdesk_role="admin")) == DESK
    assert provider.check(signed(), signed(resource_access=["flexdesk"])) == 401


def test_a_token_for_something_else_or_with_an_unfit_name_is_refused(provider):
    others = [signed(aud="payroll"), signed(iss="https://example.org"), signed(exp=float("inf"))]
    names = [signed(sub=each) for each in ("", "a\0", "\ud800", "a" * 256, None)]
    assert provider.check(*others, *names, signed(exp=10**400)) == 401


SHAPES = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=3),
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(st.just("a"), inner),
    max_leaves=3,
)


@pytest.mark.parametrize(
    "claim", ["sub", "iss", "aud", "exp", "nbf", "iat", "flexdesk_role", "flexdesk_participant"]
)
@settings(suppress_health_check=list(HealthCheck))
@given(value=SHAPES)
def test_no_claim_of_any_shape_breaks_the_check(provider, claim, value):
    outcome = provider.check(signed(**{claim: value}))
    assert outcome == 401 or outcome in (DESK, Caller(value, "control_room"))
