from datetime import datetime
from typing import Literal

from flexdesk_metering.files.models import FileOptions, FileSummary, Outline, Sign
from flexdesk_shared.fields import Model, Name, Reason, Text


class DemandFile(FileOptions):
    name: Name = "the file"
    """What to call it in an error."""
    sign: Sign = "import"
    """What a positive number means. Left out, a heading may say that it is export."""


class DemandUpload(DemandFile):
    reason: Text | None = None
    """Needed to replace data with different values."""
    preview: bool = False
    """Checks it, but stores nothing."""


class DemandUploaded(Model):
    understood: FileSummary
    half_hours: int
    missing_half_hours: int
    """Those with no reading, or with too few of their minutes."""
    outline: Outline | None = None
    """Only in a preview."""


class DemandReceipt(Model):
    version: int
    sent_by: str
    sent_at: datetime
    reason: str | None


class AuditDecision(Reason):
    outcome: Literal["released", "declined"]
    """Whether the month is paid in spite of its audit."""
