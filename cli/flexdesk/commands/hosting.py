import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from flexdesk.commands.options import Json
from flexdesk.hosting.catalogue import NAMES, PORTAL, service_called

if TYPE_CHECKING:
    from flexdesk.hosting.server import Serving
    from flexdesk_declarations.identity.models import IssuedCredential

PANEL = "Run the platform"
DATA = Path("flexdesk-data")

app = typer.Typer()

Data = Annotated[Path, typer.Option(help="The folder for its keys and its database.")]
DatabaseAddress = Annotated[
    str | None, typer.Option(envvar="FLEXDESK_DATABASE", help="A PostgreSQL address.")
]
Kafka = Annotated[str | None, typer.Option(envvar="FLEXDESK_KAFKA", help="Bootstrap servers.")]
Sandbox = Annotated[
    bool, typer.Option("--sandbox", help="Let its clock be moved. Fixed when the data is made.")
]
Host = Annotated[str, typer.Option(envvar="FLEXDESK_HOST")]
Port = Annotated[int, typer.Option(help="0 takes any free one.")]
Services = Annotated[list[str] | None, typer.Option("--service", help="Left out, all of them.")]


@app.command(rich_help_panel=PANEL)
def up(
    data: Data = DATA,
    host: Host = "127.0.0.1",
    port: Port = 8000,
    database: DatabaseAddress = None,
    kafka: Kafka = None,
    sandbox: Sandbox = False,
) -> None:
    """Run everything in one process, with nothing else to install."""
    from flexdesk.hosting import data_folder, reporting, server, upkeep
    from flexdesk_shared import logs

    async def ready(platform: "Serving") -> None:
        if warning := await reporting.make_views(settings.database.get_secret_value(), NAMES):
            print(warning, file=sys.stderr)
        print(f"Flexdesk is running at {platform.url}, with its data in {data}. Ctrl-C stops it.")
        print(f"Each service's API is at {platform.url}/NAME/docs: {', '.join(NAMES)}.", end=" ")
        print("For a first sign-in to the portal, run `flexdesk admin --person USERNAME`.")
        if admin := await upkeep.first_admin(platform.runtimes["declarations"].db):
            _print_credential(admin)
        sys.stdout.flush()

    with (
        server.listening_socket(host, port) as listener,
        data_folder.opened(data, database, kafka=kafka, sandbox=sandbox or None) as settings,
    ):
        logs.configure(settings.log_level, sys.stderr)
        server.serve_until_stopped([*NAMES, PORTAL], settings, listener, ready)


@app.command(rich_help_panel=PANEL)
def serve(
    name: Annotated[str, typer.Argument(help=", ".join([*NAMES, PORTAL]))],
    host: Host = "127.0.0.1",
    port: Port = 8000,
    database: DatabaseAddress = None,
    kafka: Kafka = None,
    sandbox: Sandbox = False,
) -> None:
    """Run one service, or the portal, with its settings from the environment."""
    from flexdesk.hosting import server
    from flexdesk_portal.settings import PortalSettings
    from flexdesk_shared import logs
    from flexdesk_shared.settings import Settings

    async def ready(platform: "Serving") -> None:
        print(f"{name} is running at {platform.url}", flush=True)

    settings: Settings | PortalSettings
    if name == PORTAL:
        settings = PortalSettings.given()
    else:
        service_called(name)
        settings = Settings.given(database=database, kafka=kafka, sandbox=sandbox or None)
    logs.configure(settings.log_level, sys.stderr)
    with server.listening_socket(host, port) as listener:
        server.serve_until_stopped([name], settings, listener, ready)


@app.command(rich_help_panel=PANEL)
def keys(folder: Path) -> None:
    """Make the pair of keys that signs and checks tokens."""
    from flexdesk_shared.auth.keys import PRIVATE_FILE, PUBLIC_FILE, write_new_pair

    write_new_pair(folder)
    print(f"FLEXDESK_PUBLIC_KEYS_FILE={folder / PUBLIC_FILE}")
    print(f"FLEXDESK_PRIVATE_KEY_FILE={folder / PRIVATE_FILE}")


