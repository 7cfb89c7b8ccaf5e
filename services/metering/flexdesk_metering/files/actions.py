"""Reading a file for a unit, and storing what it gives."""

from collections.abc import Container, Sequence
from dataclasses import dataclass
from functools import reduce

import numpy as np

from flexdesk_metering.files import rules
from flexdesk_metering.files.evidence import Context
from flexdesk_metering.files.models import FileOptions
from flexdesk_metering.files.reader import MeterFile
from flexdesk_metering.files.signs import FACTOR
from flexdesk_metering.files.uploads import Upload
from flexdesk_metering.readings import actions, store
from flexdesk_metering.readings.changes.plausible import rated_w
from flexdesk_metering.readings.models import Meter, Sender, Stored
from flexdesk_metering.readings.rules import check_times
from flexdesk_metering.readings.series import Series
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.gbtime import EARLIEST, FOREVER, Span
from flexdesk_shared.messages.register import Unit


@dataclass(frozen=True)
class Reading:
    """How one unit's part of an upload is to be read."""

    unit: Unit
    options: FileOptions
    context: Context

    @classmethod
    def of(cls, unit: Unit, upload: Upload, asked: Container[str], saved: FileOptions) -> "Reading":
        """`asked` names the options that the request gave, which come before the saved ones."""
        kept = saved.model_dump(exclude_defaults=True) if upload.use_saved else {}
        kept = {name: value for name, value in kept.items() if name not in asked}
        options = FileOptions(**upload.model_dump(include=set(FileOptions.model_fields)) | kept)
        context = Context(None, unit.reading_minutes, unit.kind, rated_w(unit), frozenset(kept))
        return cls(unit, options, context)

    def check(self, file: MeterFile) -> None:
        rules.check_step(file.summary.step_minutes, self.unit.reading_minutes, file.name)
        if self.options.sign is None:
            file.check_sign(self.unit.capacity_w)


async def take(
    tx: Tx, meter: Meter, files: Sequence[MeterFile], upload: Upload, sender: Sender
) -> tuple[Stored, list[str]]:
    """Stores the sum of the files' readings, or previews it. Also says what does not fit."""
    series = _sum_of(files).within(Span(upload.start or EARLIEST, upload.end or FOREVER))

    def place(index: int) -> str:
        return files[0].place_of(series.minutes[index])

    check_times(series.minutes, np.ones(len(series), np.int64), tx.now, place)
    warnings = []
    if len(series):
        stored_w = await store.read(tx, meter.number, rules.history_span(series))
        warnings = list(rules.misfits(series, meter.rated_w, stored_w))
    if upload.preview:
        return await actions.preview_series(tx, meter, series), warnings
    return await actions.store_series(tx, meter, series, sender, place), warnings


def _sum_of(files: Sequence[MeterFile]) -> Series:
    """A minute has a reading only if every one of them has."""
    first, *rest = each = [file.series(FACTOR[file.sign]) for file in files]
    if not rest:
        return first
    minutes = reduce(np.intersect1d, (series.minutes for series in each))
    watts = [series.watts[np.searchsorted(series.minutes, minutes)] for series in each]
    return Series(minutes, np.sum(watts, axis=0))
