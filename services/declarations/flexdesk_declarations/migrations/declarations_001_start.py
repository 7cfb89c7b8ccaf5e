"""Identity, the register, the diary, windows and unavailability."""

from flexdesk_shared.db.alembic_runner import run_script

revision = "declarations_001_start"
down_revision = None


def upgrade() -> None:
    run_script("""
        create table participants (
            id text primary key,
            version integer not null,
            name text not null,
            address text,
            vat_number text,
            bank_account jsonb
        );

        create table credentials (
            client_id text primary key,
            secret_digest bytea not null,
            name text not null,
            role text not null,
            participant text references participants,
            created_at timestamptz not null,
            revoked_at timestamptz,
            check ((role = 'participant') = (participant is not null))
        );

        create table people (
            username text primary key,
            password_hash text not null,
            name text not null,
            role text not null,
            participant text references participants,
            disabled boolean not null,
            check ((role = 'participant') = (participant is not null))
        );

        create table sign_in_attempts (
            username_digest bytea primary key,
            attempts integer not null,
            last_at timestamptz not null
        );
        create index sign_in_attempts_age on sign_in_attempts (last_at);

        create table zones (
            id text primary key,
            version integer not null,
            name text not null,
            services jsonb not null,
            location text
        );

        create table units (
            id text primary key,
            version integer not null,
            name text not null,
            participant text not null references participants,
            zone text not null references zones,
            kind text not null,
            capacity_w bigint not null check (capacity_w > 0),
            contract jsonb not null,
            mpans jsonb not null,
            asset_ids jsonb not null,
            location text,
            reading_minutes integer not null,
            derating numeric not null
        );
        create index units_by_participant on units (participant);
        create index units_by_zone on units (zone);
        create index units_by_mpan on units using gin (mpans);

        create table terminations (
            unit text references units,
            for_cause boolean,
            "end" date not null,
            reason text not null,
            given_at timestamptz not null,
            primary key (unit, for_cause)
        );

        create table prices (
            id bigint generated always as identity primary key,
            zone text references zones,
            unit text references units,
            service text not null,
            effective date not null,
            fee_per_mw_h numeric not null,
            fee_per_mw_day numeric not null,
            price_per_mwh numeric not null,
            notified_at timestamptz not null,
            check ((zone is null) <> (unit is null))
        );
        create index prices_by_zone on prices (zone);
        create index prices_by_unit on prices (unit);
        create trigger only_grows before update or delete or truncate on prices
            execute function refuse_change();

        create table tariffs (month text primary key, body jsonb not null);

        create table offers (
            unit text references units,
            service text,
            week date,
            body jsonb not null,
            primary key (unit, service, week)
        );

        create table diaries (
            unit text primary key references units,
            locked_through date not null,
            decided_through date not null
        );
        create index diaries_to_lock on diaries (locked_through);
        create index diaries_to_decide on diaries (decided_through);

        create table declarations (
            unit text references units,
            week date,
            service text,
            version integer not null,
            participant text not null,
            zone text not null,
            source text not null,
            state text not null,
            periods jsonb not null,
            late jsonb not null,
            rejected jsonb not null,
            min_run_minutes integer,
            max_run_minutes integer,
            weekly_limit_minutes integer,
            divisible boolean not null,
            prices jsonb,
            primary key (unit, week, service)
        );
        create index declarations_by_week on declarations (week, zone);

        create table windows (
            id uuid primary key,
            version integer not null,
            unit text not null references units,
            participant text not null,
            zone text not null,
            service text not null,
            direction text not null,
            start timestamptz not null,
            "end" timestamptz not null check ("end" > start),
            capacity_w bigint not null,
            prices jsonb not null,
            cut_from jsonb,
            withdrawn jsonb not null
        );
        create index windows_by_unit on windows (unit, "end");
        create index windows_by_zone on windows (zone, "end");
        create index windows_by_participant on windows (participant, "end");

        create table unavailability (
            id uuid primary key,
            version integer not null,
            unit text not null references units,
            participant text not null,
            zone text not null,
            source text not null,
            start timestamptz not null,
            "end" timestamptz check ("end" >= start),
            reason text,
            participant_reason text
        );
        create index unavailability_by_unit on unavailability (unit, start);
        create index unavailability_by_participant on unavailability (participant, start);
    """)
