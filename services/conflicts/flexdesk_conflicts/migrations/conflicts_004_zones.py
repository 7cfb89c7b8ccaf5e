"""News makes one zone's part of a day stale, and no longer the whole day."""

from flexdesk_shared.db.alembic_runner import run_script

revision = "conflicts_004_zones"
down_revision = "conflicts_003_checks"


def upgrade() -> None:
    run_script("alter table touches add zone text")
