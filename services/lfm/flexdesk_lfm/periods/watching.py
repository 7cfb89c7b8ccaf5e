"""Meters against set-points: who is not delivering, and who is again."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

from flexdesk_shared.gbtime import MINUTE, floor_to, show
from flexdesk_shared.messages.market import Bar, BarCause, Observation, Position
from flexdesk_shared.money import show_mw
from flexdesk_shared.set_points import MINUTES_UNDER, is_well_under

RAMP_MINUTES = 2
"""A resource has this long to come down to a lower set-point."""
SILENT_MINUTES = 5


@dataclass(frozen=True)
class Metered:
    """One resource's recent readings, earliest first, and its positions that have set-points."""

    readings: Sequence[Observation]
    held: Sequence[Position]

    def set_point(self, minute: datetime) -> Position | None:
        """The lowest that was in force."""
        in_force = (each for each in self.held if minute in each.span)
        return min(in_force, key=_limit_w, default=None)

    def held_throughout(self, last: datetime, minutes: int) -> Position | None:
        """The highest set-point of the minutes up to `last`, if it had one in them all."""
        found = [self.set_point(last - back * MINUTE) for back in range(minutes)]
        return max(filter(None, found), key=_limit_w) if all(found) else None

    def against_set_points(self, since: datetime | None) -> list[tuple[Observation, Position]]:
        """The readings from when it had had time to come down."""
        return [
            (each, held)
            for each in self.readings
            if since is None or each.minute >= since
            if (held := self.held_throughout(each.minute, RAMP_MINUTES + 1))
        ]

    def stays_well_under(self) -> bool:
        """Whether its meter now shows all that it could give."""
        latest = [(each, self.set_point(each.minute)) for each in self.readings[-MINUTES_UNDER:]]
        return len(latest) == MINUTES_UNDER and all(
            held and is_well_under(each.power_w, held.limit_w, held.capacity_w)
            for each, held in latest
        )


def _limit_w(position: Position) -> int:
    return position.limit_w or 0


def _most_w(position: Position) -> int:
    """A twentieth of its curtailment, or half a percent of its capacity, is let pass."""
    return _limit_w(position) + max(position.curtailed_w // 20, position.capacity_w // 200)


def reviewed(last: Bar | None, meter: Metered, now: datetime) -> Bar | None:
    """The resource's new standing, or None if it has not changed."""
    minute = floor_to(now, MINUTE)
    if last is None or last.lifted_at:
        return (
            _failing(meter, last.lifted_at if last else None, minute)
            if meter.set_point(minute)
            else None
        )
    if _follows_again(last, meter):
        return last.but(lifted_at=now)
    found = _failing(meter, None, minute)
    is_news = found and found.cause != last.cause and found.heard_until != last.heard_until
    return found.but(barred_at=last.barred_at, until=last.until) if found and is_news else None


def _failing(meter: Metered, lifted_at: datetime | None, minute: datetime) -> Bar | None:
    """One reading over, among others that are not, is no failure."""
    heard = meter.readings[-1].minute + MINUTE if meter.readings else None

    def bar(cause: BarCause, detail: str, held: Position) -> Bar:
        return Bar(
            unit=held.unit,
            participant=held.participant,
            constraints=held.constraints,
            cause=cause,
            detail=detail,
            barred_at=minute,
            heard_until=heard,
            most_w=_most_w(held),
            until=(meter.set_point(minute) or held).end,
        )

    quiet_since = minute - SILENT_MINUTES * MINUTE
    is_quiet = all(each is None or each <= quiet_since for each in (heard, lifted_at))
    if is_quiet and (held := meter.held_throughout(minute, SILENT_MINUTES + 1)):
        since = f"since {show(heard)}" if heard else "yet"
        return bar("silent", f"it has a set-point, and no reading {since}", held)
    judged = meter.against_set_points(lifted_at)[-3:]
    over = [each.power_w > _most_w(held) for each, held in judged]
    if over and over[-1] and (len(over) == 1 or any(over[:-1])):
        reading, held = judged[-1]
        metered = f"its meter shows {show_mw(reading.power_w)}"
        detail = f"{metered}, against a set-point of {show_mw(_limit_w(held))}"
        return bar("under_delivering", detail, held)
    return None


def _follows_again(bar: Bar, meter: Metered) -> bool:
    """Its last two readings kept to a set-point that it has, or to the one that it failed."""
    new = [each for each in meter.readings if not bar.heard_until or each.minute >= bar.heard_until]
    kept = [
        each.power_w <= _most_w(held) for each, held in meter.against_set_points(bar.heard_until)
    ]
    kept_failed = [each.power_w <= bar.most_w for each in new if each.minute < bar.until]
    is_released = bool(new) and meter.set_point(new[-1].minute) is None
    return (bool(kept) and all(kept[-2:])) or (
        is_released and bool(kept_failed) and all(kept_failed[-2:])
    )
