"""Uploads. The file stays in the browser, which sends it once to preview and again to store."""

from collections.abc import Iterable
from dataclasses import dataclass

from flexdesk_portal.api import Json
from flexdesk_portal.fields import Field
from flexdesk_portal.forms import Form

FILE = Field("file", "File", "file", hint="CSV or xlsx.")


@dataclass(frozen=True)
class Upload:
    content: bytes
    options: dict[str, Json]
    """What else the form says, with the file's `name` and whether this is a `preview`."""

    @classmethod
    async def of(cls, form: Form, fields: Iterable[Field] = ()) -> "Upload":
        options = form.read((FILE, *fields))
        file = options.pop("file")
        name = "".join(each for each in file.filename if each.isprintable())[-200:]
        return cls(await file.read(), options | {"name": name, "preview": not form.confirmed})
