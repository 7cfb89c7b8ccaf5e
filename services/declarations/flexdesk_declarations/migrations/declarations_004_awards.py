"""What tenders have awarded, and when each award is written into its contract."""

from flexdesk_shared.db.alembic_runner import run_script

revision = "declarations_004_awards"
down_revision = "declarations_003_homes"


def upgrade() -> None:
    run_script("""
        create table awards (
            tender uuid,
            unit text references units,
            applies_at timestamptz not null,
            applied boolean not null,
            award jsonb not null,
            primary key (unit, tender)
        );
        create index awards_due on awards (applies_at) where not applied;
    """)
