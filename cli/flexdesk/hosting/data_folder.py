"""The folder in which the embedded platform keeps its keys and its database."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from flexdesk.hosting.postgres import embedded_postgres, lock_within
from flexdesk_shared.auth import keys
from flexdesk_shared.errors import BadInput, NotAllowed
from flexdesk_shared.settings import Settings

LOCK_WAIT_S = 3
"""A process that has just been killed keeps its lock until the system has cleared it away."""


@contextmanager
def opened(
    folder: Path,
    database: str | None = None,
    *,
    durable: bool = True,
    wait_s: float = LOCK_WAIT_S,
    **more: object,
) -> Iterator[Settings]:
    """Locks the folder, making it if need be, and runs its database unless another is named."""
    with ExitStack() as stack:
        try:
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            lock = stack.enter_context((folder / "lock").open("a+"))
            if not lock_within(lock.fileno(), wait_s):
                raise NotAllowed("another flexdesk is using it", where=str(folder))
        except OSError as error:
            raise BadInput(f"cannot keep data here: {error.strerror}", where=str(folder)) from error
        if not (folder / "keys" / keys.PRIVATE_FILE).exists():
            keys.write_new_pair(folder / "keys")
        lock.truncate(0)
        if database is None:
            database = stack.enter_context(embedded_postgres(folder, durable=durable)).address
            print(database, file=lock, flush=True)
        yield Settings.given(
            database=database,
            public_keys_file=folder / "keys" / keys.PUBLIC_FILE,
            private_key_file=folder / "keys" / keys.PRIVATE_FILE,
            **more,
        )


@contextmanager
def database_in(folder: Path) -> Iterator[str]:
    """The address of a folder's database, whether or not `flexdesk up` is running on it."""
    if not (folder / "postgres").is_dir():
        raise BadInput("there is no database here; pass --data or --database", where=str(folder))
    with ExitStack() as stack:
        try:
            address = stack.enter_context(opened(folder, wait_s=0)).database.get_secret_value()
        except NotAllowed:
            if not (address := (folder / "lock").read_text().strip()):
                raise
        yield address
