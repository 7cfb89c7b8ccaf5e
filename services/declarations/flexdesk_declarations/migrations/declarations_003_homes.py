"""Sustain-H."""

from flexdesk_shared.db.alembic_runner import run_script

revision = "declarations_003_homes"
down_revision = "declarations_002_needs"


def upgrade() -> None:
    run_script("""
        create table seasons (
            id text primary key,
            start date not null,
            "end" date not null,
            body jsonb not null,
            exclude using gist (daterange(start, "end") with &&)
        );

        create table postcode_groups (
            season text references seasons,
            zone text references zones,
            postcodes text[] not null,
            primary key (season, zone)
        );

        create table profiles (season text primary key references seasons, points jsonb not null);

        create table portfolios (
            id text primary key,
            participant text not null references participants,
            season text not null references seasons,
            body jsonb not null
        );

        create table homes (
            portfolio text,
            month text,
            mpan text,
            postcode text not null,
            ev_chargers integer not null,
            heat_pumps integer not null,
            hybrid_heat_pumps integer not null,
            batteries integer not null,
            primary key (portfolio, month, mpan)
        );
        create index homes_by_mpan on homes (mpan);
    """)
