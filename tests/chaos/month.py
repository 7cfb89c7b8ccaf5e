"""A busy month, with every scheme in it and a cause for every kind of notification."""

from functools import partial

from flexdesk.calculators.folder.reading import FolderOptions, read_folder
from flexdesk.demo import homes
from flexdesk.demo.calendar import MONTH, on
from flexdesk.demo.weekly import Call, Plant, write_folder
from flexdesk.simulation.replaying import Replay
from flexdesk_shared.gbtime import DAY, HOUR, MINUTE, WEEK, week_of, week_span
from flexdesk_shared.tariff import first_issue_at
from tests.chaos import stories
from tests.chaos.stories import REGISTER

KINDS = (("demand", 2000), ("generator", 600), ("standby", 0))
WEEKDAYS = [day for day in range(5, 31) if (day - 5) % 7 < 5]
BANK = {"name": "An account", "sort_code": "00-00-00", "number": "00000000"}
DETAILS = {"address": "A lane", "vat_number": "GB999999973", "bank_account": BANK}


class Month:
    """The more faults there are to be, the more units and days it has."""

    def __init__(self, scratch, chance, *, faults, live_periods):
        units, days = min(12, 2 + faults // 10), min(12, 1 + faults // 9)
        chosen = tuple(sorted(chance.sample(WEEKDAYS, days)))
        write_folder(scratch, [_plant(number, chosen, chance) for number in range(units)])
        self.scratch, self.folder = scratch, read_folder(scratch, MONTH, FolderOptions())
        self.events = [event for site in self.folder.sites for event in site.events]
        self.live_moments = stories.live_moments(live_periods)
        self.issued_at = first_issue_at(MONTH, self.folder.tariff) + HOUR
        self.corrected_at = self.issued_at + 12 * HOUR
        self.approved_at = self.issued_at + 16 * DAY
        self.end = self.approved_at + HOUR

    def busy_moments(self):
        """The moments at which the platform has work to do, in groups of a kind."""
        locks = [week_span(week_of(each.start)).start - 4 * DAY - 5 * HOUR for each in self.events]
        shifts = (-WEEK + 12 * HOUR, 0 * HOUR, 12 * HOUR)
        return [
            [each.start - ahead * MINUTE for each in self.events for ahead in (15, 0)],
            [each.end - ahead * MINUTE for each in self.events for ahead in (1, 0)],
            [lock + shift for lock in locks for shift in shifts],
            [MONTH.span.end, self.issued_at, self.corrected_at, self.approved_at],
            stories.BUSY_MOMENTS,
        ]

    def plan(self, timeline, *, endpoints_url=None):
        """Secrets are shown once, so all are made before a fault can lose an answer."""
        at, replay = timeline.at, Replay(timeline, self.folder)
        equip = partial(_equip, timeline.sandbox, endpoints_url, set())
        at(replay.start - HOUR, "setting up", partial(_set_up, timeline.sandbox))
        replay.plan()
        homes.story(timeline, self.scratch)
        stories.plan(timeline, replay.start, self.live_moments, self.corrected_at)
        for moment in (replay.start, on(-20)):
            at(moment, "adding webhooks", equip)
        # Faults change nothing in where the clock stops, so a run without them is comparable.
        for moment in sorted({each for group in self.busy_moments() for each in group}):
            at(moment, "working")
        at(self.end, "ending")


def _plant(number, days, chance):
    """It has a window on each of the days, and is called on the first and on most others."""
    service, (kind, usual_kw) = ("secure", "dynamic")[number % 2], KINDS[number % len(KINDS)]
    calls = []
    for day in days:
        start = "16:00" if service == "secure" else f"16:{chance.choice([15, 30])}"
        end, delivery = f"18:{chance.choice([10, 30])}", chance.choice([1.03, 1, 0.9, 0.7, -0.1])
        if day == days[0] or chance.random() < 0.85:
            calls.append(Call(service, day, start, end, delivery))
        if chance.random() < 0.1:
            calls.append(Call("restore", day, "09:10", "09:55", 1.05))
    names = f"unit-{number}", f"company-{number // 2}", f"zone-{number % 2}"
    capacity_mw = chance.randint(2, 15) / 10
    return Plant(*names, kind, capacity_mw, usual_kw, service, days, tuple(calls))


def _set_up(sandbox):
    operator = {"name": "Network", "address": "A street", "bank_account": BANK}
    operator["vat_number"] = "GB123456782"
    sandbox.admin.put("/settlement/v1/operator", operator)
    for role in ("control_room", "settlement", "eso"):
        sandbox.client(role).token()


def _equip(sandbox, endpoints_url, equipped):
    """Gives each new participant its billing details, credentials and a webhook."""
    for each in list(sandbox.admin.items(f"{REGISTER}/participants")):
        if (name := each["id"]) not in equipped:
            equipped.add(name)
            details = {"name": each["name"], **DETAILS}
            sandbox.admin.put(f"{REGISTER}/participants/{name}", details)
            sandbox.rest()
            client = sandbox.participant(name)
            if endpoints_url:
                client.add_webhook(f"{endpoints_url}/{name}")
