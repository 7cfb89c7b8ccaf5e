"""The conflicts that the ESO has found, and sent in its amend files."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import datetime

from flexdesk_conflicts.detection.entries import ServiceSlot, asset_keys
from flexdesk_conflicts.detection.models import Hit, Request
from flexdesk_conflicts.detection.policy import Outcome
from flexdesk_conflicts.int009.models import Amendment, Service
from flexdesk_conflicts.int009.reading import Line
from flexdesk_shared.gbtime import HALF_HOUR

ASKED = Outcome("resolve", "eso", "the ESO's amend file says that the DSO must act")
DISPUTED = Outcome("control-room", None, "the ESO's amend file and our own finding disagree")


def requested(
    lines: Sequence[Line], dso: Sequence[ServiceSlot], ours: Sequence[Hit], known: frozenset[str]
) -> Iterator[Hit]:
    """`ours` is what detection found, and `known` has the keys of all the DSO's assets."""
    by_key: dict[tuple[datetime, str], list[ServiceSlot]] = defaultdict(list)
    for entry in dso:
        for key in entry.keys:
            by_key[entry.start, key].append(entry)
    conflicts = [hit for hit in ours if hit.kind == "conflict" and hit.dso]
    conceded = {hit.dso for hit in conflicts if hit.outcome.keeps == "eso"}
    contested = {hit.dso for hit in conflicts if hit.outcome.keeps == "dso"}
    for line, item in still_wanted(lines):
        start, keys = item.availability_window - HALF_HOUR, asset_keys(item.dso_assets)
        summary = item.reason or "the ESO has reported a conflict"
        hit = Hit(
            "conflict", item.conflict_type, "amend_file", start, item.network_location, summary
        )
        hit = replace(hit, request=Request(line.transaction_id, "|".join(item.eso_assets) or None))
        if item.must_act == "both":
            yield hit
        elif known.isdisjoint(keys):
            cause = f"an amend file names {'|'.join(item.dso_assets)}, which is no asset of ours"
            yield replace(hit, kind="unchecked", summary=cause)
        else:
            for entry in {each for key in keys for each in by_key.get((start, key), ())} - conceded:
                yield replace(hit, dso=entry, outcome=DISPUTED if entry in contested else ASKED)


def still_wanted(lines: Sequence[Line]) -> Iterator[tuple[Line, Amendment]]:
    """A request lapses when the ESO goes on to give up the service that it was for."""
    given_up: dict[tuple[datetime, str], tuple[datetime, int]] = {}
    for line in sorted(lines, key=_order):
        for key in _given_up_in(line.item):
            given_up[line.item.availability_window, key] = _order(line)
    for line in lines:
        if isinstance(item := line.item, Amendment) and item.must_act != "ESO":
            ended = (
                given_up.get((item.availability_window, k)) for k in asset_keys(item.eso_assets)
            )
            if not any(at and at >= _order(line) for at in ended):
                yield line, item


def _order(line: Line) -> tuple[datetime, int]:
    return line.sent_at, line.transaction_id


def _given_up_in(item: Service | Amendment) -> frozenset[str]:
    if isinstance(item, Amendment):
        return asset_keys(item.eso_assets if item.must_act == "ESO" else ())
    is_gone = item.is_taken_out or not item.power_mw
    return asset_keys((*item.asset_ids, *item.mpans) if is_gone else ())
