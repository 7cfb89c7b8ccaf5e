"""Each unit's saved options for its meter files."""

from flexdesk_shared.db.alembic_runner import run_script

revision = "metering_007_file_options"
down_revision = "metering_006_controls"


def upgrade() -> None:
    run_script("create table file_options (unit text primary key, body jsonb not null);")
