"""Conflicts and synergies over a period."""

from collections.abc import Callable, Iterable

from flexdesk_conflicts.findings.models import FindingRecord, Report, Tally
from flexdesk_shared.gbtime import Span
from flexdesk_shared.tables.writing import write_csv


def _field(name: str, of: str | None = None) -> Callable[[FindingRecord], object]:
    return lambda record: getattr(getattr(record, of) if of else record, name, None)


_PLAIN = (
    *("id", "start", "end", "kind", "type", "location", "eso_asset", "summary", "action"),
    *("state", "keeps", "because", "emn", "decided_by", "amend_transaction_id"),
)
_OF_A_SIDE = ("service_type", "impact", "power_mw", "marginal_price")
_EVIDENCE = ("branch", "fault", "alone", "with_dso", "with_eso", "with_both")
COLUMNS: dict[str, Callable[[FindingRecord], object]] = {
    **{name: _field(name) for name in _PLAIN[:6]},
    "dso_asset": lambda record: record.dso_asset or "|".join(record.dso_assets),
    **{name: _field(name) for name in _PLAIN[6:]},
    **{f"{side}_{name}": _field(name, side) for side in ("dso", "eso") for name in _OF_A_SIDE},
    **{name: _field(name, "evidence") for name in _EVIDENCE},
    "notes": lambda record: "\n".join(f"{note.by}: {note.text}" for note in record.notes),
    "alert_because": _field("alert_because"),
}


def as_csv(records: Iterable[FindingRecord]) -> bytes:
    return write_csv(list(COLUMNS), ([cell(each) for cell in COLUMNS.values()] for each in records))


def report_of(span: Span, tallies: list[Tally]) -> Report:
    conflicts, synergies = (
        sum(tally.findings for tally in tallies if tally.kind == kind)
        for kind in ("conflict", "synergy")
    )
    return Report(
        start=span.start,
        end=span.end,
        conflicts=conflicts,
        synergies=synergies,
        cautions=sum(tally.findings for tally in tallies) - conflicts - synergies,
        tallies=tallies,
    )
