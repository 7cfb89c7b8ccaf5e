"""A clearing's bids and offers as the constraint sees them: MW of relief, at effective prices."""

from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal

from flexdesk_client.lfm.models import Clearing, ConstraintBook, Entry
from flexdesk_portal.charts import Chart, Series, Step, round_ticks
from flexdesk_portal.formatting import figure
from flexdesk_shared.money import WATTS_PER_MW


@dataclass(frozen=True)
class Block:
    price: Decimal
    relief_mw: Decimal


def stacks(clearing: Clearing, book: ConstraintBook) -> Chart | None:
    """The chart of one constraint's bids and offers, or None if there were none."""
    results = {each.name: each for each in clearing.result.resources}
    offers, bids = [], []
    for entry in book.entries:
        result = results[entry.name]
        if entry.offer_price is not None and result.offered_w:
            offers.append(_block(entry, entry.offer_price, result.offered_w))
        wanted_w = result.bau_w if entry.bid_w is None else min(entry.bid_w, result.bau_w)
        if entry.bid_price is not None and wanted_w:
            bids.append(_block(entry, entry.bid_price, wanted_w))
    series = [
        Series("Bids", "bids", _stacked(sorted(bids, key=lambda each: -each.price))),
        Series("Offers", "offers", _stacked(sorted(offers, key=lambda each: each.price))),
    ]
    if not (series := [each for each in series if each.steps]):
        return None
    ticks = round_ticks(0, max(each.steps[-1][1] for each in series), 5)
    (outcome,) = (each for each in clearing.constraints if each.constraint == book.constraint)
    if outcome.price is not None:
        series.insert(0, Series("Clearing price", "price", [(0, ticks[-1], float(outcome.price))]))
    x_ticks = [(tick, figure(tick)) for tick in ticks]
    return Chart(series, ticks[-1], x_ticks, "MW of relief", "£/MWh of relief", from_zero=True)


def _block(entry: Entry, price: Decimal, power_w: int) -> Block:
    return Block(price / entry.sensitivity, entry.sensitivity * power_w / WATTS_PER_MW)


def _stacked(blocks: Iterable[Block]) -> list[Step]:
    steps: list[Step] = []
    for block in blocks:
        start = steps[-1][1] if steps else 0
        steps.append((start, start + float(block.relief_mw), float(block.price)))
    return steps
