"""How many records of each topic have been deleted, which a new group can then be told."""

from flexdesk_shared.db.alembic_runner import run_script

revision = "bus_002_pruned"
down_revision = "bus_001_start"


def upgrade() -> None:
    run_script("create table pruned (topic text primary key, records bigint not null)")
