"""Review, disputes, adjustments, invoices, the ledger, and units' monthly performance."""

from flexdesk_shared.db.alembic_runner import run_script

revision = "settlement_002_billing"
down_revision = "settlement_001_start"

ONLY_GROW = (
    "grounds",
    "adjustments",
    "invoices",
    "batches",
    "batched",
    "entries",
    "reversals",
    "base_rates",
)


def upgrade() -> None:
    run_script("""
        create table grounds (
            participant text,
            month text,
            revision integer,
            body jsonb not null,
            primary key (participant, month, revision),
            foreign key (participant, month, revision) references statements
        );

        create table reviews (
            participant text,
            month text,
            revision integer,
            state text not null,
            review_until timestamptz not null,
            approved_at timestamptz,
            approved_by text,
            invoice_waits_for text,
            primary key (participant, month, revision),
            foreign key (participant, month, revision) references statements
        );
        create index reviews_open on reviews (state, review_until)
            where state in ('issued', 'approved');

        create table disputes (
            id uuid primary key,
            participant text not null,
            month text not null,
            revision integer not null,
            line integer not null,
            unit text not null,
            service text not null,
            event uuid,
            reason text not null,
            raised_at timestamptz not null,
            raised_by text not null,
            answer_by timestamptz not null,
            state text not null,
            answer text,
            closed_at timestamptz,
            closed_by text,
            foreign key (participant, month, revision) references statements
        );
        create index disputes_by_statement on disputes (participant, month);

        create table adjustments (
            id bigint generated always as identity primary key,
            participant text not null,
            month text not null,
            unit text not null,
            amount numeric(16, 2) not null,
            reason text not null,
            made_at timestamptz not null,
            made_by text not null
        );
        create index adjustments_by_statement on adjustments (participant, month);

        create table operator (
            single boolean primary key default true check (single),
            body jsonb not null
        );

        create table billing_methods (participant text primary key, method text not null);

        create table invoices (
            number bigint primary key check (number > 0),
            participant text not null,
            month text not null,
            revision integer not null,
            gross numeric(16, 2) not null,
            due date not null,
            body jsonb not null,
            unique (participant, month, revision),
            foreign key (participant, month, revision) references statements
        );

        create table batches (number bigint primary key, body jsonb not null);
        create table batched (
            invoice bigint primary key references invoices,
            batch bigint not null references batches
        );

        create table entries (
            id bigint generated always as identity primary key,
            invoice bigint not null references invoices,
            kind text not null,
            towards text not null,
            amount numeric(16, 2) not null check (amount > 0),
            day date not null,
            reference text not null,
            against bigint references invoices,
            recorded_at timestamptz not null,
            recorded_by text not null
        );
        create index entries_by_invoice on entries (invoice);

        create table reversals (
            entry bigint primary key references entries,
            reversed_because text not null,
            reversed_at timestamptz not null,
            reversed_by text not null
        );

        create view balances as
            select invoices.*, batch, abs(gross) - (
                select coalesce(sum(amount), 0) from entries left join reversals on entry = id
                where entries.invoice = number and towards = 'principal' and entry is null
            ) as outstanding
            from invoices left join batched on batched.invoice = number;

        create table base_rates (
            id bigint generated always as identity primary key,
            day date not null,
            percent numeric not null
        );

        create table performance (
            unit text,
            month text,
            participant text not null,
            body jsonb not null,
            primary key (unit, month)
        );
        create index performance_by_participant on performance (participant, month);
    """)
    for table in ONLY_GROW:
        run_script(f"""
            create trigger only_grows before update or delete or truncate on {table}
                execute function refuse_change();
        """)
