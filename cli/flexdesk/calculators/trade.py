"""Clears trades from two tables, as the service would."""

from decimal import Decimal
from pathlib import Path

from flexdesk.calculators.tables import TableOptions
from flexdesk.display import print_facts, print_json, print_table
from flexdesk_lfm.auction import rows, rules
from flexdesk_lfm.auction.book import Book, Cleared, Outcome, Terms
from flexdesk_shared.errors import BadInput
from flexdesk_shared.lost_offers import LOST_BECAUSE
from flexdesk_shared.money import show_pounds, to_penny
from flexdesk_shared.tables.records import read_file

Trades = dict[str, tuple[Book, Cleared]]


class TradeOptions(Terms, TableOptions):
    min_kw: rows.Kilowatts = Decimal(0)


def clear_trades(needs: Path, offers: Path, options: TradeOptions) -> Trades:
    terms = Terms(**vars(options) | {"least_w": rows.watts_in(options.min_kw)})
    if not (wanted := read_file(needs, rows.NeedRow, options.conventions)):
        raise BadInput("it has no rows under its header", where=needs.name)
    books = rows.books_of(wanted, read_file(offers, rows.NamedOfferRow, options.conventions), terms)
    return {name: (book, rules.clear(book)) for name, book in books.items()}


def print_trades(trades: Trades, *, as_json: bool) -> None:
    if as_json:
        print_json({"trades": [_as_json(name, *each) for name, each in trades.items()]})
        return
    header = ["Offer", "Accepted kWh", "Availability", "Utilisation", "Why it lost"]
    for name, (book, cleared) in trades.items():
        pairs = zip(book.offers, cleared.outcomes, strict=True)
        print_table(name, header, [(e.name, *_cells(own)) for e, own in pairs], figures=header[1:4])
        facts = [
            ("Shortfall", f"{cleared.shortfall_kwh:,.3f} kWh"),
            ("Evaluated cost", show_pounds(to_penny(cleared.cost))),
        ]
        if not cleared.proved:
            facts.append(("Not proved", "Time ran out, so this is the best that was found."))
        print_facts(None, facts)


def _cells(outcome: Outcome) -> list[str]:
    return [
        f"{outcome.accepted_kwh:,.3f}",
        show_pounds(to_penny(outcome.availability)),
        show_pounds(to_penny(outcome.utilisation)),
        LOST_BECAUSE[outcome.reason] if outcome.reason else "",
    ]


def _as_json(name: str, book: Book, cleared: Cleared) -> dict[str, object]:
    offers = [
        {
            "name": offer.name,
            "accepted_kwh": outcome.accepted_kwh,
            "availability": str(to_penny(outcome.availability)),
            "utilisation": str(to_penny(outcome.utilisation)),
            "reason": outcome.reason,
        }
        for offer, outcome in zip(book.offers, cleared.outcomes, strict=True)
    ]
    return {
        "name": name,
        "shortfall_kwh": cleared.shortfall_kwh,
        "cost": str(to_penny(cleared.cost)),
        "proved": cleared.proved,
        "offers": offers,
    }
