from fastapi import Request

from flexdesk_declarations.homes import rules, store
from flexdesk_declarations.homes.models import (
    Estimate,
    EstimateRequest,
    PostcodeGroup,
    PostcodeRow,
    ProfilePoint,
    Season,
    ZoneLimits,
)
from flexdesk_declarations.register import store as register
from flexdesk_shared import limits
from flexdesk_shared.db.paging import Page
from flexdesk_shared.errors import BadInput
from flexdesk_shared.fields import Id, Name
from flexdesk_shared.tables.records import read_rows
from flexdesk_shared.threads import run_file_reader
from flexdesk_shared.web.access import Admin, Anyone
from flexdesk_shared.web.params import FILE_BODY, Paged
from flexdesk_shared.web.route import Handling, Transaction, begin, new_router
from flexdesk_shared.web.table_options import TableOptions

router = new_router("seasons")


@router.post("/seasons", status_code=201)
async def add_season(season: Season, caller: Admin, tx: Transaction) -> Season:
    """A season of Sustain-H. Seasons never overlap, so that a home is never counted twice."""
    await store.add_season(tx, season)
    return season


@router.get("/seasons")
async def list_seasons(caller: Anyone, tx: Transaction, paging: Paged) -> Page[Season]:
    return await store.seasons(tx, paging)


@router.put("/seasons/{season}/postcodes/{zone}", openapi_extra=FILE_BODY)
@Handling(body_bytes=limits.FILE_BYTES)
async def upload_postcodes(
    season: Id, zone: Id, caller: Admin, request: Request, name: Name = "the file"
) -> PostcodeGroup:
    """Replaces a zone's group with a table's `postcode` column. Homes that qualified stay."""
    rows = await run_file_reader(read_rows, await request.body(), name, PostcodeRow)
    tx = await begin(request)
    await store.season(tx, season)
    await register.zone(tx, zone)
    group = PostcodeGroup(
        season=season, zone=zone, postcodes=sorted({r.value.postcode for r in rows})
    )
    await store.save_group(tx, group)
    return group


@router.get("/seasons/{season}/postcodes/{zone}")
async def read_postcodes(season: Id, zone: Id, caller: Anyone, tx: Transaction) -> PostcodeGroup:
    return await store.group(tx, season, zone)


@router.put("/seasons/{season}/limits/{zone}")
async def set_zone_limits(
    season: Id, zone: Id, wanted: ZoneLimits, caller: Admin, tx: Transaction
) -> ZoneLimits:
    """The periods, months and volume that a zone buys. Contracts that have been made stay."""
    found = await store.season(tx, season)
    await register.zone(tx, zone)
    if outside := set(wanted.months or ()).difference(found.months):
        raise BadInput(f"{min(outside)} is not in {found.name}", where="months")
    await store.save_limits(tx, season, zone, wanted)
    return wanted


@router.get("/seasons/{season}/limits/{zone}")
async def read_zone_limits(season: Id, zone: Id, caller: Anyone, tx: Transaction) -> ZoneLimits:
    found, known = await store.season(tx, season), await register.zone(tx, zone)
    return (await store.limits(tx, found.id)).get(known.id, ZoneLimits())


@router.put("/seasons/{season}/profiles", openapi_extra=FILE_BODY)
async def upload_profiles(
    season: Id, caller: Admin, request: Request, options: TableOptions, name: Name = "the file"
) -> list[ProfilePoint]:
    """Replaces them with a table of season, technology, time and kw. Contracts made stay."""
    rows = await run_file_reader(read_rows, await request.body(), name, ProfilePoint, options)
    points, tx = rules.check_profiles(rows), await begin(request)
    await store.save_profiles(tx, (await store.season(tx, season)).id, points)
    return points


@router.get("/seasons/{season}/profiles")
async def read_profiles(season: Id, caller: Anyone, tx: Transaction) -> list[ProfilePoint]:
    return await store.profiles(tx, (await store.season(tx, season)).id)


@router.post("/seasons/{season}/estimate")
@Handling(audited=False)
async def estimate_value(
    season: Id, asked: EstimateRequest, caller: Anyone, tx: Transaction
) -> Estimate:
    """The baseline, capacity and best-case revenue of a portfolio, before any home is enrolled."""
    found, profiles = await store.season(tx, season), await store.profiles(tx, season)
    starts_at = found.start_of(asked.period)
    baseline = rules.baseline_kw(asked, asked.metering, found.months[0], starts_at, profiles)
    return rules.estimate(baseline, asked.target_kw, found.terms, len(found.months))
