"""The database checks states and kinds."""

from flexdesk_shared.db.alembic_runner import run_script

revision = "conflicts_003_checks"
down_revision = "conflicts_002_touches"


def upgrade() -> None:
    run_script("""
        alter table files add check (sender in ('dso', 'eso')),
            add check (kind in ('services', 'amend', 'refused'));
        alter table network_parts add check (part in ('hierarchy', 'model', 'buses', 'base-load'));
        alter table findings
            add check (kind in ('conflict', 'synergy', 'headroom', 'inconclusive', 'unchecked')),
            add check (state in ('reported', 'waiting', 'resolved', 'cleared'));
    """)
