import shlex
from contextlib import AbstractContextManager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from flexdesk.commands.options import (
    ClientId,
    ClientSecret,
    Dates,
    DecimalOption,
    Json,
    MonthOption,
    addresses_of,
    checked,
    from_environment,
    month_of,
)

if TYPE_CHECKING:
    from flexdesk.simulation.sandbox import Sandbox

REPLAY_URL = (
    "A running sandbox, with an admin's credentials; or NAME=ADDRESS once for each service. "
    "Left out, a throwaway one is started."
)

app = typer.Typer()


@app.command(rich_help_panel="Try it")
def demo(
    as_json: Json = False,
    serve: Annotated[
        bool, typer.Option("--serve", help="Keep it running, with the portal and its sign-ins.")
    ] = False,
    port: Annotated[int, typer.Option(help="For --serve. 0 takes any free one.")] = 8000,
) -> None:
    """Live a made-up month on a throwaway platform, and print its statements."""
    from flexdesk.demo.month import run_demo
    from flexdesk.demo.serving import serve_demo

    if serve:
        serve_demo(port)
    else:
        run_demo(as_json=as_json)


@app.command(rich_help_panel="Work it out")
def settle(
    folder: Path,
    month: MonthOption,
    dates: Dates = None,
    decimal: DecimalOption = None,
    as_json: Json = False,
) -> None:
    """Work out a month's statements from a folder of tables, or its zip file, with no server."""
    from flexdesk.calculators.folder.notes import notes_on
    from flexdesk.calculators.folder.packing import opened
    from flexdesk.calculators.folder.reading import FolderOptions, read_folder
    from flexdesk.calculators.folder.results import print_statements
    from flexdesk.calculators.folder.settling import settle_folder

    with opened(folder) as path:
        case = read_folder(
            path, month_of(month), checked(FolderOptions, dates=dates, decimal=decimal)
        )
    statements = settle_folder(case)
    print_statements(case.month, statements, notes_on(case, statements), as_json=as_json)


@app.command(rich_help_panel="Use a running platform")
def export(
    participant: str,
    folder: Path,
    month: MonthOption,
    revision: Annotated[int | None, typer.Option(help="Left out, the latest.")] = None,
) -> None:
    """Save a statement, with all that it rests on, as a new folder for `flexdesk settle`."""
    from flexdesk.client import Client

    with from_environment(Client) as client:
        client.export(participant, month_of(month), folder, revision)
    print(f"Saved. To check it: flexdesk settle {shlex.quote(str(folder))} --month {month}")


@app.command(rich_help_panel="Try it")
def replay(
    folder: Path,
    month: MonthOption,
    url: Annotated[list[str] | None, typer.Option(help=REPLAY_URL)] = None,
    client_id: ClientId = "",
    client_secret: ClientSecret = "",
    dates: Dates = None,
    decimal: DecimalOption = None,
    as_json: Json = False,
) -> None:
    """Live the same folder through the services, and print the statements that they issue."""
    from flexdesk.calculators.folder.notes import notes_on
    from flexdesk.calculators.folder.packing import opened
    from flexdesk.calculators.folder.reading import FolderOptions, read_folder
    from flexdesk.calculators.folder.results import print_statements
    from flexdesk.simulation.replaying import check_replayable, replay_folder
    from flexdesk.simulation.sandbox import connected

    with opened(folder) as path:
        case = read_folder(
            path, month_of(month), checked(FolderOptions, dates=dates, decimal=decimal)
        )
        check_replayable(case)
        platform = connected(addresses_of(url), client_id, client_secret) if url else _throwaway()
        with platform as sandbox:
            statements = replay_folder(sandbox, case)
    print_statements(case.month, statements, notes_on(case, statements), as_json=as_json)


def _throwaway() -> "AbstractContextManager[Sandbox]":
    from flexdesk.simulation.throwaway import throwaway_sandbox

    return throwaway_sandbox(services=["declarations", "dispatch", "metering", "settlement"])
