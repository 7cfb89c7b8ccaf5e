"""Which adjustments take two people."""

from collections.abc import Sequence
from datetime import datetime
from decimal import Decimal

from flexdesk_shared.gbtime import Month
from flexdesk_shared.money import total
from flexdesk_shared.tariff import Controls


def needs_second_person(
    amounts: Sequence[Decimal], month: Month, controls: Controls, now: datetime
) -> bool:
    """`amounts` are all the statement's, with the new one.

    Rises and falls are added up apart, so that a fall cannot make room for a further rise. A month
    that has not begun has no allowance, or one person could spend every future month's.
    """
    most = controls.second_person_over_pounds
    if most is None:
        return False
    rises, falls = (total(sign * each for each in amounts if sign * each > 0) for sign in (1, -1))
    return max(rises, falls) > most or now < month.span.start
