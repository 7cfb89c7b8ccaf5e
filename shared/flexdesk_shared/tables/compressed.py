"""A zip or gzip that holds one file."""

import gzip
import io
import zipfile
from pathlib import PurePosixPath

from flexdesk_shared import limits
from flexdesk_shared.errors import BadInput, TooLarge
from flexdesk_shared.tables.workbook import DAMAGE, ZIP_MARK

GZIP_MARK = b"\x1f\x8b"
BOUNDED_METHODS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
"""With any other, `zipfile` unpacks all that it has read at once, however large that becomes."""


def unpacked(data: bytes, file: str) -> bytes:
    """The one file inside. A workbook, and what is not compressed, come back as they are."""
    try:
        if data.startswith(GZIP_MARK):
            with gzip.open(io.BytesIO(data)) as stream:
                return _within_limit(stream.read(limits.FILE_BYTES + 1), file)
        return _only_member(data, file) if data.startswith(ZIP_MARK) else data
    except DAMAGE as error:
        raise BadInput("the file is damaged or has a password", where=file) from error


def _only_member(data: bytes, file: str) -> bytes:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if any(name.startswith(("xl/", "[Content_Types]")) for name in archive.namelist()):
            return data
        members = [each for each in archive.infolist() if _is_a_document(each)]
        if len(members) != 1:
            cause = f"it is a zip of {len(members)} files; send one CSV or xlsx file at a time"
            raise BadInput(cause, where=file)
        if members[0].compress_type not in BOUNDED_METHODS:
            raise BadInput("it is zipped in an unusual way; send the file inside it", where=file)
        with archive.open(members[0]) as stream:
            return _within_limit(stream.read(limits.FILE_BYTES + 1), file)


def _is_a_document(member: zipfile.ZipInfo) -> bool:
    """Not a folder, and not one of the hidden files that macOS adds."""
    hidden = PurePosixPath(member.filename).name.startswith(".")
    return not (hidden or member.filename.endswith("/"))


def _within_limit(data: bytes, file: str) -> bytes:
    if len(data) > limits.FILE_BYTES:
        most = limits.FILE_BYTES // limits.MIB
        raise TooLarge(f"it unpacks to over {most} MiB; split it", where=file)
    return data
