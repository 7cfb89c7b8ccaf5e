"""Assessments, tenders, constraints, orders, clearings and reinforcements."""

from flexdesk_shared.db.alembic_runner import run_script

revision = "lfm_001_start"
down_revision = None


def upgrade() -> None:
    run_script("""
        create table assessments (
            id uuid primary key,
            zone text not null,
            made_at timestamptz not null,
            state text not null,
            body jsonb not null
        );
        create trigger stays_on_record before delete or truncate on assessments
            execute function refuse_change();

        create table tenders (
            id uuid primary key,
            assessment uuid not null references assessments,
            zone text not null,
            closes_at timestamptz not null,
            state text not null,
            body jsonb not null
        );

        -- A unit's latest row is its bid.
        create table bids (
            number bigint generated always as identity primary key,
            tender uuid not null references tenders,
            unit text not null,
            participant text not null,
            withdrawn boolean not null,
            body jsonb not null
        );
        create index bids_by_tender on bids (tender, unit, number);
        create trigger only_grows before update or delete or truncate on bids
            execute function refuse_change();

        create table constraints (id text primary key, body jsonb not null);

        create table resources (
            unit text primary key,
            participant text not null,
            body jsonb not null,
            read_minute integer,
            read_revision bigint,
            read_w bigint,
            baseline jsonb
        );

        create table connections (
            "constraint" text references constraints,
            unit text references resources,
            participant text not null,
            kind text not null,
            sensitivity numeric,
            connected date,
            primary key ("constraint", unit)
        );
        create index connections_by_unit on connections (unit);

        create table orders (
            id bigint generated always as identity primary key,
            unit text not null references resources,
            participant text not null,
            placed_at timestamptz not null,
            repriced boolean not null,
            start timestamptz not null,
            "end" timestamptz not null,
            offer_price numeric,
            offer_w bigint,
            bid_price numeric,
            bid_w bigint,
            opportunity_cost numeric
        );
        create index orders_by_unit on orders (unit, "end");
        create trigger only_grows before update or delete or truncate on orders
            execute function refuse_change();

        create table needs (
            "constraint" text references constraints,
            start timestamptz,
            "end" timestamptz not null,
            relief_w bigint not null,
            state text not null,
            clearing uuid,
            primary key ("constraint", start)
        );
        create index needs_due on needs (start) where state = 'waiting';

        create table clearings (
            id uuid primary key,
            start timestamptz not null,
            "end" timestamptz not null,
            constraints text[] not null,
            body jsonb not null
        );
        create index clearings_by_time on clearings ("end");
        create trigger only_grows before update or delete or truncate on clearings
            execute function refuse_change();

        -- What each resource had of each clearing or purchase, for sums over a year.
        create table positions (
            clearing uuid,
            unit text,
            constraints text[] not null,
            start timestamptz not null,
            "end" timestamptz not null,
            buyer text not null,
            bau_w bigint not null,
            curtailed_w bigint not null,
            sold_w bigint not null,
            payment numeric not null,
            charge numeric not null,
            quoted_price numeric,
            worth_per_mwh numeric,
            body jsonb not null,
            primary key (clearing, unit)
        );
        create index positions_by_unit on positions (unit, "end");
        create index positions_by_time on positions ("end");
        create trigger only_grows before update or delete or truncate on positions
            execute function refuse_change();

        create table purchases (
            id uuid primary key,
            clearing uuid not null references clearings,
            unit text not null,
            participant text not null,
            buyer text not null,
            start timestamptz not null,
            "end" timestamptz not null,
            power_w bigint not null,
            price numeric not null,
            cost numeric not null
        );
        create index purchases_by_clearing on purchases (clearing);
        create trigger only_grows before update or delete or truncate on purchases
            execute function refuse_change();

        create table estimates (
            "constraint" text primary key references constraints,
            look_at timestamptz,
            body jsonb not null
        );

        create table reinforcements (
            id uuid primary key,
            "constraint" text not null references constraints,
            proposed_at timestamptz not null,
            state text not null,
            body jsonb not null
        );
    """)
