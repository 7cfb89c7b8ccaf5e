"""Each day's live readings get a table, in order of minute, which is dropped once it is packed."""

from flexdesk_shared.db.alembic_runner import run_script

revision = "metering_005_day_tables"
down_revision = "metering_004_checks"


def upgrade() -> None:
    run_script("""
        create index measurements_by_end on measurements ("end");

        create table arrivals (
            id bigint generated always as identity primary key,
            meters integer[] not null,
            start timestamptz not null,
            "end" timestamptz not null
        );
        -- A row lives for a second, so it is not worth compressing.
        alter table arrivals alter meters set storage external,
            set (toast_tuple_target = 8160);

        create table unpacked_days (day integer, meter integer, primary key (day, meter));

        alter table readings rename to former_readings;
        alter table former_readings drop constraint readings_pkey;
        create table readings (
            power_w bigint not null,
            day integer,
            meter integer,
            minute integer,
            primary key (day, minute, meter)
        ) partition by list (day);
        create table readings_other partition of readings default;
        create index readings_other_by_meter on readings_other (day, meter);

        create function day_table(day integer) returns text language sql stable
        return 'readings_'
            || to_char(timestamp '1970-01-01' + day * interval '1 day', 'YYYY_MM_DD');

        -- The former table becomes that of its last day, so that few rows need be copied.
        do $$ declare last_day integer := (select max(day) from former_readings); begin
            if last_day is null then
                drop table former_readings;
                return;
            end if;
            with moved as (delete from former_readings where day < last_day returning *)
            insert into readings select * from moved;
            execute format('alter table former_readings rename to %I', day_table(last_day));
            execute format('alter table readings attach partition %I for values in (%s)',
                           day_table(last_day), last_day);
        end $$;

        create function note_unpacked() returns trigger
        language plpgsql set search_path = metering, pg_temp as $$ begin
            insert into unpacked_days (day, meter) values (new.day, new.meter)
            on conflict do nothing;
            return null;
        end $$;

        -- The service's role may not make, alter or drop a table, so these three run as the
        -- owner. Live readings queue behind a wait for `readings`, so such a wait soon gives way.
        create function make_day_table(wanted integer) returns void
        language plpgsql strict security definer
        set search_path = metering, pg_temp set lock_timeout = '100ms' as $$ begin
            if wanted not between date '1989-12-31' - date '1970-01-01'
                              and date '2200-01-02' - date '1970-01-01' then
                raise 'day % is outside the calendar', wanted;
            end if;
            lock table only readings, readings_other in access exclusive mode;
            if to_regclass('metering.' || day_table(wanted)) is null then
                execute format('create table metering.%1$I (like readings including defaults)',
                               day_table(wanted));
                execute format('with moved as (delete from readings_other where day = $1
                                               returning *)
                                insert into metering.%I select * from moved', day_table(wanted))
                using wanted;
                execute format('alter table readings attach partition metering.%I
                                for values in (%s)', day_table(wanted), wanted);
            end if;
        end $$;

        -- Lists every meter for packing. A row that comes afterwards lists its meter again.
        create function seal_day_table(wanted integer) returns void
        language plpgsql strict security definer set search_path = metering, pg_temp as $$ begin
            execute format('create or replace trigger sealed after insert or update on metering.%I
                            for each row execute function note_unpacked()', day_table(wanted));
            insert into unpacked_days (day, meter) select wanted, number from meters
            on conflict do nothing;
        end $$;

        create function drop_day_table(wanted integer) returns void
        language plpgsql strict security definer
        set search_path = metering, pg_temp set lock_timeout = '100ms' as $$ begin
            lock table only readings in access exclusive mode;
            if exists (select from pg_trigger where tgname = 'sealed'
                       and tgrelid = to_regclass('metering.' || day_table(wanted)))
            and not exists (select from unpacked_days where day = wanted) then
                execute format('drop table metering.%I', day_table(wanted));
            end if;
        end $$;
    """)
