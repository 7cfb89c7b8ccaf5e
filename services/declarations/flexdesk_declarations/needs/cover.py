"""The cheapest choice of half hours that covers a need, as a mixed-integer programme.

Half hours are numbered from the start of the week. Shortfall is made least first, and then cost.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

LEAST_PART_W = 1000
TIE_BREAK = 1e-3
"""Pounds for a MW in a half hour, so that what is free is still not taken for nothing."""
SOLVE_WITHIN_S = 20


@dataclass(frozen=True)
class Option:
    """What one unit could give."""

    capacity_w: Mapping[int, int]
    cost_per_mw: Mapping[int, float]
    divisible: bool = False
    least_run: int = 1
    greatest_run: int | None = None
    least_gap: int = 1
    most_half_hours: int | None = None

    def least_w(self, slot: int) -> int:
        return min(LEAST_PART_W, self.capacity_w[slot]) if self.divisible else self.capacity_w[slot]


Taken = list[dict[int, int]]
"""For each option, the watts that are taken in each half hour."""


def cheapest_cover(need_w: Mapping[int, int], options: Sequence[Option]) -> tuple[Taken, bool]:
    """Also says whether it was proved to be the cheapest."""
    import highspy

    solver: Any = highspy.Highs
    model = solver()
    model.silent()
    for name, value in (
        ("time_limit", float(SOLVE_WITHIN_S)),
        ("mip_rel_gap", 0.0),
        ("threads", 1),
    ):
        model.setOptionValue(name, value)
    # In kW, so that the solver's tolerances are well under a watt.
    given: dict[int, list[Any]] = {slot: [] for slot in need_w}
    switches, costs = [], []
    for option in options:
        on = {slot: model.addBinary() for slot in _worth_weighing(option, need_w)}
        switches.append(on)
        _keep_to_limits(model, option, on)
        for slot, switch in on.items():
            kw = switch * (option.least_w(slot) / 1000)
            if spare_w := option.capacity_w[slot] - option.least_w(slot):
                more = model.addVariable(lb=0)
                model.addConstr(more <= switch * (spare_w / 1000))
                kw = kw + more
            costs.append(kw * (option.cost_per_mw[slot] + TIE_BREAK))
            given.get(slot, []).append(kw)
    if not costs:
        return [{} for _ in options], True
    short = {slot: model.addVariable(lb=0) for slot in need_w}
    for slot, watts in need_w.items():
        model.addConstr(model.qsum([short[slot], *given[slot]]) >= watts / 1000)
    shortfall = model.qsum(short.values())

    def solved(objective: Any) -> tuple[list[set[int]] | None, bool]:
        model.minimize(objective)
        if not model.getSolution().value_valid:
            return None, False
        values = model.getSolution().col_value
        chosen = [{slot for slot, s in on.items() if values[s.index] > 0.5} for on in switches]
        return chosen, model.getModelStatus() == highspy.HighsModelStatus.kOptimal

    fullest, proved = solved(shortfall)
    fullest = fullest or [set() for _ in options]
    least_w = shortfall_of(need_w, _powers(need_w, options, fullest))
    model.addConstr(shortfall <= (least_w + 0.25) / 1000)
    cheapest, proved_cheapest = solved(model.qsum(costs))
    return _powers(need_w, options, cheapest or fullest), proved and proved_cheapest


def shortfall_of(need_w: Mapping[int, int], taken: Taken) -> int:
    return sum(max(0, w - sum(each.get(slot, 0) for each in taken)) for slot, w in need_w.items())


def _worth_weighing(option: Option, need_w: Mapping[int, int]) -> list[int]:
    """Half hours with no need may still be wanted, to make up a run or to bridge a gap."""
    reach = max(option.least_run, option.least_gap) - 1
    if option.greatest_run is not None and option.greatest_run < option.least_run:
        return []
    return [
        slot
        for slot in sorted(option.capacity_w)
        if any(slot + step in need_w for step in range(-reach, reach + 1))
    ]


def _keep_to_limits(model: Any, option: Option, on: Mapping[int, Any]) -> None:
    for slot, switch in on.items():
        starts = switch - on[slot - 1] if slot - 1 in on else switch
        for later in range(slot + 1, slot + option.least_run):
            model.addConstr(starts <= on.get(later, 0))
            if later not in on:
                break
        stops = switch - on[slot + 1] if slot + 1 in on else switch
        for later in range(slot + 2, slot + 1 + option.least_gap):
            if later in on:
                model.addConstr(stops + on[later] <= 1)
        too_long = range(slot, slot + (option.greatest_run or 0) + 1)
        if option.greatest_run and all(each in on for each in too_long):
            model.addConstr(model.qsum(on[each] for each in too_long) <= option.greatest_run)
    if on and option.most_half_hours is not None:
        model.addConstr(model.qsum(on.values()) <= option.most_half_hours)


def _powers(need_w: Mapping[int, int], options: Sequence[Option], chosen: list[set[int]]) -> Taken:
    """In whole watts: each gives its least, and the cheapest divisible ones make up the rest."""
    taken = [
        {slot: o.least_w(slot) for slot in slots} for o, slots in zip(options, chosen, strict=True)
    ]
    for slot, watts in need_w.items():
        running = [at for at, each in enumerate(taken) if slot in each]
        short_w = watts - sum(taken[at][slot] for at in running)
        for at in sorted(running, key=lambda at: options[at].cost_per_mw[slot]):
            more_w = max(0, min(short_w, options[at].capacity_w[slot] - taken[at][slot]))
            taken[at][slot] += more_w
            short_w -= more_w
    return taken
