import os
from typing import Annotated

import typer

from flexdesk.commands.options import Json, addresses_of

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

    with Connection(
        addresses_of(os.environ.get("FLEXDESK_URL", "").split() or ["http://127.0.0.1:8000"]),
        os.environ.get("FLEXDESK_CLIENT_ID", ""),
        os.environ.get("FLEXDESK_CLIENT_SECRET", ""),
        username=os.environ.get("FLEXDESK_USERNAME", ""),
        password=os.environ.get("FLEXDESK_PASSWORD", ""),
        retry_for_s=2,
    ) as connection:
        remote.run(connection, context.args, wants_help=wants_help, as_json=as_json)
