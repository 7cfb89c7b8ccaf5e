"""Margin notices of their own, and the time by which a side must have given way."""

from flexdesk_shared.db.alembic_runner import run_script

revision = "conflicts_005_safeguards"
down_revision = "conflicts_004_zones"


def upgrade() -> None:
    run_script("""
        create table margin_notices (
            id uuid primary key,
            start timestamptz not null,
            "end" timestamptz not null,
            reference text,
            given_by text not null,
            given_at timestamptz not null,
            cancelled_at timestamptz
        );
        alter table findings add chase_at timestamptz;
        create index findings_to_chase on findings (chase_at) where chase_at is not null;
    """)
