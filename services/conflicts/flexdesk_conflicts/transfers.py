"""What the routes that take and give files have in common."""

from typing import Annotated
from urllib.parse import quote

from fastapi import Response

from flexdesk_shared.auth.caller import Caller
from flexdesk_shared.fields import Model, Name
from flexdesk_shared.tables.dates import DateOrder
from flexdesk_shared.tables.numbers import DecimalMark
from flexdesk_shared.web.access import allow

ControlRoomOrEso = Annotated[Caller, allow("control_room", "eso")]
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
