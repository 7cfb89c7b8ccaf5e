"""What happens in the month beside the weekly services and the demo's homes."""

from functools import partial
from itertools import pairwise

from flexdesk.demo import homes
from flexdesk.demo.calendar import MONTH, on
from flexdesk.demo.conflict import eso_file
from flexdesk.demo.market import PLANTS
from flexdesk_shared.gbtime import HALF_HOUR, MINUTE, WEEK, week_of
from flexdesk_shared.messages.register import UnitDetails
from flexdesk_shared.tables.writing import write_csv
from tests.lfm.tendering import DEFERRAL, PASSED

REGISTER, CONSTRAINT = "/declarations/v1", "/lfm/v1/constraints/march-grid"
PORTFOLIO = f"/metering/v1/portfolios/{homes.PORTFOLIO}"
CHANGES = "/metering/v1/reading-changes"
MW = 1_000_000
OWNER, IDLE, CHATTY, BIDDER, PAIR = "fern-power", "idle", "chatty", "bidder", ("tick", "tock")
BATTERY = "battery"
CHATTER_FROM = on(-19)
TRADES = (on(10, "12:00"), on(18, "12:00"))
FIRST_LIVE_WINDOW = on(41, "08:00")
"""10 February. A market that clears late covers fewer minutes, so January would be paid less."""
MOST_LIVE_PERIODS = 24
INSTRUCTIONS_A_PERIOD = len(PAIR) + len(PLANTS)
BUSY_MOMENTS = (
    on(5, "12:00"),
    on(15, "09:00"),
    on(15, "11:00"),
    *(on(12, clock) for clock in ("10:00", "10:20", "12:00", "13:00")),
    *(start + after for start in TRADES for after in (-MINUTE, 0 * MINUTE, HALF_HOUR)),
)


def live_moments(periods):
    """At each, one event stops, another starts, and the market gives its set-points."""
    return [FIRST_LIVE_WINDOW + n * HALF_HOUR for n in range(1, periods + 1)]


def plan(timeline, start, live, corrected_at):
    sandbox = timeline.sandbox

    def at(moment, step, *details):
        timeline.at(moment, step.__name__, partial(step, sandbox, *details))

    at(start, register_odd_units)
    at(start, register_market)
    at(on(2, "09:00"), open_tender)
    at(on(5, "12:00"), award_tender)

    at(on(2, "09:00"), offer_in_a_trade)
    at(on(15, "09:00"), refine_the_award)

    window = [(IDLE, on(12, "10:00"), on(12, "14:00"))]
    at(on(2, "09:00"), declare, "dynamic", window)
    at(on(8, "09:00"), accept, "dynamic", window)
    at(on(12, "10:00"), call_idle_unit)
    at(on(12, "10:20"), extend_its_event)
    at(on(12, "12:00"), mark_it_unavailable)
    at(on(12, "13:00"), lift_the_mark)
    at(on(12, "12:00"), mistype_an_adjustment)
    at(on(12, "13:00"), decline_it)

    window = [(BATTERY, on(21, "17:00"), on(21, "18:00"))]
    at(on(9, "09:00"), declare, "secure", [*window, (PAIR[0], *window[0][1:])])
    at(on(15, "09:00"), accept, "secure", window)
    at(on(15, "11:00"), clash_with_the_eso)

    for first, last in (*zip(TRADES, TRADES, strict=True), (live[0], live[-1])):
        at(first - MINUTE, place_orders, first, last + HALF_HOUR)
    for period in (*TRADES, *live):
        at(period - MINUTE, ask_for_relief, period)
    for period in TRADES:
        at(period + HALF_HOUR, follow_set_points, period)

    at(on(12, "13:00"), estimate_a_reinforcement)
    at(on(12, "13:00"), change_a_price_and_a_contract)
    at(corrected_at, correct_homes)
    at(corrected_at + MINUTE, release_the_correction)
    at(corrected_at + WEEK, audit_homes)

    edges = [FIRST_LIVE_WINDOW + n * HALF_HOUR for n in range(len(live) + 2)]
    turns = [(PAIR[n % 2], *span) for n, span in enumerate(pairwise(edges))]
    at(on(30, "09:00"), declare, "secure", turns)
    at(on(36, "09:00"), accept, "secure", turns)
    for edge in edges:
        timeline.at(edge - 15 * MINUTE, "reminding")
    for edge in (edges[0], edges[-1]):
        timeline.at(edge, "starting or stopping")


def register_odd_units(sandbox):
    admin = sandbox.admin
    admin.post(f"{REGISTER}/participants", {"id": OWNER, "name": OWNER})
    for zone, services, units in (
        ("fern", ["secure", "dynamic"], (IDLE, BATTERY, *PAIR)),
        ("tendered", ["daily"], (BIDDER, CHATTY)),
    ):
        admin.post(f"{REGISTER}/zones", {"id": zone, "name": zone, "services": services})
        for unit in units:
            contract = {"start": "2026-01-01", "end": "2026-02-16", "recovery_hours": 0}
            _add_unit(sandbox, unit, OWNER, zone, "standby", MW, contract)


