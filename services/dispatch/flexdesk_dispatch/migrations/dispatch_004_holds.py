"""A participant is told when something of its own waits for a person."""

from flexdesk_shared.db.alembic_runner import run_script

revision = "dispatch_004_holds"
down_revision = "dispatch_003_concurrency"


def upgrade() -> None:
    run_script("""
        alter table notifications drop constraint notifications_type_check, add check (type in (
            'window.accepted', 'window.withdrawn', 'week.decided', 'event.reminder', 'event.start',
            'event.changed', 'event.stop', 'event.cancelled', 'event.reason_requested',
            'unit.unavailable', 'unit.available', 'statement.changed', 'service_failure.changed',
            'portfolio.audit_changed', 'market.set_point', 'tender.awarded', 'hold.changed'));
    """)
