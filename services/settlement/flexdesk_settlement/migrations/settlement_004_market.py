"""Each clearing is settled once, for all of its participants."""

from flexdesk_shared.db.alembic_runner import run_script

revision = "settlement_004_market"
down_revision = "settlement_003_checks"


def upgrade() -> None:
    run_script("""
        create table settled_clearings (
            clearing uuid primary key,
            "end" timestamptz not null,
            stamp bigint not null,
            returned jsonb not null
        );
    """)