def _add_unit(sandbox, unit, participant, zone, kind, capacity_w, contract):
    details = {"id": unit, "name": unit, "participant": participant, "zone": zone, "kind": kind}
    sandbox.admin.post(
        f"{REGISTER}/units", details | {"capacity_w": capacity_w, "contract": contract}
    )


def declare(sandbox, service, windows):
    for unit in sorted({unit for unit, *_ in windows}):
        periods = [(start, end, MW) for name, start, end in windows if name == unit]
        sandbox.participant(OWNER).declare(unit, week_of(periods[0][0]), service, periods)


def accept(sandbox, service, windows):
    wanted = [{"unit": u, "service": service, "start": a, "end": b} for u, a, b in windows]
    sandbox.control_room.post(f"{REGISTER}/windows", {"windows": wanted})


def call_idle_unit(sandbox):
    """It delivers nothing, so it is asked why."""
    call = {"unit": IDLE, "service": "dynamic", "end": on(12, "10:45")}
    sandbox.control_room.post("/dispatch/v1/events", call)


def extend_its_event(sandbox):
    for event in list(sandbox.control_room.items("/dispatch/v1/events", unit=IDLE)):
        path = f"/dispatch/v1/events/{event['id']}/extend"
        sandbox.control_room.post(path, {"end": on(12, "11:00")})


def mark_it_unavailable(sandbox):
    """For long enough to be a service failure."""
    sandbox.control_room.post(f"{REGISTER}/units/{IDLE}/unavailability", {"reason": "It is idle"})


def lift_the_mark(sandbox):
    for mark in list(sandbox.control_room.items(f"{REGISTER}/unavailability", unit=IDLE)):
        sandbox.control_room.post(f"{REGISTER}/unavailability/{mark['id']}/end")


def mistype_an_adjustment(sandbox):
    """It waits for a second person, and the participant is told."""
    slip = {"unit": IDLE, "amount": "5400000.00", "reason": "A slip"}
    sandbox.settlement.post(f"/settlement/v1/statements/{OWNER}/{MONTH}/adjustments", slip)


def decline_it(sandbox):
    for each in list(sandbox.admin.items("/settlement/v1/sign-offs", state="waiting")):
        decision = {"outcome": "declined", "reason": "Too many noughts"}
        sandbox.admin.post(f"/settlement/v1/sign-offs/{each['id']}/decision", decision)


def clash_with_the_eso(sandbox):
    """It wants the battery to charge in the battery's window, and the DSO has an alternative."""
    zones = sandbox.admin.items(f"{REGISTER}/zones")
    nodes = [("grid", ""), *((zone["location"] or zone["name"], "grid") for zone in zones)]
    hierarchy = write_csv(["node", "parent"], nodes)
    sandbox.admin.put("/conflicts/v1/network/hierarchy", hierarchy, name="hierarchy.csv")
    sandbox.admin.put("/conflicts/v1/rules", {"marginal_price": 260})
    file = eso_file(5001, sandbox.now, BATTERY, "fern", day=21)
    sandbox.client("eso").post("/conflicts/v1/files", file, name="eso-5001.json")


def open_tender(sandbox):
    case = {"zone": "tendered", "case": DEFERRAL}
    assessment = sandbox.control_room.post("/lfm/v1/assessments", case)["id"]
    sandbox.settlement.post(f"/lfm/v1/assessments/{assessment}/review", PASSED)
    sandbox.admin.post(f"/lfm/v1/assessments/{assessment}/approval", PASSED)
    call = {"assessment": assessment, "service": "daily", "competed": "availability"}
    call |= {"needed_w": MW, "closes_at": on(5, "12:00"), "start": "2026-06-01"}
    tender = sandbox.admin.post("/lfm/v1/tenders", call | {"end": "2026-06-08"})["id"]
    bid = {"price": 100, "capacity_w": MW}
    sandbox.participant(OWNER).put(f"/lfm/v1/tenders/{tender}/bids/{BIDDER}", bid)


def award_tender(sandbox):
    for tender in list(sandbox.admin.items("/lfm/v1/tenders")):
        sandbox.admin.post(f"/lfm/v1/tenders/{tender['id']}/awards", {})


def offer_in_a_trade(sandbox):
    """It clears at noon on the 12th and is announced an hour later, which are busy moments."""
    timetable = {
        "gate_opens": {"days_before": 26, "at": "09:00"},
        "gate_closes": {"days_before": 16, "at": "12:00"},
        "results": {"days_before": 16, "at": "13:00"},
    }
    terms = {"variant": "vaou-15", "selection": "least-cost", "timetable": timetable}
    sandbox.admin.post("/lfm/v1/markets", {"id": "ahead", "name": "Ahead", "terms": terms})
    hour = {"start": on(28, "17:00"), "end": on(28, "18:00")}
    trades = [{"name": "The 28th", "zone": "fern", "needs": [hour | {"need_w": MW}]}]
    (trade,) = sandbox.control_room.post("/lfm/v1/markets/ahead/trades", {"trades": trades})[
        "trades"
    ]
    for unit, fee in ((BATTERY, 8), (IDLE, 9)):
        offer = hour | {"power_w": MW, "availability_price": fee, "block": True}
        path = f"/lfm/v1/trades/{trade['id']}/offers/{unit}"
        sandbox.participant(OWNER).put(path, {"offers": [offer]})


