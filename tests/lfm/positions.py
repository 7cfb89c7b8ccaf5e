from decimal import Decimal
from uuid import UUID

from flexdesk_shared.messages.market import Fees, Observation, Plant, Position
from tests.world import MW, at

OBSERVED = Observation(minute=at("12 11:59"), power_w=MW)


def position(unit="u", technology="thermal", plant=None, **changes):
    """Four minutes from noon."""
    usual = {
        "start": at("12 12:00"),
        "end": at("12 12:04"),
        "clearing": UUID(int=1),
        "positions": 1,
        "constraints": ["grid"],
        "limit_w": None,
        "constrained": False,
        "bau_w": 0,
        "curtailed_w": 0,
        "sold_w": 0,
        "payment": Decimal(0),
        "charge": Decimal(0),
        "price": Decimal(30),
        "price_at_resource": Decimal(30),
        "fees": Fees(),
        "plant": Plant(technology=technology, **(plant or {})),
        "capacity_w": 2 * MW,
        "observed": OBSERVED,
    }
    return Position(unit=unit, participant=unit, **usual | changes)
