"""The database checks states and kinds."""

from flexdesk_shared.db.alembic_runner import run_script

revision = "lfm_002_checks"
down_revision = "lfm_001_start"


def upgrade() -> None:
    run_script("""
        alter table assessments add check (state in ('not_viable', 'not_competitive',
            'awaiting_review', 'awaiting_approval', 'approved', 'rejected'));
        alter table tenders add check (state in ('open', 'awarded', 'cancelled'));
        alter table connections add check (kind in ('constrained', 'firm'));
        alter table needs add check (state in ('waiting', 'cleared', 'missed'));
        alter table positions add check (buyer in ('market', 'eso', 'control_room'));
        alter table purchases add check (buyer in ('market', 'eso', 'control_room'));
        alter table reinforcements
            add check (state in ('proposed', 'committed', 'built', 'dropped'));
    """)