def refine_the_award(sandbox):
    (window,) = sandbox.control_room.items(f"{REGISTER}/windows", service="vaou")
    less = {"capacity_w": MW // 2, "reason": "A mild forecast"}
    sandbox.control_room.post(f"{REGISTER}/windows/{window['id']}/refinements", less)


def register_market(sandbox):
    admin = sandbox.admin
    admin.post(f"{REGISTER}/zones", {"id": "march", "name": "March", "services": ["dynamic"]})
    for name, company in {plant.participant: plant.company for plant in PLANTS}.items():
        admin.post(f"{REGISTER}/participants", {"id": name, "name": company})
    for plant in PLANTS:
        terms = "generator", plant.output_w, {"start": "2026-01-01"}
        _add_unit(sandbox, plant.unit, plant.participant, "march", *terms)
    sandbox.rest()
    market = {"id": "march-grid", "name": "March grid", "location": "March", "period_minutes": 10}
    admin.post("/lfm/v1/constraints", market | {"rules": {"approach": "bid-offer"}})
    for plant in PLANTS:
        admin.put(f"/lfm/v1/resources/{plant.unit}", {"technology": plant.technology})
        kind = "firm" if plant.is_firm else "constrained"
        connection = {"kind": kind, "sensitivity": plant.sensitivity}
        admin.put(f"{CONSTRAINT}/resources/{plant.unit}", connection)


def estimate_a_reinforcement(sandbox):
    """It is proposed at once, and its consultation outlasts the run."""
    terms = {"cost": 1, "years": 1, "sharing": "capacity", "worth_per_mwh": 40}
    sandbox.admin.put(f"{CONSTRAINT}/estimate", terms | {"consultation_days": 366})


def place_orders(sandbox, start, end):
    period = {"start": start, "end": end}
    for plant in PLANTS:
        order = period | {"offer_price": plant.cost * 11 // 10, "opportunity_cost": plant.cost}
        order["bid_price"] = None if plant.is_firm else plant.cost * 9 // 10
        owner = sandbox.participant(plant.participant)
        owner.post(f"/lfm/v1/resources/{plant.unit}/orders", {"orders": [order]})


def ask_for_relief(sandbox, start):
    for plant in PLANTS:
        reading = plant.unit, start - 2 * MINUTE, plant.output_w
        sandbox.participant(plant.participant).send_readings([reading])
    # The period is over before the clock next stops, so no meter is found silent inside it.
    period = {"start": start, "end": start + 10 * MINUTE}
    sandbox.control_room.post(f"{CONSTRAINT}/relief", period | {"relief_w": 5 * MW})


def follow_set_points(sandbox, start):
    for plant in PLANTS:
        owner, path = sandbox.participant(plant.participant), f"/lfm/v1/resources/{plant.unit}"
        for position in list(owner.items(f"{path}/positions", start=start, end=start + HALF_HOUR)):
            power_w = plant.output_w if position["limit_w"] is None else position["limit_w"]
            owner.send_readings([(plant.unit, start + n * MINUTE, power_w) for n in range(30)])


def correct_homes(sandbox):
    """The one cause for a statement to be revised."""
    demand = write_csv(["time", "kW"], [(half.start, 1000) for half in MONTH.span.half_hours()])
    provider = sandbox.participant(homes.PROVIDER)
    provider.put(f"{PORTFOLIO}/demand/{MONTH}", demand, reason="The first file was wrong")


def release_the_correction(sandbox):
    """The chatty meter's changes wait too, for the moment that it takes to find them worthless."""
    for each in list(sandbox.settlement.items(CHANGES, state="waiting", unit=homes.PORTFOLIO)):
        decision = {"version": each["version"], "outcome": "released", "reason": "It is right"}
        sandbox.settlement.post(f"{CHANGES}/{each['id']}/decision", decision)


def audit_homes(sandbox):
    """Late enough that the month ends before it must be answered."""
    sandbox.settlement.post(f"{PORTFOLIO}/audits/{MONTH}", {"reason": "A spot check"})


def change_a_price_and_a_contract(sandbox):
    """Neither touches what the month pays."""
    change = {"zone": "fern", "service": "dynamic", "effective": "2026-06-01", "price_per_mwh": 310}
    sandbox.admin.post(f"{REGISTER}/prices", change)
    unit = sandbox.admin.get(f"{REGISTER}/units/{CHATTY}")
    details = {name: unit[name] for name in UnitDetails.model_fields}
    details["contract"]["monthly_limit_minutes"] = 6000
    sandbox.admin.put(f"{REGISTER}/units/{CHATTY}", details)
