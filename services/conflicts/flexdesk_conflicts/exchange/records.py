"""What is known of each file that has passed."""

from datetime import datetime
from typing import Literal

from flexdesk_shared.fields import Model
from flexdesk_shared.messages.conflicts import Side

RecordKind = Literal["services", "amend", "refused"]


class NewFile(Model):
    sender: Side
    kind: RecordKind
    """`refused` is a faulty file that came on the topic. None of it was taken."""
    name: str
    at: datetime
    transaction_ids: list[int]
    rows: int
    faults: list[str] = []


class FileRecord(NewFile):
    number: int
    """Files are numbered in the order in which they came or went."""
    sha256: str


class Receipt(Model):
    file: FileRecord
    repeated: bool
    """It had all been received before, so nothing changed."""
    unchecked: list[str]
    """Unknown locations and products. Such rows are kept, and checked fully once it is mended."""
