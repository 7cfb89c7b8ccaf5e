"""The demo, left running for people to sign in to."""

import os
import signal
import time
from datetime import datetime

from flexdesk.connection import ApiError
from flexdesk.demo import present
from flexdesk.demo.month import STORIES, live_the_month
from flexdesk.display import print_table
from flexdesk.hosting.server import LOOPBACK, listening_socket
from flexdesk.simulation.sandbox import Sandbox
from flexdesk.simulation.throwaway import throwaway_sandbox
from flexdesk_shared.errors import Refusal
from flexdesk_shared.gbtime import MINUTE, Span, floor_to, show
from flexdesk_shared.logs import log

PEOPLE = (
    ("acme", "participant", present.ACME, "Acme Flex, which sells the weekly services"),
    ("dale", "participant", "dale-homes", "Dale Homes, which has a portfolio of homes"),
    ("fen", "participant", "fen-wind", "Fen Wind, which trades curtailment"),
    ("control", "control_room", None, "The control room"),
    ("settlement", "settlement", None, "The settlement team"),
    ("eso", "eso", None, "The national system operator"),
    ("admin", "admin", None, "The admin"),
)
LOOK_EVERY_S = 2


def serve_demo(port: int) -> None:
    # By the usual timetable, no diary is open on the morning when the control room accepts.
    os.environ.setdefault("FLEXDESK_DIARY_OPENS_DAYS", "18")
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with listening_socket(LOOPBACK, port) as listener:
        address = f"http://{LOOPBACK}:{listener.getsockname()[1]}"
        try:
            with throwaway_sandbox(listener) as sandbox:
                print("Living a made-up month first.", flush=True)
                live_the_month(sandbox, (*STORIES, present.story))
                for name in sandbox.services:
                    running = {"now": present.NOW, "running": True}
                    sandbox.admin.post(f"/{name}/v1/sandbox/clock", running)
                _print_sign_ins(sandbox)
                print(f"Flexdesk is running at {address}, where it is {show(present.NOW)}.")
                print("Ctrl-C stops it, and nothing is kept.", flush=True)
                _keep_reading_meters(sandbox)
        except KeyboardInterrupt:
            return


def _print_sign_ins(sandbox: Sandbox) -> None:
    rows = []
    for username, role, participant, name in PEOPLE:
        person = {"username": username, "name": name, "role": role, "participant": participant}
        made = sandbox.admin.post("/declarations/v1/people", person)
        rows.append((username, made["password"], name))
    print_table(None, ("Username", "Password", "Who"), rows)


def _keep_reading_meters(sandbox: Sandbox) -> None:
    read_to = present.NOW
    while True:
        time.sleep(LOOK_EVERY_S)
        try:
            now = datetime.fromisoformat(sandbox.admin.get("/metering/v1/clock")["now"])
            span, read_to = Span(read_to, floor_to(now, MINUTE)), floor_to(now, MINUTE)
            if span.minutes:
                present.read_meters(sandbox, span)
        except (ApiError, Refusal) as error:
            log.error("the demo's meters were not read", fault=str(error))
