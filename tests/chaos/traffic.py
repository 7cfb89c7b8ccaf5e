"""The way to the replicas, and a record of all that the platform has acknowledged."""

import json
import random
import re
import threading
import time
from contextlib import contextmanager
from datetime import datetime

import httpx

from flexdesk.demo import homes
from flexdesk_shared.gbtime import MINUTE, iso
from tests.chaos.evidence import Acknowledged
from tests.chaos.pacing import is_work
from tests.chaos.stories import CHATTY


class Balancer(httpx.BaseTransport):
    """Sends each request to one of its service's replicas. The client tries again by itself."""

    def __init__(self, replicas):
        self._replicas, self._transport = replicas, httpx.HTTPTransport()
        self.acknowledged = Acknowledged()
        self.before_work = lambda: None

    def handle_request(self, request):
        path = request.url.path
        replicas = self._replicas[path.split("/")[1]]
        replica = random.choice([each for each in replicas if each.in_service] or replicas)
        request.url = request.url.copy_with(port=replica.server.port)
        if is_work(request):
            self.before_work()
        answer = self._transport.handle_request(request)
        answer.read()
        if request.method != "GET" and answer.is_success:
            self._note(path, request, answer)
        return answer

    def _note(self, path, request, answer):
        noted = self.acknowledged
        if path == "/dispatch/v1/events":
            noted.instructions.append(answer.json()["id"])
        elif path.endswith("/extend"):
            noted.extensions.append(answer.json()["id"])
        elif path == "/metering/v1/readings":
            sent = json.loads(request.content)
            noted.readings += map(_reading, sent["unit"], sent["start"], sent["power_w"])
        elif one := re.fullmatch(r"/metering/v1/units/(.+)/readings", path):
            sent = json.loads(request.content)
            noted.readings.append(_reading(one[1], sent["start"], sent["power_w"]))
        elif one := re.fullmatch(r"/metering/v1/units/(.+)/files", path):
            noted.meter_files.append(one[1])
        elif "/demand/" in path and "reason" in request.url.params:
            noted.corrections.append(homes.PROVIDER)

    def close(self):
        self._transport.close()


def _reading(unit, start, power_w):
    return unit, iso(datetime.fromisoformat(start)), power_w


@contextmanager
def chatter(client, until):
    """A meter that sends single readings all the while, working back from a time."""
    stop, faults = threading.Event(), []

    def send():
        minute, took_s = until, 0
        try:
            # Each gives metering a day to pack, so on a slow machine it leaves time for that.
            while not stop.wait(random.uniform(0.1, 0.5) + min(3, 5 * took_s)):
                started = time.monotonic()
                minute -= MINUTE
                reading = {"start": iso(minute), "power_w": int(minute.timestamp()) % 10**6}
                client.post(f"/metering/v1/units/{CHATTY}/readings", reading)
                took_s = time.monotonic() - started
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
