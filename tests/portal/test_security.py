import asyncio
import re
import socket
import time

import jwt
import pytest

from flexdesk.hosting import upkeep
from flexdesk.hosting.server import LOOPBACK
from flexdesk_shared.errors import NotAllowed
from tests.portal.site import PASSWORD, Visitor, site_of, words_of

pytestmark = pytest.mark.services("dispatch")


def test_a_page_needs_a_sign_in_and_then_leads_back_but_only_to_our_own_pages(site):
    site.add_person("room", "control_room")
    visitor = site.visitor()
    asked = visitor.open("events?state=ended").url
    assert asked.path == "/portal/sign-in"
    signing_in = {"username": "Room", "password": PASSWORD}
    back = visitor.send(f"sign-in?{asked.query.decode()}", signing_in).url
    assert str(back) == f"{site.url}/portal/events?state=ended"
    visitor.http.follow_redirects = False
    for elsewhere in ("//elsewhere.invalid", "https://elsewhere.invalid/portal/x", "/portal/../x"):
        answer = visitor.send(f"sign-in?next={elsewhere}", signing_in, status=303)
        assert answer.headers["location"] == "/portal/"
    visitor.send("sign-out", status=303)
    visitor.open("dispatch", 303)


def test_cookies_are_secure_anywhere_but_on_plain_loopback_and_the_policy_is_strict(site):
    for headers, secure in (
        ({}, False),
        ({"Host": "flex.example"}, True),
        ({"X-Forwarded-Proto": "https"}, True),
    ):
        answer = site.visitor().http.get("sign-in", headers=headers)
        cookie = answer.headers["set-cookie"]
        assert ("Secure" in cookie, cookie.startswith("__Host-")) == (secure, secure)
        assert "HttpOnly" in cookie
        assert "SameSite=lax" in cookie
    for answer in (site.visitor().open("sign-in"), site.visitor().open("nowhere", 404)):
        policy = answer.headers["content-security-policy"]
        assert policy.startswith("default-src 'none'")
        assert "unsafe" not in policy
        assert answer.headers["cache-control"] == "no-store"


def test_a_form_needs_its_own_sessions_token_and_our_own_origin(site, world):
    admin, other = site.visitor("boss", "admin"), site.visitor("other", "admin")
    zone = {"id": "z", "name": "Z", "services": "dynamic"}
    for token in ("", "é", other.tokens()["csrf_token"]):
        admin.send("register/zones/new", zone, csrf_token=token, status=403)
    admin.http.headers["Sec-Fetch-Site"] = "same-site"
    admin.send("register/zones/new", zone, status=403)
    assert list(world.admin.items("/declarations/v1/zones")) == []
    admin.http.headers["Sec-Fetch-Site"] = "same-origin"
    assert "Added Z" in admin.says("register/zones/new", zone)
    assert admin.http.post("register/zones/new", data={"name": "x" * 2**21}).status_code == 413


@pytest.mark.slow
def test_sign_in_is_throttled_and_a_password_can_be_reset_and_changed(site, database):
    site.add_person("room", "control_room")
    visitor = site.visitor()
    for _ in range(5):
        page = visitor.send("sign-in", username="room", password="not this one", status=422)
    assert 'value="room"' in page.text
    assert "not this one" not in page.text
    assert "Too many" in visitor.says("sign-in", username="room", password=PASSWORD, status=429)

    admin = site.visitor()
    admin.send(
        "sign-in", username="a@b", password=asyncio.run(upkeep.admin_password(database, "a@b"))
    )
    with pytest.raises(NotAllowed, match="has the role control_room"):
        asyncio.run(upkeep.admin_password(database, "room"))
    assert "Nothing has been done yet" in admin.says("people/room/reset")
    given = re.search(r"Password (\S+)", admin.says("people/room/reset", confirmed="yes"))[1]
    visitor.send("sign-in", username="room", password=given)
    change = {"current_password": given, "new_password": " twelve or more "}
    assert "differ" in visitor.says("account", change, new_again="another", status=422)
    assert "been changed" in visitor.says("account", change, new_again=" twelve or more ")
    site.visitor().send("sign-in", username="room", password=" twelve or more ")
    admin.send("people/room/disable", confirmed="yes")
    site.visitor().send("sign-in", username="room", password=" twelve or more ", status=422)


def test_the_services_decide_what_a_person_may_see_whatever_the_cookie_claims(site, world):
    world.add_unit("gen", "acme")
    world.add_unit("theirs", "rival")
    acme = site.visitor("acme")
    assert "needs the role" in acme.reads("dispatch", 403)
    assert "theirs" not in acme.reads("register/units")
    acme.open("register/units/theirs/amend", 404)
    acme.send("availability", unit="theirs", reason="x", status=404)
    acme.send("availability", unit="../units/gen", reason="x", status=404)
    claims = {"sub": "x", "flexdesk_role": "admin", "flexdesk_participant": None}
    forged = jwt.encode(claims | {"exp": time.time() + 60}, "k" * 32)
    stranger = Visitor(site.url)
    stranger.http.cookies.set("flexdesk-session", forged, LOOPBACK)
    assert "session has ended" in stranger.reads("people")


@pytest.mark.slow
def test_a_service_that_hangs_or_is_absent_costs_only_its_own_panels(world):
    world.add_unit()
    with socket.create_server((LOOPBACK, 0)) as deaf:
        hung = {"dispatch": f"http://{LOOPBACK}:{deaf.getsockname()[1]}"}
        with site_of(world, service_urls=hung, portal_wait_s=1.5) as site:
            home = site.visitor("acme").reads("home")
    assert "Running events The dispatch service is not answering" in home
    assert "The settlement service is not answering" in home
    assert "Check the diary for the week of 12 Jan 2026" in home


def test_the_control_room_dispatches_while_declarations_is_down(site, world):
    world.add_unit()
    world.accept("gen", "dynamic", "13 16:00", "13 19:00")
    world.advance("13 16:00")
    cookies = site.visitor("room", "control_room").http.cookies
    # Another replica, which has never seen this person, and finds nothing at that address.
    with site_of(world, service_urls={"declarations": f"{world.platform.url}/gone"}) as replica:
        room = replica.visitor()
        room.http.cookies = cookies
        assert "Warwick 1.00 MW Dynamic" in room.reads("dispatch")
        path = "dispatch/zones/warwick/instruct?service=dynamic&direction=demand_down"
        assert "Instructed 1.00 MW" in room.says(path, power_w="1", confirmed="yes")
        assert "declarations service is not answering" in words_of(room.open("acceptance", 503))
        assert room.open("readyz").json() == {"status": "ok"}
        assert 'service="portal"' in room.open("metrics").text
