"""Proposals for covering a need, and signposts."""

from flexdesk_shared.db.alembic_runner import run_script

revision = "declarations_002_needs"
down_revision = "declarations_001_start"


def upgrade() -> None:
    run_script("""
        create table proposals (
            id uuid primary key,
            zone text not null references zones,
            made_at timestamptz not null,
            body jsonb not null
        );
        create index proposals_by_zone on proposals (zone, made_at);

        create table signposts (
            id uuid primary key,
            zone text not null references zones,
            service text not null,
            direction text not null,
            start timestamptz not null,
            "end" timestamptz not null,
            power_w bigint not null,
            slots jsonb,
            likelihood text not null,
            note text,
            posted_at timestamptz not null
        );
    """)
