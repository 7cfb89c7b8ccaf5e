"""The audit log says what changed, from what and to what."""

from flexdesk_shared.db.alembic_runner import run_script

revision = "common_004_audit_changes"
down_revision = "common_003_bus_faults"


def upgrade() -> None:
    run_script("alter table audit_log add changes jsonb not null default '[]'")
