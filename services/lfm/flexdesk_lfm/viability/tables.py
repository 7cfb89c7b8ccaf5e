from datetime import datetime
from uuid import UUID

from sqlalchemy import Named, TypedColumns

from flexdesk_lfm.schema import schema
from flexdesk_lfm.viability.models import Assessment, AssessmentState
from flexdesk_shared.db.schema import FOR_GOOD, column


class Assessments(TypedColumns):
    """Whether flexibility in a zone is worth more than reinforcing it."""

    id: Named[UUID] = column(primary_key=True)
    zone: Named[str]
    made_at: Named[datetime]
    state: Named[AssessmentState]
    body: Named[Assessment]


assessments = schema.table("assessments", Assessments, kept=FOR_GOOD)
