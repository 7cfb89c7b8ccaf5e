"""Prices that end or name only some figures, notices that still count, warnings, and claims."""

from flexdesk_shared.db.alembic_runner import run_script

revision = "declarations_006_terms"
down_revision = "declarations_005_checks"


def upgrade() -> None:
    run_script("""
        alter table prices add named jsonb;
        create table price_ends (price bigint primary key, until date not null, awarded_w bigint);
        create trigger only_grows before update or delete or truncate on price_ends
            execute function refuse_change();
        alter table unavailability add counts_until timestamptz;
        alter table windows add warnings jsonb not null default '[]';
        alter table terminations add given_by text check (given_by in ('operator', 'participant'));
        create table claims (
            id uuid primary key,
            earlier_unit text not null,
            later_unit text not null,
            body jsonb not null
        );
        create index claims_by_earlier_unit on claims (earlier_unit);
        create index claims_by_later_unit on claims (later_unit);
        create table units_to_review (unit text primary key);
        insert into units_to_review
            select id from units
            where mpans <> '[]' or asset_ids <> '[]' or id in (select unit from terminations);
    """)
    # Release 0.1.0 stored an award's prices as a plain change, and then, in the same transaction,
    # a copy of the earlier prices for the day after it. The first gets its end, and the copy ends
    # as it begins.
    run_script("""
        insert into price_ends
            select distinct on (awards.unit, tender)
                prices.id, (award->>'end')::date, (award->>'capacity_w')::bigint
            from awards join prices on prices.unit = awards.unit
                and service = award->>'service' and effective = (award->>'start')::date
                and fee_per_mw_h = (award->'prices'->>'fee_per_mw_h')::numeric
                and fee_per_mw_day = (award->'prices'->>'fee_per_mw_day')::numeric
                and price_per_mwh = (award->'prices'->>'price_per_mwh')::numeric
                and notified_at <= applies_at
            order by awards.unit, tender, prices.id desc
            on conflict do nothing;
        insert into price_ends (price, until)
            select distinct on (won.id) later.id, later.effective
            from price_ends join prices as won on won.id = price
            join prices as later on later.unit = won.unit and later.service = won.service
                and later.effective = until and later.notified_at = won.notified_at
                and later.id > won.id
            order by won.id, later.id
            on conflict do nothing;
    """)
