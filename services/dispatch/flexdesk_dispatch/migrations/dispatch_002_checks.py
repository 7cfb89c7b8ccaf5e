"""The database checks states and kinds, keeps a unit's events apart, and can find old history."""

from flexdesk_shared.db.alembic_runner import run_script

revision = "dispatch_002_checks"
down_revision = "dispatch_001_start"


def upgrade() -> None:
    run_script("""
        alter table events
            add check (state in ('planned', 'instructed', 'running', 'ended', 'cancelled')),
            add constraint events_apart exclude using gist (
                int8range(hashtextextended(unit, 0), hashtextextended(unit, 0), '[]') with &&,
                tstzrange(start, "end") with &&
            ) where (state in ('instructed', 'running', 'ended'));

        alter table notifications add check (type in (
            'window.accepted', 'window.withdrawn', 'week.decided', 'event.reminder', 'event.start',
            'event.changed', 'event.stop', 'event.cancelled', 'event.reason_requested',
            'unit.unavailable', 'unit.available', 'statement.changed', 'service_failure.changed',
            'portfolio.audit_changed', 'market.set_point', 'tender.awarded'));
        alter table deliveries
            add check (state in ('pending', 'delivered', 'failed', 'stale'));
        alter table alerts add check (kind in (
            'silent', 'unacknowledged', 'under_delivering', 'unavailable', 'no_response'));

        create index notifications_age on notifications using brin ("timestamp");
        create index deliveries_age on deliveries using brin (queued_at);
        create index alerts_age on alerts (cleared_at) where cleared_at is not null;
    """)
