"""The embedded platform in one file: a zip of its keys and a dump of its database."""

import json
import os
import shutil
import subprocess
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.metadata import version
from pathlib import Path

from flexdesk.hosting import data_folder
from flexdesk.hosting.postgres import installed_programs
from flexdesk_shared.auth import keys
from flexdesk_shared.clock import real_time
from flexdesk_shared.errors import BadInput, NotAllowed, Unavailable
from flexdesk_shared.gbtime import iso

FORMAT = 1
MANIFEST, DUMP = "manifest.json", "database.dump"
KEYS = (f"keys/{keys.PRIVATE_FILE}", f"keys/{keys.PUBLIC_FILE}")


def back_up(folder: Path, file: Path) -> None:
    """Writes a backup.

    Every schema and the bus are of one moment, so the platform may be running.
    """
    if file.exists():
        raise NotAllowed("there is a file here already", where=str(file))
    if not (folder / "postgres").is_dir():
        raise BadInput("there is no embedded database here; pass --data", where=str(folder))
    manifest = {"format": FORMAT, "flexdesk": version("flexdesk"), "made_at": iso(real_time())}
    with _staging_folder(file) as scratch:
        with data_folder.database_in(folder) as address:
            _run("pg_dump", address, "--format=custom", f"--file={scratch / DUMP}")
        with open(scratch / "zip", "wb", opener=_open_private) as out:
            with zipfile.ZipFile(out, "w") as archive:
                archive.writestr(MANIFEST, json.dumps(manifest))
                archive.write(scratch / DUMP, DUMP)
                for name in KEYS:
                    archive.write(folder / name, name)
            out.flush()
            os.fsync(out.fileno())
        (scratch / "zip").rename(file)


def restore(file: Path, folder: Path) -> str:
    """Restores a backup into a new folder.

    The folder appears whole or not at all. Returns when the backup was made.
    """
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise NotAllowed("it is not empty; move it away, or pass another --data", where=str(folder))
    with _staging_folder(folder) as scratch:
        restored = scratch / "data"
        restored.mkdir(mode=0o700)
        (restored / "keys").mkdir()
        made_at = _unpack(file, {DUMP: scratch / DUMP} | {name: restored / name for name in KEYS})
        with data_folder.opened(restored) as settings:
            address = settings.database.get_secret_value()
            options = "--single-transaction", "--no-owner", "--no-privileges"
            _run("pg_restore", address, *options, str(scratch / DUMP))
        restored.rename(folder)
    return made_at


def _unpack(file: Path, places: dict[str, Path]) -> str:
    try:
        with zipfile.ZipFile(file) as archive:
            manifest = json.loads(archive.read(MANIFEST))
            if manifest["format"] != FORMAT:
                cause = f"a newer Flexdesk made it; restore it with {manifest['flexdesk']}"
                raise NotAllowed(cause, where=str(file))
            for name, place in places.items():
                with archive.open(name) as source, open(place, "wb", opener=_open_private) as out:
                    shutil.copyfileobj(source, out)
            return str(manifest["made_at"])
    except (FileNotFoundError, IsADirectoryError, PermissionError) as error:
        raise BadInput(f"cannot read it: {error.strerror}", where=str(file)) from error
    except (zipfile.BadZipFile, zlib.error, EOFError, KeyError, TypeError, ValueError) as error:
        cause = f"it is damaged, or is not a Flexdesk backup ({error})"
        raise BadInput(cause, where=str(file)) from error


@contextmanager
def _staging_folder(path: Path) -> Iterator[Path]:
    """A private folder on the same disk, from which a finished result is renamed into place."""
    try:
        parent = path.resolve().parent
        parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".flexdesk-", dir=parent) as scratch:
            yield Path(scratch)
    except OSError as error:
        raise BadInput(str(error.strerror), where=str(error.filename or path)) from error


def _open_private(path: str, flags: int) -> int:
    return os.open(path, flags, 0o600)


def _run(program: str, address: str, *options: str) -> None:
    command = [str(installed_programs() / program), f"--dbname={address}", *options]
    done = subprocess.run(command, capture_output=True, text=True, env={"LC_ALL": "C"})
    if done.returncode:
        raise Unavailable(f"{program} failed: {done.stderr.strip()}")
