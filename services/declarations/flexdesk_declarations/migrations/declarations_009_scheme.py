"""The network management scheme has a role of its own."""

from flexdesk_shared.db.alembic_runner import run_script

revision = "declarations_009_scheme"
down_revision = "declarations_008_grid"


def upgrade() -> None:
    for table in ("credentials", "people"):
        run_script(f"""
            alter table {table} drop constraint {table}_role_check, add check (role in (
                'participant', 'control_room', 'settlement', 'eso', 'admin', 'network_management'))
        """)
