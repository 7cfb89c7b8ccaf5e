"""The weather, available power and state of charge that the market's baselines follow."""

from flexdesk_shared.db.alembic_runner import run_script

revision = "metering_003_conditions"
down_revision = "metering_002_methods"


def upgrade() -> None:
    run_script("""
        -- Of two rows for one unit, measure and time, the later holds.
        create table conditions (
            number bigint generated always as identity primary key,
            unit text not null,
            measure text not null,
            at timestamptz not null,
            value numeric not null,
            sent_by text not null,
            sent_at timestamptz not null
        );
        create index conditions_by_unit on conditions (unit, at);
        create trigger only_grows before update or delete or truncate on conditions
            execute function refuse_change();
    """)
