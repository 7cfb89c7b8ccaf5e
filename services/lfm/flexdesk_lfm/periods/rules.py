"""From what is known at the start of a period to a clearing's inputs, and on to set-points."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from fractions import Fraction

from flexdesk_lfm.clearing.models import ConstraintBook, Entry, Quote, Result
from flexdesk_lfm.constraints.models import ConnectionInUse, Market, Need, ReliefReport, Resource
from flexdesk_lfm.periods.models import CarriedBaseline, Clearing, LeftOut, Site
from flexdesk_shared import limits
from flexdesk_shared.errors import BadInput, NotAllowed
from flexdesk_shared.gbtime import DAY, HOUR, MINUTE, Span, ceil_to, floor_to, london, show
from flexdesk_shared.messages.market import Fallback, Observation, Plant, Position
from flexdesk_shared.messages.network import Bearings
from flexdesk_shared.money import NOTHING, show_mw, to_places

FORGOTTEN_AFTER = HOUR
SETTLING = 2 * MINUTE
"""A resource is still coming back up for this long after its curtailment ends."""


def periods_of(report: ReliefReport, market: Market, earliest: datetime) -> list[Span]:
    """The whole periods that a report touches, from the first that can still change."""
    step = market.period_minutes * MINUTE
    if report.end - report.start > limits.QUERY_DAYS * DAY:
        raise BadInput(f"report at most {limits.QUERY_DAYS} days at a time", where="end")
    start, end = floor_to(max(report.start, earliest), step), ceil_to(report.end, step)
    if report.end <= earliest:
        cause = f"it is too late; the time up to {show(earliest)} has passed or been cleared"
        raise NotAllowed(cause, where="end")
    return [Span(start + at * step, start + (at + 1) * step) for at in range((end - start) // step)]


@dataclass(frozen=True)
class History:
    reading: Observation | None
    curtailments: Sequence[Position]
    """Its recent ones, earliest first."""
    baseline: CarriedBaseline | None
    stays_under: bool = False
    """Whether its meter stays well under its set-point, and so shows all that it could give."""


def site_of(resource: Resource, capacity_w: int, past: History, now: datetime, limit: int) -> Site:
    """A curtailed resource's meter does not show what it would export, so that is carried on."""
    observed, fresh = None, False
    if past.reading and (age := now - past.reading.minute - MINUTE) <= FORGOTTEN_AFTER:
        observed, fresh = past.reading, age <= limit * MINUTE
        for each in () if past.stays_under else past.curtailments:
            if each.observed and each.start <= past.reading.minute < each.end + SETTLING:
                observed = each.observed
    power_w = observed.power_w if observed else None
    if past.baseline and past.baseline.observed == observed != past.reading:
        power_w = past.baseline.power_w
    charging_w = max(0, -(power_w or 0)) if resource.technology == "battery" else 0
    return Site(
        participant=resource.participant,
        plant=Plant.model_validate(dict(resource)),
        capacity_w=capacity_w,
        absorb_w=max(0, resource.absorb_w - charging_w),
        power_w=power_w,
        observed=observed,
        fresh=fresh,
    )


def book_of(
    market: Market,
    relief_w: int,
    connections: Sequence[ConnectionInUse],
    sites: Mapping[str, Site],
    orders: Mapping[str, Quote],
) -> ConstraintBook:
    entries = []
    for each in connections:
        site, quote = sites[each.unit], orders.get(each.unit, Quote())
        if not site.fresh:
            quote = Quote(opportunity_cost=quote.opportunity_cost)
        if each.kind == "firm":
            quote = quote.but(bid_price=None)
        if each.sensitivity_in_use:
            entry = Entry(
                **{name: getattr(quote, name) for name in Quote.model_fields},
                name=each.unit,
                kind=each.kind,
                output_w=max(0, site.power_w or 0),
                absorb_w=site.absorb_w,
                sensitivity=each.sensitivity_in_use,
                connected=london(each.connected) if each.connected else None,
            )
            entries.append(entry)
    return ConstraintBook(
        constraint=market.id, rules=market.rules, relief_w=relief_w, entries=entries
    )


def reason_to_fall_back(
    market: Market, book: ConstraintBook, sites: Mapping[str, Site]
) -> Fallback | None:
    """A firm resource with a stale reading only loses its offer, since nobody relies on it."""
    if any(e.kind == "constrained" and not sites[e.name].fresh for e in book.entries):
        return "stale_readings"
    if not book.relief_w:
        return None
    bids_count = market.rules.approach == "bid-offer"
    taking_part = {
        sites[e.name].participant
        for e in book.entries
        if e.offer_price is not None or (bids_count and e.bid_price is not None)
    }
    return "too_few_participants" if len(taking_part) < market.least_participants else None


def notes_on(
    connections: Sequence[ConnectionInUse], sites: Mapping[str, Site], barred: Collection[str] = ()
) -> list[str]:
    notes = []
    for each in connections:
        if not each.sensitivity_in_use:
            notes.append(f"{each.unit} has no sensitivity at {each.constraint}, and was left out")
        elif each.unit in barred:
            notes.append(f"{each.unit} is barred, and counts for no relief")
        elif sites[each.unit].power_w is None:
            notes.append(f"{each.unit} has had no reading for an hour, and counts for no relief")
        elif not sites[each.unit].fresh:
            notes.append(f"{each.unit} has a stale reading")
        if withheld_w := sites[each.unit].withheld_w:
            cause = "opted out of a reinforcement, and was first curtailed by"
            notes.append(f"{each.unit} {cause} {show_mw(withheld_w)}")
    return notes


