"""A folder once it has been read and checked, in the platform's own terms."""

from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property
from pathlib import Path

import numpy as np

from flexdesk.calculators.folder.tables import BaselineRow, MeasuredRow, StatedRow, UnitRow, watts
from flexdesk_metering.files.models import FileOptions, Sign
from flexdesk_metering.files.reader import MeterFile
from flexdesk_metering.files.signs import FACTOR
from flexdesk_metering.readings.series import Series
from flexdesk_settlement.payments.exclusions import Exclusion
from flexdesk_settlement.statements.models import Revision
from flexdesk_shared.gbtime import Month
from flexdesk_shared.messages.diary import Unavailability, Window
from flexdesk_shared.messages.dispatch import Event
from flexdesk_shared.messages.register import Belonging
from flexdesk_shared.tariff import Prices, Tariff


@dataclass(frozen=True)
class Site:
    """A unit with all that the folder says of it. `row` has its names, and `ids` its IDs."""

    row: UnitRow
    ids: Belonging
    path: Path
    options: FileOptions
    file: MeterFile | None
    """None for an export's file that holds no readings."""
    sign: Sign
    prices: dict[str, Prices] = field(default_factory=dict)
    windows: list[Window] = field(default_factory=list)
    events: list[Event] = field(default_factory=list)
    unavailability: list[Unavailability] = field(default_factory=list)
    exclusions: list[Exclusion] = field(default_factory=list)
    baselines: list[BaselineRow] = field(default_factory=list)
    measured: dict[tuple[str, datetime], MeasuredRow] = field(default_factory=dict)
    """By service and start."""

    @cached_property
    def series(self) -> Series:
        nothing = np.empty(0, np.int64)
        return self.file.series(FACTOR[self.sign]) if self.file else Series(nothing, nothing)

    @property
    def step_minutes(self) -> int:
        return self.file.summary.step_minutes if self.file else 1

    @property
    def id(self) -> str:
        return self.ids["unit"]

    @property
    def bookings(self) -> list[Window | Event]:
        return [*self.windows, *self.events]

    @property
    def capacity_w(self) -> int:
        return watts(self.row.capacity_mw)

    @property
    def agreed_w(self) -> int | None:
        agreed_kw = self.row.baseline_kw
        return None if agreed_kw is None else FACTOR[self.sign] * watts(agreed_kw, 1000)


@dataclass(frozen=True)
class Folder:
    month: Month
    tariff: Tariff
    sites: list[Site]
    stated: list[StatedRow] = field(default_factory=list)
    issued: Revision | None = None
    """The statement that an export came with."""
    unreplayable: list[str] = field(default_factory=list)
    """The places that state an outcome, which no calls to the API are sure to bring about."""
