"""A purchase's delivery, a reinforcement's next date, and the headroom kept from an opt-out."""

from flexdesk_shared.db.alembic_runner import run_script

revision = "lfm_003_reinforcement"
down_revision = "lfm_002_checks"


def upgrade() -> None:
    run_script("""
        create table purchase_deliveries (
            purchase uuid primary key references purchases (id),
            delivered_mwh numeric,
            charge numeric
        );
        alter table reinforcements add look_at timestamptz;
        alter table needs add spare_w bigint;
        create table reserved_headroom (
            reinforcement uuid primary key,
            "constraint" text not null references constraints (id),
            headroom_w bigint not null,
            opted_out text[] not null,
            funders text[] not null
        );
    """)
