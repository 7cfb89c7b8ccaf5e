"""Every kind of page that the demo's people can reach, as `make up` serves it."""

import re
import subprocess

from tests.browser.looking import DESK, PHONE, serious_findings, spills_sideways
from tests.portal.site import shape_of
from tests.servers import FLEXDESK, process

LINKS = "links => links.map(link => link.getAttribute('href'))"


def test_no_page_of_the_demo_has_a_serious_finding_or_spills_off_a_phone(sign_in):
    command = [*FLEXDESK, "demo", "--serve", "--port", "0"]
    with process(command, stdout=subprocess.PIPE, text=True) as demo:
        printed = ""
        for line in demo.stdout:
            printed += line
            if "Ctrl-C" in line:
                break
        url = re.search(r"http://[0-9.:]+", printed)[0]
        people = dict(re.findall(r"(\w+) +(\w{6}(?:-\w{6}){3})", printed))
        assert {"acme", "control", "settlement", "eso", "admin"} <= set(people)
        seen, faults = {shape_of("/portal/")}, []
        for username, password in people.items():
            page = sign_in(url, username, password)
            own = ["/portal/market", "/portal/homes"] if username in ("fen", "dale") else []
            todo = [*own, page.url.removeprefix(url)]
            seen -= {shape_of("/portal/market")} if username == "control" else set()
            for link in todo:
                faults += look_at(page, link)
                for found in page.eval_on_selector_all("a[href^='/']:not([download])", LINKS):
                    if shape_of(found) not in seen:
                        seen.add(shape_of(found))
                        todo.append(found)
            page.close()
        assert faults == []
        assert len(seen) > 45
        demo.terminate()
        assert demo.wait() == 0


def look_at(page, link):
    page.set_viewport_size(DESK)
    status = page.goto(link).status
    faults = serious_findings(page) + ([(link, status)] if status != 200 else [])
    page.set_viewport_size(PHONE)
    return faults + ([(link, "spills sideways")] if spills_sideways(page) else [])
