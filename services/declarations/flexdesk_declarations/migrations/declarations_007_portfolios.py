"""What a zone buys in a season of Sustain-H, and EV chargers on a time-of-use tariff."""

from flexdesk_shared.db.alembic_runner import run_script

revision = "declarations_007_portfolios"
down_revision = "declarations_006_terms"


def upgrade() -> None:
    run_script("""
        create table season_limits (
            season text references seasons (id),
            zone text references zones (id),
            body jsonb not null,
            primary key (season, zone)
        );
        alter table homes add tou_ev_chargers integer not null default 0;
    """)
