"""The menu. It only saves people from pages that the services would refuse them."""

from dataclasses import dataclass

from flexdesk_shared.auth.caller import Role

ROOT = "/portal"


@dataclass(frozen=True)
class Entry:
    page: str
    title: str
    roles: tuple[Role, ...]


OWNER: tuple[Role, ...] = ("participant",)
STAFF: tuple[Role, ...] = ("control_room", "settlement", "admin")
ROOM: tuple[Role, ...] = ("control_room", "admin")
BILLING: tuple[Role, ...] = ("participant", "settlement", "admin")

MENU = {
    "Operate": (
        Entry("home", "Home", OWNER),
        Entry("diary", "Diary", OWNER),
        Entry("dispatch", "Dispatch", ROOM),
        Entry("acceptance", "Acceptance", ROOM),
        Entry("availability", "Availability", (*OWNER, *ROOM)),
        Entry("events", "Events", (*OWNER, *STAFF)),
        Entry("conflicts", "Conflicts", (*ROOM, "eso")),
    ),
    "Trade": (
        Entry("market", "Market", (*OWNER, *STAFF)),
        Entry("tenders", "Tenders", (*OWNER, *STAFF)),
    ),
    "Settle": (
        Entry("statements", "Statements", BILLING),
        Entry("disputes", "Disputes", BILLING),
        Entry("invoices", "Invoices", BILLING),
        Entry("meter-files", "Meter files", (*OWNER, "settlement")),
    ),
    "Set up": (
        Entry("homes", "Homes", OWNER),
        Entry("connections", "Connections", OWNER),
        Entry("register", "Register", STAFF),
        Entry("people", "People", ("admin",)),
        Entry("audit", "Audit log", ("admin",)),
    ),
}
FIRST_PAGE: dict[Role, str] = {
    "participant": "home",
    "control_room": "dispatch",
    "settlement": "statements",
    "eso": "conflicts",
    "admin": "register",
}


def menu_for(role: Role) -> dict[str, list[Entry]]:
    groups = {name: [e for e in entries if role in e.roles] for name, entries in MENU.items()}
    return {name: entries for name, entries in groups.items() if entries}
