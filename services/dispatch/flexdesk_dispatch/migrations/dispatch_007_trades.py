"""A participant is told the result of a trade, and when a window's power changes."""

from flexdesk_shared.db.alembic_runner import run_script

revision = "dispatch_007_trades"
down_revision = "dispatch_006_reinforcement"


def upgrade() -> None:
    run_script("""
        alter table notifications drop constraint notifications_type_check, add check (type in (
            'window.accepted', 'window.withdrawn', 'week.decided', 'event.reminder', 'event.start',
            'event.changed', 'event.stop', 'event.cancelled', 'event.reason_requested',
            'unit.unavailable', 'unit.available', 'statement.changed', 'service_failure.changed',
            'portfolio.audit_changed', 'market.set_point', 'tender.awarded', 'hold.changed',
            'prices.changed', 'contract.changed', 'reinforcement.changed', 'trade.decided',
            'window.changed'));
    """)
