"""The embedded bus."""

from flexdesk_shared.db.alembic_runner import run_script

revision = "bus_001_start"
down_revision = None


def upgrade() -> None:
    run_script("""
        create table log (
            position bigint generated always as identity,
            topic text,
            key text not null,
            value bytea not null,
            created_at timestamptz not null default now(),
            primary key (topic, position)
        );
        create index log_age on log using brin (created_at);

        create table places (
            consumer_group text,
            topic text,
            position bigint not null default 0,
            primary key (consumer_group, topic)
        );
    """)
