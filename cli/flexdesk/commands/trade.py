from pathlib import Path
from typing import Annotated

import typer

from flexdesk.commands.options import Dates, Json, checked

app = typer.Typer(
    no_args_is_help=True, help="Auctions of flexibility.", rich_help_panel="Work it out"
)


@app.command()
def clear(
    needs: Annotated[Path, typer.Argument(help="trade, start, end, need_kw, and any ceilings.")],
    offers: Annotated[Path, typer.Argument(help="A row for each, in the order they came.")],
    selection: Annotated[str, typer.Option(metavar="merit|least-cost")] = "merit",
    pricing: Annotated[str, typer.Option(metavar="bid|clear")] = "bid",
    utilisation_weight: Annotated[
        str, typer.Option(metavar="SHARE", help="How much the utilisation price counts.")
    ] = "1",
    min_kw: Annotated[str, typer.Option(metavar="KW", help="The least size of an offer.")] = "0",
    surplus_limit: Annotated[
        str | None,
        typer.Option(metavar="TIMES", help="Set aside a min_kw of over this many times the need."),
    ] = None,
    timezone: Annotated[
        str | None, typer.Option(metavar="ZONE", help="For times with no offset. London if not.")
    ] = None,
    dates: Dates = None,
    decimal: Annotated[str | None, typer.Option(metavar="point|comma")] = None,
    as_json: Json = False,
) -> None:
    """Clear trades: who wins what, at which prices, and why the others lose."""
    from flexdesk.calculators.trade import TradeOptions, clear_trades, print_trades

    options = checked(
        TradeOptions,
        selection=selection,
        pricing=pricing,
        utilisation_weight=utilisation_weight,
        min_kw=min_kw,
        surplus_limit=surplus_limit,
        timezone=timezone,
        dates=dates,
        decimal=decimal,
    )
    print_trades(clear_trades(needs, offers, options), as_json=as_json)
