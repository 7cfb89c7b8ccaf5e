"""Which of a statement's lines a new working may move. It compares figures, and never prose."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field
from decimal import Decimal

from flexdesk_settlement.payments.models import Line
from flexdesk_shared.money import total
from flexdesk_shared.products import PRODUCTS

Group = tuple[str, str | None]
"""A unit and a service; or None for all its lines that rest on its windows and events."""


@dataclass
class Revised:
    lines: list[Line] = field(default_factory=list)
    untouched: set[str] = field(default_factory=set)
    """The units whose windows and events are still stated as they were."""
    to_restate: dict[str, Decimal] = field(default_factory=dict)
    """By unit, the pounds of a change that cannot be told apart from a change of rules."""


def in_doubt(issued: Sequence[Line], today: Sequence[Line]) -> set[str]:
    """The units whose windows and events seem to pay otherwise than was stated."""
    was, now = _grouped(issued), _grouped(today)
    return {
        unit
        for unit, service in {*was, *now}
        if service is None and _with_reasons(was[unit, None]) != _with_reasons(now[unit, None])
    }


def revised(
    issued: Sequence[Line],
    today: Sequence[Line],
    replayed: Sequence[Line],
    *,
    blocked: Collection[str] = (),
    frozen: Collection[str] = (),
) -> Revised:
    """Keeps each issued line unless the data behind it has changed.

    `today` is today's code on today's data, and `replayed` is the same code on the data that was
    issued, for the units `in_doubt`. So where those two agree, only the code has changed. The
    `frozen` services keep no such data, and their rules have changed.
    """
    was, now, then = _grouped(issued), _grouped(today), _grouped(replayed)
    doubtful, result = in_doubt(issued, today), Revised()
    for group in [*now, *(each for each in was if each not in now)]:
        (unit, service), old, new = group, was[group], now[group]
        if service is None:
            same_data = unit not in doubtful or _with_reasons(new) == _with_reasons(then[group])
            same_rules = _money(then[group]) == _money(old)
        else:
            # A charge that can no longer be worked out is still owed.
            still_owed = unit in blocked and not new and _net(old) < 0
            same_data = still_owed or list(map(figures, new)) == list(map(figures, old))
            same_rules = service not in frozen
        if same_rules and not same_data:
            result.lines += (_as_issued(line, old, then[group]) for line in new)
            continue
        result.lines += old
        result.untouched |= {unit} if service is None else set()
        if not same_data and (moved := _net(new) - _net(old)):
            result.to_restate[unit] = result.to_restate.get(unit, Decimal(0)) + moved
    return result


def restated(issued: Sequence[Line], today: Sequence[Line]) -> list[Line]:
    """Today's lines, but for those whose figures stand, which keep their words."""
    standing = {figures(line): line for line in issued}
    return [standing.get(figures(line), line) for line in today]


def differ(one: Sequence[Line], other: Sequence[Line]) -> bool:
    return _grouped(one) != _grouped(other)


def figures(line: Line) -> tuple[object, ...]:
    """All that a line says in numbers."""
    return (
        *(line.unit, line.service, line.delivery, line.availability, line.utilisation),
        *((e.id, e.span, e.baseline_w, e.missing_minutes, e.delivery) for e in line.events),
        *(e.payment for e in line.events),
        *((e.span, e.capacity_w, e.fee, e.amount, not e.unpaid_because) for e in line.periods),
        *((e.span, e.quantity, e.price, e.amount) for e in line.items),
    )


def pays_the_same(one: Line, other: Line) -> bool:
    return _money([one]) == _money([other])


def _as_issued(line: Line, issued: Sequence[Line], replayed: Sequence[Line]) -> Line:
    """The issued line, if it is only another of the unit's that has changed."""
    if any(_with_reasons([each]) == _with_reasons([line]) for each in replayed):
        return next((each for each in issued if each.service == line.service), line)
    return line


def _with_reasons(lines: Iterable[Line]) -> list[object]:
    """One release words a reason in one way, so between its own lines the words are a code."""
    return [(figures(line), [each.unpaid_because for each in line.periods]) for line in lines]


def _money(lines: Iterable[Line]) -> list[object]:
    return [
        (line.service, line.availability, line.utilisation, [e.payment for e in line.events])
        for line in lines
    ]


def _net(lines: Iterable[Line]) -> Decimal:
    return total(line.net for line in lines)


def _grouped(lines: Iterable[Line]) -> defaultdict[Group, list[Line]]:
    groups: defaultdict[Group, list[Line]] = defaultdict(list)
    for line in lines:
        groups[line.unit, None if line.service in PRODUCTS else line.service].append(line)
    return groups
