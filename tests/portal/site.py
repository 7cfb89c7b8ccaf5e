"""The portal in front of a test's sandbox, and a plain HTTP visitor that fills in its forms."""

import html
import re
from contextlib import contextmanager

import httpx

from flexdesk.hosting.catalogue import PORTAL
from flexdesk.hosting.server import serving_in_a_thread
from flexdesk_portal.settings import PortalSettings

PASSWORD = "a long enough password"


class Site:
    def __init__(self, world, url):
        self.world, self.url = world, url

    def add_person(self, username, role=None):
        """With no role, of the participant that has the same name."""
        rights = {"role": role} if role else {"participant": username}
        person = {"username": username, "name": username.title(), "password": PASSWORD}
        self.world.admin.post("/declarations/v1/people", person | rights)

    def visitor(self, username=None, role=None):
        visitor = Visitor(self.url)
        if username:
            self.add_person(username, role)
            visitor.send("sign-in", username=username, password=PASSWORD)
        return visitor


@contextmanager
def site_of(world, **settings):
    settings = PortalSettings(services_url=world.platform.url, **settings)
    with serving_in_a_thread([PORTAL], settings) as portal:
        yield Site(world, portal.url)


class Visitor:
    def __init__(self, url):
        self.http = httpx.Client(
            base_url=f"{url}/portal/", follow_redirects=True, trust_env=False, timeout=60
        )

    def open(self, path, status=200):
        answer = self.http.get(path.removeprefix("/portal/"))
        assert answer.status_code == status, (path, words_of(answer))
        return answer

    def tokens(self):
        page = self.open("sign-in").text
        return dict(re.findall(r'name="(csrf_token|once)" value="([^"]+)"', page))

    def send(self, path, typed=None, /, *, status=200, file=None, **more):
        data = self.tokens() | (typed or {}) | more
        files = {"file": ("upload.csv", file.encode())} if file else None
        answer = self.http.post(path.removeprefix("/portal/"), data=data, files=files)
        assert answer.status_code == status, (path, words_of(answer))
        return answer

    def says(self, path, typed=None, /, **more):
        return words_of(self.send(path, typed, **more))

    def reads(self, path, status=200):
        return words_of(self.open(path, status))


def words_of(answer):
    main = answer.text.rpartition("</header>\n<main")[2]
    return html.unescape(" ".join(re.sub(r"<[^>]*>", " ", main).split()))


def links_in(answer):
    return [
        html.unescape(each) for each in re.findall(r'<a [^>]*href="(/portal[^"]*)"', answer.text)
    ]


def shape_of(link):
    """Links of one shape lead to one kind of page."""
    path, _, query = link.partition("?")
    path = re.sub(r"[0-9a-f-]{36}|(?<=/)\d+(?=/|$)|(?<=/)[^/]+(?=/(amend|\d{4}-\d\d))", "*", path)
    return re.sub(r"(zones|contracts)/[^/]+", r"\1/*", path), "cursor" in query
