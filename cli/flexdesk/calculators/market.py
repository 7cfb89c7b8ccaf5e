"""The market's calculators: from flags and files to what is printed."""

from decimal import Decimal
from pathlib import Path

from flexdesk.calculators.tables import TableOptions
from flexdesk.display import print_facts, print_json, print_table
from flexdesk_lfm.clearing import rules
from flexdesk_lfm.clearing.book import Access, Cap, PeriodMinutes, Rules
from flexdesk_lfm.clearing.models import ConstraintBook, Inputs, Result
from flexdesk_lfm.clearing.table import Megawatts, read_book, watts_in
from flexdesk_lfm.study.reading import read_study
from flexdesk_lfm.study.rules import Study, study
from flexdesk_shared.money import WATTS_PER_MW, show_mw, show_pounds, total


class ClearOptions(Rules, TableOptions):
    relief_mw: Megawatts
    minutes: PeriodMinutes


class StudyOptions(TableOptions):
    access: Access
    cap: Cap | None = None


def clear_book(path: Path, options: ClearOptions) -> Result:
    entries = read_book(path, needs_dates=options.access == "lifo", conventions=options.conventions)
    book = ConstraintBook(
        constraint=path.name, rules=options, relief_w=watts_in(options.relief_mw), entries=entries
    )
    return rules.run(Inputs(minutes=options.minutes, books=[book]))


def print_clearing(result: Result, *, as_json: bool) -> None:
    (relief,), resources = result.constraints, result.resources
    if as_json:
        rows = [
            {
                "name": each.name,
                "bau_mw": each.bau_w / WATTS_PER_MW,
                "offered_mw": each.offered_w / WATTS_PER_MW,
                "sold_mw": each.sold_w / WATTS_PER_MW,
                "curtailed_mw": each.curtailed_w / WATTS_PER_MW,
                **each.model_dump(mode="json", include={"payment", "charge", "net_benefit"}),
            }
            for each in resources
        ]
        price = None if relief.price is None else float(relief.price)
        unrelieved_mw = relief.unrelieved_w / WATTS_PER_MW
        print_json({"price": price, "unrelieved_mw": unrelieved_mw, "resources": rows})
        return
    header = ["Resource", "BaU MW", "Offered MW", "Curtailed MW", "Paid", "Charged", "Net benefit"]
    paid, charged = total(r.payment for r in resources), total(r.charge for r in resources)
    print_table(
        relief.constraint,
        header,
        [
            (
                each.name,
                *(
                    f"{w / WATTS_PER_MW:,.3f}"
                    for w in (each.bau_w, each.offered_w, each.curtailed_w)
                ),
                *map(_pounds, (each.payment, each.charge, each.net_benefit)),
            )
            for each in resources
        ],
        figures=header[1:],
        totals=[("Total", "", "", "", _pounds(paid), _pounds(charged), "")],
    )
    shown = "no trade" if relief.price is None else f"{_pounds(relief.price)}/MWh"
    print_facts(None, [("Effective price", shown), ("Unrelieved", show_mw(relief.unrelieved_w))])


def run_study(book: Path, series: Path, options: StudyOptions, picture: Path | None) -> Study:
    if picture:
        from flexdesk_lfm.study import chart

        chart.check_path(picture)
    found = study(*read_study(book, series, options.conventions), options.access, options.cap)
    if picture:
        chart.draw(found, picture)
    return found


def print_study(found: Study, *, as_json: bool) -> None:
    if as_json:
        print_json(found)
        return
    header = ["", "Curtailed MWh", "Unrelieved MWh", "Opportunity cost"]
    print_table(
        f"{found.constrained_periods:,} of {found.periods:,} periods were constrained",
        header,
        [
            (r.name, f"{r.curtailed_mwh:,.1f}", f"{r.unrelieved_mwh:,.1f}", _pounds(r.cost))
            for r in found.regimes
        ],
        figures=header[1:],
    )
    others = [each for each in found.regimes if each.name != found.access]
    names = [each.name for each in others]
    print_table(
        f"Gain against {found.access}",
        ["Resource", *names],
        [
            (row[0].name, *(_pounds(each.gain) for each in row))
            for row in zip(*(regime.resources for regime in others), strict=True)
        ],
        figures=names,
    )


def _pounds(amount: Decimal | None) -> str:
    return "" if amount is None else show_pounds(amount)
