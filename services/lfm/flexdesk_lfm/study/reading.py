"""The two tables of a study."""

from datetime import datetime
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import Field, create_model

from flexdesk_lfm.clearing.models import Entry
from flexdesk_lfm.clearing.table import Megawatts, read_book, watts_in
from flexdesk_lfm.study.rules import Series
from flexdesk_shared.errors import BadInput
from flexdesk_shared.fields import Model
from flexdesk_shared.gbtime import DAY, MINUTE, show
from flexdesk_shared.tables.grid import heading_key
from flexdesk_shared.tables.records import Conventions, Row, read_file


class _Period(Model):
    start: datetime
    limit_mw: Megawatts


def read_study(book: Path, series: Path, conventions: Conventions) -> tuple[list[Entry], Series]:
    entries = read_book(book, needs_dates=True, conventions=conventions)
    entries.sort(key=lambda entry: entry.name)
    headings = {heading_key(name) for name in _Period.model_fields}
    for entry in entries:
        if entry.opportunity_cost is None:
            raise BadInput(f'a study needs the opportunity_cost of "{entry.name}"', where=book.name)
        if heading_key(entry.name) in headings:
            cause = f'"{entry.name}" is too like another name to head a column; rename it'
            raise BadInput(cause, where=book.name)
        headings.add(heading_key(entry.name))
    columns: dict[str, Any] = {
        f"output_{at}": (Megawatts, Field(alias=entry.name)) for at, entry in enumerate(entries)
    }
    rows = read_file(series, create_model("Outputs", __base__=_Period, **columns), conventions)
    rows.sort(key=lambda row: row.value.start)
    return entries, Series(
        minutes=_step(rows, series.name),
        limit_w=np.array([watts_in(row.value.limit_mw) for row in rows]),
        output_w=np.array([[watts_in(getattr(r.value, name)) for name in columns] for r in rows]),
    )


def _step(rows: list[Row[_Period]], file: str) -> int:
    if len(rows) < 2:
        raise BadInput("it needs two rows or more, to show how long a period is", where=file)
    gaps = [(later.value.start - earlier.value.start, later) for earlier, later in pairwise(rows)]
    step, first = min(gaps, key=lambda each: each[0])
    if not step:
        raise BadInput(f"{show(first.value.start)} is there twice", where=first.place)
    if step % MINUTE or step > DAY:
        raise BadInput("a period must be whole minutes, and a day at most", where=first.place)
    for gap, row in gaps:
        if gap != step:
            cause = f"periods last {step // MINUTE} minutes, so some are missing before this one"
            raise BadInput(cause, where=row.place)
    return step // MINUTE
