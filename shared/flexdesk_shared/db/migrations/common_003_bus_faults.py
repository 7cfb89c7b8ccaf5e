"""Messages that the bus refused, and those that it deleted before they were read."""

from flexdesk_shared.db.alembic_runner import run_script

revision = "common_003_bus_faults"
down_revision = "common_002_deferred"


def upgrade() -> None:
    run_script("""
        create table refused_messages (
            id bigint primary key,
            topic text not null,
            key text not null,
            value bytea not null,
            reason text not null,
            whole_topic boolean not null,
            refused_at timestamptz not null default now()
        );
        create index refused_topics on refused_messages (topic, id) where whole_topic;

        create table message_losses (
            topic text primary key,
            messages bigint not null,
            noticed_at timestamptz not null default now()
        );
    """)
