from pathlib import Path
from typing import Annotated

import typer

from flexdesk.commands.options import Dates, Json, checked

app = typer.Typer(no_args_is_help=True, help="Clashes between the DSO's and the ESO's services.")

POLICY = (
    "marginal-cost, marginal-cost-cancels, first-come, optionality, willingness-to-pay or "
    "dso-first. Left out, it is marginal-cost."
)


def _file(help_text: str) -> typer.models.OptionInfo:
    option: typer.models.OptionInfo = typer.Option(
        metavar="FILE", help=help_text, show_default=False
    )
    return option


@app.command()
def check(
    dso: Annotated[Path, _file("The DSO's INT-009 file.")],
    eso: Annotated[Path, _file("The ESO's INT-009 file.")],
    hierarchy: Annotated[Path, _file("node and parent, or GSP, BSP and primary columns.")],
    network: Annotated[Path | None, _file("A power-grid-model or pandapower JSON model.")] = None,
    buses: Annotated[Path | None, _file("location and bus, where their names differ.")] = None,
    base_load: Annotated[Path | None, _file("location, start or time, and load_mw.")] = None,
    double_faults: Annotated[Path | None, _file("first and second, for each pair.")] = None,
    policy: Annotated[str | None, typer.Option(metavar="NAME", help=POLICY)] = None,
    exclusive: Annotated[
        list[str] | None,
        typer.Option(metavar="ASSET", help="An asset ID or MPAN whose contract is exclusive."),
    ] = None,
    product: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME=TYPE", help="The service type of an ESO product, such as STOR."),
    ] = None,
    terms: Annotated[Path | None, _file("JSON with the policy, matrix and products.")] = None,
    dates: Dates = None,
    decimal: Annotated[
        str | None, typer.Option(metavar="point|comma", help="Where a file leaves the mark open.")
    ] = None,
    as_json: Json = False,
) -> None:
    """Find the conflicts and synergies between two INT-009 files, with no server."""
    from flexdesk.calculators.conflicts.checking import Inputs, check_files
    from flexdesk.calculators.conflicts.results import print_findings

    inputs = checked(
        Inputs,
        dso=dso,
        eso=eso,
        hierarchy=hierarchy,
        network=network,
        buses=buses,
        base_load=base_load,
        double_faults=double_faults,
        policy=policy,
        exclusive=exclusive,
        product=product,
        terms=terms,
        dates=dates,
        decimal=decimal,
    )
    findings, unchecked = check_files(inputs)
    print_findings(findings, as_json=as_json)
    if unchecked:
        raise unchecked
