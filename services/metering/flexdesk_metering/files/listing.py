"""What every layout of a meter file is turned into: one list of times and values."""

from dataclasses import dataclass, field

from flexdesk_metering.files.evidence import Clue
from flexdesk_metering.files.models import Marks, MeterUnit
from flexdesk_metering.files.sheet import Sheet
from flexdesk_shared.arrays import Integers
from flexdesk_shared.tables.grid import Cells
from flexdesk_shared.tables.stamps import NO_OFFSET, Stamps


@dataclass(frozen=True)
class Clock:
    """One way in which a file gives the time of each value."""

    name: str
    stamps: Stamps
    headings: list[str]
    """Those that may name its time zone."""
    marks: Clue[Marks] | None = None
    periods: Integers | None = None
    """Where there are these, each counts from 1 at the midnight that its stamp gives."""
    lengths: Clue[Integers] | None = None
    """In minutes, where the file states them. Numbered periods always do."""

    @property
    def has_offsets(self) -> bool:
        return bool(self.stamps.offsets.max() != NO_OFFSET)


@dataclass(frozen=True)
class Listing:
    layout: str
    values: Cells
    heading: str
    """The values' own. Empty if they have none."""
    clock: Clock
    sheet: Sheet
    labels: list[int] = field(default_factory=list)
    """The sheet's columns of words, such as a meter's name, a unit or a time zone."""
    other_clocks: list[Clock] = field(default_factory=list)
    flags: list[tuple[str, Cells]] = field(default_factory=list)
    """Each with its heading, and a cell for each value."""
    corner: list[str] = field(default_factory=list)
    """Headings of a matrix that speak for all of it."""
    summed_in: list[Clue[MeterUnit]] = field(default_factory=list)
    """The units of totals that the values add up to."""
