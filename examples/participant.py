"""A small participant: it declares its evenings, obeys webhooks, and reports each minute.

    export FLEXDESK_URL=... FLEXDESK_CLIENT_ID=... FLEXDESK_CLIENT_SECRET=...
    python participant.py UNIT https://the.public.address/of/port/8080

Put it behind a proxy that ends TLS, and replace `Generator` with your own plant.
"""

import os
import sys
import threading
import time
from datetime import datetime, timedelta
from http.server import BaseHTTPRequestHandler, HTTPServer
from zoneinfo import ZoneInfo

from flexdesk import Client, verify_webhook

MINUTE = timedelta(minutes=1)


class Generator:
    """Pretends to give exactly what it is asked for."""

    def __init__(self) -> None:
        self.events: dict[str, dict] = {}

    def power_w(self, minute: datetime) -> int:
        legs = [leg for e in self.events.values() if e["state"] != "cancelled" for leg in e["legs"]]
        return sum(
            leg["capacity_w"]
            for leg in legs
            if datetime.fromisoformat(leg["start"]) <= minute < datetime.fromisoformat(leg["end"])
        )


class Participant:
    def __init__(self, client: Client, unit: str, port: int = 8080) -> None:
        self.client, self.unit, self.plant, self.secret = client, unit, Generator(), ""
        participant = self

        class Hook(BaseHTTPRequestHandler):
            def do_POST(self) -> None:
                body = self.rfile.read(int(self.headers.get("content-length", 0)))
                self.send_response(participant.hear(body, dict(self.headers)))
                self.end_headers()

        self.server = HTTPServer(("127.0.0.1", port), Hook)
        threading.Thread(target=self.server.serve_forever, daemon=True).start()

    def start(self, public_url: str) -> None:
        """The diary repeats by itself, so one week is enough."""
        self.secret = self.client.add_webhook(public_url).secret
        capacity_w = next(unit.capacity_w for unit in self.client.units() if unit.id == self.unit)
        week = next(each.week for each in self.client.weeks() if each.state == "open")
        monday = datetime(week.year, week.month, week.day, 16, tzinfo=ZoneInfo("Europe/London"))
        starts = [monday + timedelta(days=day) for day in range(5)]
        evenings = [(start, start + timedelta(hours=4), capacity_w) for start in starts]
        self.client.declare(self.unit, week, "dynamic", evenings)

    def hear(self, body: bytes, headers: dict[str, str]) -> int:
        try:
            news = verify_webhook(self.secret, body, headers)
        except ValueError:
            return 401
        # Each message holds the event's whole state, so keep the highest version of each.
        if news.type.startswith("event.") and not news.test and news.data["unit"] == self.unit:
            known = self.plant.events.get(news.data["id"], news.data)
            self.plant.events[news.data["id"]] = max(news.data, known, key=lambda e: e["version"])
        return 204

    def report(self) -> None:
        """Sends the last few minutes. A reading that was sent before changes nothing."""
        now = self.client.now().replace(second=0, microsecond=0)
        minutes = [now - back * MINUTE for back in range(1, 6)]
        self.client.send_readings([(self.unit, each, self.plant.power_w(each)) for each in minutes])


if __name__ == "__main__":
    names = "FLEXDESK_URL", "FLEXDESK_CLIENT_ID", "FLEXDESK_CLIENT_SECRET"
    running = Participant(Client(*(os.environ[name] for name in names)), sys.argv[1])
    running.start(sys.argv[2])
    while True:
        running.report()
        time.sleep(60)
