"""Participants, units, zones and prices."""

from collections.abc import AsyncIterable, Awaitable, Callable
from dataclasses import replace
from typing import Literal, NamedTuple

from fastapi import Response

from flexdesk_client.declarations.models import Participant, Unit, Zone
from flexdesk_portal import choices, formatting, uploads
from flexdesk_portal.api import (
    PAGE_ROWS,
    collect,
    or_none,
    panels,
)
from flexdesk_portal.fields import Field
from flexdesk_portal.forms import Values
from flexdesk_portal.pages import register_forms as forms
from flexdesk_portal.rendering import url
from flexdesk_portal.uploads import FILE, TABLE_OPTIONS, Upload
from flexdesk_portal.visit import GET_AND_POST, SignedIn, Visit, new_router
from flexdesk_shared.fields import Id
from flexdesk_shared.gbtime import Month
from flexdesk_shared.products import PRODUCTS

router = new_router("register")

Table = Literal["participants", "units", "zones", "prices"]
Amendable = Literal["participants", "units", "zones"]
FIELDS = {"participants": forms.PARTICIPANT, "units": forms.UNIT, "zones": forms.ZONE}
Record = Participant | Unit | Zone


class _Operations(NamedTuple):
    """What can be done to one table's records."""

    page: Callable[..., Awaitable[object]]
    add: Callable[[Values], Awaitable[Record]]
    read: Callable[[str], Awaitable[Record]]
    amend: Callable[[str, Values], Awaitable[Record]]


def _operations(visit: Visit, table: Amendable) -> _Operations:
    api = visit.api.declarations
    return {
        "participants": _Operations(
            api.list_participants, api.add_participant, api.read_participant, api.amend_participant
        ),
        "units": _Operations(api.list_units, api.add_unit, api.read_unit, api.amend_unit),
        "zones": _Operations(api.list_zones, api.add_zone, api.read_zone, api.amend_zone),
    }[table]


@router.api_route("/operator", methods=GET_AND_POST)
async def operator(visit: SignedIn) -> Response:
    api, back = visit.api.settlement, url("register")
    if visit.is_post:
        with visit.form as form:
            await api.set_operator(form.read(forms.OPERATOR))
            return visit.redirect(back, "New invoices will carry these details.")
    about, record = "No invoice is made until these are set.", await or_none(api.read_operator())
    title = "The operator’s details"
    return visit.render_form(title, forms.OPERATOR, "Save", back, about=about, record=record)


@router.get("")
@router.get("/{table}")
async def register(visit: SignedIn, table: Table = "participants", cursor: str = "") -> Response:
    api = visit.api.declarations
    if table == "prices":
        found = await panels(
            entries=api.list_price_changes(cursor=cursor, limit=PAGE_ROWS, reverse=True),
            tariff=api.read_tariff(Month.of(visit.now)),
        )
    else:
        found = await panels(entries=_operations(visit, table).page(cursor=cursor, limit=PAGE_ROWS))
    return visit.render("register", table=table, **found)


@router.api_route("/prices/new", methods=GET_AND_POST)
async def change_prices(visit: SignedIn) -> Response:
    api = visit.api.declarations
    whose = [await _one("zone", api.iter_zones()), await _one("unit", api.iter_units())]
    whose = [replace(each, optional=True) for each in whose]
    fields, back = (*whose, *forms.PRICES), url("register", "prices")
    if visit.is_post:
        with visit.form as form:
            change = form.read(fields)
            if "fee" in change:
                fee = PRODUCTS[form.text("service").strip()].fee or "fee_per_mw_h"
                change[fee] = change.pop("fee")
            elif "price_per_mwh" not in change:
                raise form.refuse("price_per_mwh", "give this, or the fee, or both")
            made = await api.change_prices(change)
            return visit.redirect(back, f"The prices change on {formatting.day(made.effective)}.")
    about = "For a zone, or for one unit. The participants are told."
    return visit.render_form("Change prices", fields, "Give notice", back, about=about)


