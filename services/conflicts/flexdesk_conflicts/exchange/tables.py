from datetime import datetime

from sqlalchemy import Computed, ForeignKey, Index, Named, Sequence, TypedColumns, text

from flexdesk_conflicts.exchange.records import RecordKind
from flexdesk_conflicts.schema import schema
from flexdesk_shared.db.schema import FOR_GOOD, BigInt, Json, column, identity
from flexdesk_shared.messages.conflicts import Side

transaction_ids = Sequence("transaction_ids", maxvalue=9_999_999_999, metadata=schema.metadata)


class Files(TypedColumns):
    """Every file that either side has sent, as it was sent."""

    number: Named[BigInt] = identity(primary_key=True)
    sender: Named[Side]
    kind: Named[RecordKind]
    name: Named[str]
    at: Named[datetime]
    transaction_ids: Named[list[BigInt]]
    rows: Named[int]
    faults: Named[Json]
    content: Named[bytes]
    sha256: Named[str | None] = column(Computed("encode(sha256(content), 'hex')", persisted=True))


files = schema.table(
    "files",
    Files,
    Index("files_refused", "sha256", postgresql_where=text("kind = 'refused'")),
    kept=FOR_GOOD,
)


class EsoTransactions(TypedColumns):
    """The digest of each of the ESO's transactions, by which a repeat is known."""

    id: Named[BigInt] = column(primary_key=True)
    digest: Named[str]
    file: Named[BigInt] = column(ForeignKey("files.number"))


eso_transactions = schema.table("eso_transactions", EsoTransactions, kept=FOR_GOOD)


class EsoLines(TypedColumns):
    """A service or an amendment from one of the ESO's files."""

    id: Named[BigInt] = identity(primary_key=True)
    transaction_id: Named[BigInt] = column(ForeignKey("eso_transactions.id"))
    sent_at: Named[datetime]
    place: Named[str]
    ends: Named[datetime]
    item: Named[Json]


eso_lines = schema.table("eso_lines", EsoLines, Index("eso_lines_by_time", "ends"), kept=FOR_GOOD)
