"""Meters, their readings and corrections, agreed baselines, and what is to be measured."""

from flexdesk_shared.db.alembic_runner import run_script

revision = "metering_001_start"
down_revision = None


def upgrade() -> None:
    run_script("""
        create table meters (
            number integer generated always as identity primary key,
            unit text not null unique,
            participant text not null,
            reading_minutes integer not null,
            changes integer not null default 0
        );
        create index meters_changed on meters (changes) where changes > 0;

        -- `minute` and `day` count from 1970 in UTC. A row outranks its minute of a packed day.
        create table readings (
            power_w bigint not null,
            day integer,
            meter integer,
            minute integer,
            primary key (day, meter, minute)
        );

        create table packed_days (
            day integer,
            meter integer,
            packed bytea not null,
            primary key (day, meter)
        ) with (toast_tuple_target = 8160);

        create table corrections (
            id bigint generated always as identity primary key,
            unit text not null,
            participant text not null,
            made_at timestamptz not null,
            made_by text not null,
            reason text not null,
            minutes integer[] not null,
            old_w bigint[] not null,
            new_w bigint[] not null
        );
        create index corrections_by_unit on corrections (unit, id);
        create trigger only_grows before update or delete or truncate on corrections
            execute function refuse_change();

        create table agreed_baselines (
            unit text,
            month text,
            power_w bigint not null,
            reason text not null,
            primary key (unit, month)
        );

        create table baseline_terms (
            unit text,
            month text,
            terms jsonb not null,
            primary key (unit, month)
        );

        create table measurements (
            kind text,
            id text,
            unit text not null,
            start timestamptz not null,
            "end" timestamptz not null,
            due_at timestamptz,
            measured boolean not null default false,
            primary key (kind, id)
        );
        create index measurements_due on measurements (kind, due_at) where due_at is not null;
        create index measurements_done on measurements ("end") where measured;
        create index measurements_by_unit on measurements (unit, "end");
    """)
