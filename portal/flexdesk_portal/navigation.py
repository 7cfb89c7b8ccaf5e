"""The menu. It only saves people from pages that the services would refuse them."""

from dataclasses import dataclass

from flexdesk_shared.auth.caller import Role

ROOT = "/portal"


@dataclass(frozen=True)
class MenuItem:
    page: str
    title: str
    roles: tuple[Role, ...]


OWNER: tuple[Role, ...] = ("participant",)
STAFF: tuple[Role, ...] = ("control_room", "settlement", "admin")
ROOM: tuple[Role, ...] = ("control_room", "admin")
BILLING: tuple[Role, ...] = ("participant", "settlement", "admin")

MENU = {
    "Operate": (
        MenuItem("home", "Home", OWNER),
        MenuItem("diary", "Diary", OWNER),
        MenuItem("dispatch", "Dispatch", ROOM),
        MenuItem("acceptance", "Acceptance", ROOM),
        MenuItem("availability", "Availability", (*OWNER, *ROOM)),
        MenuItem("events", "Events", (*OWNER, *STAFF)),
        MenuItem("conflicts", "Conflicts", (*ROOM, "eso")),
        MenuItem("network", "Network", ROOM),
    ),
    "Trade": (
        MenuItem("trades", "Trades", (*OWNER, *STAFF)),
        MenuItem("market", "Market", (*OWNER, *STAFF)),
        MenuItem("purchases", "Purchases", (*STAFF, "eso")),
        MenuItem("tenders", "Tenders", (*OWNER, *STAFF)),
    ),
    "Settle": (
        MenuItem("queue", "Queue", BILLING),
        MenuItem("statements", "Statements", BILLING),
        MenuItem("disputes", "Disputes", BILLING),
        MenuItem("invoices", "Invoices", BILLING),
        MenuItem("meter-files", "Meter files", (*OWNER, "settlement")),
        MenuItem("reading-changes", "Reading changes", BILLING),
    ),
    "Set up": (
        MenuItem("homes", "Homes", BILLING),
        MenuItem("connections", "Connections", OWNER),
        MenuItem("contracts", "Contracts", (*OWNER, *STAFF)),
        MenuItem("register", "Register", STAFF),
        MenuItem("people", "People", ("admin",)),
        MenuItem("audit", "Audit log", ("admin",)),
    ),
}
FIRST_PAGE: dict[Role, str] = {
    "participant": "home",
    "control_room": "dispatch",
    "settlement": "statements",
    "eso": "conflicts",
    "admin": "register",
    "network_management": "account",
}


def menu_for(role: Role) -> dict[str, list[MenuItem]]:
    groups = {name: [e for e in items if role in e.roles] for name, items in MENU.items()}
    return {name: items for name, items in groups.items() if items}
