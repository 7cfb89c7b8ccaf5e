"""A message that waits for a newer release is told apart from a dead letter."""

from flexdesk_shared.db.alembic_runner import run_script

revision = "common_002_deferred"
down_revision = "spine_001_start"


def upgrade() -> None:
    run_script("alter table dead_letters add deferred boolean not null default false")
