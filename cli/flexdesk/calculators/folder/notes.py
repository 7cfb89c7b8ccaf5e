"""What a participant who checks a statement is told: what agrees, and what was not checked."""

from collections.abc import Iterator, Sequence

from flexdesk.calculators.folder.model import Folder, Site
from flexdesk.calculators.folder.results import NamedStatement
from flexdesk.calculators.folder.settling import usual_baseline
from flexdesk_settlement.payments.models import Line
from flexdesk_settlement.statements.models import Revision
from flexdesk_shared.money import NOTHING, show_pounds, total


def notes_on(folder: Folder, statements: Sequence[NamedStatement]) -> list[str]:
    notes = list(_against(folder.issued, statements)) if folder.issued else []
    for site in folder.sites:
        notes += (f"{site.row.unit}: {note}" for note in _measurements(site, folder))
    for row in folder.stated:
        amount = show_pounds(row.line.net)
        notes.append(f"{row.unit}: its {row.service} line of {amount} is taken as stated.")
    return notes


def _against(issued: Revision, statements: Sequence[NamedStatement]) -> Iterator[str]:
    own = [each for each in statements if each.participant == issued.participant]
    lines, gross = (own[0].lines, own[0].totals.gross) if own else ([], NOTHING)
    differences = []
    for key in dict.fromkeys((line.unit, line.service) for line in (*issued.lines, *lines)):
        here, there = _paid(lines, key), _paid(issued.lines, key)
        if here != there:
            differences.append(f"{key[0]}: its {key[1]} comes to {here} here, and {there} there.")
    name = f"revision {issued.revision} in statement.json"
    if gross == issued.gross and not differences:
        yield f"This agrees with {name}."
        return
    yield f"This DIFFERS from {name}, whose total is {show_pounds(issued.gross)}."
    yield from differences


def _paid(lines: Sequence[Line], key: tuple[str, str]) -> str:
    return show_pounds(total(line.net for line in lines if (line.unit, line.service) == key))


def _measurements(site: Site, folder: Folder) -> Iterator[str]:
    own = [row for row in site.baselines if row.start in folder.month.span]
    for power_w in sorted({row.baseline_w for row in own if row.method == "sampled"}):
        sampled = usual_baseline(site, folder.month, folder.tariff).power_w
        stated = f"its sampled baseline of {power_w:,} W"
        if sampled is None:
            yield f"{stated} is taken as stated, as its meter file does not hold the sample."
        elif sampled == power_w:
            yield f"{stated} agrees with the sample in its meter file."
        else:
            yield f"{stated} DIFFERS from the sample in its meter file, which gives {sampled:,} W."
    unchecked = {
        row.method or "given"
        for row in own
        if row.method != "sampled" and (row.baseline_w or site.row.kind != "standby")
    }
    yield from (f"its {method} baseline is taken as stated." for method in sorted(unchecked))
    if site.measured:
        yield "the half-hour sums in measured.csv are taken as stated."
