"""A small participant: it declares its evenings, obeys webhooks, and reports each minute.

    export FLEXDESK_URL=... FLEXDESK_CLIENT_ID=... FLEXDESK_CLIENT_SECRET=...
    python participant.py UNIT https://the.public.address/of/port/8080

It needs only `flexdesk-client`. Put it behind a proxy that ends TLS, and replace `Generator`
with your own plant.
"""

import os
import sys
import threading
import time
from datetime import datetime, timedelta
from http.server import BaseHTTPRequestHandler, HTTPServer
from uuid import UUID
from zoneinfo import ZoneInfo

from flexdesk_client import Client, verify_webhook
from flexdesk_client.declarations.models import Offer, OfferedPeriod
from flexdesk_client.dispatch.models import Event, NewWebhook
from flexdesk_client.metering.models import Batch

MINUTE = timedelta(minutes=1)


class Generator:
    """Pretends to give exactly what it is asked for."""

    def __init__(self) -> None:
        self.events: dict[UUID, Event] = {}

    def power_w(self, minute: datetime) -> int:
        legs = [leg for e in self.events.values() if e.state != "cancelled" for leg in e.legs]
        return sum(leg.capacity_w for leg in legs if leg.start <= minute < leg.end)


class Participant:
    def __init__(self, client: Client, unit: str, port: int = 8080) -> None:
        self.client, self.unit, self.plant, self.secret = client, unit, Generator(), ""
        participant = self

        class Hook(BaseHTTPRequestHandler):
            def do_POST(self) -> None:
                body = self.rfile.read(int(self.headers.get("content-length", 0)))
                self.send_response(participant.handle_webhook(body, dict(self.headers)))
                self.end_headers()

        self.server = HTTPServer(("127.0.0.1", port), Hook)
        threading.Thread(target=self.server.serve_forever, daemon=True).start()

    def start(self, public_url: str) -> None:
        """The diary repeats by itself, so one week is enough."""
        self.secret = self.client.dispatch.add_webhook(NewWebhook(url=public_url)).secret
        declarations = self.client.declarations
        capacity_w = declarations.read_unit(self.unit).capacity_w
        week = next(each.week for each in declarations.list_weeks() if each.state == "open")
        monday = datetime(week.year, week.month, week.day, 16, tzinfo=ZoneInfo("Europe/London"))
        evenings = [
            OfferedPeriod(start=start, end=start + timedelta(hours=4), capacity_w=capacity_w)
            for start in (monday + timedelta(days=day) for day in range(5))
        ]
        declarations.declare(self.unit, week, "dynamic", Offer(periods=evenings))

    def handle_webhook(self, body: bytes, headers: dict[str, str]) -> int:
        """Takes in an instruction, and returns the status to answer with."""
        try:
            notification = verify_webhook(self.secret, body, headers)
        except ValueError:
            return 401
        if notification.type.startswith("event.") and not notification.test:
            event = Event.model_validate(notification.data)
            # Each message holds the event's whole state, so keep the highest version of each.
            known = self.plant.events.get(event.id, event)
            if event.unit == self.unit and event.version >= known.version:
                self.plant.events[event.id] = event
        return 204

    def report(self) -> None:
        """Sends the last few minutes. A reading that was sent before changes nothing."""
        now = self.client.dispatch.read_clock().now.replace(second=0, microsecond=0)
        minutes = [now - back * MINUTE for back in range(1, 6)]
        watts = [self.plant.power_w(each) for each in minutes]
        self.client.metering.send_readings(Batch(unit=self.unit, start=minutes, power_w=watts))


if __name__ == "__main__":
    names = "FLEXDESK_URL", "FLEXDESK_CLIENT_ID", "FLEXDESK_CLIENT_SECRET"
    url, client_id, secret = (os.environ[name] for name in names)
    running = Participant(Client(url, client_id, secret), sys.argv[1])
    running.start(sys.argv[2])
    while True:
        running.report()
        time.sleep(60)
