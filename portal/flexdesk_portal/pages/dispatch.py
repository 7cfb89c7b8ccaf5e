"""The control room's desk. It needs the dispatch service, and no other."""

from collections.abc import Awaitable, Callable, Sequence
from dataclasses import replace

from fastapi import Response

from flexdesk_client.dispatch.models import Candidate, EventRecord, Instruction, ZoneInstruction
from flexdesk_portal import choices, formatting
from flexdesk_portal.api import (
    collect,
    panels,
)
from flexdesk_portal.fields import Field
from flexdesk_portal.rendering import url
from flexdesk_portal.visit import GET_AND_POST, SignedIn, Visit, new_router
from flexdesk_shared.fields import Id
from flexdesk_shared.products import Direction, ServiceName

router = new_router("dispatch")

POWER = Field("power_w", "Power", "mw")
MINUTES = Field(
    "minutes", "Length", "whole", optional=True, measure="min", hint="Left empty, until stopped."
)
START = Field("start", "Start", "moment", optional=True, hint="Left empty, as soon as it can.")
UNIT = Field("unit", "Unit", "choice")
WAIVER = Field(
    "waive_recovery",
    "Recovery period waived because",
    optional=True,
    hint="Only if the participant has agreed.",
)
BY_POWER, BY_NAME = (POWER, MINUTES, START), (MINUTES, START, WAIVER, choices.LATE_AGREED)
MARKET_WAIT_S = 1
"""The desk does without the market's news sooner than wait for it."""
STOP = (Field("reason", "Reason", "lines", optional=True),)


@router.get("")
async def desk(visit: SignedIn) -> Response:
    return visit.render("desk", **await _parts(visit, "live", "alerts", "unrelieved", "zones"))


@router.get("/live")
async def desk_live(visit: SignedIn) -> Response:
    return visit.render("desk_live", **await _parts(visit, "live", "alerts", "unrelieved"))


@router.get("/zones")
async def desk_zones(visit: SignedIn) -> Response:
    """The zones' panel. It is polled less often, since dispatch tries every unit to answer it."""
    return visit.render("desk_zones", **await _parts(visit, "live", "zones"))


async def _parts(visit: Visit, *names: str) -> dict[str, object]:
    api = visit.api.dispatch
    parts: dict[str, Callable[[], Awaitable[object]]] = {
        "live": api.list_live,
        "alerts": lambda: collect(api.iter_alerts(reverse=True)),
        "unrelieved": visit.api.waiting(MARKET_WAIT_S).lfm.list_unrelieved,
        "zones": lambda: collect(api.iter_zone_states()),
    }
    return await panels(**{name: parts[name]() for name in names})


@router.post("/alerts/{alert}/seen")
async def mark_alert_seen(visit: SignedIn, alert: int) -> Response:
    with visit.form:
        await visit.api.dispatch.mark_alert_seen(alert)
        return visit.redirect(url("dispatch"))
    return await desk(visit)


@router.get("/zones/{zone}")
async def zone_page(
    visit: SignedIn,
    zone: Id,
    service: ServiceName | None = None,
    direction: Direction = "demand_down",
) -> Response:
    state = await visit.api.dispatch.read_zone_state(zone)
    service = service or next(iter([e.service for e in state.available] + state.services), None)
    if service is None:
        return visit.render("zone", zone=state, order=None)
    order = await visit.api.dispatch.read_merit_order(zone, service=service, direction=direction)
    names = [each.unit for each in order.candidates] + [each.unit for each in order.passed_over]
    units = {name: name for name in names}
    return visit.render(
        "zone",
        zone=state,
        service=service,
        direction=direction,
        directions=choices.DIRECTIONS,
        order=order,
        by_power=BY_POWER,
        by_name=(UNIT.among(units), replace(POWER, optional=True), *BY_NAME),
    )


