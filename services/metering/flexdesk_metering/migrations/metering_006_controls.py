"""Who sent each reading, and the changes to readings that wait for the settlement team."""

from flexdesk_shared.db.alembic_runner import run_script

revision = "metering_006_controls"
down_revision = "metering_005_day_tables"


def upgrade() -> None:
    run_script("""
        create table senders (
            number integer generated always as identity primary key,
            name text not null,
            in_team boolean not null,
            unique (name, in_team)
        );
        alter table readings add sender integer, add sent_minute integer;
        alter table packed_days add stamps bytea;
        alter table arrivals add minutes integer[];
        alter table arrivals alter minutes set storage external;

        alter table meters add rated_w bigint not null default 0,
                           add plausible_times integer not null default 10;
        update meters set rated_w = (body ->> 'capacity_w')::bigint
        from copies where topic = 'unit.registered' and id = meters.unit;

        create table reading_changes (
            id uuid primary key,
            subject text not null check ("subject" in ('readings', 'conditions', 'demand')),
            unit text not null,
            participant text not null,
            month text not null check ("month" ~ '^(199[0-9]|2[01][0-9]{2})-(0[1-9]|1[0-2])$'),
            state text not null check ("state" in ('waiting', 'passed', 'released', 'declined')),
            sent_at timestamptz not null,
            to_assess boolean not null,
            body jsonb not null
        );
        create index reading_changes_by_unit on reading_changes (unit, state);
        create index reading_changes_in_order on reading_changes (sent_at, id);
        create index reading_changes_to_assess on reading_changes (sent_at) where to_assess;

        create table changed_days (
            change uuid references reading_changes (id),
            day integer,
            before bytea not null,
            after bytea not null,
            primary key (change, day)
        );

        alter table conditions add by_team boolean not null default false, add held_in uuid;

        alter table portfolio_uploads add by_team boolean not null default false;
        create table held_demand (
            change uuid primary key references reading_changes (id),
            body jsonb not null
        );
    """)
