"""The database checks states, kinds and months, and keeps windows apart. The register gains room
for fields that need no column of their own."""

from flexdesk_shared.db.alembic_runner import run_script

revision = "declarations_005_checks"
down_revision = "declarations_004_awards"


def upgrade() -> None:
    run_script("""
        alter table participants add extra jsonb not null default '{}';
        alter table zones add extra jsonb not null default '{}';
        alter table units add extra jsonb not null default '{}',
            add check (kind in ('demand', 'generator', 'standby'));
        alter table tariffs add check (month ~ '^(199[0-9]|2[01][0-9]{2})-(0[1-9]|1[0-2])$');
        alter table homes add check (month ~ '^(199[0-9]|2[01][0-9]{2})-(0[1-9]|1[0-2])$');
        alter table credentials
            add check (role in ('participant', 'control_room', 'settlement', 'eso', 'admin'));
        alter table people
            add check (role in ('participant', 'control_room', 'settlement', 'eso', 'admin'));
        alter table declarations add check (source in ('declared', 'carried_over', 'deemed')),
            add check (state in ('open', 'locked', 'decided'));
        alter table unavailability
            add check (source in ('notice', 'override', 'control_room', 'contract_ended'));
        alter table signposts add check (direction in ('demand_down', 'demand_up')),
            add check (likelihood in ('possible', 'likely', 'firm'));
        alter table windows add check (direction in ('demand_down', 'demand_up')),
            add constraint windows_apart exclude using gist (
                int8range(hashtextextended(unit || '/' || service, 0),
                          hashtextextended(unit || '/' || service, 0), '[]') with &&,
                tstzrange(start, "end") with &&
            );
    """)
