"""The payment rules once more, a minute at a time in fractions, sharing no code with the product.

Times are minutes since 1970, and a unit is as `made_up.py` makes it.
"""

from datetime import UTC, datetime
from fractions import Fraction
from math import floor
from statistics import mean
from zoneinfo import ZoneInfo

FULL = Fraction(95, 100)


def local(minute):
    return datetime.fromtimestamp(60 * minute, UTC).astimezone(ZoneInfo("Europe/London"))


def pence(pounds):
    return floor(100 * pounds + Fraction(1, 2))


def held(share):
    return min(1, max(0, share))


def ratchet(share, threshold, multiplier):
    return max(0, threshold - multiplier * (threshold - share))


def lines_of(unit, month):
    """For each service: its availability and its utilisation, in pence."""
    lines = {}
    for service, (fee, price) in unit.prices.items():
        events = [e for e in unit.events if e.service == service and _is_in(month, e.start)]
        events.sort(key=lambda event: event.start)
        halves = [
            (window, half)
            for window in unit.windows
            for half in range(window.start, window.end, 30)
            if window.service == service and _is_in(month, half)
        ]
        if events or (halves and service not in ("restore", "ou")):
            rule = {"secure": _weekly, "dynamic": _weekly, "restore": _weekly, "daily": _daily}
            work_out = _peak_reduction if service == "pr" else rule.get(service, _standard)
            lines[service] = work_out(unit, service, events, halves, Fraction(fee), Fraction(price))
    return lines


def _is_in(month, minute):
    return f"{local(minute):%Y-%m}" == month


def _minutes(unit, event):
    """For each minute: the minute, the watts called, and the watts delivered, if it was read."""
    for minute in range(event.start, event.end):
        holding = (w for w in unit.windows if w.service == event.service and minute in w.minutes)
        called = event.watts or next((w.watts for w in holding), unit.capacity_w)
        read = unit.readings.get(minute)
        yield minute, called, None if read is None else read - unit.baseline_w


def _percent(called, delivered):
    return Fraction(floor(Fraction(100 * (delivered or 0), called) + Fraction(1, 2)), 100)


def _is_away(unit, half):
    return any(start < half + 30 and half < end for start, end in unit.unavailable)


def _has_a_better_fee(unit, window, half):
    """No two of the made-up fees tie."""

    def worth(each):
        return each.service == "daily", Fraction(unit.prices[each.service][0]) * each.watts

    earning = (w for w in unit.windows if w.service != "pr" and half in w.minutes)
    return any(worth(each) > worth(window) for each in earning)


def _as_whole_events(unit, events, shares):
    """The minutes of a scheduled window's events, put together."""
    whole = []
    for at, (event, minutes) in enumerate(zip(events, shares, strict=True)):
        is_a_piece = at and any(
            w.service == event.service == "secure"
            and all(e.start < w.end and w.start < e.end for e in (events[at - 1], event))
            for w in unit.windows
        )
        whole.append([*whole.pop(), *minutes] if is_a_piece else minutes)
    return whole


def _weekly(unit, service, events, halves, fee, price):
    def paid(share):
        if service != "restore":
            return 1 if share >= FULL else ratchet(share, FULL, 3)
        enough = Fraction(8, 10)
        return min(share, Fraction(11, 10)) if share >= enough else ratchet(share, enough, 2)

    def is_lost(window, half):
        resting = any(
            event.end < half + 30 and half < event.end + unit.recovery_minutes
            for event in unit.events
            if unit.recovery_minutes
            and not (
                service == event.service == "secure"
                and event.start < window.end
                and window.start < event.end
            )
        )
        called = [
            _percent(called, delivered)
            for event in unit.events
            for minute, called, delivered in _minutes(unit, event)
            if half <= minute < half + 30
        ]
        unpaid = _is_away(unit, half) or _has_a_better_fee(unit, window, half)
        return unpaid or resting or (called and max(called) <= 0)

    shares = [[(w, _percent(w, got)) for _, w, got in _minutes(unit, each)] for each in events]
    used = sum(pence(sum(w * price * paid(s) for w, s in each) / 60_000_000) for each in shares)
    whole = _as_whole_events(unit, events, shares)
    delivery = mean([held(mean(s for _, s in each)) for each in whole] or [1])
    fees = sum(fee * w.watts for w, half in halves if not is_lost(w, half)) / Fraction(2_000_000)
    return pence(fees * Fraction(delivery)), used


def _standard(unit, service, events, halves, fee, price):
    enough, multiplier = (Fraction(9, 10), 2) if service == "ou" else (FULL, 3)

    def paid(share):
        return 1 if share >= enough else ratchet(share, enough, multiplier)

    shares = [[(w, Fraction(got or 0, w)) for _, w, got in _minutes(unit, e)] for e in events]
    used = sum(pence(sum(abs(w) * price * paid(s) for w, s in e) / 60_000_000) for e in shares)
    delivery = mean([mean(Fraction(held(s)) for _, s in each) for each in shares] or [1])
    ready = [(w, half) for w, half in halves if not _is_away(unit, half)]
    fees = sum(fee * w.watts for w, half in ready if not _has_a_better_fee(unit, w, half))
    return pence(fees * (1 if delivery >= FULL else delivery) / Fraction(2_000_000)), used


def _daily(unit, service, events, halves, fee, price):
    def has_failed(event):
        read = [(w, got) for _, w, got in _minutes(unit, event) if got is not None]
        return not read or 10 * sum(got for _, got in read) < 9 * sum(w for w, _ in read)

    fees = used = 0
    for day in {local(half).date() for _, half in halves}:
        own = [(window, half) for window, half in halves if local(half).date() == day]
        read = sum(m in unit.readings for _, half in own for m in range(half, half + 30))
        if not (
            any(_is_away(unit, half) for _, half in own)
            or 10 * read < 9 * 30 * len(own)
            or any(has_failed(each) for each in events if local(each.start).date() == day)
        ):
            fees += fee * min(window.watts for window, _ in own) / 1_000_000
    for event in events:
        _, called, delivered = zip(*_minutes(unit, event), strict=True)
        used += pence(price * min(sum(called), max(0, sum(filter(None, delivered)))) / 60_000_000)
    return pence(fees), used


def _peak_reduction(unit, service, events, halves, fee, price):
    read = [[unit.readings[m] for m in range(h, h + 30) if m in unit.readings] for _, h in halves]
    lowest = min(Fraction(sum(each), len(each)) for each in read if each)
    share = (lowest - unit.baseline_w) / halves[0][0].watts
    fees = sum(fee * window.watts for window, _ in halves) / 2_000_000
    return 0, pence(fees * (1 if share >= FULL else ratchet(share, FULL, 3)))
