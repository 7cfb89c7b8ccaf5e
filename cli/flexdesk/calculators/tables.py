"""The flags that say how to read a calculator's tables."""

from flexdesk_shared.fields import Model
from flexdesk_shared.tables.dates import DateHints, DateOrder
from flexdesk_shared.tables.numbers import DecimalMark
from flexdesk_shared.tables.records import Conventions
from flexdesk_shared.tables.zones import zone_named


class TableOptions(Model):
    timezone: str = "Europe/London"
    dates: DateOrder | None = None
    decimal: DecimalMark | None = None

    @property
    def conventions(self) -> Conventions:
        zone = zone_named(self.timezone, where="--timezone")
        return Conventions(zone, DateHints(self.dates), self.decimal)
