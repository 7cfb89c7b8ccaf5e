"""What the routes that take meter files are given, and what they answer."""

from flexdesk_metering.files.models import FileOptions, FileSummary, Outline, Sign
from flexdesk_metering.readings.models import Stored
from flexdesk_shared.fields import Id, Minute, Model, Name, Text


class Upload(FileOptions):
    name: Name = "the file"
    """What to call it in an error."""
    start: Minute | None = None
    """Readings before this are passed over."""
    end: Minute | None = None
    """So are those from this on."""
    reason: Text | None = None
    """Needed to replace readings with different values."""
    preview: bool = False
    """Checks it and says what would be stored, but stores nothing."""
    use_saved: bool = True
    """Whether a unit's saved options stand in for those that are left out."""


class UnitUpload(Upload):
    remember: bool = False
    """Saves the options for the unit's later files, once this one is stored."""


class FleetUpload(Upload):
    participant: Id | None = None
    """Whose units to look among. Only the settlement team has a choice."""


class Uploaded(Model):
    understood: FileSummary
    sign: Sign
    stored: Stored
    outline: Outline | None = None
    """Only in a preview."""


class UnitUploaded(Model):
    unit: Id
    understood: dict[str, FileSummary]
    """By MPAN. A unit's readings are the sum of its MPANs'."""
    stored: Stored
    warnings: list[str]
    """What does not fit the unit."""


class FleetUploaded(Model):
    units: list[UnitUploaded]
    unmatched: list[str]
    """The file's meters that none of the units has. They were passed over."""
