"""Where each state that this service publishes is kept."""

from flexdesk_conflicts.findings.models import FindingRecord
from flexdesk_conflicts.findings.rules import resolution_of
from flexdesk_conflicts.findings.tables import findings
from flexdesk_shared.bus.sources import derived, in_copies
from flexdesk_shared.messages.conflicts import EsoCommitment, KnownConflicts, Resolution
from flexdesk_shared.messages.network import Sensitivities


def _published_resolution(record: FindingRecord) -> Resolution | None:
    """A finding has one only if the DSO gave up part of a window."""
    if not record.dso_gave_way:
        return None
    resolution = resolution_of(record)
    return resolution if resolution.given_up else None


SOURCES = [
    derived(Resolution, findings, FindingRecord, _published_resolution),
    in_copies(EsoCommitment),
    in_copies(KnownConflicts),
    in_copies(Sensitivities),
]
