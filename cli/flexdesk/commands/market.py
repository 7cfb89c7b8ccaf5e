from pathlib import Path
from typing import Annotated

import typer

from flexdesk.commands.options import Dates, Json, checked

app = typer.Typer(
    no_args_is_help=True, help="The curtailment market.", rich_help_panel="Work it out"
)

Access = Annotated[
    str, typer.Option(metavar="pro-rata|lifo", help="Who is curtailed with no market.")
]
Cap = Annotated[
    str | None,
    typer.Option(metavar="scale|share|exclude", help="Cap a fund's charges, and meet the rest so."),
]
DecimalMark = Annotated[str | None, typer.Option("--decimal", metavar="point|comma")]


@app.command()
def clear(
    book: Annotated[Path, typer.Argument(help="A table with a row for each resource.")],
    relief_mw: Annotated[str, typer.Option(metavar="MW", help="Needed at the constraint.")],
    approach: Annotated[str, typer.Option(metavar="fund|bid-offer")],
    access: Access = "pro-rata",
    minutes: Annotated[int, typer.Option(help="How long the period is.")] = 15,
    cap: Cap = None,
    pay: Annotated[
        str | None,
        typer.Option(metavar="as-offered|as-cleared", help="If not the approach's usual way."),
    ] = None,
    dates: Dates = None,
    decimal: DecimalMark = None,
    as_json: Json = False,
) -> None:
    """Clear one period: who is curtailed, who is paid and who pays."""
    from flexdesk.calculators.market import ClearOptions, clear_book, print_clearing

    options = checked(
        ClearOptions,
        relief_mw=relief_mw,
        approach=approach,
        access=access,
        minutes=minutes,
        cap=cap,
        pay=pay,
        dates=dates,
        decimal=decimal,
    )
    print_clearing(clear_book(book, options), as_json=as_json)


@app.command()
def study(
    book: Annotated[Path, typer.Argument(help="As for clear, with costs and dates.")],
    series: Annotated[
        Path, typer.Argument(help="start, limit_mw, and each resource's MW under its name.")
    ],
    access: Access = "pro-rata",
    cap: Cap = None,
    chart: Annotated[Path | None, typer.Option(help="A .png, .svg or .pdf to draw.")] = None,
    timezone: Annotated[
        str | None, typer.Option(metavar="ZONE", help="For times with no offset. London if not.")
    ] = None,
    dates: Dates = None,
    decimal: DecimalMark = None,
    as_json: Json = False,
) -> None:
    """Compare pro-rata, last in first off and both markets over a run of outputs and limits."""
    from flexdesk.calculators.market import StudyOptions, print_study, run_study

    options = checked(
        StudyOptions, access=access, cap=cap, timezone=timezone, dates=dates, decimal=decimal
    )
    print_study(run_study(book, series, options, chart), as_json=as_json)
