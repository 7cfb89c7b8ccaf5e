"""Files, the ESO's rows, the network, each day's schedule, and findings."""

from flexdesk_shared.db.alembic_runner import run_script

revision = "conflicts_001_start"
down_revision = None


def upgrade() -> None:
    run_script("""
        create table files (
            number bigint generated always as identity primary key,
            sender text not null,
            kind text not null,
            name text not null,
            at timestamptz not null,
            transaction_ids bigint[] not null,
            rows integer not null,
            faults jsonb not null,
            content bytea not null,
            sha256 text generated always as (encode(sha256(content), 'hex')) stored
        );
        create index files_refused on files (sha256) where kind = 'refused';
        create trigger only_grows before update or delete or truncate on files
            execute function refuse_change();
        create sequence transaction_ids maxvalue 9999999999;

        create table eso_transactions (
            id bigint primary key,
            digest text not null,
            file bigint not null references files
        );
        create table eso_lines (
            id bigint generated always as identity primary key,
            transaction_id bigint not null references eso_transactions,
            sent_at timestamptz not null,
            place text not null,
            ends timestamptz not null,
            item jsonb not null
        );
        create index eso_lines_by_time on eso_lines (ends);

        create table rules (
            single boolean primary key default true check (single),
            body jsonb not null
        );
        create table network_parts (
            part text primary key,
            stamp uuid not null,
            name text not null,
            imported_at timestamptz not null,
            content bytea not null,
            parsed jsonb not null
        );
        create table stale_constraints (
            number bigint generated always as identity primary key,
            id text not null
        );

        create table days (day date primary key, planned jsonb not null);
        create table touches (
            number bigint generated always as identity primary key,
            day date not null
        );

        create table findings (
            id uuid primary key,
            day date not null,
            start timestamptz not null,
            "end" timestamptz not null,
            body jsonb not null,
            kind text generated always as (body ->> 'kind') stored,
            type integer generated always as ((body ->> 'type')::integer) stored,
            state text generated always as (body ->> 'state') stored,
            alert boolean generated always as ((body ->> 'alert')::boolean) stored
        );
        create index findings_by_day on findings (day);
        create index findings_by_time on findings ("end");
    """)
