from pathlib import Path
from typing import Annotated

import typer

from flexdesk.commands.options import Dates, DecimalOption, Json, MonthOption, checked, month_of

PANEL = "Work it out"

app = typer.Typer()

Morning = Annotated[str | None, typer.Option(metavar="HH:MM", help="Left out, it is 08:00.")]


@app.command(rich_help_panel=PANEL)
def sustain(
    folder: Path,
    month: MonthOption,
    morning_starts_at: Morning = None,
    dates: Dates = None,
    decimal: DecimalOption = None,
    as_json: Json = False,
) -> None:
    """Work out a month of Sustain-H for a portfolio of homes, from a folder of tables."""
    from flexdesk.calculators.folder.reading import FolderOptions
    from flexdesk.calculators.homes import print_month, settle_portfolio
    from flexdesk.display import print_json
    from flexdesk_declarations.homes.models import Hours

    hours = checked(Hours, morning_starts_at=morning_starts_at)
    result = settle_portfolio(
        folder, month_of(month), hours, checked(FolderOptions, dates=dates, decimal=decimal)
    )
    (print_json if as_json else print_month)(result)


@app.command(rich_help_panel=PANEL)
def sustain_value(
    month: Annotated[str, typer.Option(metavar="YYYY-MM", help="The first of the season.")],
    homes: Annotated[int, typer.Option()],
    target_kw: Annotated[str, typer.Option(metavar="KW")],
    ev_chargers: int = 0,
    tou_ev_chargers: Annotated[int, typer.Option(help="Those on a time-of-use tariff.")] = 0,
    heat_pumps: int = 0,
    hybrid_heat_pumps: int = 0,
    batteries: int = 0,
    period: Annotated[str, typer.Option(metavar="morning|evening")] = "evening",
    metering: Annotated[str, typer.Option(metavar="smart|asset")] = "smart",
    months: Annotated[int, typer.Option(min=1, max=12, help="The season's length.")] = 4,
    profiles: Annotated[Path | None, typer.Option(help="The operator's table of them.")] = None,
    morning_starts_at: Morning = None,
    decimal: DecimalOption = None,
    as_json: Json = False,
) -> None:
    """Estimate a portfolio's baseline, capacity and best-case revenue, before enrolling it."""
    from flexdesk.calculators.folder.reading import FolderOptions
    from flexdesk.calculators.homes import read_profiles
    from flexdesk.display import print_facts, print_json
    from flexdesk_declarations.homes import rules
    from flexdesk_declarations.homes.models import EstimateRequest, Hours
    from flexdesk_shared.messages.homes import PayTerms
    from flexdesk_shared.money import show_pounds

    asked = checked(
        EstimateRequest,
        homes=homes,
        ev_chargers=ev_chargers,
        tou_ev_chargers=tou_ev_chargers,
        heat_pumps=heat_pumps,
        hybrid_heat_pumps=hybrid_heat_pumps,
        batteries=batteries,
        target_kw=target_kw,
        period=period,
        metering=metering,
    )
    starts_at = checked(Hours, morning_starts_at=morning_starts_at).start_of(asked.period)
    points = read_profiles(profiles, checked(FolderOptions, decimal=decimal).decimal)
    baseline = rules.baseline_kw(asked, asked.metering, month_of(month), starts_at, points)
    value = rules.estimate(baseline, asked.target_kw, PayTerms(), months)
    if as_json:
        print_json(value)
        return
    facts = [
        ("Baseline", f"{value.baseline_kw:,f} kW"),
        ("Capacity", f"{value.capacity_kw:,f} kW"),
        ("At best, a month", show_pounds(value.best_month)),
        (f"At best, {months} months", show_pounds(value.best_season)),
    ]
    print_facts(None, facts + [("Warning", warning) for warning in value.warnings])
