"""A small file system in memory, which can be filled without harm to anything else."""

import errno
import shutil
import subprocess
import tempfile
from contextlib import contextmanager
from functools import cache
from pathlib import Path

SIZE = 4 << 30


@cache
def can_mount():
    with tempfile.TemporaryDirectory() as folder:
        try:
            with own_disk(Path(folder) / "disk"):
                return True
        except (OSError, subprocess.CalledProcessError):
            return False


@contextmanager
def own_disk(folder):
    """Afterwards, what it held is in an ordinary folder of the same name."""
    folder.mkdir()
    _run("mount", "-t", "tmpfs", "-o", f"size={SIZE}", "flexdesk-chaos", folder)
    try:
        yield
    finally:
        try:
            kept = Path(shutil.copytree(folder, folder.with_suffix(".kept")))
        finally:
            _run("umount", "--lazy", folder)
        kept.replace(folder)


@contextmanager
def filled(folder):
    """Leaves no byte free, by shrinking the file system to little more than it holds."""
    assert folder.is_mount(), f"{folder} is not a disk of its own"
    filler, spare = folder / "filler", 32 << 20
    _run("mount", "-o", f"remount,size={shutil.disk_usage(folder).used + spare}", folder)
    try:
        with filler.open("wb", buffering=0) as file:
            try:
                while True:
                    file.write(bytes(1 << 20))
            except OSError as fault:
                if fault.errno != errno.ENOSPC:
                    raise
        yield
    finally:
        filler.unlink()
        _run("mount", "-o", f"remount,size={SIZE}", folder)


def _run(*command):
    subprocess.run(command, check=True, capture_output=True)
