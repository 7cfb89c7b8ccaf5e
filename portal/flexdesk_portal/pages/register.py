"""Participants, units, zones and prices."""

from dataclasses import replace
from typing import Literal

from fastapi import Response

from flexdesk_portal import choosing, showing
from flexdesk_portal.api import DECLARATIONS, SETTLEMENT, Api, panels
from flexdesk_portal.fields import Field
from flexdesk_portal.pages import register_forms as forms
from flexdesk_portal.rendering import url
from flexdesk_portal.uploading import FILE, Upload
from flexdesk_portal.visit import SHOWN_AND_SENT, SignedIn, new_router
from flexdesk_shared.fields import Id
from flexdesk_shared.gbtime import Month
from flexdesk_shared.products import PRODUCTS
from flexdesk_shared.tables.writing import CSV_MEDIA_TYPE, write_csv

router = new_router("register")

Table = Literal["participants", "units", "zones", "prices"]
Amendable = Literal["participants", "units", "zones"]
FIELDS = {"participants": forms.PARTICIPANT, "units": forms.UNIT, "zones": forms.ZONE}


@router.api_route("/operator", methods=SHOWN_AND_SENT)
async def operator(visit: SignedIn) -> Response:
    path, back = f"{SETTLEMENT}/operator", url("register")
    if visit.is_sending:
        with visit.form as form:
            await visit.api.put(path, form.read(forms.OPERATOR))
            return visit.go(back, "New invoices will carry these details.")
    about, record = "No invoice is made until these are set.", await visit.api.find(path)
    title = "The operator’s details"
    return visit.ask(title, forms.OPERATOR, "Save", back, about=about, record=record)


@router.get("")
@router.get("/{table}")
async def register(visit: SignedIn, table: Table = "participants", cursor: str = "") -> Response:
    page = visit.api.page(f"{DECLARATIONS}/{table}", cursor=cursor, reverse=table == "prices")
    wanted = {"entries": page}
    if table == "prices":
        wanted["tariff"] = visit.api.get(f"{DECLARATIONS}/tariffs/{Month.of(visit.now)}")
    return visit.show("register", table=table, **await panels(**wanted))


@router.api_route("/prices/new", methods=SHOWN_AND_SENT)
async def change_prices(visit: SignedIn) -> Response:
    whose = [replace(await _one(visit.api, kind), optional=True) for kind in ("zone", "unit")]
    fields, back = (*whose, *forms.PRICES), url("register", "prices")
    if visit.is_sending:
        with visit.form as form:
            change = form.read(fields)
            change[PRODUCTS[change["service"]].fee or "fee_per_mw_h"] = change.pop("fee")
            made = await visit.api.post(f"{DECLARATIONS}/prices", change)
            return visit.go(back, f"The prices change on {showing.day(made.effective)}.")
    about = "For a zone, or for one unit."
    return visit.ask("Change prices", fields, "Give notice", back, about=about)


@router.api_route("/{table}/new", methods=SHOWN_AND_SENT)
async def add_entry(visit: SignedIn, table: Amendable) -> Response:
    whose = [await _one(visit.api, kind) for kind in ("participant", "zone") if table == "units"]
    fields, back = (forms.ID, *whose, *FIELDS[table]), url("register", table)
    if visit.is_sending:
        with visit.form as form:
            made = await visit.api.post(f"{DECLARATIONS}/{table}", form.read(fields))
            return visit.go(back, f"Added {made.name}.")
    return visit.ask(f"Add a {table.removesuffix('s')}", fields, "Add it", back)


@router.api_route("/{table}/{key}/amend", methods=SHOWN_AND_SENT)
async def amend_entry(visit: SignedIn, table: Amendable, key: Id) -> Response:
    """What the form has no field for, such as a contract's fixed windows, stays as it is."""
    path, back = f"{DECLARATIONS}/{table}/{key}", url("register", table)
    record = await visit.api.get(path)
    if visit.is_sending:
        with visit.form as form:
            details = form.read(FIELDS[table], over=record)
            if table == "units":
                # The first direction is the unit's default, and ticks have no order.
                was = [*record.contract.directions, *choosing.DIRECTIONS]
                details["contract"]["directions"].sort(key=was.index)
            del details["id"], details["version"]
            return visit.go(back, f"Saved {(await visit.api.put(path, details)).name}.")
    return visit.ask(record.name, FIELDS[table], "Save", back, facts={"ID": key}, record=record)


@router.get("/{table}/import")
async def import_page(visit: SignedIn, table: Table) -> Response:
    needed, others = (names.replace(" ", ", ") for names in forms.COLUMNS[table])
    return visit.show(
        "upload",
        title=f"Import {table}",
        about=f"It needs the columns {needed}, and may have {others}. All rows are added, or none.",
        empty="",
        fields=[FILE],
        options=(),
        blank=url("register", table, "blank.csv"),
    )


@router.get("/{table}/blank.csv")
async def blank_table(visit: SignedIn, table: Table) -> Response:
    saved_as = {"Content-Disposition": f'attachment; filename="{table}.csv"'}
    header = " ".join(forms.COLUMNS[table]).split()
    return Response(write_csv(header, []), headers=saved_as, media_type=CSV_MEDIA_TYPE)


@router.post("/{table}/import")
async def import_table(visit: SignedIn, table: Table) -> Response:
    answer = None
    with visit.form as form:
        upload, path = await Upload.of(form), f"{DECLARATIONS}/imports/{table}"
        answer = await visit.api.post(path, upload.content, **upload.options)
        if form.confirmed:
            rows = showing.counted(len(answer.entries), "row")
            return visit.go(url("register", table), f"Imported {rows}.")
    return visit.show("preview_register", table=table, answer=answer)


async def _one(api: Api, kind: str) -> Field:
    choices = choosing.by_name(await api.all(f"{DECLARATIONS}/{kind}s"))
    return Field(kind, kind.title(), "choice", choices=choices)
