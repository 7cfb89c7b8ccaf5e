"""Small files that would take gigabytes if they were read.

`python -m tests.safety.bombs` reads each, and prints its refusal and the peak memory so far.
"""

import io
import json
import re
import zipfile
from pathlib import Path

from flexdesk_shared import limits
from flexdesk_shared.errors import Refusal
from flexdesk_shared.fields import Model
from flexdesk_shared.tables.json_files import parsed_json
from flexdesk_shared.tables.records import read_rows
from tests.shared.test_tables import workbook

HEADER = b"name,mw\n"
FULL = limits.FILE_BYTES - 100


class Thing(Model):
    name: str
    mw: int


def with_sheets(*sheets):
    """A workbook whose sheets' data is each given as pieces of XML."""
    out = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(workbook(*[[["name"]]] * len(sheets)))) as plain,
        zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as made,
    ):
        for name in plain.namelist():
            number = re.search(r"worksheets/sheet(\d+)", name)
            with made.open(name, "w") as part:
                if number:
                    for piece in (b"<worksheet><sheetData>", *sheets[int(number[1]) - 1]):
                        part.write(piece)
                    part.write(b"</sheetData></worksheet>")
                else:
                    part.write(plain.read(name))
    return out.getvalue()


def corners(far, padding=b""):
    return [b'<row><c r="A1"><v>1</v></c><c %s r="%s"><v>1</v></c></row>' % (padding, far)]


CELL = b"<c><v>1</v></c>"
TABLES = {
    "rows": lambda: HEADER + b"\n" * FULL,
    "columns": lambda: HEADER + b"," * 100_000,
    "cells": lambda: HEADER + b"," * FULL,
    "quoted cells": lambda: HEADER + b'"a"' + b"," * FULL,
    "one wide row": lambda: HEADER + b"a\n" * 5000 + b"," * 1990,
    "one wide quoted row": lambda: HEADER + b'"a"\n' * 5000 + b"," * 1990,
    "faults": lambda: HEADER + b"a,x\n" * 1_500_000,
    "unpacked size": lambda: with_sheets([b" " * limits.MIB] * 513),
    "a far cell": lambda: with_sheets(corners(b"BAA3000")),
    "a far cell in a long tag": lambda: with_sheets(corners(b"ZZ999999", b" " * 9 * limits.MIB)),
    "many sheets": lambda: with_sheets(*[corners(b"ZZ2500")] * 50),
    "cells with no places": lambda: with_sheets(
        [b"<row>%s</row>" % (CELL * 1990), b"<row>%s</row>" % CELL * 200_000]
    ),
}
READERS = {name: (make, lambda d: read_rows(d, "f", Thing)) for name, make in TABLES.items()}
READERS["nesting"] = lambda: b"[" * FULL, lambda data: parsed_json(data.decode(), "f")
READERS["values"] = lambda: b"[" + b"{}," * 20_000_000, READERS["nesting"][1]


def peak_mib():
    return int(re.search(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[1]) // 1024


if __name__ == "__main__":
    for name, (make, read) in READERS.items():
        try:
            read(make())
            said = None
        except Refusal as refusal:
            said = str(refusal)
        print(json.dumps([name, said, peak_mib()]), flush=True)
