"""Brings about a folder's events, as a control room and the units' meters would."""

from dataclasses import dataclass
from functools import partial
from uuid import UUID

from flexdesk.calculators.folder.model import Folder, Site
from flexdesk.simulation.timeline import Timeline
from flexdesk_shared import limits
from flexdesk_shared.errors import NotAllowed
from flexdesk_shared.gbtime import MINUTE, at_minute
from flexdesk_shared.messages.dispatch import Event
from flexdesk_shared.products import PRODUCTS

EVENTS = "/dispatch/v1/events"


@dataclass
class _Call:
    site: Site
    event: Event
    in_recovery: bool
    """Whether it starts in the recovery period of the unit's last event."""
    open_ended: bool
    """Whether it can be left to run and then stopped, before the unit's next is instructed."""
    live_id: UUID | None = None


class EventReplay:
    def __init__(self, timeline: Timeline, folder: Folder) -> None:
        self._timeline, self._sandbox, self._tariff = timeline, timeline.sandbox, folder.tariff
        self._units = {site.id for site in folder.sites}
        notice = max(terms.notice_minutes for terms in folder.tariff.services.values()) * MINUTE
        self._calls = {
            (site.id, event.start): _Call(
                site,
                event,
                in_recovery=at > 0 and event.start < site.events[at - 1].recovered_at,
                open_ended=all(event.end < e.start - notice for e in site.events[at + 1 : at + 2]),
            )
            for site in folder.sites
            for at, event in enumerate(site.events)
        }

    def plan(self) -> None:
        for call in self._calls.values():
            event, name = call.event, call.site.row.unit
            told_at = event.start - self._tariff.services[event.service].notice_minutes * MINUTE
            steps = (
                (told_at, f"calling {name}", self._instruct, "dispatch"),
                (event.end - MINUTE, f"stopping {name}", self._stop, "dispatch"),
                (event.end, f"metering {name}", self._send_readings, "metering"),
            )
            for moment, label, do, service in steps:
                self._timeline.at(moment, label, partial(do, call), needs=[service])

    def match_planned_events(self) -> None:
        """Keeps each event that dispatch has planned and the folder has, and cancels the rest."""
        room = self._sandbox.control_room
        for planned in map(Event.model_validate, list(room.items(EVENTS, state="planned"))):
            call = self._calls.get((planned.unit, planned.start))
            if call:
                call.live_id = planned.id if _matches(planned, call) else None
            if planned.unit in self._units and not (call and call.live_id):
                room.post(f"{EVENTS}/{planned.id}/cancel")

    def _instruct(self, call: _Call) -> None:
        if call.live_id:
            return
        event, powers = call.event, {leg.capacity_w for leg in call.event.legs}
        in_part = PRODUCTS[event.service].part_dispatch and len(powers) == 1
        instruction = {
            "unit": event.unit,
            "service": event.service,
            "direction": event.direction,
            "end": None if call.open_ended and not in_part else event.end,
            "power_w": min(powers) if in_part else None,
            "waive_recovery": "As the folder has it" if call.in_recovery else None,
        }
        live = Event.model_validate(self._sandbox.control_room.post(EVENTS, instruction))
        if live.end < event.end:
            cause = f"its event from {event.span} is cut short by {live.ends_because}"
            raise NotAllowed(cause, where=f"unit {call.site.row.unit}")
        call.live_id = live.id

    def _stop(self, call: _Call) -> None:
        self._sandbox.control_room.post(f"{EVENTS}/{call.live_id}/stop")

    def _send_readings(self, call: _Call) -> None:
        """Sends minute readings live. The meter file brings them again later, with the rest."""
        site = call.site
        series = site.series.within(call.event.span)
        if site.step_minutes == 1 and 0 < len(series) <= limits.BATCH_READINGS:
            pairs = zip(series.minutes.tolist(), series.watts.tolist(), strict=True)
            readings = [(site.id, at_minute(minute), power_w) for minute, power_w in pairs]
            self._sandbox.participant(site.ids["participant"]).send_readings(readings)


def _matches(planned: Event, call: _Call) -> bool:
    event = call.event
    powers = [(leg.start, leg.capacity_w) for leg in planned.legs if leg.start < event.end]
    return (
        (planned.service, planned.direction) == (event.service, event.direction)
        and powers == [(leg.start, leg.capacity_w) for leg in event.legs]
        and (planned.end == event.end or (planned.end > event.end and call.open_ended))
        and not call.in_recovery
    )
