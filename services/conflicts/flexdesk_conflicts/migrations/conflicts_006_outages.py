"""Outages and double faults, and sensitivities that are worked out again as time passes."""

from flexdesk_shared.db.alembic_runner import run_script

revision = "conflicts_006_outages"
down_revision = "conflicts_005_safeguards"


def upgrade() -> None:
    run_script("""
        create table outages (
            id uuid primary key,
            stamp uuid not null,
            element text not null,
            start timestamptz not null,
            "end" timestamptz not null,
            reason text,
            added_by text not null
        );
        create index outages_age on outages ("end");
        alter table network_parts add read_stamp uuid,
            drop constraint network_parts_part_check,
            add check (part in ('hierarchy', 'model', 'buses', 'base-load', 'double-faults'));
        alter table stale_constraints add due_at timestamptz;
        insert into stale_constraints (id)
            select id from copies where topic = 'constraint.registered';
    """)
