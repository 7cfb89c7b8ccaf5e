from pathlib import Path
from typing import Annotated

import typer

from flexdesk.commands.options import Json, checked

app = typer.Typer(
    no_args_is_help=True, help="Assets, their zones and baselines.", rich_help_panel="Work it out"
)

Assets = Annotated[Path, typer.Argument(help="asset, scale, technology, metering, installed_kw.")]
DecimalMark = Annotated[str | None, typer.Option("--decimal", metavar="point|comma")]


@app.command()
def check(
    assets: Assets,
    zones: Annotated[Path | None, typer.Option(help="Boundaries, as GeoJSON.")] = None,
    name_property: Annotated[str, typer.Option(help="The one that names a zone.")] = "name",
    mpans: Annotated[Path | None, typer.Option(help="A table of zone and mpan.")] = None,
    postcodes: Annotated[Path | None, typer.Option(help="A table of zone and postcode.")] = None,
    decimal: DecimalMark = None,
    as_json: Json = False,
) -> None:
    """Show which rows would be refused, and which zones each asset is in."""
    from flexdesk.calculators.assets import CheckOptions, check_assets, print_checked

    options = checked(
        CheckOptions,
        zones=zones,
        name_property=name_property,
        mpans=mpans,
        postcodes=postcodes,
        decimal=decimal,
    )
    print_checked(check_assets(assets, options), as_json=as_json)


@app.command()
def baseline(
    assets: Assets,
    profiles: Annotated[Path, typer.Option(help="technology, local_time and power_kw.")],
    direction: Annotated[str, typer.Option(metavar="demand_down|demand_up")],
    day: Annotated[str, typer.Option(metavar="YYYY-MM-DD", help="A London day.")],
    decimal: DecimalMark = None,
    as_json: Json = False,
) -> None:
    """Work out each unit's default baseline from its assets."""
    from flexdesk.calculators.assets import BaselineOptions, baselines_of, print_baselines

    options = checked(
        BaselineOptions, profiles=profiles, direction=direction, day=day, decimal=decimal
    )
    print_baselines(baselines_of(assets, options), options.span, as_json=as_json)
