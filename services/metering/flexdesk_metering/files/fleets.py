"""One file for many units, matched by MPAN."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from datetime import datetime

from flexdesk_metering.files.actions import Reading
from flexdesk_metering.files.choosing import listed
from flexdesk_metering.files.reader import MeterFile, MeterRows, meters_in
from flexdesk_metering.files.uploads import FleetUpload
from flexdesk_shared import limits
from flexdesk_shared.errors import BadInput, TooLarge, placed
from flexdesk_shared.mpan import as_typed, core_of


def read_fleet(
    data: bytes, upload: FleetUpload, readings: Sequence[Reading], now: datetime
) -> tuple[dict[str, dict[str, MeterFile]], list[str]]:
    """Each unit's series by MPAN, and the file's meters that match no unit."""
    by_mpan = defaultdict(list)
    for reading in readings:
        for mpan in reading.unit.mpans:
            by_mpan[mpan].append(reading)
    rows, unmatched = _rows_by_mpan(meters_in(data, upload.name, upload), by_mpan, upload)
    owners = {mpan: _owner(mpan, by_mpan[mpan], now, upload.name) for mpan in rows}
    found, minutes = {}, 0
    for unit, reading in sorted({each.unit.id: each for each in owners.values()}.items()):
        with placed(f"unit {unit},"):
            own = {mpan: rows[mpan] for mpan in reading.unit.mpans if owners.get(mpan) is reading}
            found[unit] = _read_unit(reading, own, upload.name)
        minutes += sum(len(f.starts) * f.summary.step_minutes for f in found[unit].values())
        if minutes > limits.FLEET_FILE_MINUTES:
            cause = f"a file may hold {limits.FLEET_FILE_MINUTES:,} minutes in all; split it"
            raise TooLarge(cause, where=upload.name)
    return found, unmatched


def _rows_by_mpan(
    meters: Iterator[MeterRows], known: Mapping[str, object], upload: FleetUpload
) -> tuple[dict[str, MeterRows], list[str]]:
    if upload.meter:
        raise BadInput("leave it out, since each unit is found by its MPANs", where="meter")
    rows, unmatched = dict[str, MeterRows](), list[str]()
    for each in meters:
        mpan, where = each.meter, each.sheet.body.place(0)
        try:
            mpan = core_of(mpan)
        except ValueError as error:
            # A rounded MPAN may be one of the units', and may stand for several.
            if "E+" in as_typed(mpan).upper():
                raise BadInput(str(error), where=where) from error
        if mpan in rows:
            raise BadInput(f"the MPAN {mpan} is there in two forms or two columns", where=where)
        if mpan in known:
            rows[mpan] = each
        elif len(unmatched) < limits.FLEET_UNITS:
            unmatched.append(each.meter[:100])
    if not rows:
        cause = f"none of the units has any of its MPANs, which are {listed(unmatched)}"
        raise BadInput(cause, where=upload.name)
    return rows, unmatched


def _owner(mpan: str, readings: list[Reading], now: datetime, file: str) -> Reading:
    """A meter may have passed from a contract that has ended to a new one."""
    current = [each for each in readings if now < each.unit.contract.span.end] or readings
    if len(current) > 1:
        units = listed([each.unit.id for each in current])
        cause = f"the units {units} all have the MPAN {mpan}; send a file for each of them"
        raise BadInput(cause, where=file)
    return current[0]


def _read_unit(reading: Reading, rows: Mapping[str, MeterRows], file: str) -> dict[str, MeterFile]:
    wanted = reading.unit.mpans
    with suppress(ValueError):
        wanted = [core_of(reading.options.meter or "")]
    if absent := [mpan for mpan in wanted if mpan not in rows]:
        raise BadInput(
            f"its readings are the sum of its MPANs', and {listed(absent)} is not there; add it, "
            "or save the one MPAN that counts as the unit's meter",
            where=file,
        )
    files = {mpan: rows[mpan].read(reading.options, reading.context) for mpan in wanted}
    for each in files.values():
        reading.check(each)
    return files
