"""A folder that has come as a zip file."""

import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import IO
from zipfile import BadZipFile, ZipFile, is_zipfile

from flexdesk_shared import limits
from flexdesk_shared.errors import BadInput, TooLarge


@contextmanager
def opened(path: Path) -> Iterator[Path]:
    """The folder itself, or one that holds a zip file's contents for as long as it is needed."""
    if not path.is_file():
        yield path
        return
    if not is_zipfile(path):
        raise BadInput("this is neither a folder nor a whole zip file", where=str(path))
    with TemporaryDirectory(prefix="flexdesk-") as scratch:
        unpack(path, Path(scratch), str(path))
        inside = [each for each in Path(scratch).iterdir() if each.name != "__MACOSX"]
        yield inside[0] if len(inside) == 1 and inside[0].is_dir() else Path(scratch)


def unpack(packed: Path | IO[bytes], folder: Path, name: str) -> None:
    try:
        with ZipFile(packed) as archive:
            if sum(each.file_size for each in archive.infolist()) > limits.UNPACKED_EXPORT_BYTES:
                most = limits.UNPACKED_EXPORT_BYTES // limits.MIB
                raise TooLarge(f"it unpacks to over {most} MiB; unpack it yourself", where=name)
            archive.extractall(folder)
    except (BadZipFile, EOFError, OSError, RuntimeError, zlib.error) as error:
        raise BadInput(f"cannot unpack it: {error}", where=name) from error
