"""A platform that holds one of everything, nearly all of it the participant `owner-co`'s."""

import sys
from contextlib import closing, contextmanager
from datetime import timedelta
from unittest.mock import patch

import httpx

from flexdesk.hosting.catalogue import NAMES
from flexdesk.hosting.server import serving_in_a_thread
from flexdesk.simulation.throwaway import sandbox_on
from flexdesk_dispatch.notifications.posting import Poster
from flexdesk_shared import logs
from flexdesk_shared.auth import keys, tokens
from flexdesk_shared.auth.caller import Caller
from flexdesk_shared.gbtime import Month
from flexdesk_shared.mpan import check_digit
from flexdesk_shared.tables.writing import write_csv
from tests.conflicts import files as int009
from tests.conflicts.test_power_flow import ring
from tests.lfm import market, tendering, trading
from tests.settlement.billing import API, BANK, DETAILS, call, open_books
from tests.world import MW, World, at

OWNER, UNIT, RIVAL = "owner-co", "owner-gen", "rival"
REGISTER = "/declarations/v1"
MPANS = [core + check_digit(core) for core in map(str, range(990000000000, 990000000100))]
HOMES = write_csv(
    ["mpan", "postcode", "ev_chargers", "heat_pumps"], [(mpan, "ZZ1 1AA", 1, 0) for mpan in MPANS]
)
DEMAND = write_csv(["time", "kW"], [(h.start, 140) for h in Month("2026-02").span.half_hours()])
AUDITED = write_csv(
    ["MPAN", "time", "kW"], [(MPANS[0], f"2026-02-02T16:{m}:00Z", 1) for m in ("00", "30")]
)


class Platform:
    """Sends any request as any role, with a token that it signs itself."""

    def __init__(self, serving, settings):
        self.serving = serving
        self.http = httpx.Client(base_url=serving.url, timeout=60, trust_env=False)
        self._key = keys.read_private(settings.private_key_file)
        self.documents = {name: self.http.get(f"/{name}/openapi.json").json() for name in NAMES}
        self.names = {}
        """A real value for each path parameter."""

    def signed(self, role, participant=OWNER, lifetime=timedelta(hours=9)):
        caller = Caller("Tests", role, participant if role == "participant" else None)
        return {"Authorization": f"Bearer {tokens.sign(caller, self._key, lifetime)}"}

    def operations(self):
        for document in self.documents.values():
            for path, methods in document["paths"].items():
                for method, spec in methods.items():
                    yield method.upper(), path, spec

    def names_for(self, path):
        february = "/service-failures/" in path or "/portfolios/" in path
        own = {"month": "2026-02"} if february else {}
        return self.names | own | ({"entry": 1} if "/invoices/" in path else {})

    def filled(self, path):
        return path.format_map(self.names_for(path))

    def query(self, path, spec):
        """Its needed parameters."""
        known = self.names_for(path) | {"reason": "A test", "amount": "1.00"}
        known |= {"start": "2026-01-13T16:00:00Z", "end": "2026-01-13T18:00:00Z"}
        days = {"start": "2026-01-13", "end": "2026-01-15"}
        needed = (p for p in spec.get("parameters", ()) if p["in"] == "query" and p["required"])
        return {
            each["name"]: days.get(each["name"], known[each["name"]])
            if each["schema"].get("format") == "date"
            else known[each["name"]]
            for each in needed
        }


@contextmanager
def running(settings):
    """No webhook leaves the process, whatever address it was given."""

    async def post(self, outgoing):
        return 200

    logs.configure("error", sys.stderr)
    with patch.object(Poster, "post", post), serving_in_a_thread(NAMES, settings) as serving:
        platform = Platform(serving, settings)
        with closing(platform.http):
            yield platform


@contextmanager
def stocked(settings):
    with running(settings) as platform, sandbox_on(platform.serving) as sandbox:
        platform.world = world = World(sandbox, platform.serving)
        names = platform.names
        for step in (_register, _homes, _tender, _week, _trade, _market, _billing, _today):
            names |= step(world)
        world.assert_nothing_failed()
        yield platform


def _first(client, path, key="id", **query):
    return next(iter(client.items(path, **query)))[key]


