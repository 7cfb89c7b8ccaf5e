import asyncio
import io
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

from fastapi import Response

from flexdesk_settlement.closed_events import store as closed_events
from flexdesk_settlement.documents.answers import AnyRevision, also_as, download
from flexdesk_settlement.export import rules
from flexdesk_settlement.statements import store
from flexdesk_settlement.viewing.routes import own_statement
from flexdesk_shared.fields import Id
from flexdesk_shared.gbtime import Month
from flexdesk_shared.web.access import OwnerOrStaff
from flexdesk_shared.web.route import Transaction, new_router

router = new_router("statements")


@router.get(
    "/statements/{participant}/{month}/export", response_class=Response, responses=also_as("zip")
)
async def export_statement(
    participant: Id,
    month: Month,
    caller: OwnerOrStaff,
    tx: Transaction,
    revision: AnyRevision = None,
) -> Response:
    """A zipped folder from which `flexdesk settle` works the same statement out again."""
    found = await own_statement(tx, caller, participant, month, revision)
    inputs = await store.inputs(tx, found)
    closed = await closed_events.at(tx, inputs.closed_versions)
    packed = await asyncio.to_thread(lambda: _zipped(rules.files_of(found, inputs, closed)))
    return download(packed, f"{participant}-{month}-r{found.revision}", "zip")


def _zipped(files: dict[str, bytes]) -> bytes:
    """Zips the files with no time in them, so that an export is always the same bytes."""
    packed = io.BytesIO()
    with ZipFile(packed, "w") as archive:
        for name, content in sorted(files.items()):
            member = ZipInfo(name)
            member.external_attr = 0o100644 << 16
            archive.writestr(member, content, ZIP_DEFLATED)
    return packed.getvalue()