@router.api_route("/{table}/new", methods=GET_AND_POST)
async def add_entry(visit: SignedIn, table: Amendable) -> Response:
    api, whose = visit.api.declarations, []
    if table == "units":
        whose.append(await _one("participant", api.iter_participants()))
        whose.append(await _one("zone", api.iter_zones()))
    fields, back = (forms.ID, *whose, *FIELDS[table]), url("register", table)
    if visit.is_post:
        with visit.form as form:
            details = form.read(fields)
            if query := await _query_size(visit, details, back):
                return query
            made = await _operations(visit, table).add(details)
            return visit.redirect(back, f"Added {made.name}.")
    return visit.render_form(f"Add a {table.removesuffix('s')}", fields, "Add it", back)


@router.api_route("/{table}/{key}/amend", methods=GET_AND_POST)
async def amend_entry(visit: SignedIn, table: Amendable, key: Id) -> Response:
    """Edits a record. What the form has no field for, such as fixed windows, stays as it is."""
    operations, back = _operations(visit, table), url("register", table)
    record = await operations.read(key)
    if visit.is_post:
        with visit.form as form:
            details = form.read(FIELDS[table], over=record)
            if isinstance(record, Unit):
                # The first direction is the unit's default, and ticks have no order.
                was = [*record.contract.directions, *choices.DIRECTIONS]
                details["contract"] = contract = details.take("contract", dict)
                contract["directions"].sort(key=was.index)
                is_resized = details["capacity_w"] != record.capacity_w
                if is_resized and (query := await _query_size(visit, details, back)):
                    return query
            del details["id"], details["version"]
            return visit.redirect(back, f"Saved {(await operations.amend(key, details)).name}.")
    return visit.render_form(
        record.name, FIELDS[table], "Save", back, facts={"ID": key}, record=record
    )


@router.get("/{table}/import")
async def import_page(visit: SignedIn, table: Table) -> Response:
    needed, others = (names.replace(" ", ", ") for names in forms.COLUMNS[table])
    return visit.render(
        "upload",
        title=f"Import {table}",
        about=f"It needs the columns {needed}, and may have {others}. All rows are added, or none.",
        empty="",
        fields=[FILE],
        options=TABLE_OPTIONS,
        blank=url("register", table, "blank.csv"),
    )


@router.get("/{table}/blank.csv")
async def blank_table(visit: SignedIn, table: Table) -> Response:
    return uploads.blank_table(f"{table}.csv", " ".join(forms.COLUMNS[table]).split())


@router.post("/{table}/import")
async def import_table(visit: SignedIn, table: Table) -> Response:
    answer = None
    with visit.form as form:
        upload = await Upload.of(form, TABLE_OPTIONS)
        answer = await visit.api.with_query(upload.options).declarations.import_table(
            table, upload.content, name=upload.name, preview=upload.preview
        )
        if form.confirmed:
            rows = formatting.counted(len(answer.entries), "row")
            return visit.redirect(url("register", table), f"Imported {rows}.")
    most_w = await _queried_over_w(visit) if answer and table == "units" else None
    return visit.render("preview_register", table=table, answer=answer, most_w=most_w)


async def _queried_over_w(visit: Visit) -> int | None:
    tariff = await visit.api.declarations.read_tariff(Month.of(visit.now))
    return tariff.controls.query_capacity_over_w


async def _query_size(visit: Visit, details: Values, back: str) -> Response | None:
    """Asks again about a very large unit, which is most often kW typed as MW."""
    capacity_w = details.get("capacity_w")
    if visit.form.confirmed or not isinstance(capacity_w, int):
        return None
    most_w = await _queried_over_w(visit)
    if most_w is None or capacity_w <= most_w:
        return None
    facts = {"Unit": details["name"], "Contracted power": formatting.mw(capacity_w)}
    warning = f"That is over {formatting.mw(most_w)}, and its fees follow it. Was it meant in kW?"
    return visit.render_confirmation("Is it really so large?", facts, "Yes, save it", back, warning)


async def _one(kind: str, records: AsyncIterable[choices.Named]) -> Field:
    return Field(kind, kind.title(), "choice", choices=choices.by_name(await collect(records)))
