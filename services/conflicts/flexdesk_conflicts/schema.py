"""Each feature declares its tables in this, in its own `tables.py`."""

from flexdesk_shared.db.schema import Schema

schema = Schema()