def _register(world):
    open_books(world, OWNER, RIVAL)
    world.add_zone(services=["secure", "dynamic", "restore", "daily"], location="Warwick")
    owner = world.add_unit(UNIT, OWNER)
    world.add_unit("rival-gen", RIVAL)
    for name, whose in (("first-claimant", RIVAL), ("second-claimant", "third")):
        world.add_unit(name, whose, "elsewhere", asset_ids=["SHARED-1"])
    world.rest()
    person = {"username": "owner-pat", "name": "Pat", "role": "participant", "participant": OWNER}
    world.admin.post(f"{REGISTER}/people", person)
    world.admin.put("/conflicts/v1/network/hierarchy", int009.HIERARCHY)
    world.settlement.put(f"{API}/base-rates/2025-12-18", {"percent": "3.75"})
    return {
        "participant": OWNER,
        "unit": UNIT,
        "unit_id": UNIT,
        "claim": _first(world.admin, f"{REGISTER}/claims"),
        "username": "owner-pat",
        "client_id": owner.post(f"{REGISTER}/credentials", {"name": "Spare"})["client_id"],
        "webhook": str(owner.add_webhook("https://hooks.invalid/flexdesk").id),
        "zone": "warwick",
        "service": "dynamic",
        "month": "2026-01",
        "week": "2026-01-12",
        "day": "2026-01-01",
        "table": "units",
        "part": "hierarchy",
        "kind": "services",
    }


def _homes(world):
    dates = {"start": "2026-02-01", "end": "2026-03-01", "enrol_by": "2026-01-15"}
    world.admin.post(f"{REGISTER}/seasons", {"id": "winter", "name": "Winter", **dates})
    world.admin.put(f"{REGISTER}/seasons/winter/postcodes/warwick", b"postcode\nZZ1 1AA\n")
    portfolio = {"id": "owner-homes", "name": "Homes", "season": "winter", "zone": "warwick"}
    owner = world.owner(UNIT)
    owner.post(f"{REGISTER}/portfolios", portfolio | {"metering": "smart"})
    owner.put(f"{REGISTER}/portfolios/owner-homes/homes", HOMES)
    owner.put(f"{REGISTER}/portfolios/owner-homes/contracts/evening", {"target_kw": 150})
    return {"season": "winter", "portfolio": "owner-homes", "period": "evening"}


def _tender(world):
    assessment = tendering.approved(world, tendering.DIESEL, mw=3)
    past = tendering.open_tender(world, assessment, "dynamic", "utilisation")
    tendering.bid(world, past, UNIT, 400)
    world.declare(UNIT, "dynamic", ("13 16:00", "13 18:00"))
    world.advance("5 12:00")
    world.admin.post(f"{past}/awards", {})
    later = {"closes_at": at("2026-06-01 00:00"), "start": "2026-07-01", "end": "2026-08-01"}
    tender = tendering.open_tender(world, assessment, "dynamic", "utilisation", **later)
    tendering.bid(world, tender, UNIT, 400)
    return {"assessment": assessment, "tender": tender.rpartition("/")[2]}


def _week(world):
    (window,) = world.accept(UNIT, "dynamic", "13 16:00", "13 18:00")
    needed = [{"start": at("14 16:00"), "end": at("14 17:00"), "power_w": MW}]
    need = {"service": "dynamic", "periods": needed}
    proposal = world.room.post(f"{REGISTER}/zones/warwick/proposals", need)
    world.rest()
    clash = int009.table(int009.theirs("battery", price=1, day="2026-01-13"))
    world.sandbox.client("eso").post("/conflicts/v1/files", clash)
    world.rest()
    finding = _first(world.room, "/conflicts/v1/findings")
    short = {"start": at("14 16:00"), "end": at("14 17:00")}
    notice = world.room.post("/conflicts/v1/margin-notices", short)["id"]
    return {
        "window": window["id"],
        "proposal": proposal["id"],
        "finding": finding,
        "notice": notice,
    }


def _trade(world):
    trading.add_market(world, "evenings", "saou-15")
    hour = "11 16:00", "11 17:00"
    trade = trading.add_trade(world, "evenings", "Sunday", *hour, 100)
    world.advance("9 09:00")
    for unit in (UNIT, "rival-gen"):
        trading.place(world, trade, unit, trading.offer(*hour, 60, 100))
    world.advance("10 11:00")
    return {"market": "evenings", "trade": trade}


