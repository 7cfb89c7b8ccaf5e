"""Reads an INT-009 or amend file: CSV, xlsx or JSON. A fault anywhere refuses the whole."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from functools import cache
from typing import get_args
from zoneinfo import ZoneInfo

from pydantic import ConfigDict, Field, ValidationError

from flexdesk_conflicts.int009.models import (
    AMEND_FILE,
    HEADERS,
    AmendFile,
    AmendHeading,
    Amendment,
    DsoType,
    Service,
    ServicesFile,
    ServicesHeading,
    term_key,
)
from flexdesk_shared.errors import BadInput, ManyFaults, Refusal
from flexdesk_shared.fields import Model
from flexdesk_shared.messages.conflicts import Side
from flexdesk_shared.tables.dates import DateHints, DateOrder
from flexdesk_shared.tables.files import headings_in
from flexdesk_shared.tables.grid import heading_key, quoted
from flexdesk_shared.tables.json_files import json_text, parsed_json
from flexdesk_shared.tables.numbers import DecimalMark
from flexdesk_shared.tables.records import Conventions, RowFault, each_row
from flexdesk_shared.validation import refusals

UTC_ZONE = ZoneInfo("UTC")
_BY_HEADER = ConfigDict(alias_generator=HEADERS.__getitem__)


class ServiceRow(Service, ServicesHeading):
    model_config = _BY_HEADER


class AmendRow(Amendment, AmendHeading):
    model_config = _BY_HEADER


class _WrittenTime(Model):
    text: str = Field(alias=HEADERS["transaction_datetime"])


@dataclass(frozen=True, slots=True)
class Line:
    """One item of a file, with its transaction and its place."""

    item: Service | Amendment
    transaction_id: int
    sent_at: datetime
    place: str
    received_at: datetime | None = None


def read_lines(
    data: bytes,
    file: str,
    sender: Side,
    dates: DateOrder | None = None,
    decimal: DecimalMark | None = None,
) -> list[Line]:
    """A table may hold several transactions, and a JSON file holds one."""
    if (text := json_text(data)) is not None:
        lines = _json_lines(text, file)
        faults: list[Refusal] = [
            BadInput(cause, where=line.place)
            for line in lines
            for cause in _wrong_for(sender, line.item)
        ]
        if faults:
            raise ManyFaults(faults)
        return lines
    return _table_lines(data, file, sender, Conventions(UTC_ZONE, DateHints(dates), decimal))


def transaction_ids_in(text: str) -> list[int]:
    """What can be made out in a faulty file, so that its refusal can quote them."""
    marks = r'(?im)(?:"transaction_id"\s*:|services file"?[,;\t])\s*"?([0-9]{1,10})\b'
    return sorted({int(found) for found in re.findall(marks, text)})


def _json_lines(text: str, file: str) -> list[Line]:
    document = parsed_json(text, file, exact=True)
    if not isinstance(document, dict):
        raise BadInput("it must be one JSON object", where=file)
    amends = term_key(str(document.get("transaction_type"))) == term_key(AMEND_FILE)
    model: type[AmendFile | ServicesFile] = AmendFile if amends else ServicesFile
    try:
        whole = model.model_validate(document, extra="forbid")
    except ValidationError as error:
        faults = refusals(error.errors())
        for fault in faults:
            fault.where = f"{file} {fault.where or ''}".strip()
        raise ManyFaults(faults) from error
    items: list[Service | Amendment] = (
        [*whole.amendments] if isinstance(whole, AmendFile) else [*whole.services]
    )
    name = "amendments" if amends else "services"
    return [
        Line(item, whole.transaction_id, whole.transaction_datetime, f"{file} {name}[{index}]")
        for index, item in enumerate(items)
    ]


def _table_lines(data: bytes, file: str, sender: Side, conventions: Conventions) -> list[Line]:
    amends = heading_key(HEADERS["must_act"]) in headings_in(data, file)
    model: type[AmendRow | ServiceRow] = AmendRow if amends else ServiceRow
    kind: type[Service | Amendment] = Amendment if amends else Service
    faults: list[RowFault] = []
    names, lines = set(kind.model_fields), {}
    # A week is some 100,000 rows, most of whose values repeat, so each value is held once.
    interned = cache(lambda name, written, value: value)
    for row in each_row(data, file, model, faults, conventions):
        faults += [RowFault(cause, file, row.number) for cause in _wrong_for(sender, row.value)]
        values = {name: interned(name, str(value), value) for name, value in row.value}
        heading = values["transaction_id"], values["transaction_datetime"]
        item = kind.model_construct(names, **{name: values[name] for name in kind.model_fields})
        lines[row.number] = Line(item, *heading, row.place)
    if faults:
        raise ManyFaults([*faults])
    for written in each_row(data, file, _WrittenTime, []):
        if lost := _lost_in_rounding(written.value.text):
            line = lines[written.number]
            lines[written.number] = replace(line, sent_at=line.sent_at + lost)
    return list(lines.values())


def _lost_in_rounding(stamp: str) -> timedelta:
    """Tables are read to the second, and hundredths can settle who came first."""
    found = re.search(r":[0-9]{2}:([0-9]{2}[.,][0-9]+)", stamp)
    seconds = float(found[1].replace(",", ".")) if found else 0
    return timedelta(seconds=seconds - round(seconds))


def _wrong_for(sender: Side, item: Service | Amendment) -> Iterator[str]:
    if not isinstance(item, Service):
        return
    ours = item.service_type in get_args(DsoType)
    if sender == "dso" and not ours:
        yield (
            f"Service Type: {quoted(item.service_type)} is not a DSO service; choose from "
            + ", ".join(get_args(DsoType))
        )
    if sender == "eso" and ours:
        yield f"Service Type: {quoted(item.service_type)} is a DSO service, in the ESO's file"
