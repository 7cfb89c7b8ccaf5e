"""Closed events, statements, and the statements that are still to be made."""

from flexdesk_shared.db.alembic_runner import run_script

revision = "settlement_001_start"
down_revision = None


def upgrade() -> None:
    run_script("""
        create table closed_events (
            id uuid,
            version integer,
            participant text not null,
            unit text not null,
            start timestamptz not null,
            "end" timestamptz not null,
            event text not null, -- JSON that is only ever read whole, so jsonb would be a waste.
            readings_w bytea not null, -- This and the next are each a packed `Column`.
            baseline_w bytea,
            held_because text,
            primary key (id, version)
        ) with (toast_tuple_target = 8160);
        create index closed_events_by_participant on closed_events (participant, "end");
        create trigger only_grows before update or delete or truncate on closed_events
            execute function refuse_change();

        create table statements (
            participant text,
            month text,
            revision integer,
            body jsonb not null,
            primary key (participant, month, revision)
        );
        create trigger only_grows before update or delete or truncate on statements
            execute function refuse_change();

        create table pending (
            participant text,
            month text,
            touched_at timestamptz not null,
            due_at timestamptz,
            waiting_for jsonb not null default '[]',
            primary key (participant, month)
        );
        create index pending_due on pending (due_at) where due_at is not null;
    """)
