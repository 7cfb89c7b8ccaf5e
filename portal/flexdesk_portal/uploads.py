"""Uploads. The file stays in the browser, which sends it once to preview and again to store."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from fastapi import Response
from starlette.datastructures import UploadFile

from flexdesk_portal.fields import Field
from flexdesk_portal.forms import Form, Values
from flexdesk_shared.tables.writing import CSV_MEDIA_TYPE, write_csv


def one_of(name: str, label: str, choices: dict[str, str]) -> Field:
    return Field(name, label, "choice", optional=True, choices=choices)


FILE = Field("file", "File", "file", hint="CSV or xlsx, or a zip of one.")
DECIMAL = one_of("decimal", "Decimal mark", {"point": "Point", "comma": "Comma"})
TABLE_OPTIONS = (
    one_of("dates", "Dates are", {"dmy": "Day first", "mdy": "Month first", "ymd": "Year first"}),
    DECIMAL,
)


@dataclass(frozen=True)
class Upload:
    content: bytes
    name: str
    preview: bool
    options: Values
    """The form's other fields."""

    @classmethod
    async def of(cls, form: Form, fields: Iterable[Field] = ()) -> "Upload":
        options = form.read((FILE, *fields))
        file = options.take("file", UploadFile)
        name = "".join(each for each in file.filename or "" if each.isprintable())[-200:]
        return cls(await file.read(), name, not form.confirmed, options)


def blank_table(name: str, header: Sequence[str]) -> Response:
    saved_as = {"Content-Disposition": f'attachment; filename="{name}"'}
    return Response(write_csv(header, []), headers=saved_as, media_type=CSV_MEDIA_TYPE)
