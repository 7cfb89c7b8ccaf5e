"""Each feature declares its tables in this, in its own `tables.py`."""

from decimal import Decimal
from typing import Annotated

import sqlalchemy as sa

from flexdesk_shared.db.schema import Schema

Money = Annotated[Decimal, sa.Numeric(16, 2)]
"""A column of pounds and pence."""

schema = Schema()
