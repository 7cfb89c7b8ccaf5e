"""What the routes that take and give files have in common."""

from typing import Annotated
from urllib.parse import quote
from fastapi import Query, Request, Response
from pydantic import JsonValue
from flexdesk_conflicts.exchange import actions, store
from flexdesk_conflicts.int009.models import TransactionId
from flexdesk_conflicts.exchange.records import FileRecord, Receipt, RecordKind
from flexdesk_conflicts.int009.writing import FileKind, Form, as_csv, from_json, schema_of
from flexdesk_conflicts.schedule import store as schedule
from flexdesk_conflicts.schedule.days import days_in
from flexdesk_shared import limits
from flexdesk_shared.auth.caller import Caller
from flexdesk_shared.db.paging import Page
from flexdesk_shared.errors import BadInput, NotFound
from flexdesk_shared.fields import Model, Name
from flexdesk_shared.messages.conflicts import Side
from flexdesk_shared.messages.diary import HalfHours
from flexdesk_shared.tables.dates import DateOrder
from flexdesk_shared.tables.numbers import DecimalMark
from flexdesk_shared.tables.writing import CSV_MEDIA_TYPE
from flexdesk_shared.threads import run_file_reader
from flexdesk_shared.web.access import PUBLIC, allow
from flexdesk_shared.web.params import FILE_BODY, Number, Paged
from flexdesk_shared.web.route import Handling, Transaction, begin, new_router

StaffOrEso = Annotated[Caller, allow("control_room", "settlement", "admin", "eso")]


class FileOptions(Model):
    name: Name = "the file"
    """What to call it in an error."""
    dates: DateOrder | None = None
    """Where the file leaves the order of day and month open."""
    decimal: DecimalMark | None = None


def download(content: bytes, name: str, media_type: str = "application/octet-stream") -> Response:
    disposition = f"attachment; filename*=UTF-8''{quote(name, safe='')}"
    return Response(content, media_type=media_type, headers={"Content-Disposition": disposition})


