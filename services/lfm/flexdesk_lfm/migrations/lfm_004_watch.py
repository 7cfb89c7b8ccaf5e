"""Recent readings, to hold against set-points, and a running period that clears again."""

from flexdesk_shared.db.alembic_runner import run_script

revision = "lfm_004_watch"
down_revision = "lfm_003_reinforcement"
RECORDS = {
    "clearings": ("id", "start", "body -> 'inputs'", "body -> 'result'"),
    "positions": ("clearing", "unit", "start", "curtailed_w", "sold_w", "body -> 'limit_w'"),
}
"""Each may now be cut short, with what it costs. These parts of it still never change."""


def upgrade() -> None:
    run_script("""
        create table recent_readings (
            unit text not null,
            slot integer not null,
            minute integer not null,
            revision bigint not null,
            power_w bigint not null,
            primary key (unit, slot)
        );
        alter table needs add watched_at timestamptz,
            add asked_again boolean not null default false;
        create index needs_running on needs ("end") where state = 'cleared';
    """)
    for table, fixed in RECORDS.items():
        old, new = (", ".join(f"{row}.{name}" for name in fixed) for row in ("old", "new"))
        run_script(f"""
            create or replace trigger only_grows before delete or truncate on {table}
                execute function refuse_change();
            create trigger only_cut_short before update on {table} for each row
                when (new."end" >= old."end" or ({old}) is distinct from ({new}))
                execute function refuse_change();
        """)
