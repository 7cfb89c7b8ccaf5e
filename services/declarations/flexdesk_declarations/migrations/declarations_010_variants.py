"""A window may have been won in a trade, on the terms of a product variant."""

from flexdesk_shared.db.alembic_runner import run_script

revision = "declarations_010_variants"
down_revision = "declarations_009_scheme"


def upgrade() -> None:
    run_script("""
        alter table windows add timing jsonb, add trades jsonb not null default '[]',
            add refined_away boolean not null default false
    """)
