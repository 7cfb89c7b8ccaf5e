from pathlib import Path
from typing import Annotated

import typer

from flexdesk.commands.options import Json

app = typer.Typer(no_args_is_help=True, help="Power flow on a network model.")

ModelFile = Annotated[
    Path, typer.Argument(metavar="MODEL", help="A pandapower or power-grid-model JSON model.")
]
ReactiveLimits = Annotated[
    bool, typer.Option("--reactive-limits", help="Hold generators within their reactive limits.")
]


@app.command()
def flow(
    model: ModelFile,
    fault: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME", help="What is out, such as line:3 or bus:7. It may be repeated."
        ),
    ] = None,
    reactive_limits: ReactiveLimits = False,
    as_json: Json = False,
) -> None:
    """Run one AC power flow, as the conflict studies do: each voltage and each loading."""
    from flexdesk.calculators.network import flow_of, grid_of, print_flow

    print_flow(flow_of(*grid_of(model, reactive_limits), fault or []), as_json=as_json)


@app.command()
def study(
    model: ModelFile,
    double_faults: Annotated[
        Path | None, typer.Option(metavar="FILE", help="first and second, for each pair.")
    ] = None,
    reactive_limits: ReactiveLimits = False,
    as_json: Json = False,
) -> None:
    """Study every fault: the worst loadings and voltages, and the load that each cuts off."""
    from flexdesk.calculators.network import grid_of, print_survey

    grid, _ = grid_of(model, reactive_limits, double_faults)
    print_survey(grid, as_json=as_json)
