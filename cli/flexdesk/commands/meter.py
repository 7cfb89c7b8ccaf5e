from pathlib import Path
from typing import Annotated

import typer

from flexdesk.commands.options import Dates, Json, checked

app = typer.Typer(no_args_is_help=True, help="Meter files.", rich_help_panel="Work it out")


@app.command()
def read(
    file: Path,
    column: Annotated[str | None, typer.Option(metavar="NAME", help="The values' heading.")] = None,
    unit: Annotated[str | None, typer.Option(metavar="W|kW|MW|Wh|kWh|MWh")] = None,
    timezone: Annotated[
        str | None, typer.Option(metavar="ZONE", help="For times with no offset. London if not.")
    ] = None,
    stamp: Annotated[
        str | None, typer.Option(metavar="start|end", help="Which end of its period a time marks.")
    ] = None,
    meter: Annotated[str | None, typer.Option(metavar="ID", help="One of several.")] = None,
    sheet: Annotated[str | None, typer.Option(metavar="NAME")] = None,
    step: Annotated[int | None, typer.Option(metavar="MINUTES", help="A reading's length.")] = None,
    dates: Dates = None,
    decimal: Annotated[str | None, typer.Option(metavar="point|comma")] = None,
    as_json: Json = False,
) -> None:
    """Show how a meter file will be understood, before anyone uploads it."""
    from flexdesk.display import print_facts, print_json
    from flexdesk_metering.files.models import FileOptions
    from flexdesk_metering.files.reader import read_meter_file
    from flexdesk_shared.gbtime import show
    from flexdesk_shared.tables.files import load

    options = checked(
        FileOptions,
        column=column,
        unit=unit,
        timezone=timezone,
        stamp=stamp,
        meter=meter,
        sheet=sheet,
        step=step,
        dates=dates,
        decimal=decimal,
    )
    found = read_meter_file(load(file), file.name, options).summary
    if as_json:
        print_json(found)
        return
    print_facts(
        file.name,
        [
            ("Layout", found.layout),
            ("Values", ", ".join(filter(None, [found.column, f"in {found.unit}"]))),
            ("Times", f"the {found.stamp} of each period, in {found.timezone} unless they say"),
            ("Readings", f"{found.readings:,}, of {found.step_minutes} min each"),
            ("First", show(found.first)),
            ("Last", show(found.last)),
            ("Missing", f"{found.missing:,}"),
            ("Mean", f"{found.mean_kw:,.3f} kW"),
        ],
    )
