"""What a zone buys, and which contracts the operator must review."""

from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction

from flexdesk_declarations.homes.models import Season, ZoneLimits
from flexdesk_shared.errors import NotAllowed
from flexdesk_shared.gbtime import Month
from flexdesk_shared.messages.homes import PeriodContract, Portfolio
from flexdesk_shared.tariff import Controls


def within_limits(
    old: Portfolio, new: Portfolio, others: Sequence[Portfolio], limits: Mapping[str, ZoneLimits]
) -> Portfolio:
    """Leaves out the months that one of its zones does not buy, and refuses a period or a volume
    that it does not. What a portfolio had before a limit was set, it keeps."""
    kept = []
    for contract in new.contracts:
        grown = [
            zone
            for zone in new.shares_in(contract.month)
            if zone in limits and _kw_in(zone, contract, [new]) > _kw_in(zone, contract, [old])
        ]
        if all(_buys_in(limits[zone], contract.month) for zone in grown):
            for zone in grown:
                _check(zone, limits[zone], contract, new, others)
            kept.append(contract)
    if lost := {each.period for each in new.contracts} - {each.period for each in kept}:
        raise NotAllowed(f"its zones have no month in common in which they buy the {min(lost)}")
    return new.but(contracts=kept)


def _buys_in(limits: ZoneLimits, month: Month) -> bool:
    return limits.months is None or month in limits.months


def _check(
    zone: str,
    limits: ZoneLimits,
    contract: PeriodContract,
    portfolio: Portfolio,
    others: Sequence[Portfolio],
) -> None:
    if limits.periods is not None and contract.period not in limits.periods:
        raise NotAllowed(f"the zone {zone} does not buy the {contract.period} this season")
    if limits.most_kw is not None:
        left_kw = max(Fraction(0), Fraction(limits.most_kw) - _kw_in(zone, contract, others))
        if (own_kw := _kw_in(zone, contract, [portfolio])) > left_kw:
            raise NotAllowed(
                f"the zone {zone} has {float(left_kw):,g} kW left for the {contract.period} in "
                f"{contract.month}, and this needs {float(own_kw):,g} kW"
            )


def _kw_in(zone: str, like: PeriodContract, portfolios: Iterable[Portfolio]) -> Fraction:
    parts = (
        Fraction(contract.capacity_kw) * each.shares_in(like.month).get(zone, 0)
        for each in portfolios
        for contract in each.contracts
        if (contract.month, contract.period) == (like.month, like.period)
    )
    return sum(parts, Fraction(0))


def why_reviewed(
    portfolio: Portfolio, season: Season, since: Month, controls: Controls
) -> tuple[str, str] | None:
    """The code and the cause, if its contracts from a month on must wait for the operator."""
    contracts = [each for each in portfolio.contracts if each.month >= since]
    if controls.most_export_kw is not None:
        for contract in contracts:
            roll = portfolio.roll_in(contract.month)
            sources = roll.batteries + roll.ev_chargers + roll.tou_ev_chargers if roll else 0
            if -contract.target_kw > sources * controls.most_export_kw:
                return "target_needs_export", (
                    f"the {contract.period} target for {contract.month}, {contract.target_kw:f} kW,"
                    " needs more export than its batteries and EV chargers are likely to give"
                )
    if contracts and season.needs_review:
        return "season_needs_review", "the season has every enrolment and change reviewed"
    return None
