"""Storing a portfolio's new contracts, within its zones' limits and subject to any review."""

from collections import Counter
from collections.abc import Mapping, Sequence
from fractions import Fraction

from flexdesk_declarations.homes import limits, rules, store
from flexdesk_declarations.homes.models import Home, PortfolioReview, Season
from flexdesk_declarations.register import store as register
from flexdesk_shared.bus import holds
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.errors import NotAllowed
from flexdesk_shared.gbtime import Month
from flexdesk_shared.messages.holds import RegisterHold
from flexdesk_shared.messages.homes import Portfolio, ZoneHomes
from flexdesk_shared.money import to_penny
from flexdesk_shared.tariff import Controls, in_force

KIND = "portfolio"


async def controls_in(tx: Tx, month: Month) -> Controls:
    return in_force(await register.tariffs(tx), month).controls


async def homes_by_zone(tx: Tx, homes: Sequence[Home], zones: Mapping[str, str]) -> list[ZoneHomes]:
    found = []
    for name, count in sorted(Counter(zones[home.postcode] for home in homes).items()):
        zone = await register.zone(tx, name)
        found.append(ZoneHomes(zone=name, location=zone.location or zone.name, homes=count))
    return found


async def change(
    tx: Tx, old: Portfolio, new: Portfolio, season: Season, since: Month, *, preview: bool = False
) -> tuple[Portfolio, list[str]]:
    """Stores contracts that differ from a month on. It also returns what to tell the provider."""
    if zone_limits := await store.limits(tx, season.id):
        await store.lock_mpans(tx)  # So that two providers cannot both take the last of a volume.
        new = limits.within_limits(old, new, await store.others_in_season(tx, old), zone_limits)
    since = min(since, old.in_review_from or since)
    why = limits.why_reviewed(new, season, since, await controls_in(tx, since))
    new = new.but(in_review_from=since if why else None)
    if not preview:
        new = await store.save_portfolio(tx, new)
        if why:
            await holds.begin(tx, _hold(new, since, *why))
        else:
            await holds.end(tx, RegisterHold, KIND, new.id)
    return new, [f"it is not paid until the operator has reviewed it, as {why[1]}"] if why else []


def _hold(portfolio: Portfolio, since: Month, code: str, cause: str) -> RegisterHold:
    terms = portfolio.terms
    kw_months = sum(each.capacity_kw for each in portfolio.contracts if each.month >= since)
    return RegisterHold(
        kind=KIND,
        subject=portfolio.id,
        participant=portfolio.participant,
        unit=portfolio.id,
        month=since,
        code=code,
        reason=f"The portfolio is not paid from {since} until the operator has reviewed it, as "
        f"{cause}.",
        waits_for="admin",
        route=f"/declarations/v1/portfolios/{portfolio.id}/review",
        page=f"homes/{portfolio.id}/review",
        worth=to_penny(Fraction(terms.price_per_kw * terms.data_derating) * Fraction(kw_months)),
    )


async def review(tx: Tx, portfolio: Portfolio, given: PortfolioReview, by: str) -> Portfolio:
    """A declined change leaves the homes as they were. A declined enrolment leaves none."""
    if (since := portfolio.in_review_from) is None:
        raise NotAllowed("nothing of the portfolio's waits for a review")
    if given.version != portfolio.version:
        cause = f"it has changed since, and is at version {portfolio.version}; read it again"
        raise NotAllowed(cause, where="version")
    if given.outcome == "declined":
        season = await store.season(tx, portfolio.season)
        await store.forget_homes(tx, portfolio.id, since)
        before = portfolio.but(rolls=[each for each in portfolio.rolls if each.month < since])
        capacities, profiles = rules.capacities_of(portfolio), await store.profiles(tx, season.id)
        bought = {(each.month, each.period) for each in portfolio.contracts}
        before = rules.contracted(before, season, capacities, since, profiles)
        portfolio = before.but(
            contracts=[each for each in before.contracts if (each.month, each.period) in bought]
        )
    await holds.end(
        tx, RegisterHold, KIND, portfolio.id, given.outcome, by=by, decision=given.reason
    )
    return await store.save_portfolio(tx, portfolio.but(in_review_from=None))
