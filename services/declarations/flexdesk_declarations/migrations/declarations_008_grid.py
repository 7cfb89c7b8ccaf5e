"""A window's withdrawn time can be taken back."""

from flexdesk_shared.db.alembic_runner import run_script

revision = "declarations_008_grid"
down_revision = "declarations_007_portfolios"


def upgrade() -> None:
    run_script("alter table windows add reinstated jsonb not null default '[]'")
