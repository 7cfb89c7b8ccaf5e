"""The ESO wants a battery to charge while the DSO wants it to export. The DSO has an alternative,
and gives way."""

from collections.abc import Callable
from datetime import datetime
from pathlib import Path

from flexdesk.calculators.conflicts.results import print_findings
from flexdesk.demo.calendar import on
from flexdesk.simulation.timeline import Timeline
from flexdesk_conflicts.findings.models import FindingRecord
from flexdesk_conflicts.int009.models import SERVICES_FILE, Service, ServicesFile
from flexdesk_shared.gbtime import week_of
from flexdesk_shared.tables.writing import write_csv

REGISTER, CONFLICTS = "/declarations/v1", "/conflicts/v1"
OWNER, UNIT, ZONE, GSP = "elm-storage", "elm-battery", "Southam", "Berkswell"
ALTERNATIVE = "elm-standby"
DAY, CAPACITY_W = 21, 2_000_000


def story(timeline: Timeline, scratch: Path) -> Callable[[], None]:
    sandbox = timeline.sandbox
    start, end = on(DAY, "17:00"), on(DAY, "18:00")

    def register() -> None:
        admin = sandbox.admin
        admin.post(f"{REGISTER}/participants", {"id": OWNER, "name": "Elm Storage"})
        admin.post(f"{REGISTER}/zones", {"id": ZONE, "name": ZONE, "services": ["secure"]})
        terms = {"capacity_w": CAPACITY_W, "contract": {"start": week_of(start)}}
        for name in (UNIT, ALTERNATIVE):
            unit = {"id": name, "name": name, "participant": OWNER, "zone": ZONE, "kind": "standby"}
            admin.post(f"{REGISTER}/units", unit | terms)
            sandbox.participant(OWNER).declare(
                name, week_of(start), "secure", [(start, end, CAPACITY_W)]
            )

    def accept() -> None:
        admin = sandbox.admin
        zones = admin.items(f"{REGISTER}/zones")
        nodes = [(GSP, ""), *((zone["location"] or zone["name"], GSP) for zone in zones)]
        hierarchy = write_csv(["node", "parent"], nodes)
        admin.put(f"{CONFLICTS}/network/hierarchy", hierarchy, name="hierarchy.csv")
        admin.put(f"{CONFLICTS}/rules", {"marginal_price": 260})
        window = {"unit": UNIT, "service": "secure", "start": start, "end": end}
        sandbox.control_room.post(f"{REGISTER}/windows", {"windows": [window]})
        sandbox.rest()
        file = eso_file(5001, on(15, "11:00"), UNIT, ZONE, DAY)
        sandbox.client("eso").post(f"{CONFLICTS}/files", file, name="eso-5001.json")

    def report() -> None:
        listed = sandbox.control_room.items(f"{CONFLICTS}/findings", state="resolved")
        print_findings([FindingRecord.model_validate(each) for each in listed])

    timeline.at(on(14), "registering a battery", register)
    timeline.at(on(15, "11:00"), "exchanging files with the ESO", accept)
    return report


def eso_file(number: int, sent_at: datetime, unit: str, zone: str, day: int) -> bytes:
    """The ESO wants the unit to take 2 MW more from 17:00 to 18:00."""
    rows = [
        Service.model_validate(
            {
                "service_type": "pre-fault",
                "service_impact": "load turn up",
                "asset_ids": [unit],
                "network_location": zone,
                "availability_window": on(day, end),
                "power_required": 2,
                "marginal_price_of_alternative": 410,
            }
        )
        for end in ("17:30", "18:00")
    ]
    file = ServicesFile(
        transaction_type=SERVICES_FILE,
        transaction_id=number,
        transaction_datetime=sent_at,
        services=rows,
    )
    return file.model_dump_json().encode()
