from sqlalchemy import Named, TypedColumns

from flexdesk_metering.files.models import FileOptions
from flexdesk_metering.schema import schema
from flexdesk_shared.db.schema import FOR_GOOD, column


class SavedOptions(TypedColumns):
    """How a unit's meter files are read, unless an upload says otherwise."""

    unit: Named[str] = column(primary_key=True)
    body: Named[FileOptions]


file_options = schema.table("file_options", SavedOptions, kept=FOR_GOOD)
