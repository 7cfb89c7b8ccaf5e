"""Second persons, withholding, escalated disputes, returned payments and scheduled batches."""

from flexdesk_shared.db.alembic_runner import run_script

revision = "settlement_005_controls"
down_revision = "settlement_004_market"

MONTH = "text not null check (month ~ '^(199[0-9]|2[01][0-9]{2})-(0[1-9]|1[0-2])$')"


def upgrade() -> None:
    run_script(f"""
        create table sign_offs (
            id uuid primary key,
            kind text not null check (kind in ('adjustment', 'force_majeure', 'interest')),
            participant text not null,
            month {MONTH},
            unit text,
            amount numeric(16, 2),
            start timestamptz,
            "end" timestamptz,
            invoice bigint,
            reason text not null,
            made_at timestamptz not null,
            made_by text not null,
            state text not null check (state in ('waiting', 'confirmed', 'declined')),
            decided_at timestamptz,
            decided_by text,
            decision text
        );
        create index sign_offs_by_statement on sign_offs (participant, month);
        alter table adjustments add sign_off uuid, add confirmed_by text;

        create table withholdings (
            id uuid primary key,
            kind text not null check (kind in ('statement', 'line', 'invoice')),
            participant text not null,
            month {MONTH},
            unit text,
            service text,
            invoice bigint references invoices,
            amount numeric(16, 2) not null,
            reason text not null,
            made_at timestamptz not null,
            made_by text not null,
            released_at timestamptz,
            released_by text,
            released_because text
        );
        create index withholdings_by_statement on withholdings (participant, month);

        alter table disputes drop constraint disputes_state_check,
            add check (state in ('open', 'upheld', 'rejected', 'withdrawn', 'escalated'));

        create table agreements (
            participant text primary key,
            reference text not null,
            start date not null,
            "end" date
        );

        create table returned_payments (
            entry bigint primary key references entries,
            batch bigint references batches
        );
        create table interest_sent (
            id bigint generated always as identity primary key,
            invoice bigint not null references invoices,
            batch bigint references batches,
            amount numeric(16, 2) not null
        );
        create index interest_sent_by_invoice on interest_sent (invoice);
        create table batch_schedule (
            single boolean primary key default true check (single),
            body jsonb not null
        );

        alter table pending add waits_until timestamptz;
        create index pending_waits on pending (waits_until) where waits_until is not null;

        -- What waited is looked at again, which puts it in the queue. No issued month is touched.
        update reviews set invoice_waits_for = null where state = 'approved';
        update pending set due_at = touched_at where due_at is null and not exists (
            select from statements as issued
            where (issued.participant, issued.month) = (pending.participant, pending.month));
    """)
