"""The database checks kinds and months."""

from flexdesk_shared.db.alembic_runner import run_script

revision = "metering_004_checks"
down_revision = "metering_003_conditions"


def upgrade() -> None:
    run_script("""
        alter table measurements add check (kind in ('baseline', 'event', 'window', 'position'));
        alter table conditions add check (measure in ('available_w', 'weather', 'stored_wh'));
        alter table agreed_baselines
            add check (month ~ '^(199[0-9]|2[01][0-9]{2})-(0[1-9]|1[0-2])$');
        alter table baseline_terms
            add check (month ~ '^(199[0-9]|2[01][0-9]{2})-(0[1-9]|1[0-2])$');
        alter table baseline_choices
            add check (month ~ '^(199[0-9]|2[01][0-9]{2})-(0[1-9]|1[0-2])$');
        alter table portfolio_uploads
            add check (month ~ '^(199[0-9]|2[01][0-9]{2})-(0[1-9]|1[0-2])$');
        alter table audit_parts
            add check (month ~ '^(199[0-9]|2[01][0-9]{2})-(0[1-9]|1[0-2])$');
    """)
