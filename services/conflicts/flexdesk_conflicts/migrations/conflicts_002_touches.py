"""A touch says whether its day must be checked even if the DSO's rows are as they were."""

from flexdesk_shared.db.alembic_runner import run_script

revision = "conflicts_002_touches"
down_revision = "conflicts_001_start"


def upgrade() -> None:
    run_script("alter table touches add column must_check boolean not null default true")
