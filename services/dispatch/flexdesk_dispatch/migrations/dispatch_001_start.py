"""Events, notifications and their deliveries, live readings and alerts."""

from flexdesk_shared.db.alembic_runner import run_script

revision = "dispatch_001_start"
down_revision = None


def upgrade() -> None:
    run_script("""
        create table events (
            id uuid primary key,
            unit text not null,
            participant text not null,
            zone text not null,
            service text not null,
            state text not null,
            start timestamptz not null,
            "end" timestamptz not null check ("end" > start),
            due_at timestamptz,
            body jsonb not null
        );
        create index events_by_unit on events (unit, "end");
        create index events_by_zone on events (zone, "end");
        create index events_by_participant on events (participant, "end");
        create index events_by_end on events ("end", start);
        create index events_due on events (due_at) where due_at is not null;

        create table feeds (participant text primary key, last_number bigint not null);

        create table notifications (
            id uuid primary key,
            participant text not null,
            number bigint not null,
            type text not null,
            "timestamp" timestamptz not null,
            test boolean not null,
            data jsonb not null,
            subject uuid,
            stale_at timestamptz,
            unique (participant, number)
        );
        create index notifications_by_subject on notifications (subject) where stale_at is not null;

        create table webhooks (
            id uuid primary key,
            participant text not null,
            url text not null,
            types jsonb,
            units jsonb,
            secret text not null,
            created_at timestamptz not null,
            removed_at timestamptz
        );
        create index webhooks_by_participant on webhooks (participant) where removed_at is null;

        create table deliveries (
            id bigint generated always as identity primary key,
            webhook uuid not null references webhooks,
            notification uuid not null references notifications,
            urgent boolean not null,
            state text not null default 'pending',
            queued_at timestamptz not null,
            next_at timestamptz not null,
            leased_until timestamptz,
            attempt_count integer not null default 0,
            attempts jsonb not null default '[]'
        );
        create index deliveries_waiting on deliveries (webhook, id) where state = 'pending';
        create index deliveries_by_webhook on deliveries (webhook, id);
        create index deliveries_by_notification on deliveries (notification);

        create table last_heard (unit text primary key, minute integer not null)
            with (fillfactor = 50);

        create table live_readings (
            unit text,
            minute integer,
            power_w bigint not null,
            revision bigint not null,
            primary key (unit, minute)
        );

        create table alerts (
            id bigint generated always as identity primary key,
            kind text not null,
            unit text not null,
            participant text not null,
            zone text not null,
            event uuid references events,
            detail text not null,
            raised_at timestamptz not null,
            cleared_at timestamptz,
            seen_by text
        );
        create unique index alerts_open on alerts (kind, unit, coalesce(event::text, ''))
            where cleared_at is null;
        create index alerts_by_event on alerts (event);

        create table watch (single boolean primary key default true, minute integer not null);
        insert into watch (minute) values (0);
    """)
