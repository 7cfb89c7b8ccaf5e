from pathlib import Path
from typing import Annotated, Any

import typer

from flexdesk.commands.options import Dates, DecimalOption, Json, checked

app = typer.Typer(no_args_is_help=True, help="Meter files.", rich_help_panel="Work it out")


def _option(metavar: str, about: str) -> Any:
    return typer.Option(metavar=metavar, help=about)


@app.command()
def read(
    file: Path,
    column: Annotated[
        str | None, _option("NAME", "The values' heading. Join several with + or -.")
    ] = None,
    meter: Annotated[str | None, _option("ID", "One of several meters.")] = None,
    channel: Annotated[str | None, _option("NAME", "Such as AI, AE or kWh.")] = None,
    sheet: Annotated[str | None, _option("NAME", "One of a workbook's sheets.")] = None,
    time_column: Annotated[str | None, _option("NAME", "One of several clocks.")] = None,
    unit: Annotated[str | None, _option("UNIT", "W, kW, MW, Wh, kWh or MWh.")] = None,
    cumulative: Annotated[
        bool | None, typer.Option(help="Whether the values are a running total of energy.")
    ] = None,
    sign: Annotated[str | None, _option("import|export", "What a positive number means.")] = None,
    timezone: Annotated[str | None, _option("ZONE", "For times with no offset.")] = None,
    stamp: Annotated[
        str | None, _option("start|end", "Which end of its period a time marks.")
    ] = None,
    step: Annotated[str | None, _option("MINUTES|varies", "A reading's length.")] = None,
    dates: Dates = None,
    decimal: DecimalOption = None,
    no_value: Annotated[
        str | None, _option("TEXT", "Words or numbers that mark a gap, between commas.")
    ] = None,
    multiplier: Annotated[str | None, _option("NUMBER", "Scales the values.")] = None,
    as_json: Json = False,
) -> None:
    """Show how a meter file will be understood, before anyone uploads it."""
    from flexdesk.display import print_facts, print_json, print_table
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
        channel=channel,
        time_column=time_column,
        cumulative=cumulative,
        sign=sign,
        no_value=no_value,
        multiplier=multiplier,
    )
    found = read_meter_file(load(file), file.name, options).summary
    if as_json:
        print_json(found)
        return
    print_facts(
        file.name,
        [
            ("Layout", found.layout),
            ("Readings", f"{found.readings:,}, of {found.step_minutes} min each"),
            ("First", show(found.first)),
            ("Last", show(found.last)),
            ("Missing", f"{found.missing:,}"),
            ("Mean", f"{found.mean_kw:,.3f} kW"),
        ],
    )
    print_table(
        "How it was read",
        ["What", "Read as", "Because", "To change it"],
        (
            (
                each.subject,
                f"{each.answer} (assumed)" if each.assumed else each.answer,
                each.evidence,
                f"--{each.option.replace('_', '-')}",
            )
            for each in found.decisions
        ),
    )
    if found.warnings:
        print_facts("Check", [("Warning", each) for each in found.warnings])