@router.post("/zones/{zone}/instruct")
async def instruct_zone(
    visit: SignedIn, zone: Id, service: ServiceName, direction: Direction
) -> Response:
    with visit.form as form:
        typed = form.read(BY_POWER) | {"service": service, "direction": direction}
        call = ZoneInstruction.model_validate(typed)
        if not form.confirmed:
            name = (await visit.api.dispatch.read_zone_state(zone)).name
            order = await visit.api.dispatch.read_merit_order(
                zone, service=service, direction=direction
            )
            is_short = call.power_w > order.available_w
            warning = (
                f"Only {formatting.mw(order.available_w)} can be called now." if is_short else ""
            )
            warning = f"{warning} {_warnings_in(order.candidates)}".strip()
            title = f"Instruct {formatting.mw(call.power_w)} in {name}?"
            facts = {"Zone": name, **_facts_of(call), "Units": "In merit order, until it is met"}
            back = url("dispatch", "zones", zone, service=service, direction=direction)
            return visit.render_confirmation(title, facts, "Instruct now", back, warning)
        done = await visit.api.dispatch.instruct_zone(zone, call)
        short = f" That is {formatting.mw(done.shortfall_w)} short." if done.shortfall_w else ""
        called = formatting.mw(sum(event.legs[0].capacity_w for event in done.events))
        units = formatting.counted(len(done.events), "unit")
        flash = f"Instructed {called} from {units}.{short} {_warnings_in(done.events)}"
        return visit.redirect(url("dispatch"), flash.strip())
    return await zone_page(visit, zone, service, direction)


@router.post("/zones/{zone}/instruct-unit")
async def instruct_unit(
    visit: SignedIn, zone: Id, service: ServiceName, direction: Direction
) -> Response:
    with visit.form as form:
        typed = form.read((UNIT, replace(POWER, optional=True), *BY_NAME))
        call = Instruction.model_validate(typed | {"service": service, "direction": direction})
        if not form.confirmed:
            facts = {"Unit": call.unit, **_facts_of(call)}
            facts["Recovery waived"] = call.waive_recovery
            facts["Late instruction agreed"] = call.late_agreed
            back = url("dispatch", "zones", zone, service=service, direction=direction)
            order = await visit.api.dispatch.read_merit_order(
                zone, service=service, direction=direction
            )
            warning = _warnings_in([e for e in order.candidates if e.unit == call.unit]) + "".join(
                f"The merit order passes it over: {each.cause}."
                for each in order.passed_over
                if each.unit == call.unit and not call.start
            )
            title = f"Instruct {call.unit}?"
            return visit.render_confirmation(title, facts, "Instruct now", back, warning)
        event = await visit.api.dispatch.instruct_unit(call)
        flash = f"Instructed {event.unit} for {formatting.span(event.start, event.end)}."
        return visit.redirect(url("dispatch"), " ".join([flash, *event.warnings]))
    return await zone_page(visit, zone, service, direction)


@router.api_route("/zones/{zone}/stop", methods=GET_AND_POST)
async def stop_zone(visit: SignedIn, zone: Id) -> Response:
    if visit.is_post:
        with visit.form as form:
            stopped = await visit.api.dispatch.stop_zone(zone, form.read(STOP))
            return visit.redirect(
                url("dispatch"), f"Stopped {formatting.counted(len(stopped), 'event')}."
            )
    live = await visit.api.dispatch.list_live(zone=zone)
    facts: dict[str, str] = {}
    for event in (each.event for each in live):
        said = (
            f"{formatting.mw(event.legs[0].capacity_w)}, {formatting.span(event.start, event.end)}"
        )
        facts[event.unit] = f"{facts.get(event.unit, '')}\n{said}".strip()
    title = f"Stop everything in {(await visit.api.dispatch.read_zone_state(zone)).name}?"
    about = "All that is running stops, and all that is instructed is cancelled."
    return visit.render_form(
        title, STOP, "Stop everything", url("dispatch"), about=about, facts=facts
    )


def _warnings_in(units: Sequence[Candidate | EventRecord]) -> str:
    """The first few, since a zone may have hundreds of units."""
    warned = [each for each in units if each.warnings]
    said = [f"{each.unit}: {' '.join(each.warnings)}" for each in warned[:3]]
    more = formatting.counted(len(warned) - 3, "more unit")
    return " ".join([*said, f"There are warnings on {more}."] if warned[3:] else said)


def _facts_of(call: Instruction | ZoneInstruction) -> dict[str, object]:
    length = (
        formatting.counted(call.minutes, "minute") if call.minutes else "Until a stop or a limit"
    )
    return {
        "Service": formatting.words(call.service),
        "Direction": choices.DIRECTIONS.get(call.direction or ""),
        "Power": formatting.mw(call.power_w) if call.power_w else "All of its window’s",
        "Start": formatting.when(call.start) if call.start else "After the response time",
        "Length": length,
    }
