from collections.abc import Collection

import sqlalchemy as sa

from flexdesk_metering.files.models import FileOptions
from flexdesk_metering.files.tables import file_options
from flexdesk_shared.db.clauses import any_of
from flexdesk_shared.db.transaction import Tx

NONE_SAVED = FileOptions()


async def saved_options(tx: Tx, unit: str) -> FileOptions:
    return (await saved_for_each(tx, [unit]))[unit]


async def saved_for_each(tx: Tx, units: Collection[str]) -> dict[str, FileOptions]:
    row = file_options.c
    query = sa.select(row.unit, sa.cast(row.body, sa.Text)).where(any_of(row.unit, units))
    found = {unit: FileOptions.model_validate_json(body) for unit, body in await tx.rows(query)}
    return {unit: found.get(unit, NONE_SAVED) for unit in units}


async def save_options(tx: Tx, unit: str, options: FileOptions) -> None:
    await tx.add_rows(file_options, [{"unit": unit, "body": options}], replacing=("body",))