def _market(world):
    market.add_constraint(world, least_participants=2)
    for unit, kind, quote in (
        (UNIT, "constrained", {"bid_price": 50}),
        ("rival-gen", "firm", {"offer_price": 30}),
    ):
        world.admin.put(f"/lfm/v1/resources/{unit}", {"technology": "thermal"})
        market.connect(world, unit, kind)
        market.order(world, unit, **quote)
    terms = {"cost": 10, "years": 1, "sharing": "capacity", "worth_per_mwh": 40}
    world.admin.put(f"{market.GRID}/estimate", terms)
    outputs_w = dict.fromkeys(market.COSTS) | {UNIT: MW, "rival-gen": MW}
    clearing = market.clear(world, MW // 2, **outputs_w)["id"]
    wanted = {"clearing": clearing, "unit": "rival-gen", "power_w": 1000}
    world.sandbox.client("eso").post("/lfm/v1/purchases", wanted)
    weather = {"measure": "available_w", "at": at("12 12:00"), "value": MW}
    world.owner(UNIT).post(f"/metering/v1/units/{UNIT}/conditions", {"conditions": [weather]})
    world.advance("12 12:10")  # No meter has reported since, so the seller is barred.
    world.advance("13 00:00")
    plan = _first(world.admin, f"{market.GRID}/reinforcements")
    return {"constraint": "grid", "clearing": clearing, "reinforcement": plan}


def _billing(world):
    """Each call is poorly delivered, for two months running, which makes a service failure."""
    owner, team = world.owner(UNIT), world.settlement
    event = call(world, UNIT, "13 16:30", [700_000] * 30)
    world.send(UNIT, "13 16:30", [690_000], reason="A test setting")
    world.advance("2026-02-04 00:00")
    team.post(
        f"{API}/statements/{OWNER}/2026-01/adjustments",
        {"unit": UNIT, "amount": 5, "reason": "Owed"},
    )
    world.advance("2026-02-04 12:00")
    owner.approve(owner.statement(OWNER, "2026-01"))
    batch = team.post(f"{API}/batches", {})
    team.post(f"{API}/invoices/1/payments", {"amount": 1, "day": "2026-02-04", "reference": "B1"})
    world.accept(UNIT, "dynamic", "2026-02-10 16:00", "2026-02-10 18:00")
    call(world, UNIT, "2026-02-10 16:30", [700_000] * 30)
    world.advance("2026-03-01 12:00")
    owner.put("/metering/v1/portfolios/owner-homes/demand/2026-02", DEMAND)
    team.post("/metering/v1/portfolios/owner-homes/audits/2026-02", {"reason": "A spot check"})
    world.advance("2026-03-04 12:00")
    dispute = owner.dispute(owner.statement(OWNER, "2026-02"), 1, "Our logger says otherwise")
    february, why = f"{API}/statements/{OWNER}/2026-02", {"reason": "A test"}
    large = team.post(f"{february}/adjustments", why | {"unit": UNIT, "amount": 5000})
    withheld = team.post("/settlement/v1/invoices/1/withholdings", why)
    agreed = {"reference": "SB-1", "start": "2026-01-01"}
    team.put(f"{API}/participants/{OWNER}/self-billing-agreement", agreed)
    moved = DETAILS | {"name": "Owner-Co", "bank_account": BANK | {"number": "22222222"}}
    world.admin.put(f"{REGISTER}/participants/{OWNER}", moved)
    return {
        "sign_off": large["sign_off"],
        "withholding": withheld["id"],
        "event": event,
        "change": _first(team, "/metering/v1/reading-changes"),
        "invoice": 1,
        "line": 1,
        "batch": batch["number"],
        "dispute": str(dispute.id),
    }


def _today(world):
    hours = {"start": at("2026-03-10 16:00"), "end": at("2026-03-10 18:00")}
    sign = hours | {"zone": "warwick", "service": "dynamic", "power_w": MW}
    entry = world.owner(UNIT).post(f"{REGISTER}/units/{UNIT}/unavailability", hours)
    world.instruct(UNIT, "restore", minutes=60)
    world.admin.put("/conflicts/v1/network/model", ring())
    return {
        "outage": world.room.post("/conflicts/v1/outages", hours | {"element": "tie"})["id"],
        "signpost": world.room.post(f"{REGISTER}/signposts", sign)["id"],
        "entry": entry["id"],
        "number": 1,
    }
