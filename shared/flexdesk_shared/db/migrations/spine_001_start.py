"""The tables that every service has."""

from flexdesk_shared.db.alembic_runner import run_script

revision = "spine_001_start"
down_revision = None


def upgrade() -> None:
    run_script("""
        create function refuse_change() returns trigger language plpgsql as $$
        begin
            raise exception '% refused: % is a record that is never changed', tg_op, tg_table_name;
        end $$;

        create table platform (
            single boolean primary key default true check (single),
            sandbox boolean not null,
            clock timestamptz check (sandbox or clock is null),
            running_since timestamptz
        );
        create trigger stays_as_made before update of sandbox or delete or truncate on platform
            execute function refuse_change();

        create table outbox (
            id bigint generated always as identity primary key,
            topic text not null,
            key text not null,
            value bytea not null,
            created_at timestamptz not null default now(),
            sent boolean not null default false
        );
        -- To compress a batch of readings takes longer than to write it.
        alter table outbox alter value set storage external;
        create index outbox_unsent on outbox (id) where not sent;
        create index outbox_age on outbox using brin (created_at);

        create table copies (
            topic text,
            id text,
            version bigint not null,
            key text not null,
            participant text,
            start timestamptz not null,
            "end" timestamptz not null,
            body jsonb not null,
            zone text generated always as (body ->> 'zone') stored,
            primary key (topic, id)
        );
        create index copies_by_key on copies (topic, key, "end");
        create index copies_by_participant on copies (topic, participant, "end");
        create index copies_by_zone on copies (topic, zone, "end") where zone is not null;
        create index copies_by_time on copies (topic, "end");

        create table dead_letters (
            id bigint generated always as identity primary key,
            topic text not null,
            key text not null,
            value bytea not null,
            error text not null,
            failed_at timestamptz not null
        );
        create unique index dead_letters_once on dead_letters (topic, sha256(value));

        create table idempotency_keys (
            caller text,
            key text,
            request_digest bytea not null,
            status smallint not null,
            media_type text,
            answer bytea,
            created_at timestamptz not null default now(),
            primary key (caller, key)
        );
        create index idempotency_age on idempotency_keys (created_at);

        create table audit_log (
            id bigint generated always as identity primary key,
            at timestamptz not null,
            actor text not null,
            role text not null,
            participant text,
            action text not null,
            method text not null,
            path text not null,
            request jsonb,
            correlation_id text not null
        );
        create trigger only_grows before update or delete or truncate on audit_log
            execute function refuse_change();
    """)
