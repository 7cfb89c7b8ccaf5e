"""Money is a `Fraction` of pounds until it is rounded, once, to a `Decimal` of whole pence."""

from collections.abc import Iterable, Mapping
from decimal import Decimal
from fractions import Fraction
from math import floor

WATTS_PER_MW = 1_000_000
NOTHING = Decimal("0.00")


def round_half_up(value: Fraction) -> int:
    return floor(value + Fraction(1, 2))


def round_half_away(value: Fraction) -> int:
    return round_half_up(value) if value >= 0 else -round_half_up(-value)


def to_places(value: Fraction, places: int) -> Decimal:
    """Halves go upward."""
    over, under = value.as_integer_ratio()
    return Decimal(f"{(2 * over * 10**places + under) // (2 * under)}e-{places}")


def to_penny(pounds: Fraction) -> Decimal:
    return to_places(pounds, 2)


def total(amounts: Iterable[Decimal]) -> Decimal:
    return sum(amounts, NOTHING)


def share_out(amount: Decimal, weights: Mapping[str, Fraction]) -> dict[str, Decimal]:
    """Whole pence in proportion to the weights, by largest remainder, with ties by name."""
    pence, whole = int(amount * 100), sum(weights.values())
    exact = {name: pence * weight / whole for name, weight in weights.items()}
    shares = {name: floor(value) for name, value in exact.items()}
    ranked = sorted(exact, key=lambda name: (-(exact[name] % 1), name))
    for name in ranked[: pence - sum(shares.values())]:
        shares[name] += 1
    return {name: Decimal(share).scaleb(-2) for name, share in shares.items()}


def megawatts(watts: int) -> Fraction:
    return Fraction(watts, WATTS_PER_MW)


def show_pounds(amount: Decimal) -> str:
    return f"{'-' if amount < 0 else ''}£{abs(amount):,.2f}"


def show_mw(watts: int) -> str:
    return f"{Decimal(watts).scaleb(-6).normalize():f} MW"
