"""Lives the month in one thread, while the main thread inflicts the faults."""

import random
import threading
import time
from concurrent.futures import Future
from contextlib import ExitStack
from datetime import timedelta
from functools import partial
from queue import Queue

import httpx

from flexdesk.calculators.folder.reading import FolderOptions, read_folder
from flexdesk.client import Client
from flexdesk.connection import TIMEOUT_S
from flexdesk.demo.calendar import MONTH
from flexdesk.simulation.replaying import REGISTER, Replay
from flexdesk.simulation.timeline import Timeline
from flexdesk_settlement.statements.rules import first_issue_at
from flexdesk_shared.errors import Refusal
from flexdesk_shared.gbtime import DAY, HOUR, MINUTE, WEEK, week_of, week_span
from tests.chaos import audit
from tests.chaos.cluster import FAULTS, cluster_in
from tests.chaos.month import write_month
from tests.chaos.traffic import CHATTY_UNIT, Balancer, PatientSandbox, chatter

BANK = {"name": "An account", "sort_code": "00-00-00", "number": "00000000"}


def run(folder, *, faults, seed, kinds=FAULTS, durable_commits=True, say=print):
    """Returns the faults that were inflicted, and the findings."""
    chance = random.Random(seed)
    write_month(
        folder / "month", chance, units=min(12, 2 + faults // 5), days=min(15, 2 + faults // 8)
    )
    month = read_folder(folder / "month", MONTH, FolderOptions())
    planned = [kinds[number % len(kinds)] for number in range(faults)]
    chance.shuffle(planned)
    due, inflicted, findings = Queue(), [], audit.Findings()
    with cluster_in(folder, durable_commits=durable_commits) as cluster:
        life = _Life(cluster, month, findings, due)
        life.plan(planned, chance)
        threading.Thread(target=life.live, daemon=True).start()
        # PostgreSQL must be started from the main thread.
        while step := due.get():
            time.sleep(chance.uniform(0, 0.15))
            say(f"{len(inflicted) + 1}/{faults}: {step[0]}, at {step[1]:%d %b %H:%M}")
            cluster.inflict(step[0], chance)
            inflicted.append(step[0])
            due.task_done()
        life.ended.result()
    return inflicted, findings


class _Life:
    def __init__(self, cluster, month, findings, due):
        self.cluster, self.month, self.findings, self.due = cluster, month, findings, due
        self.balancer, self.ended = Balancer(cluster), Future()
        http = httpx.Client(transport=self.balancer, timeout=TIMEOUT_S, trust_env=False)
        credentials = cluster.admin.client_id, cluster.admin.client_secret
        admin = Client("http://127.0.0.1", *credentials, retry_for_s=300, http=http)
        self.sandbox = PatientSandbox(admin, cluster)
        self.timeline, self.chattering = Timeline(self.sandbox), ExitStack()

    def plan(self, faults, chance):
        replay, at = Replay(self.timeline, self.month), self.timeline.at
        issued_at = first_issue_at(MONTH, self.month.tariff) + HOUR
        approved_at = issued_at + 15 * DAY
        events = [event for site in self.month.sites for event in site.events]
        locks = [week_span(week_of(each.start)).start - 4 * DAY - 5 * HOUR for each in events]
        # Each comes just ahead of a step that has work to do, and strikes while that is under way.
        busy = [
            [each.start - 15 * MINUTE for each in events],
            [each.end - chance.choice([0, 1]) * MINUTE for each in events],
            [lock + chance.choice([-WEEK + 12 * HOUR, 0 * HOUR, 12 * HOUR]) for lock in locks],
            [MONTH.span.end, issued_at, approved_at],
        ]
        for fault in faults:
            moment = chance.choice(chance.choices(busy, weights=[3, 3, 2, 2])[0])
            at(
                moment - timedelta(seconds=1),
                fault,
                partial(self._ask_for, fault, moment),
                needs=[],
            )
        at(MONTH.span.end - HOUR, "checking readings", self._check_readings)
        replay.plan()
        at(replay.start, "setting up", self._set_up)
        at(approved_at, "invoicing")
        at(approved_at + HOUR, "recovering", self.due.join)
        at(approved_at + 2 * HOUR, "checking", self._check_the_rest)

    def live(self):
        try:
            with self.sandbox.admin, self.chattering:
                self.timeline.run()
        except Refusal as refusal:
            self.findings.lost.append(f"the month could not go on: {refusal}")
        except Exception as fault:
            self.ended.set_exception(fault)
        if not self.ended.done():
            self.ended.set_result(None)
        self.due.put(None)

    def _ask_for(self, fault, moment):
        self.due.join()
        self.due.put((fault, moment))

    def _set_up(self):
        """Secrets are shown once, so all are made before any answer can be lost."""
        sandbox, admin = self.sandbox, self.sandbox.admin
        admin.put("/settlement/v1/operator", {"name": "Network", "address": "A street"})
        sites = self.month.sites
        for each in sorted({site.ids["participant"] for site in sites}):
            admin.put(f"{REGISTER}/participants/{each}", {"name": each, "bank_account": BANK})
            sandbox.participant(each).add_webhook(f"{self.cluster.endpoints.url}/{each}")
        chatty = {"id": CHATTY_UNIT, "name": CHATTY_UNIT, "kind": "standby", "capacity_w": 1}
        chatty |= {"participant": sites[0].ids["participant"], "zone": sites[0].ids["zone"]}
        admin.post(f"{REGISTER}/units", chatty | {"contract": {"start": "2030-01-01"}})
        for client in (sandbox.control_room, sandbox.settlement):
            client.token()
        sandbox.rest()
        owner = sandbox.participant(chatty["participant"])
        self.chattering.enter_context(chatter(owner, until=sandbox.now))

    def _check_readings(self):
        self.due.join()
        self.chattering.close()
        audit.readings(self.findings, self.sandbox, self.balancer.readings)

    def _check_the_rest(self):
        findings, sandbox, endpoints = self.findings, self.sandbox, self.cluster.endpoints
        audit.instructions(findings, sandbox, self.month, self.balancer.instructions, endpoints)
        audit.money(findings, sandbox, self.month)
        audit.dead_letters(findings, sandbox)
