from typing import Annotated

import typer

from flexdesk.commands.options import Json, from_environment

app = typer.Typer()


@app.command(
    rich_help_panel="Use a running platform",
    context_settings={"allow_extra_args": True, "ignore_unknown_options": True},
    add_help_option=False,
)
def api(
    context: typer.Context,
    wants_help: Annotated[bool, typer.Option("--help")] = False,
    as_json: Json = False,
) -> None:
    """Do anything that the API can: flexdesk api SERVICE OPERATION --field value."""
    from flexdesk import remote
    from flexdesk.connection import Connection

    with from_environment(Connection) as connection:
        remote.run(connection, context.args, wants_help=wants_help, as_json=as_json)
