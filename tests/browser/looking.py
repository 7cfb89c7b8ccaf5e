from axe_playwright_python.sync_playwright import Axe

DESK, PHONE = {"width": 1360, "height": 900}, {"width": 360, "height": 740}
AXE = Axe()


def serious_findings(page):
    violations = AXE.run(page).response["violations"]
    return [
        (page.url, each["id"], each["nodes"][0]["html"][:200])
        for each in violations
        if each["impact"] in ("serious", "critical")
    ]


def spills_sideways(page):
    return page.evaluate("document.documentElement.scrollWidth > innerWidth")
