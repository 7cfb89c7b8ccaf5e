"""The database checks states, kinds and months."""

from flexdesk_shared.db.alembic_runner import run_script

revision = "settlement_003_checks"
down_revision = "settlement_002_billing"

WITH_A_MONTH = (
    "pending",
    "statements",
    "grounds",
    "reviews",
    "disputes",
    "adjustments",
    "invoices",
    "performance",
)


def upgrade() -> None:
    for table in WITH_A_MONTH:
        run_script(
            f"alter table {table} add check "
            "(month ~ '^(199[0-9]|2[01][0-9]{2})-(0[1-9]|1[0-2])$')"
        )
    run_script("""
        alter table reviews add check (
            state in ('issued', 'disputed', 'approved', 'invoiced', 'settled', 'superseded'));
        alter table disputes add check (state in ('open', 'upheld', 'rejected', 'withdrawn'));
        alter table billing_methods add check (method in ('self_billing', 'invoicing'));
        alter table entries add check (kind in ('made', 'received', 'set_off')),
            add check (towards in ('principal', 'interest'));
    """)
