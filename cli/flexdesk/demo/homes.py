"""A provider holds 500 homes under an evening target, except in a cold spell."""

from datetime import date
from pathlib import Path

import numpy as np

from flexdesk.demo.calendar import MONTH, on
from flexdesk.simulation.timeline import Timeline
from flexdesk_shared.gbtime import LONDON
from flexdesk_shared.mpan import check_digit
from flexdesk_shared.tables.writing import write_csv

REGISTER = "/declarations/v1"
PROVIDER, PORTFOLIO, SEASON, ZONE = "dale-homes", "dale-winter", "winter-2026", "Rugby"
POSTCODES = ("ZZ1 1AA", "ZZ1 2BB")
HOMES, TARGET_KW = 500, 1100
COLD_DAYS = (7, 8, 9)


def story(timeline: Timeline, scratch: Path) -> None:
    sandbox = timeline.sandbox

    def enrol() -> None:
        admin = sandbox.admin
        admin.post(f"{REGISTER}/participants", {"id": PROVIDER, "name": "Dale Homes"})
        admin.post(f"{REGISTER}/zones", {"id": ZONE, "name": ZONE})
        dates = {"start": MONTH.first_day, "end": date(2026, 3, 1), "enrol_by": date(2025, 12, 15)}
        admin.post(f"{REGISTER}/seasons", {"id": SEASON, "name": "Winter 2026", **dates})
        postcodes = write_csv(["postcode"], [[each] for each in POSTCODES])
        admin.put(f"{REGISTER}/seasons/{SEASON}/postcodes/{ZONE}", postcodes)
        provider, path = sandbox.participant(PROVIDER), f"{REGISTER}/portfolios"
        portfolio = {"id": PORTFOLIO, "name": f"{HOMES} homes", "season": SEASON, "zone": ZONE}
        provider.post(path, portfolio | {"metering": "smart"})
        provider.put(f"{path}/{PORTFOLIO}/homes", _homes())
        provider.put(f"{path}/{PORTFOLIO}/contracts/evening", {"target_kw": TARGET_KW})

    def send_demand() -> None:
        path = f"/metering/v1/portfolios/{PORTFOLIO}/demand/{MONTH}"
        sandbox.participant(PROVIDER).put(path, _demand())

    timeline.at(on(-20), "enrolling homes", enrol)
    timeline.at(MONTH.span.end, "sending the homes' demand", send_demand)


def _homes() -> bytes:
    cores = (f"99{number:010}" for number in range(HOMES))
    return write_csv(
        ["mpan", "postcode", "ev_chargers", "heat_pumps"],
        [
            (c + check_digit(c), POSTCODES[n % 2], int(n % 4 > 0), int(n % 4 == 0))
            for n, c in enumerate(cores)
        ],
    )


def _demand() -> bytes:
    noise = np.random.default_rng(0)
    rows = []
    for half in MONTH.span.half_hours():
        clock = half.start.astimezone(LONDON)
        usual_kw = 1020 if 16 <= clock.hour < 20 else 1250
        rows.append(
            (half.start, round(noise.normal(usual_kw + 110 * (clock.day in COLD_DAYS), 20), 1))
        )
    return write_csv(["time", "kW"], rows)
