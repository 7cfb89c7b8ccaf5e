"""The ESO is billed for the offers that it buys."""

from flexdesk_shared.db.alembic_runner import run_script

revision = "settlement_006_eso_bills"
down_revision = "settlement_005_controls"


def upgrade() -> None:
    run_script("""
        create table eso_purchases (
            id uuid primary key,
            unit text not null,
            month text not null check (month ~ '^(199[0-9]|2[01][0-9]{2})-(0[1-9]|1[0-2])$'),
            due_at timestamptz
        );
        create index eso_purchases_by_month on eso_purchases (month);
        create index eso_purchases_due on eso_purchases (due_at) where due_at is not null;
        create table eso_bills (
            number bigint primary key,
            month text not null check (month ~ '^(199[0-9]|2[01][0-9]{2})-(0[1-9]|1[0-2])$'),
            gross numeric(16, 2) not null,
            body jsonb not null
        );
        create trigger only_grows before update or delete or truncate on eso_bills
            execute function refuse_change();
    """)
