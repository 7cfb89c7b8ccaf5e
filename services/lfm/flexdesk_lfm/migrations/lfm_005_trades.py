"""Markets, their trades, sealed offers and results."""

from flexdesk_shared.db.alembic_runner import run_script

revision = "lfm_005_trades"
down_revision = "lfm_004_watch"


def upgrade() -> None:
    run_script("""
        create table markets (id text primary key, body jsonb not null);

        create table trades (
            id uuid primary key,
            name text not null,
            market text not null references markets,
            zone text not null,
            start timestamptz not null,
            "end" timestamptz not null,
            opens_at timestamptz not null,
            closes_at timestamptz not null,
            state text not null
                check (state in ('scheduled', 'held', 'cleared', 'announced', 'cancelled')),
            due_at timestamptz,
            body jsonb not null
        );
        create unique index trades_by_name on trades (name, zone) where state <> 'cancelled';
        create index trades_by_gate on trades (closes_at, id);
        create index trades_by_zone on trades (zone, closes_at);
        create index trades_by_time on trades ("end");
        create index trades_due on trades (due_at) where due_at is not null;

        create table trade_needs (trade uuid primary key references trades, needs jsonb not null);

        create table standing_needs (
            market text references markets,
            zone text,
            opens_at timestamptz,
            body jsonb not null,
            primary key (market, zone)
        );
        create index standing_needs_due on standing_needs (opens_at);

        create table trade_offers (
            number bigint generated always as identity primary key,
            trade uuid not null references trades,
            unit text not null,
            participant text not null,
            body jsonb not null
        );
        create index trade_offers_by_trade on trade_offers (trade, unit, number);

        create table trade_results (
            trade uuid references trades,
            unit text,
            participant text not null,
            start timestamptz not null,
            "end" timestamptz not null,
            announced boolean not null,
            body jsonb not null,
            primary key (trade, unit)
        );
        create index trade_results_by_participant on trade_results (participant, start);
        create index trade_results_by_time on trade_results (start, trade, unit);

        create table trade_books (trade uuid primary key references trades, body jsonb not null);

        create table commitments (
            trade uuid,
            unit text,
            start timestamptz,
            "end" timestamptz not null,
            variant text not null check (variant in (
                'su', 'pr', 'ou-2', 'ou-15', 'saou-2', 'saou-15', 'saou-da', 'saou-wa', 'vaou-2',
                'vaou-15', 'vaou-da', 'vaou-wa')),
            direction text not null check (direction in ('demand_down', 'demand_up')),
            capacity_w bigint not null,
            primary key (trade, unit, start)
        );
        create index commitments_by_unit on commitments (unit, "end");
        create index commitments_age on commitments using brin ("end");
    """)
