"""Takes the ESO's files from the topic.

Nobody waits for an answer there, so whatever cannot be taken is kept, and a refusal is sent.
"""

from contextlib import suppress

from pydantic import BaseModel, JsonValue, TypeAdapter, ValidationError

from flexdesk_conflicts.exchange import actions, store
from flexdesk_conflicts.exchange.records import NewFile
from flexdesk_conflicts.int009.reading import transaction_ids_in
from flexdesk_shared.bus import dead_letters
from flexdesk_shared.bus.interface import Record
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.errors import Refusal
from flexdesk_shared.fields import Name
from flexdesk_shared.logs import log
from flexdesk_shared.messages.conflicts import ExchangedFile, FileRefusal
from flexdesk_shared.threads import run_file_reader
from flexdesk_shared.validation import refusals

FAULTS_A_REFUSAL = 5_000
IDS_A_REFUSAL = 5_000
FAULT_BYTES_A_REFUSAL = 400_000
UNNAMED = "unreadable message"
_NAME: TypeAdapter[str] = TypeAdapter(Name)


class _AnyEnvelope(BaseModel):
    data: dict[str, JsonValue]


async def on_file(tx: Tx, message: ExchangedFile) -> None:
    if message.sender == "dso":
        return
    if message.content is not None:
        data = message.content.encode()
        try:
            await actions.receive(tx, await run_file_reader(actions.parse, data, message.name))
        except Refusal as refusal:
            faults = [str(fault) for fault in refusal.faults]
            await _refuse(tx, message.name, data, transaction_ids_in(message.content), faults)
    elif message.refusal:
        log.error("the ESO refused a file", name=message.name, faults=message.refusal.faults[:20])
    else:
        fault = "data.content: it is needed, and holds the file's text"
        await _refuse(tx, message.name, message.model_dump_json().encode(), [], [fault])


async def on_unreadable(tx: Tx, record: Record, error: Exception) -> None:
    """Our own messages and the ESO's refusals get no answer, or two sides could refuse for ever."""
    said: dict[str, JsonValue] = {}
    with suppress(ValidationError):
        said = _AnyEnvelope.model_validate_json(record.value).data
    if said.get("sender") == "dso" or said.get("refusal"):
        await dead_letters.add(tx, record, error)
        return
    name, content = UNNAMED, said.get("content")
    with suppress(ValidationError):
        name = _NAME.validate_python(said.get("name"))
    ids = transaction_ids_in(content) if isinstance(content, str) else []
    await _refuse(tx, name, record.value, ids, _faults_of(record, error))


def _faults_of(record: Record, error: Exception) -> list[str]:
    if isinstance(error, ValidationError) and not record.fault:
        return [str(each) for each in refusals(error.errors()[:FAULTS_A_REFUSAL])]
    return [record.fault or str(error)]


async def _refuse(tx: Tx, name: str, data: bytes, ids: list[int], faults: list[str]) -> None:
    await store.lock_files(tx)
    if await store.was_refused(tx, data):
        return
    faults = [fault.replace("\0", "\\0") for fault in faults]
    described = NewFile(
        sender="eso",
        kind="refused",
        name=name,
        at=tx.now,
        transaction_ids=ids,
        rows=0,
        faults=faults,
    )
    await actions.add_file(tx, described, data)
    reply = FileRefusal(transaction_ids=ids[:IDS_A_REFUSAL], faults=_those_that_fit(faults))
    await tx.publish(ExchangedFile(sender="dso", name=name, refusal=reply))


def _those_that_fit(faults: list[str]) -> list[str]:
    """The first faults. The file's record has them all."""
    fitting, room = [], FAULT_BYTES_A_REFUSAL
    for fault in faults[:FAULTS_A_REFUSAL]:
        if room > 0:
            fitting.append(fault.encode()[:FAULT_BYTES_A_REFUSAL].decode(errors="ignore"))
            room -= len(fitting[-1].encode())
    return fitting
