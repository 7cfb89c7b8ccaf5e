"""The settlement team's commands. `flexdesk api settlement` has every other operation."""

from typing import Annotated
from uuid import UUID

import typer

from flexdesk.commands.options import Json, MonthOption, from_environment, month_of
from flexdesk_shared.errors import BadInput

app = typer.Typer(no_args_is_help=True, help="See and decide what waits for the settlement team.")

Why = Annotated[str, typer.Option("--reason", show_default=False)]


@app.command()
def queue(
    participant: str | None = None,
    kind: Annotated[str | None, typer.Option(help="Such as adjustment or dispute.")] = None,
    as_json: Json = False,
) -> None:
    """List all that waits for the operator's staff, with what each item is worth."""
    from flexdesk.connection import Connection
    from flexdesk.display import print_json, print_table
    from flexdesk_shared import limits
    from flexdesk_shared.money import show_pounds

    with from_environment(Connection) as client:
        found = client.settlement.read_queue(
            participant=participant, kind=kind, limit=limits.PAGE_ITEMS
        )
    if as_json:
        print_json(found)
        return
    if not found.items:
        print("Nothing is waiting.")
        return
    rows = (
        (
            f"{each.kind}\n{each.subject}",
            " ".join(filter(None, [each.participant, each.unit, each.month])),
            each.reason,
            each.waits_for,
            "" if each.worth is None else show_pounds(each.worth),
        )
        for each in found.items
    )
    total = (f"{found.count:,} waiting", "", "", "Money held", show_pounds(found.worth))
    header = ["What", "Whose", "Why", "Who must act", "Worth"]
    print_table(None, header, rows, figures=["Worth"], totals=[total])


@app.command()
def confirm(sign_off: UUID, reason: Why) -> None:
    """As the second person, confirm an adjustment, an excuse or a sum of interest."""
    _decide(sign_off, "confirmed", reason)


@app.command()
def decline(sign_off: UUID, reason: Why) -> None:
    """Decline an adjustment, an excuse or a sum of interest."""
    _decide(sign_off, "declined", reason)


@app.command()
def restate(
    participant: str,
    month: MonthOption,
    gross: Annotated[
        str | None, typer.Option(help="The preview's new total. Left out, nothing is done.")
    ] = None,
    reason: Annotated[str | None, typer.Option(help="Needed with --gross.")] = None,
    with_vat_status: Annotated[
        bool, typer.Option("--with-vat-status", help="Take the participant's as it is today.")
    ] = False,
) -> None:
    """Show what today's rules make of an issued month; with --gross, issue that as a revision."""
    from flexdesk.connection import Connection
    from flexdesk.display import print_table
    from flexdesk_shared.money import show_pounds

    if gross and not reason:
        raise BadInput("say why the month is restated", where="--reason")
    which = participant, month_of(month)
    with from_environment(Connection) as client:
        seen = client.settlement.preview_restatement(*which, with_vat_status=with_vat_status)
        if gross:
            wanted = {"revision": seen.revision, "gross": gross, "reason": reason}
            made = client.settlement.restate_statement(
                *which, wanted | {"with_vat_status": with_vat_status}
            )
            print(f"Restated as revision {made.revision}, for {show_pounds(made.gross)}.")
            return
    if not seen.changes and seen.was == seen.now:
        print("Today's rules give the figures that it has.")
        return
    rows = ((e.unit, e.service, show_pounds(e.was), show_pounds(e.now)) for e in seen.changes)
    total = ("Total, with VAT", "", show_pounds(seen.was.gross), show_pounds(seen.now.gross))
    header = ["Unit", "Service", "As issued", "Restated"]
    print_table(None, header, rows, figures=header[2:], totals=[total])
    print(f"Nothing has been done. To issue this, add --gross={seen.now.gross} and --reason.")


def _decide(sign_off: UUID, outcome: str, reason: str) -> None:
    from flexdesk.connection import Connection

    with from_environment(Connection) as client:
        done = client.settlement.decide_sign_off(sign_off, {"outcome": outcome, "reason": reason})
    print(
        f"The {done.kind.replace('_', ' ')} for {done.participant}, {done.month} is {done.state}."
    )
