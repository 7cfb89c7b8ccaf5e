-- Metering's views for analysts. docs/reporting.md describes them. Add a column last.

-- It starts from a calendar and the meters, so that a filter on `day` or `unit` is applied before
-- anything is read. `offset 0` keeps PostgreSQL to that order. Stored days are in UTC, so a London
-- day lies in two. `pack` in readings/series.py gives the layout of a packed day.
create or replace view reporting.readings as
select meters.unit, meters.participant, calendar.day,
       to_timestamp(found.minute * 60::bigint) as starts_at, found.power_w
from (
    select number, day,
           (extract(epoch from day::timestamp at time zone 'Europe/London') / 60)::integer
               as first_minute,
           (extract(epoch from (day + 1)::timestamp at time zone 'Europe/London') / 60)::integer - 1
               as last_minute
    from generate_series(
        least((select min(day) from packed_days), (select min(day) from readings)),
        greatest((select max(day) from packed_days), (select max(day) from readings)) + 1
    ) as number,
    lateral (select date '1970-01-01' + number as day) as dated
) as calendar
cross join meters
cross join lateral (
    select minutes.minute, power_w -- Rows are indexed by minute, so each minute is looked up.
    from (
        select day from generate_series(calendar.number - 1, calendar.number) as days (day)
        where (select true from readings where day = days.day limit 1)
        offset 0
    ) as unpacked,
    generate_series(
        greatest(first_minute, unpacked.day * 1440), least(last_minute, unpacked.day * 1440 + 1439)
    ) as minutes (minute),
    lateral (
        select power_w from readings
        where day = unpacked.day and minute = minutes.minute and meter = meters.number
        offset 0
    ) as live
    where power_w <> '-9223372036854775808' -- A reading that was struck out.
    union all
    select minutes.minute,
           case width when 4 then low_word
                      else (high_word::bigint << 32) | (low_word::bigint & 4294967295) end
    from (
        select day, packed || ''::bytea as bytes, -- A copy, so that it is decompressed only once.
               get_byte(packed, 0) as step, get_byte(packed, 1) as width,
               (select true from readings where day = packed_days.day limit 1) is not null
                   as has_rows
        from packed_days
        where day in (calendar.number - 1, calendar.number) and meter = meters.number
        offset 0
    ) as stored,
    generate_series(
        greatest(first_minute, stored.day * 1440), least(last_minute, stored.day * 1440 + 1439)
    ) as minutes (minute),
    lateral (select (minutes.minute - stored.day * 1440) / step as period) as periods,
    lateral (select get_byte(bytes, 2 + period / 8) as flags) as bitmap,
    lateral (
        select 2 + (1440 / step + 7) / 8 + width * (
            bit_count(substring(bytes from 3 for period / 8))
            + bit_count((flags >> (8 - period % 8))::bit(8))
        )::integer as low_at
        where ((flags >> (7 - period % 8)) & 1) = 1
        offset 0
    ) as present,
    lateral (select low_at + width - 4 as high_at) as places,
    lateral (
        select get_byte(bytes, low_at) | (get_byte(bytes, low_at + 1) << 8)
               | (get_byte(bytes, low_at + 2) << 16) | (get_byte(bytes, low_at + 3) << 24)
                   as low_word,
               get_byte(bytes, high_at) | (get_byte(bytes, high_at + 1) << 8)
               | (get_byte(bytes, high_at + 2) << 16) | (get_byte(bytes, high_at + 3) << 24)
                   as high_word
    ) as words
    where not has_rows or ( -- A row outranks its minute of a packed day.
        select true from readings
        where day = stored.day and minute = minutes.minute and meter = meters.number) is null
    offset 0
) as found;
