"""The way to the replicas, and a record of all that the platform has acknowledged."""

import json
import random
import re
import threading
from contextlib import contextmanager
from datetime import datetime

import httpx

from flexdesk.simulation.sandbox import Sandbox
from flexdesk_shared.gbtime import MINUTE, iso

CHATTY_UNIT = "chatty"


class Balancer(httpx.BaseTransport):
    """Sends each request to one of its service's replicas. The client tries again by itself."""

    def __init__(self, cluster):
        self._replicas, self._transport = cluster.replicas, httpx.HTTPTransport()
        self.readings, self.instructions = {}, {}

    def handle_request(self, request):
        path = request.url.path
        replica = random.choice(self._replicas[path.split("/")[1]])
        request.url = request.url.copy_with(port=replica.port)
        answer = self._transport.handle_request(request)
        answer.read()
        if request.method == "POST" and answer.is_success:
            self._note(path, request, answer)
        return answer

    def _note(self, path, request, answer):
        if path == "/dispatch/v1/events":
            self.instructions[answer.json()["id"]] = answer.json()
        elif path == "/metering/v1/readings":
            sent = json.loads(request.content)
            for unit, start, watts in zip(
                sent["unit"], sent["start"], sent["power_w"], strict=True
            ):
                self.readings[unit, datetime.fromisoformat(start)] = watts
        elif one := re.fullmatch(r"/metering/v1/units/(.+)/readings", path):
            sent = json.loads(request.content)
            self.readings[one[1], datetime.fromisoformat(sent["start"])] = sent["power_w"]

    def close(self):
        self._transport.close()


class PatientSandbox(Sandbox):
    """An empty broker looks like one with nothing waiting, so time stands until it is refilled."""

    def __init__(self, admin, cluster):
        super().__init__(admin)
        self._cluster = cluster

    def rest(self):
        losses = None
        while losses != self._cluster.broker_losses:
            losses = self._cluster.broker_losses
            assert self._cluster.broker_is_full.wait(300)
            super().rest()


@contextmanager
def chatter(client, until):
    """A meter that sends single readings all the while, working back from a time."""
    stop, faults = threading.Event(), []

    def send():
        minute = until
        try:
            while not stop.wait(0.1):
                minute -= MINUTE
                client.send(
                    "POST",
                    f"/metering/v1/units/{CHATTY_UNIT}/readings",
                    json={"start": iso(minute), "power_w": int(minute.timestamp())},
                    headers={"Authorization": f"Bearer {client.token()}"},
                )
        except Exception as fault:
            faults.append(fault)

    thread = threading.Thread(target=send, daemon=True)
    thread.start()
    try:
        yield
    finally:
        stop.set()
        thread.join()
    if faults:
        raise faults[0]
