"""A webhook may have several deliveries in flight, and urgent ones go first."""

from flexdesk_shared.db.alembic_runner import run_script

revision = "dispatch_003_concurrency"
down_revision = "dispatch_002_checks"


def upgrade() -> None:
    run_script("""
        alter table webhooks add concurrency integer not null default 1 check (concurrency >= 1);
        alter table deliveries add unit text;
        update deliveries
        set unit = (select data ->> 'unit' from notifications where id = notification)
        where state = 'pending';

        drop index deliveries_waiting;
        create index deliveries_waiting on deliveries (webhook, urgent desc, id)
            where state = 'pending';
        create index deliveries_leased on deliveries (leased_until) where leased_until is not null;
    """)
