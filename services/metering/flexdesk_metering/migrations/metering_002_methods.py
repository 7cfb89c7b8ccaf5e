"""Baseline methods, nominations, and the data of portfolios of homes."""

from flexdesk_shared.db.alembic_runner import run_script

revision = "metering_002_methods"
down_revision = "metering_001_start"


def upgrade() -> None:
    run_script("""
        create table baseline_choices (
            unit text,
            month text,
            body jsonb not null,
            primary key (unit, month)
        );

        create table nominations (
            unit text,
            start timestamptz,
            power_w bigint not null,
            primary key (unit, start)
        );

        create table portfolio_uploads (
            portfolio text,
            month text,
            version integer,
            sent_at timestamptz not null,
            sent_by text not null,
            reason text,
            demand jsonb not null,
            primary key (portfolio, month, version)
        );
        create trigger only_grows before update or delete or truncate on portfolio_uploads
            execute function refuse_change();

        create table audit_parts (
            portfolio text,
            month text,
            mpans text[] not null,
            demand_w double precision[] not null
        );
        create index audit_parts_by_month on audit_parts (portfolio, month);
    """)
