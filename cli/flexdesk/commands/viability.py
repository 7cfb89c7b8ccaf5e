from typing import Annotated

import typer

from flexdesk.commands.options import Json, checked

app = typer.Typer()


def _figure(metavar: str, about: str) -> object:
    return typer.Option(metavar=metavar, help=about, show_default=False)


@app.command(rich_help_panel="Work it out")
def viability(
    cost: Annotated[str, _figure("£", "Of the reinforcement.")],
    due_years: Annotated[str, _figure("YEARS", "Until it is planned.")],
    defer_years: Annotated[str, _figure("YEARS", "By which it is put off; 5 at most.")],
    operating_cost: Annotated[str, _figure("£", "Over the whole contract.")],
    mw: Annotated[str, _figure("POWER", "The MW needed.")],
    days: Annotated[str, _figure("COUNT", "Service days a year.")],
    mwh: Annotated[str, _figure("ENERGY", "The MWh expected a year.")],
    rate: Annotated[str, typer.Option(metavar="SHARE", help="The discount rate.")] = "0.04",
    share: Annotated[str, typer.Option(metavar="PART", help="Spent on availability.")] = "0.95",
    tests: Annotated[str, typer.Option(metavar="COUNT", help="Each year.")] = "6",
    test_hours: Annotated[str, typer.Option(metavar="HOURS", help="Of each test.")] = "0.5",
    availability_floor: Annotated[str | None, _figure("£/MW/DAY", "The least that sells.")] = None,
    utilisation_floor: Annotated[str | None, _figure("£/MWH", "The least that sells.")] = None,
    as_json: Json = False,
) -> None:
    """Work out whether putting off a reinforcement pays, and the highest prices that it allows."""
    from flexdesk.display import print_facts, print_json
    from flexdesk_lfm.viability.models import Deferral
    from flexdesk_lfm.viability.rules import value_of
    from flexdesk_shared.money import show_pounds

    case = checked(
        Deferral,
        cost=cost,
        due_years=due_years,
        defer_years=defer_years,
        operating_cost=operating_cost,
        mw=mw,
        days=days,
        mwh=mwh,
        rate=rate,
        share=share,
        tests=tests,
        test_hours=test_hours,
        availability_floor=availability_floor,
        utilisation_floor=utilisation_floor,
    )
    found = value_of(case)
    if as_json:
        print_json(found)
        return
    facts = [("Saving", show_pounds(found.saving)), ("Less its cost", show_pounds(found.value))]
    if found.availability_price is not None and found.utilisation_price is not None:
        facts += [
            ("Highest availability price", f"{show_pounds(found.availability_price)}/MW/day"),
            ("Highest utilisation price", f"{show_pounds(found.utilisation_price)}/MWh"),
        ]
    verdict = "Viable" if found.competitive else "Viable, but a price is under its floor"
    print_facts(verdict if found.viable else "Not viable", facts)
