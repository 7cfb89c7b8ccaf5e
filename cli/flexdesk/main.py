"""The `flexdesk` command. Each command imports what it needs, so that `--help` is quick."""

import signal
import sys
from importlib.metadata import version
from typing import Annotated

import typer

from flexdesk.commands import (
    api,
    assets,
    billing,
    bus,
    conflicts,
    homes,
    hosting,
    market,
    meter,
    network,
    settling,
    trade,
    viability,
)
from flexdesk_shared.errors import Refusal

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
app.add_typer(hosting.app)
app.add_typer(bus.app, name="bus", rich_help_panel=hosting.PANEL)
app.add_typer(settling.app)
app.add_typer(meter.app, name="meter")
app.add_typer(market.app, name="market")
app.add_typer(trade.app, name="trade")
app.add_typer(assets.app, name="assets")
app.add_typer(viability.app)
app.add_typer(homes.app)
app.add_typer(conflicts.app, name="conflicts", rich_help_panel="Work it out")
app.add_typer(network.app, name="network", rich_help_panel="Work it out")
app.add_typer(billing.app, name="billing", rich_help_panel="Use a running platform")
app.add_typer(api.app)


def _show_version(wanted: bool) -> None:
    if wanted:
        print(version("flexdesk"))
        raise typer.Exit


@app.callback()
def flexdesk(
    _: Annotated[bool, typer.Option("--version", callback=_show_version, help="Show it.")] = False,
) -> None:
    """The open platform on which a British electricity network operator buys flexibility."""


def main() -> None:
    """Exits with 2 for bad input, and with 1 when something that it needs is not there."""
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    try:
        app(prog_name="flexdesk")
    except Refusal as refusal:
        print(refusal, file=sys.stderr)
        sys.exit(1 if refusal.status >= 500 else 2)