@app.command(rich_help_panel=PANEL)
def migrate(
    data: Data = DATA,
    database: DatabaseAddress = None,
    service: Services = None,
    roles: Annotated[
        bool,
        typer.Option(
            "--roles", help="Also give each service a role, with FLEXDESK_<SERVICE>_PASSWORD."
        ),
    ] = False,
) -> None:
    """Bring the database up to date. A service also does so when it starts, if its role may."""
    import asyncio

    from flexdesk.hosting import reporting, upkeep
    from flexdesk.hosting.roles import RolePasswords, grant, grant_analyst

    names = [service_called(name).name for name in service or NAMES]
    passwords = RolePasswords.given().of(names) if roles else None
    with database_address(data, database) as address:
        asyncio.run(upkeep.migrate_schemas(address, names))
        if passwords:
            asyncio.run(grant(address, passwords))
        if warning := asyncio.run(reporting.make_views(address, names)):
            print(warning, file=sys.stderr)
        if roles and (password := RolePasswords.given().analyst_password):
            asyncio.run(grant_analyst(address, password))
    print("The database is up to date.")


@app.command(rich_help_panel=PANEL)
def sql(
    query: Annotated[str | None, typer.Argument(help="Left out, it opens psql.")] = None,
    data: Data = DATA,
) -> None:
    """Query the embedded platform's reporting schema, as a read-only analyst."""
    import asyncio

    from flexdesk.hosting import reporting
    from flexdesk.hosting.roles import grant_analyst
    from flexdesk_shared.errors import BadInput

    if not (data / "postgres").is_dir():
        raise BadInput("there is no embedded database here; pass --data", where=str(data))
    with database_address(data, None) as address:
        asyncio.run(grant_analyst(address, None))
        raise typer.Exit(reporting.run_psql(address, query))


@app.command(rich_help_panel=PANEL)
def backup(file: Path, data: Data = DATA) -> None:
    """Save the embedded platform's database and keys in one file. It may be running."""
    from flexdesk.hosting import backups

    backups.back_up(data, file)
    print(f"Saved {data} in {file}. It holds the signing key, so keep it secret.")


@app.command(rich_help_panel=PANEL)
def restore(file: Path, data: Data = DATA) -> None:
    """Make a new data folder from a backup."""
    from flexdesk.hosting import backups

    print(f"Restored {data} as it was at {backups.restore(file, data)}.")


@app.command(rich_help_panel=PANEL)
def admin(
    data: Data = DATA,
    database: DatabaseAddress = None,
    person: Annotated[
        str | None, typer.Option(help="Make or reset this username's sign-in to the portal.")
    ] = None,
    as_json: Json = False,
) -> None:
    """Make credentials for an admin, straight in the database."""
    import asyncio

    from flexdesk.display import print_json
    from flexdesk.hosting import upkeep

    with database_address(data, database) as address:
        if person is None:
            credential = asyncio.run(upkeep.add_admin(address, "Made at the command line"))
            (print_json if as_json else _print_credential)(credential)
            return
        password = asyncio.run(upkeep.admin_password(address, person))
    if as_json:
        print_json({"username": person, "password": password})
    else:
        print(f"Sign in to the portal as {person}, with the password {password}")


@app.command(hidden=True)
def describe(folder: Path) -> None:
    """Write the OpenAPI and AsyncAPI documents, and the pages of topics and settings."""
    from flexdesk.hosting.describe import documents

    for name, text in documents().items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text, encoding="utf-8")


@contextmanager
def database_address(data: Path, database: str | None) -> Iterator[str]:
    from flexdesk.hosting.data_folder import database_in

    if database:
        yield database
    else:
        with database_in(data) as address:
            yield address


def _print_credential(credential: "IssuedCredential") -> None:
    print("The admin's credentials, which are shown only this once:")
    print(f"  export FLEXDESK_CLIENT_ID={credential.client_id}")
    print(f"  export FLEXDESK_CLIENT_SECRET={credential.client_secret}")
