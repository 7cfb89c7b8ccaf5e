import pytest
from authlib.integrations.httpx_client import OAuth2Client, OAuthError

from flexdesk import Client
from tests.world import refused

pytestmark = pytest.mark.services()
API = "/declarations/v1"


def signed_in(world, *credentials, **person):
    return Client(world.admin.url, *credentials, **person, http=world.admin.http)


def test_a_participant_makes_and_revokes_its_own_credentials_and_no_others(world):
    acme, rival = world.add_participant(), world.add_participant("rival")
    made = acme.post(f"{API}/credentials", {"name": "SCADA"})
    pair = made["client_id"], made["client_secret"]
    assert signed_in(world, *pair).get(f"{API}/me")["participant"] == "acme"
    basic = acme.send("POST", f"{API}/token", auth=pair, data={"grant_type": "client_credentials"})
    assert (basic.json()["expires_in"], basic.headers["cache-control"]) == (900, "no-store")
    assert made["client_secret"] not in str(list(acme.items(f"{API}/credentials")))
    with refused(403, "only an admin"):
        acme.post(f"{API}/credentials", {"name": "Mine", "role": "admin"})
    with refused(404):
        acme.post(f"{API}/credentials", {"name": "Theirs", "participant": "rival"})
    with refused(404):
        rival.delete(f"{API}/credentials/{pair[0]}")
    acme.delete(f"{API}/credentials/{pair[0]}")
    with refused(401, "revoked"):
        signed_in(world, *pair).token()


def test_the_control_rooms_token_outlasts_a_shift(world):
    made = world.admin.post(f"{API}/credentials", {"name": "Desk", "role": "control_room"})
    form = {"grant_type": "client_credentials", **made}
    assert world.admin.send("POST", f"{API}/token", data=form).json()["expires_in"] > 12 * 3600


@pytest.mark.slow
def test_a_password_is_changed_throttled_and_reset(world):
    person = {"username": "Desk@Example.com", "name": "Desk", "role": "control_room"}
    first = world.admin.post(f"{API}/people", person)["password"]
    desk = signed_in(world, username="desk@example.com", password=first)
    with refused(422, "current_password"):
        desk.post(f"{API}/me/password", {"current_password": "no", "new_password": "x" * 12})
    desk.post(f"{API}/me/password", {"current_password": first, "new_password": "x" * 12})
    for _ in range(5):
        with refused(401):
            signed_in(world, username="desk@example.com", password=first).token()
    with refused(429, "wait 5 minutes"):
        signed_in(world, username="desk@example.com", password="x" * 12).token()
    reset = world.admin.post(f"{API}/people/desk@example.com/password-reset")["password"]
    assert signed_in(world, username="DESK@example.com", password=reset).token()
    log = str(list(world.admin.items(f"{API}/audit-log")))
    assert not any(secret in log for secret in (first, reset, "x" * 12))
    world.admin.delete(f"{API}/people/desk@example.com")
    with refused(401):
        signed_in(world, username="desk@example.com", password=reset).token()


def test_the_last_admin_stays(world):
    with refused(409, "last admin"):
        world.admin.delete(f"{API}/credentials/{world.admin.get(f'{API}/me')['name']}")


def test_authlib_gets_a_token_or_the_right_oauth_error(world):
    url = world.admin.address_of(f"{API}/token")
    made = world.admin.post(f"{API}/credentials", {"name": "Desk", "role": "control_room"})

    def fetch(secret=made["client_secret"], method="client_secret_basic", **form):
        options = {"token_endpoint_auth_method": method, "trust_env": False}
        with OAuth2Client(made["client_id"], secret, **options) as oauth:
            oauth.fetch_token(url, **({"grant_type": "client_credentials"} | form))
            return oauth.get(world.admin.address_of(f"{API}/me")).json()["role"]

    assert fetch() == fetch(method="client_secret_post") == "control_room"
    person = {"grant_type": "password", "username": "nobody@example.com", "password": "wrong"}
    for code, asked in [
        ("invalid_client", {"secret": "wrong"}),
        ("invalid_client", {"secret": "wrong", "method": "client_secret_post"}),
        ("unsupported_grant_type", {"grant_type": "refresh_token"}),
        *[("invalid_grant", person)] * 5,
        ("temporarily_unavailable", person),
    ]:
        with pytest.raises(OAuthError) as raised:
            fetch(**asked)
        assert raised.value.error == code


def test_a_token_error_is_still_a_problem_document(world):
    url, http = world.admin.address_of(f"{API}/token"), world.admin.http
    wrong = http.post(url, auth=("a", "b"), data={"grant_type": "client_credentials"})
    assert wrong.headers["www-authenticate"].startswith("Basic")
    empty, large = http.post(url, data={"scope": "x"}), http.post(url, content=b"x" * 2**21)
    for answer, status, code in [
        (wrong, 401, "invalid_client"),
        (empty, 422, "invalid_request"),
        (large, 413, "invalid_request"),
    ]:
        body = answer.json()
        assert (answer.status_code, body["status"], body["error"]) == (status, status, code)
        assert answer.headers["content-type"] == "application/problem+json"
        assert body["correlation_id"] == answer.headers["x-correlation-id"]
        assert body["error_description"] == body["detail"]
    assert empty.json()["errors"][0]["where"] == "grant_type"