def _marginal_bid_price(clearing: Clearing) -> Decimal | None:
    """The lowest effective bid that was accepted. Only a constraint that clears alone has bids."""
    book = clearing.inputs.books[0]
    spared = {
        row.name for row in clearing.result.resources if row.curtailed_w < row.bau_w or row.charge
    }
    bids = [
        Fraction(each.bid_price) / Fraction(each.sensitivity)
        for each in book.entries
        if each.bid_price is not None and each.name in spared
    ]
    return to_places(min(bids), 6) if bids and book.rules.approach == "bid-offer" else None


def positions_of(clearing: Clearing) -> list[Position]:
    """One for each constrained resource, and for each firm one that sold."""
    places: dict[str, list[tuple[str, Entry, Decimal | None]]] = {}
    for book, found in zip(clearing.inputs.books, clearing.constraints, strict=True):
        for entry in book.entries:
            places.setdefault(entry.name, []).append((book.constraint, entry, found.price))
    constrained = {name for name, own in places.items() if any(e.kind != "firm" for _, e, _ in own)}
    rows = [r for r in clearing.result.resources if r.name in constrained or r.sold_w]
    positions, marginal_bid = [], _marginal_bid_price(clearing)
    for row in rows:
        site, own = clearing.sites[row.name], places[row.name]
        priced = [(price, entry.sensitivity) for _, entry, price in own if price is not None]
        curtailed_w = row.curtailed_w + site.withheld_w
        free = site.power_w is not None and not curtailed_w
        positions.append(
            Position(
                start=clearing.start,
                end=clearing.end,
                clearing=clearing.id,
                positions=len(rows),
                unit=row.name,
                participant=site.participant,
                constraints=[name for name, _, _ in own],
                fallback=clearing.fallback,
                limit_w=None if free else (site.power_w or 0) - curtailed_w,
                constrained=row.name in constrained,
                bau_w=row.bau_w + site.withheld_w,
                curtailed_w=curtailed_w,
                sold_w=row.sold_w,
                payment=row.payment,
                charge=row.charge,
                price=sum((p for p, _ in priced), Decimal(0)) if priced else None,
                price_at_resource=sum((p * s for p, s in priced), Decimal(0)) if priced else None,
                fees=clearing.fees,
                plant=site.plant,
                capacity_w=site.capacity_w,
                observed=site.observed,
                period_start=clearing.period_start,
                marginal_bid_price=marginal_bid if row.sold_w else None,
                watched=True,
            )
        )
    positions += [_told(each, clearing) for each in clearing.left_out]
    return [each.but(positions=len(positions)) for each in positions]


def _told(left_out: LeftOut, clearing: Clearing) -> Position:
    site = clearing.sites[left_out.unit]
    curtailed_w = left_out.bau_w + site.withheld_w
    is_held = left_out.constrained and (curtailed_w or site.power_w is None)
    return Position(
        **dict(left_out.but(bau_w=curtailed_w)),
        period_start=clearing.period_start,
        start=clearing.start,
        end=clearing.end,
        clearing=clearing.id,
        positions=1,
        participant=site.participant,
        fallback=clearing.fallback,
        limit_w=(site.power_w or 0) - curtailed_w if is_held else None,
        curtailed_w=curtailed_w,
        sold_w=0,
        payment=NOTHING,
        charge=NOTHING,
        price=None,
        price_at_resource=None,
        fees=clearing.fees,
        plant=site.plant,
        capacity_w=site.capacity_w,
        observed=site.observed,
        watched=True,
    )


def without(books: Sequence[ConstraintBook], barred: Collection[str]) -> list[ConstraintBook]:
    return [b.but(entries=[e for e in b.entries if e.name not in barred]) for b in books]


def left_out_of(
    books: Sequence[ConstraintBook],
    barred: Collection[str],
    usual: Result | None,
    result: Result,
    told: Collection[str],
) -> list[LeftOut]:
    """The barred that are constrained, and any that were `told` something and would now not be.

    `usual` is business as usual with the barred in it, and `result` is the clearing without them.
    """
    entries = [(book.constraint, entry) for book in books for entry in book.entries]
    constrained = {entry.name for _, entry in entries if entry.kind == "constrained"}
    placed = {row.name for row in result.resources if row.sold_w or row.name in constrained}
    usual_w = {row.name: row.bau_w for row in usual.resources} if usual else {}
    return [
        LeftOut(
            unit=unit,
            constraints=[name for name, entry in entries if entry.name == unit]
            or [book.constraint for book in books],
            barred=unit in barred,
            constrained=unit in constrained,
            bau_w=usual_w.get(unit, 0),
        )
        for unit in sorted(constrained.union(told) - placed)
    ]


def oriented(bearings: Bearings | None, sites: Mapping[str, Site]) -> Bearings | None:
    """Against the flow that there would be if no resource were curtailed."""
    outputs_w = {name: site.power_w for name, site in sites.items() if site.power_w is not None}
    capacities_w = {name: site.capacity_w for name, site in sites.items()}
    return bearings.with_outputs(outputs_w, capacities_w).relieving() if bearings else None


def raised(
    report: ReliefReport, constraint: str, running: Sequence[Need], now: datetime
) -> Need | None:
    """The running period's need, if the report asks for more in what is left of it."""
    if not running or report.start >= running[0].end or report.end <= now:
        return None
    own = next((each for each in running if each.constraint == constraint), None)
    if report.relief_w <= (own.relief_w if own else 0):
        return None
    return (own or running[0]).but(constraint=constraint, relief_w=report.relief_w)
