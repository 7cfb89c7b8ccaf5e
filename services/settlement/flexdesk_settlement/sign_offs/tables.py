from datetime import datetime
from uuid import UUID

from sqlalchemy import Index, Named, TypedColumns

from flexdesk_settlement.schema import Money, schema
from flexdesk_settlement.sign_offs.models import SignOffKind, SignOffState
from flexdesk_shared.db.schema import FOR_GOOD, BigInt, column
from flexdesk_shared.gbtime import Month


class SignOffs(TypedColumns):
    """What one member of staff asked for, and what a second decided."""

    id: Named[UUID] = column(primary_key=True)
    kind: Named[SignOffKind]
    participant: Named[str]
    month: Named[Month]
    unit: Named[str | None]
    amount: Named[Money | None]
    start: Named[datetime | None]
    end: Named[datetime | None]
    invoice: Named[BigInt | None]
    reason: Named[str]
    made_at: Named[datetime]
    made_by: Named[str]
    state: Named[SignOffState]
    decided_at: Named[datetime | None]
    decided_by: Named[str | None]
    decision: Named[str | None]


sign_offs = schema.table(
    "sign_offs", SignOffs, Index("sign_offs_by_statement", "participant", "month"), kept=FOR_GOOD
)
